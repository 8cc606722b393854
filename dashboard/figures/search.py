"""The range-Doppler maps of a search, before and after adaptation."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ...core.studies.recorded.true_targets import FOUND, MISSED, true_target_rows
from ...core.units import to_db
from .chart import Axis, Chart, Image, Layer, Line, Points, figure
from .common import words
from .common.axes import ANGLE, DOPPLER
from .common.gates import TEST_TARGET, angle_axis, folded, gate_axis, over_gates, waiting
from .common.layers import Tags
from .common.style import AMBER, INK, TARGET, Style, estimator_label

# A map has fewer, so that a target of one gate is wider than a pixel.
_MAP_COLUMNS = 160
_ONE_PULSE = "With one pulse there is no Doppler: this is each gate's strongest angle."
_SHOWN = {"before": "Power over noise (dB)", "after": "Strength (dB)"}
_TRUE = Style(AMBER, width=1.5, marker="ring", size=9)
_RING, _TAG = TARGET.but(width=2, size=16), "#c9184a"
# A tag's width and height, as shares of a map's.
_TAG_SIZE, _MOST_NUMBERED = (0.05, 0.07), 30
Place = tuple[int, float] | None


@figure(
    "Before adaptation",
    "Clutter is a bright band along range, and hides what is weaker.",
    "P(f, g) = max over angle of |wᴴy(g)|² / (σ̂²‖w‖²)\nw: a tapered steering vector",
)
def search_before(
    picture: xr.Dataset,
    found: xr.Dataset | None = None,
    why: str = "",
    test_target: Place = None,
    speed_per_doppler: float | None = None,
) -> Chart:
    """From ``search``, on the colour scale of ``search_after``. See there for the arguments."""
    found = picture if "before" in picture else found
    if found is None:
        return waiting(picture, DOPPLER, why)
    return _search_map(found, "before", "Over the noise", test_target, speed_per_doppler)


@figure(
    "After adaptation",
    "The clutter is cancelled, and each target that was found is ringed.",
    "T(f, g) = max over angle of the AMF, |aᴴR̄⁻¹y(g)|² / (aᴴR̄⁻¹a),\n"
    "over its mean along range\nA column shows the strongest of its gates",
)
def search_after(
    picture: xr.Dataset,
    found: xr.Dataset | None = None,
    why: str = "",
    test_target: Place = None,
    speed_per_doppler: float | None = None,
) -> Chart:
    """From ``search`` alone, or from ``range_doppler``, which gives the axis until it is there.

    ``test_target`` is a gate and Doppler to mark. ``speed_per_doppler`` is the closing speed of
    one cycle a pulse, for the axis.
    """
    found = picture if "after" in picture else found
    if found is None:
        return waiting(picture, DOPPLER, why)
    chart = _search_map(
        found, "after", estimator_label(found.attrs["method"]), test_target, speed_per_doppler
    )
    count = found.sizes["detection"]
    ringed = (
        f"Ringed: {words.count(count, 'detection')}, numbered as in the table." if count else ""
    )
    caption = f"On the same scale. {ringed or 'Nothing passes the threshold.'}"
    if (np.abs(found["doppler"]) > 0.5).any():
        caption += " A Doppler beyond ±0.5 shows folded."
    return replace(chart, caption=caption)


@figure("Directions", "Where each detection lies, as the radar looks out. Right is positive.")
def search_directions(
    picture: xr.Dataset,
    found: xr.Dataset | None = None,
    why: str = "",
    has_height: bool = True,
    sees_behind: bool = False,
) -> Chart:
    """From ``search``, as ``search_after``. Without height, azimuth stands against range."""
    found = picture if "after" in picture else found
    x_axis, y_axis = angle_axis(sees_behind, has_height), gate_axis(picture)
    if has_height:
        y_axis = replace(ANGLE, label="Elevation (°)")
    if found is None:
        return Chart(x_axis, y_axis, [Line("", [np.nan], np.nan, legend=False)], message=why)
    x = np.nan_to_num(found["angle"].values)
    y = found["elevation" if has_height and "elevation" in found else "gate"].values
    steady = found["bearing"].values
    level = found["bearing_elevation"].values if "bearing_elevation" in found else y_axis.limits[0]
    layers = [
        *_rings(x, y, x_axis, y_axis, wide=2),
        Points(
            "Steady source",
            steady,
            level,
            Style(INK, marker="diamond", size=9),
            legend=bool(len(steady)),
        ),
    ]
    return Chart(x_axis, y_axis, layers, estimator_label(found.attrs["method"]))


def _rings(x: np.ndarray, y: np.ndarray, x_axis: Axis, y_axis: Axis, wide: int = 1) -> list[Layer]:
    """Each with its row's number beside it. Rings that touch share one tag."""
    limits: Any = x_axis.limits, y_axis.limits
    places = (np.column_stack([x, y])[:_MOST_NUMBERED] - np.min(limits, axis=1)) / np.ptp(
        limits, axis=1
    )
    groups: dict[int, list[int]] = {}
    for k, place in enumerate(places):
        near = (j for j in groups if (np.abs(places[j] - place) * (wide, 1) < _TAG_SIZE).all())
        groups.setdefault(next(near, k), []).append(k + 1)
    layers: list[Layer] = [Points("Detection", x, y, _RING)]
    for name, shift in (("Row", _RING.size * 0.85), ("Row, near the edge", -_RING.size * 0.85)):
        rows = [k for k in groups if (places[k, 0] < 0.85) == (shift > 0)]
        text = [", ".join(map(str, groups[k][:3])) + "…" * (len(groups[k]) > 3) for k in rows]
        layers.append(Tags(name, x[rows], y[rows], Style(_TAG), text=text, shift=round(shift)))
    return layers


def _doppler_axis(speed_per_doppler: float | None) -> Axis:
    if not speed_per_doppler:
        return DOPPLER
    low, high = (words.number(f * speed_per_doppler, "+.3g") for f in (-0.5, 0.5))
    return replace(DOPPLER, label=f"Doppler (closing {low} to {high} m/s)")


def _search_map(
    found: xr.Dataset, which: str, basis: str, look: Place, speed: float | None
) -> Chart:
    maps = {name: over_gates(to_db(found[name]), _MAP_COLUMNS) for name in ("before", "after")}
    (gates, decibels), dopplers = maps[which], found["map_doppler"].values
    high = 5 * np.ceil(max(np.nanmax(each) for _, each in maps.values()) / 5)
    low = min(np.floor(np.nanquantile(maps["after"][1], 0.2)), high - 5)
    at, x_axis, name = found["gate"].values, gate_axis(found), _SHOWN[which]
    if len(dopplers) == 1:
        line = Line("Strongest angle", gates, decibels[0], Style(INK, width=1), legend=False)
        heights = decibels[0, abs(np.subtract.outer(at, gates)).argmin(axis=1)]
        y_axis = Axis(name, (low - 10, high + 5))
        marks = _rings(at, heights, x_axis, y_axis)
        return Chart(x_axis, y_axis, [line, *marks], basis, caption=_ONE_PULSE)
    # The strongest clutter would leave no colours for the targets, so the scale may stop below it.
    top = min(high, 5 * np.ceil(np.nanmax(maps["after"][1]) / 5) + 5)
    y_axis = _doppler_axis(speed)
    if np.isclose(2 * dopplers[-1] - dopplers[-2], dopplers[0] + 1):
        # The first row is also the one after the last, where a ring near +0.5 needs room.
        dopplers, decibels = (
            np.append(dopplers, dopplers[0] + 1),
            np.vstack([decibels, decibels[:1]]),
        )
    layers: list[Layer] = [
        Image(name, gates, dopplers, z=decibels, limits=(low, top)),
        *_rings(at, folded(found["doppler"].values), x_axis, y_axis),
    ]
    if true := [row for row in true_target_rows(found) if row["status"] in (FOUND, MISSED)]:
        places = np.array([[row["gate"], folded(row["doppler"])] for row in true]).T
        layers.append(Points("True target", places[0], places[1], _TRUE))
    if look:
        layers.append(Points("Test target", look[0], folded(look[1]), TEST_TARGET))
    over = f"It reaches {np.nanmax(decibels):.0f} dB, beyond the scale." * bool(high > top)
    caption = f"Clutter is a bright band along range, and hides what is weaker. {over}"
    return Chart(x_axis, replace(y_axis, limits=(None, None)), layers, basis, caption=caption)
