"""The detections of many frames against time."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from .chart import Axis, Band, Chart, Layer, Line, Points, figure
from .common.gates import range_unit
from .common.style import BLUE, GREY, VERMILION, Style

Quantity = Callable[[xr.Dataset], tuple[str, np.ndarray]]
Span = tuple[int, int] | None

_KINDS = {
    "Closing": Style(VERMILION, marker="triangle", size=7, alpha=0.85),
    "Receding": Style(BLUE, marker="circle", size=6, alpha=0.85),
    "Still or clutter": Style(GREY, marker="square", size=4, alpha=0.7),
}
# Within this share of a Doppler resolution cell of zero, a detection stands still.
_STILL_CELLS = 0.125
# A click reaches a point within this share of the plot's width and height.
_REACH = 0.03, 0.08


def range_of(found: xr.Dataset) -> tuple[str, np.ndarray]:
    if found["range_km"].isnull().all():
        return "Range gate", found["gate"].values
    unit, scale, _ = range_unit(found["range_km"].max().item())
    return f"Range ({unit})", scale * found["range_km"].values


def speed_of(found: xr.Dataset) -> tuple[str, np.ndarray]:
    """Or what stands nearest to it among the things that the recording can tell."""
    labels = {"speed": "Closing speed (m/s)", "doppler": "Doppler (cycles/pulse)"}
    labels |= {"angle": "Angle (°)", "statistic_db": "Strength (dB)"}
    name = next((name for name in labels if found[name].notnull().any()), "doppler")
    return labels[name], found[name].values


@figure(
    "Detections against time",
    "A mover draws a line, and a false alarm stands alone. The shaded frame is open below.",
)
def range_history(
    cube: xr.DataArray | xr.Dataset,
    found: xr.Dataset | None = None,
    why: str = "",
    frame: int | None = None,
    span: Span = None,
) -> Chart:
    """From ``search_frames`` alone, or from a frame's cube and then that result, once it is there.

    ``frame`` is one to mark, and ``span`` the first and the last of those that will be searched.
    """
    return _history(cube, found, range_of, why, frame, span)


@figure("Their motion against time", "The same detections. Each frame is searched by itself.")
def speed_history(
    cube: xr.DataArray | xr.Dataset,
    found: xr.Dataset | None = None,
    why: str = "",
    frame: int | None = None,
    span: Span = None,
) -> Chart:
    """As ``range_history``."""
    return _history(cube, found, speed_of, why, frame, span)


def _history(
    cube: xr.DataArray | xr.Dataset,
    found: xr.Dataset | None,
    up: Quantity,
    why: str,
    frame: int | None,
    span: Span,
) -> Chart:
    found = cube if isinstance(cube, xr.Dataset) else found
    step = _step(cube)
    first, last = span or (found["searched"].values[[0, -1]] if found is not None else (0, 1))
    margin = max(0.5, 0.02 * (last - first))
    x_axis = Axis(
        "Time (s)" if "frame_period" in cube.attrs else "Frame",
        (step * (first - margin), step * (last + margin)),
    )
    if found is None:
        return Chart(x_axis, Axis(""), [Line("", [np.nan], np.nan, legend=False)], message=why)
    (label, y), x, kind = up(found), step * found["frame"].values, _kinds(found)
    layers: list[Layer] = [
        Points(name, x[kind == k], y[kind == k], style)
        for k, (name, style) in enumerate(_KINDS.items())
    ]
    layers.reverse()  # So that movers lie on top.
    if found.attrs["pulses"] == 1:
        layers = [Points("Detection", x, y, _KINDS["Receding"])]
    moves = "speed" in label or "Doppler" in label
    low, high = Chart(x_axis, Axis(label, include=(0.0,) * moves), layers).limits("y")
    marked = (np.nan if frame is None else frame) + np.array([-1, 1]) * max(0.3, 0.2 * margin)
    layers.insert(0, Band("Open frame", step * marked, low, Style(GREY, alpha=1.5), upper=high))
    title = "" if up is range_of else f"{label.partition(' (')[0]} against time"
    message = "" if len(x) else "Nothing passes the threshold."
    return Chart(x_axis, Axis(label, (low, high)), layers, title=title, message=message)


def _step(labelled: xr.DataArray | xr.Dataset) -> float:
    """The length of a frame along the axis."""
    return float(labelled.attrs.get("frame_period", 1))


def _kinds(found: xr.Dataset) -> np.ndarray:
    """Each detection's place in ``_KINDS``."""
    closing = found["doppler"].values * found.attrs["phase_sign"]
    is_still = np.abs(closing) * found.attrs["pulses"] < _STILL_CELLS
    return np.where(is_still | found["probably_clutter"].values, 2, closing < 0)


def nearest(
    found: xr.Dataset, heights: np.ndarray, x: float, y: float, span: tuple[int, int]
) -> tuple[int, int | None]:
    """The frame that a click means, and the detection if it is near one."""
    at, frames = x / _step(found), found["frame"].values
    reach = max(_REACH[0] * (span[1] - span[0]), 0.5)
    if len(frames):
        tall = _REACH[1] * (np.ptp(heights) or abs(heights[0]) or 1)
        distances = np.hypot((frames - at) / reach, (heights - y) / tall)
        if distances.min() < 1:
            return int(frames[distances.argmin()]), int(distances.argmin())
    return int(np.clip(round(at), *span)), None
