"""Figures of detection probability and false-alarm rate."""

from typing import Any

import numpy as np
import xarray as xr
from contourpy import contour_generator
from markupsafe import Markup

from ...core.metrics.detectors import DEFAULT_DETECTORS, detector_for
from ...core.results.datasets import PFA_DECADES, scenario_of
from ...core.results.rates import DOUBTFUL_PD
from .absent import Absent, absent_rows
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
from .common import words
from .common.axes import PD, SNR, basis_of, no_theory, sample_axis
from .common.bands import around, banded, margin
from .common.style import (
    RAMP,
    REFERENCE,
    TARGET,
    TRUTH,
    Style,
    detector_label,
    detector_style,
    estimator_label,
    own_rows,
)
from .html import markup

_LAW = (
    "T = |aᴴΠ̂y|² / (σ̂²‖Π̂a‖²) > δ = −ln Pfa\n"
    "Pd = survival of the non-central χ²(2, 2G) at 2δ/κ\n"
    "κ is the mean of T without a target; G is the output SCNR."
)
_AMF_LAW = (
    "T = |wᴴy|² / (expected output), with w the method's own filter, R̄⁻¹a\n"
    "Pd = survival of the non-central χ²(2, 2G) at −2 ln(achieved Pfa)\nG is the output SCNR."
)
_CONTOURS = {0.1: "#f5f7fa", 0.5: "#f5f7fa", 0.9: "#22303c"}
_DECADE_TICKS = {float(round(np.log10(pfa))): words.rate(pfa) for pfa in PFA_DECADES}


@figure(
    "Detection probability",
    "Bright is a high probability of detection (Pd). The ring is your target.",
    _LAW,
)
def pd_surface(draw: xr.Dataset, theory: bool = False, equal_pfa: bool = False) -> Chart:
    """From ``explore``: the LR-ANMF on this draw's first estimator, or its asymptotic law.

    ``equal_pfa`` shows the AMF on the best estimator instead, against the rate that it achieves.
    """
    s, first = scenario_of(draw), draw.attrs["leader"] if equal_pfa else draw.estimator.values[0]
    caption = no_theory(draw) if theory else ""
    theory = theory and not caption
    detector = "amf" if equal_pfa else "lr-anmf" if theory else detector_for(first, "lr-anmf")
    x, y = draw.snr_db.values, np.log10(draw.pfa.values)
    pd = (draw.equal_pfa_surface if equal_pfa else draw.pd if theory else draw.draw_pd).values.T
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
    rate = f"{'Achieved' if equal_pfa else 'Nominal'} Pfa"
    return Chart(
        SNR,
        Axis(rate, (-5.125, -0.875), ticks=_DECADE_TICKS),
        layers,
        THEORY if theory else f"{SINGLE_DRAW}, {estimator_label(first)}",
        title=f"Detection probability: {detector_label(detector)}",
        caption=caption,
        formula=_AMF_LAW if detector == "amf" else _LAW,
    )


def _running(result: xr.Dataset | None, method: str = "") -> list[str]:
    """The detectors of a result that its method really has."""
    if result is None:
        return list(DEFAULT_DETECTORS)
    method = method or result.attrs.get("method", "shrinkage")
    names = list(result.detector.values)
    return [name for name in names if detector_for(method, name) == name] or names[:1]


def _own_label(method: str, detector: str) -> str:
    return detector_label(detector_for(method, detector))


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
    running = detector_for(
        (draw if curves is None else curves).attrs.get("method", "shrinkage"), detector
    )
    drawn = slice(0 if no_theory(draw) else None)
    for pfa, color in zip(PFA_DECADES, RAMP, strict=True):
        name = words.rate(pfa)
        x, simulated = np.empty((2, 0))
        if curves is not None:
            x, simulated = snr, curves.pd.sel(detector=detector, pfa=pfa).values
        layers += [
            Line(
                f"Pfa {name}",
                snr[drawn],
                draw.pd.sel(pfa=pfa).values[drawn],
                Style(color, width=1.75),
            ),
            Points(f"Pfa {name}, simulated", x, simulated, Style(color, size=5), legend=False),
        ]
    title = f"Pd against SNR: {detector_label(running)}"
    caption = no_theory(draw) and f"One colour a nominal Pfa. {no_theory(draw)}"
    if curves is not None and "method" in curves.attrs:
        method = estimator_label(curves.attrs["method"])
        caption = f"{caption or pd_against_snr.caption} Simulated on {method}."
    return Chart(SNR, PD, layers, basis_of(curves, THEORY), title=title, caption=caption)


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
    for name in _running(curves):
        mean = error = np.full(len(pfa), np.nan)
        if curves is not None:
            mean = curves.false_alarm_rate.sel(detector=name).values
            error = margin(curves.sel(detector=name), "false_alarm_rate")
        rows = around(mean, error, np.inf)
        layers += banded(detector_label(name), detector_style(name), pfa, rows)
    expected = pfa ** (np.nan if no_theory(draw) else 1 / float(draw.theory_kappa))
    layers.append(Line("LR-ANMF, theory", pfa, expected, TRUTH, legend=not no_theory(draw)))
    return Chart(
        Axis("Nominal Pfa", (1e-5, 1e-1), log=True),
        Axis("Achieved Pfa", (1e-6, 1), log=True),
        layers,
        basis_of(curves, THEORY),
        caption=f"{achieved_pfa.caption} {no_theory(draw)}".strip(),
    )


@figure(
    "Pd at equal achieved false-alarm rate",
    "",
    "Each detector's threshold δ solves mean exp(−δ/κ) = Pfa over the draws.",
)
def pd_at_equal_pfa(fair: xr.Dataset, estimator: str = "") -> Chart:
    """From ``at_equal_false_alarms``."""
    method = estimator or fair.estimator.values[0]
    pd, snr = fair.pd.sel(estimator=method).isel(n=0), fair.snr_db.values
    layers = [
        Line(_own_label(method, name), snr, pd.sel(detector=name).values, detector_style(name))
        for name in _running(fair, method)
    ]
    rate = words.rate(float(fair.achieved_pfa))
    caption = (
        f"On {estimator_label(method)}. Every threshold is moved to achieve {rate} exactly, so "
        "the leftmost curve is best."
    )
    if "threshold_doubt_db" in fair:
        doubt = float(fair.threshold_doubt_db.sel(estimator=method).isel(n=0).max())
        caption += f" More trials may move one {doubt:.1f} dB to the right." * (doubt >= 0.2)
    return Chart(SNR, PD, layers, basis_of(fair), caption=caption)


@figure("Detection probability against training samples", "One curve a detector.", _LAW)
def pd_against_n(result: xr.Dataset) -> Chart:
    """From ``monte_carlo``, at the grid point nearest to its scenario's SNR and Pfa."""
    s, n = scenario_of(result), result.n.values
    layers: list[Layer] = []
    caption, message = "", "This run simulated no detector."
    if "pd" in result:
        pd = result.pd.sel(snr_db=s.snr_db, pfa=s.pfa, method="nearest").sortby("n")
        for name in _running(result, method := result.estimator.values[0]):
            values, style = pd.sel(detector=name).values, detector_style(name)
            label = _own_label(method, name)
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


def operating_table(point: xr.Dataset, absent: Absent | None = None) -> Markup:
    """From ``operating_point``: each detector that each estimator has, on equal terms."""
    rows = []
    for detector in point.detector.values:
        methods = [m for m in point.estimator.values if detector in _running(point, m)]
        for method, label in own_rows(methods, detector).items():
            one = point.sel(estimator=method, detector=detector)
            rows.append(
                [
                    "Any" if label == detector_label(detector) else markup.estimator_key(method),
                    _own_label(method, detector),
                    f"{float(one.equal_pfa_pd):.3f} ± {margin(one, 'equal_pfa_pd'):.3f}",
                    f"{float(one.pd):.3f} at {words.rate(float(one.false_alarm_rate))}",
                ]
            )
    rows += absent_rows(absent)
    title, rate = "At your operating point", words.rate(float(point.pfa))
    header = ["Method", "Detector", f"Pd at achieved {rate}", "Pd and Pfa, as set"]
    caption = (
        f"At an SNR of {words.number(float(point.snr_db), 'g')} dB, with 95% intervals. Compare "
        f"the first Pd: “as set” leaves the threshold at its nominal value for {rate}."
    )
    if np.max(margin(point, "equal_pfa_pd")) > DOUBTFUL_PD:
        caption += " A wide interval means too few draws: the true Pd is likelier below than above."
    return markup.titled(title, basis_of(point), markup.table(title, header, rows), caption)
