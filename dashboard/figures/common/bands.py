"""Simulated means in their 95% bands, and a logarithmic axis for losses of very unequal size."""

import numpy as np
import xarray as xr

from ....core.results.statistics import errors_for_95
from ....core.units import FloatArray
from .layers import Axis, Band, Layer, Line
from .style import Style

PLAIN_LOG_TICKS = {k * 10.0**e: f"{k * 10.0**e:g}" for e in range(-3, 6) for k in (1, 3)}
LOG_LOSS = Axis("SCNR loss (dB)", log=True, include=(0.3, 1), ticks=PLAIN_LOG_TICKS)


def margin(result: xr.Dataset, name: str) -> FloatArray:
    """Half the 95% interval of a variable; NaN after a single trial."""
    trials = result["trials"].values if "trials" in result.data_vars else result.attrs["trials"]
    return np.vectorize(errors_for_95, [float])(trials) * result[f"{name}_error"].values


def interval(result: xr.Dataset, name: str, most: float = 1) -> FloatArray:
    """A positive mean and the two ends of its interval, stacked."""
    return around(result[name].values, margin(result, name), most)


def paired_ratio(result: xr.Dataset, reference: FloatArray) -> FloatArray:
    """The same for ``scnr`` over the reference from which ``gap`` is measured."""
    return around(result.scnr.values / reference, margin(result, "gap") / reference, np.inf)


def banded(label: str, style: Style, x: FloatArray, rows: FloatArray) -> list[Layer]:
    """A curve in its band, from rows as ``interval`` gives them."""
    low, high = np.sort(rows[1:], axis=0)
    return [Band(f"{label}, 95% band", x, low, style, upper=high), Line(label, x, rows[0], style)]


def error_bars(label: str, style: Style, x: FloatArray, low: FloatArray, high: FloatArray) -> Line:
    """For sparse points, between which a band would suggest what was never simulated."""
    ends = np.column_stack([low, high, np.full(len(x), np.nan)]).ravel()
    bar = style.but(dash="solid", width=1.5)
    return Line(f"{label}, 95% interval", np.repeat(x, 3), ends, bar, legend=False)


def around(mean: FloatArray, half: FloatArray, most: float) -> FloatArray:
    """The same rows from a mean and its ``margin``."""
    half = np.nan_to_num(half)
    return np.stack([mean, np.maximum(mean - half, mean / 10), np.minimum(mean + half, most)])
