"""What the figures along a recording's range share."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from .axes import ANGLE
from .layers import Axis, Chart, Line
from .style import AMBER, Style
from .words import km_format, number

# A screen has no more pixels than this, so longer records show the strongest of each few gates.
_MOST_COLUMNS = 2500
TEST_TARGET = Style(AMBER, width=2.5, marker="cross", size=11)


def over_gates(values: xr.DataArray, most: int = _MOST_COLUMNS) -> tuple[np.ndarray, np.ndarray]:
    """Evenly spaced gates and the values there, with NaN where gates were left out."""
    gates = values["range"].values
    step = int(np.gcd.reduce(np.diff(gates)))
    step *= -(-((gates[-1] - gates[0]) // step + 1) // most)
    columns = (gates - gates[0]) // step
    pooled = np.full((columns[-1] + 1, *values.shape[:-1]), np.nan)
    np.fmax.at(pooled, columns, values.values.T)
    middle = (step - int(np.gcd.reduce(np.diff(gates)))) / 2
    return gates[0] + middle + step * np.arange(len(pooled)), pooled.T


def range_unit(farthest_km: float) -> tuple[str, float, str]:
    """The unit for ranges up to this one, how many of it make a km, and their format."""
    if abs(farthest_km) >= 1:
        return "km", 1, km_format(farthest_km)
    return "m", 1000, ".1f" if abs(farthest_km) >= 0.1 else ".2f"


def farthest_km(result: xr.Dataset) -> float:
    """The last gate's range, which sets the unit of a whole table; NaN where it is unknown."""
    names = [name for name in ("map_range_km", "range_km") if name in result.coords]
    return float(result[names[0]].max()) if names else np.nan


def gate_axis(result: xr.Dataset) -> Axis:
    gates, label = result["range"].values, "Range gate"
    for name in {"range_km", "map_range_km"} & set(result.coords):
        first, last = result[name].values[[0, -1]]
        unit, scale, spec = range_unit(last)
        label += f" ({scale * first:{spec}} to {scale * last:{spec}} {unit})"
    return Axis(label, (gates[0] - 0.5, gates[-1] + 0.5))


def folded(doppler: Any) -> Any:
    """A Doppler as the maps have it, from −0.5 to 0.5."""
    return np.where(np.abs(doppler) > 0.5, (np.asarray(doppler) + 0.5) % 1 - 0.5, doppler)


def angle_axis(sees_behind: bool, has_height: bool = False) -> Axis:
    label = "Azimuth (°)" if sees_behind or has_height else ANGLE.label
    ticks = {a: number(a, ".0f") for a in range(-180, 181, 60)}
    return Axis(label, (-180, 180), ticks=ticks) if sees_behind else replace(ANGLE, label=label)


def waiting(picture: xr.Dataset, y_axis: Axis, why: str) -> Chart:
    nothing = Line("", [np.nan], np.nan, legend=False)
    return Chart(gate_axis(picture), y_axis, [nothing], message=why)
