"""Figures of a recording."""

from typing import Any

import numpy as np
import xarray as xr

from ...core.studies.recorded.scan import peak
from ...core.units import to_db
from .chart import Axis, Band, Chart, Image, Layer, Line, Points, figure
from .common import words
from .common.axes import DOPPLER, level
from .common.gates import TEST_TARGET, angle_axis, folded, gate_axis, over_gates, waiting
from .common.style import (
    GREY,
    INK,
    TARGET,
    Style,
    detector_label,
    estimator_label,
    estimator_style,
)
from .html.recording_tables import background, look_words, ringed_words


def _span(decibels: np.ndarray) -> tuple[float, float]:
    low = 5 * np.floor(np.nanquantile(decibels, 0.2) / 5)
    high = max(5 * np.ceil(np.nanmax(decibels) / 5), low + 5)
    return max(low, high - 120), high


@figure(
    "Range-Doppler map",
    "Clutter is a bright band along range; a mover is a spot beside it.",
    "P(f, g) = mean over channels of |Σₖ hₖ y(k, g) exp(−j2πkf)|²\nh: a Hann taper of unit energy",
)
def range_doppler_map(
    picture: xr.Dataset, doppler: float = np.nan, test_gate: int | None = None
) -> Chart:
    """From ``range_doppler``, with the scanned Doppler and any test target marked."""
    gates, values = over_gates(picture["power"])
    decibels = to_db(values)
    image = Image(
        "Power (dB)", gates, picture["doppler"].values, z=decibels, limits=_span(decibels)
    )
    layers = [image, level("Scanned Doppler", gates, doppler, TARGET.but(width=1, dash="short"))]
    if test_gate is not None:
        layers.append(Points("Test target", test_gate, doppler, TEST_TARGET))
    return Chart(gate_axis(picture), DOPPLER, layers)


@figure(
    "Angle-Doppler picture",
    "Bright is the interference that the estimate has learnt.",
    "P(θ, f) = p / (σ̂² · aᴴR̄⁻¹a)\na = a_angle ⊗ a_doppler",
)
def angle_doppler_map(picture: xr.Dataset, look: tuple[float, float] | None = None) -> Chart:
    """From ``angle_doppler``. ``look`` is the angle and Doppler to mark."""
    decibels = to_db(picture["power"].values.T)
    # A narrow ridge peaks in a few cells, which would leave the rest of it dark.
    top = max(5 * np.ceil(np.quantile(decibels, 0.999) / 5), 5)
    x, y = picture["angle"].values, picture["doppler"].values
    basis = estimator_label(picture.attrs["estimator"])
    if elevation := picture.attrs.get("elevation"):
        basis += f" at elevation {words.number(elevation, '.4g')}°"
    angles, look = angle_axis(x[-1] > 90), look and (look[0], float(folded(look[1])))
    if 1 in (counts := [picture.attrs.get(axis) for axis in ("channels", "pulses")]):
        along = int(counts[0] == 1)  # The axis that the recording can tell.
        profile, place = (decibels[0], decibels[:, 0])[along], (look or (np.nan, np.nan))[along]
        positions = (x, y)[along]
        marks = Points("Scanned here", place, np.interp(place, positions, profile), TARGET)
        line = Line("Power", positions, profile, Style(INK), legend=False)
        title, caption = f"{('Angle', 'Doppler')[along]} spectrum", "Peaks are what it has learnt."
        y_axis = Axis("Power over noise (dB)")
        return Chart((angles, DOPPLER)[along], y_axis, [line, marks], basis, title, caption)
    layers: list[Layer] = [
        Image("Power over noise (dB)", x, y, z=decibels, limits=(0, top)),
        Points("Scanned here", *(look or (np.nan, np.nan)), TARGET),
    ]
    return Chart(angles, DOPPLER, layers, basis)


@figure(
    "Spectrum",
    "Each estimator redraws the sample eigenvalues; a flat floor is its noise power.",
    "S = YYᴴ/n = Σ dᵢ vᵢvᵢᴴ\nR̄ = Σ eᵢ vᵢvᵢᴴ",
)
def recorded_spectrum(fits: xr.Dataset) -> Chart:
    """From ``fit_recording``."""
    index = fits["index"].values

    def decibels(values: Any) -> np.ndarray:
        return np.where(values > 0, to_db(values), np.nan)

    sample = decibels(fits["sample_eigenvalue"].values)
    layers: list[Layer] = [
        Points("Sample eigenvalues", index, sample, Style(GREY, size=5, alpha=0.8))
    ]
    found = []
    for name in fits["estimator"].values:
        one, label = fits.sel(estimator=name), estimator_label(name)
        if one["eigenvalue"].isnull().all():
            found.append(f"{label} is left out: it has no eigenvalues here.")
            if "summary" in one and (uses := one["summary"].item()):
                found.append(f"It uses {uses}.")
            continue
        layers.append(Line(label, index, decibels(one["eigenvalue"].values), estimator_style(name)))
        if one["finds_rank"]:
            noise = words.number(to_db(one["noise_power"]), ".1f")
            found.append(f"{label}: rank {int(one['rank'])}, noise {noise} dB.")
    ticks = {
        float(k): str(k) for d in (1, 10, 100, 1000) for k in (d, 2 * d, 5 * d) if k <= len(index)
    }
    return Chart(
        Axis("Eigenvalue number, largest first", (0.9, 1.1 * len(index)), log=True, ticks=ticks),
        Axis("Power (dB)"),
        layers,
        f"p = {len(index)}, n = {int(fits['n'])}",
        caption=" ".join(found),
    )


@figure(
    "Range scan",
    "Each gate is tested with a filter trained on others, beyond its guards. "
    "A target stands above the dotted threshold.",
    "AMF: T = |aᴴR̄⁻¹y|² / (aᴴR̄⁻¹a)\nLR-ANMF: T = |aᴴΠ̂y|² / (σ̂²‖Π̂a‖²)\n"
    "Unadapted: T = |aᴴy|² / (σ̂²‖a‖²)\nThreshold from theory: −ln Pfa\n"
    "From the data: −ln Pfa × upper quartile of T / ln 4\n"
    "Strength: T over its background, which is 1, or that quartile / ln 4 if it is more",
)
def range_scan(picture: xr.Dataset, scanned: xr.Dataset | None = None, why: str = "") -> Chart:
    """From ``scan`` of several methods. Until it is there, ``range_doppler`` gives the axis."""
    x_axis, y_label = gate_axis(picture), "Strength (dB)"
    if scanned is None:
        return waiting(picture, Axis(y_label, (-10, 30)), why)
    gates, before = over_gates(to_db(scanned["unadapted"] / background(scanned, "unadapted")))
    after, thresholds = (
        to_db(scanned[k] / background(scanned)) for k in ("statistic", "threshold")
    )
    low = 5 * np.floor(float(after.median("range").min()) / 5) - 10
    high = 5 * np.ceil(max(np.nanmax(before), after.max(), thresholds.max()) / 5 + 0.3)
    top, guard = after["range"][after[0].values.argmax()].item(), scanned.attrs["guard"] + 0.5
    layers: list[Layer] = [
        Band(
            "Guards",
            [top - guard, top + guard],
            low,
            Style(GREY),
            upper=high,
            legend=True,
        ),
        Line("Unadapted", gates, before, Style(GREY, width=1, alpha=0.6)),
    ]
    for row, name in enumerate(scanned["estimator"].values):
        style, label = estimator_style(name), estimator_label(name)
        thin = style.but(width=0.55 * style.width, dash="short" if row else "solid")
        thin = thin.but(alpha=0.6) if row else thin
        threshold = thresholds[row].item()
        layers += [
            Line(label, *over_gates(after[row]), thin),
            level(
                f"{label} threshold",
                gates,
                threshold,
                style.but(dash="dotted", width=1.5),
                legend=False,
            ),
        ]
    rows, columns = np.nonzero(scanned["detected"].values)
    marks = scanned["range"].values[columns], after.values[rows, columns]
    layers.append(Points("Detection", *marks, Style(INK, width=1.5, marker="ring", size=10)))
    basis = f"{detector_label(scanned.attrs['detector'])} {look_words(scanned)}".strip()
    origin = "set from the data" if scanned["threshold_from_data"].any() else "from theory"
    caption = (
        f"Ringed: {ringed_words(scanned)} above the dotted threshold, which is {origin}. "
        f"Unadapted, the peak is at gate {peak(scanned, 'unadapted')['gate']}. "
        "Each gate trains its own filter, so a peak can be a few dB off the table's."
    )
    return Chart(x_axis, Axis(y_label, (low, float(high))), layers, basis, caption=caption)
