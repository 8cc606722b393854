"""Figures of detection probability and false-alarm rate."""

from typing import Any

import numpy as np
import xarray as xr
from contourpy import contour_generator
from markupsafe import Markup

from ...core.metrics.detectors import DETECTORS
from ...core.studies.labels import PFA_DECADES, scenario_of
from . import markup, words
from .axes import PD, SNR, basis_of, sample_axis
from .bands import around, banded, margin
from .chart import (
    SINGLE_DRAW,
    THEORY,
    Axis,
    Chart,
    Image,
    Labels,
    Layer,
    Line,
    Points,
    figure,
)
from .style import (
    RAMP,
    REFERENCE,
    TARGET,
    TRUTH,
    Style,
    detector_label,
    detector_style,
    estimator_label,
)

_LAW = (
    "T = |aᴴΠ̂y|² / (σ̂²‖Π̂a‖²) > δ = −ln Pfa\n"
    "Pd = survival of the non-central χ²(2, 2G) at 2δ/κ\n"
    "κ is the mean of T without a target; G is the output SCNR."
)
_CONTOURS = {0.1: "#f5f7fa", 0.5: "#f5f7fa", 0.9: "#22303c"}
_DECADE_TICKS = {float(round(np.log10(pfa))): words.rate(pfa) for pfa in PFA_DECADES}


@figure(
    "Detection probability",
    "Bright is a sure detection. The ring is your target's SNR and false-alarm rate.",
    _LAW,
)
def pd_surface(draw: xr.Dataset, theory: bool = False) -> Chart:
    """From ``explore``: this draw's surface on the first estimator, or the asymptotic one."""
    s = scenario_of(draw)
    x, y = draw.snr_db.values, np.log10(draw.pfa.values)
    pd = (draw.pd if theory else draw.draw_pd).values.T
    layers: list[Layer] = [Image("Detection probability", x, y, z=pd, limits=(0, 1), smooth=True)]
    tracer = contour_generator(x, y, pd, line_type="ChunkCombinedNan")
    for row, (value, color) in enumerate(_CONTOURS.items()):
        traced: Any = tracer.lines(value)
        points = np.empty((0, 2)) if traced[0][0] is None else traced[0][0]
        # Each label sits at its own height, beside its line, so that none covers another.
        height = np.abs(points[:, 1] + 4.3 - 0.55 * row)
        spot = points[[np.nanargmin(height)]] if len(points) else points
        side = 1.3 if value > 0.5 else -1.3
        layers += [
            Line(f"Pd {value}", points[:, 0], points[:, 1], Style(color, width=1.25), legend=False),
            Labels(
                "Contours",
                spot[:, 0] + side,
                spot[:, 1],
                Style(color),
                text=[f"{value}"] * len(spot),
            ),
        ]
    layers.append(Points("Operating point", s.snr_db, np.log10(s.pfa), TARGET))
    basis = THEORY if theory else f"{SINGLE_DRAW}, {estimator_label(draw.estimator.values[0])}"
    return Chart(
        SNR, Axis("Nominal Pfa (log scale)", (-5.125, -0.875), ticks=_DECADE_TICKS), layers, basis
    )


@figure(
    "Detection probability against SNR",
    "Lines are the LR-ANMF's asymptotic theory, points are simulated; one colour a nominal Pfa.",
    _LAW,
)
def pd_against_snr(
    draw: xr.Dataset, curves: xr.Dataset | None = None, detector: str = "lr-anmf"
) -> Chart:
    """From ``explore`` and ``detection_curves``."""
    snr, layers = draw.snr_db.values, list[Layer]()
    for pfa, color in zip(PFA_DECADES, RAMP, strict=True):
        name = words.rate(pfa)
        x, simulated = np.empty((2, 0))
        if curves is not None:
            x, simulated = snr, curves.pd.sel(detector=detector, pfa=pfa).values
        layers += [
            Line(f"Pfa {name}", snr, draw.pd.sel(pfa=pfa).values, Style(color, width=1.75)),
            Points(f"Pfa {name}, simulated", x, simulated, Style(color, size=5), legend=False),
        ]
    title = f"Pd against SNR: {detector_label(detector)}"
    return Chart(SNR, PD, layers, basis_of(curves, THEORY), title=title)


@figure(
    "Achieved against nominal Pfa",
    "On the diagonal a detector keeps its promise; above it, it fires too often.",
    "achieved Pfa = mean over draws of exp(−δ/κ), δ = −ln Pfa\n"
    "It is exact for each draw, so a few hundred trials measure 10⁻⁵.",
)
def achieved_pfa(draw: xr.Dataset, curves: xr.Dataset | None = None) -> Chart:
    """From ``explore`` and ``detection_curves``."""
    pfa = draw.pfa.values
    layers: list[Layer] = [Line("As promised", pfa, pfa, REFERENCE)]
    for name in DETECTORS if curves is None else curves.detector.values:
        mean = error = np.full(len(pfa), np.nan)
        if curves is not None:
            mean = curves.false_alarm_rate.sel(detector=name).values
            error = margin(curves.sel(detector=name), "false_alarm_rate")
        rows = around(mean, error, np.inf)
        layers += banded(detector_label(name), detector_style(name), pfa, rows)
    layers.append(Line("LR-ANMF, theory", pfa, pfa ** (1 / float(draw.theory_kappa)), TRUTH))
    return Chart(
        Axis("Nominal Pfa", (1e-5, 1e-1), log=True),
        Axis("Achieved Pfa", (1e-6, 1), log=True),
        layers,
        basis_of(curves, THEORY),
    )


@figure(
    "Pd at equal achieved false-alarm rate",
    "",
    "Each detector's threshold δ solves mean exp(−δ/κ) = Pfa over the draws.",
)
def pd_at_equal_pfa(fair: xr.Dataset, estimator: str = "") -> Chart:
    """From ``at_equal_false_alarms``."""
    pd = fair.pd.sel(estimator=estimator or fair.estimator.values[0]).isel(n=0)
    layers = [
        Line(detector_label(name), fair.snr_db.values, values, detector_style(name))
        for name, values in zip(fair.detector.values, pd.values, strict=True)
    ]
    rate = words.rate(float(fair.achieved_pfa))
    caption = f"Every threshold is moved to achieve {rate} exactly, so the leftmost curve is best."
    return Chart(SNR, PD, layers, basis_of(fair), caption=caption)


@figure("Detection probability against training samples", "One curve a detector.", _LAW)
def pd_against_n(result: xr.Dataset) -> Chart:
    """From ``monte_carlo``, at the grid point nearest to its scenario's SNR and Pfa."""
    s, n = scenario_of(result), result.n.values
    layers: list[Layer] = []
    caption, message = "", "This run simulated no detector."
    if "pd" in result:
        pd = result.pd.sel(snr_db=s.snr_db, pfa=s.pfa, method="nearest").sortby("n")
        for name, values in zip(pd.detector.values, pd.values, strict=True):
            label, style = detector_label(name), detector_style(name)
            layers += [
                Line(label, pd.n, values, style),
                Points(label, pd.n, values, style, legend=False),
            ]
        caption, message = (
            (
                f"At an SNR of {words.number(float(pd.snr_db), 'g')} dB and a nominal Pfa of "
                f"{words.rate(float(pd.pfa))}, on {estimator_label(result.estimator.values[0])}."
            ),
            "",
        )
    layers = layers or [Line("None", [], [], legend=False)]
    basis = words.trials(result.sizes["trial"])
    return Chart(sample_axis(n), PD, layers, basis, caption=caption, message=message)


def operating_table(point: xr.Dataset) -> Markup:
    """From ``operating_point``: every detector on every estimator, at the scenario's settings."""
    rows = [
        [
            markup.estimator_key(estimator),
            detector_label(detector),
            f"{float(one.pd):.3f} ± {margin(one, 'pd'):.3f}",
            words.rate(float(one.false_alarm_rate)),
        ]
        for estimator in point.estimator.values
        for detector in point.detector.values
        for one in [point.sel(estimator=estimator, detector=detector)]
    ]
    title = "At your operating point"
    body = markup.table(title, ["Estimator", "Detector", "Pd", "Achieved Pfa"], rows)
    caption = (
        f"At an SNR of {words.number(float(point.snr_db), 'g')} dB and a nominal Pfa of "
        f"{words.rate(float(point.pfa))}, with 95% intervals."
    )
    return markup.titled(title, basis_of(point), body, caption)
