"""A transmitter's errors from pulse to pulse, as ``calibrate_pulses`` measures them."""

import numpy as np
import xarray as xr
from scipy.special import fdtrc

from ...core.recordings import remarks
from .chart import Axis, Chart, Layer, Line, Points, Style, figure
from .common import words
from .common.axes import level
from .common.bands import error_bars
from .common.style import BLUE, GREY
from .html.recording_words import for_page

_FORMULA = (
    "Pulse k multiplies every echo by gₖ. The gains are those that make\n"
    "all pairs of adjacent pulses most alike (Toeplitz self-calibration).\n"
    "A common gain and a linear phase cannot be told, and are taken out."
)
_ERRORS_FOR_95 = 2
_MOST_TICKS = 16


@figure("Gain of each pulse", "A perfect transmitter lies on the dashed line.", _FORMULA)
def pulse_gains(picture: xr.Dataset, found: xr.Dataset | None = None, why: str = "") -> Chart:
    """From ``calibrate_pulses`` alone, or after any result while that is not there, and why."""
    return _chart(picture, found, why, "gain_db", Axis("Gain error (dB)"), "\N{NO-BREAK SPACE}dB")


@figure("Phase of each pulse", pulse_gains.caption, _FORMULA)
def pulse_phases(picture: xr.Dataset, found: xr.Dataset | None = None, why: str = "") -> Chart:
    """As ``pulse_gains``."""
    return _chart(picture, found, why, "phase", Axis("Phase error (°)"), "°")


def _chart(
    picture: xr.Dataset, found: xr.Dataset | None, why: str, name: str, y: Axis, unit: str
) -> Chart:
    found = picture if name in picture else found
    if found is None:
        return Chart(Axis("Pulse"), y, [Line("", [], [], legend=False)], message=why)
    pulses, values = found["pulse"].values, found[name].values
    reach = _ERRORS_FOR_95 * found[f"{name}_error"].values
    style = Style(BLUE if found["reliable"] else GREY, size=7)
    ends = pulses.min() - 0.5, pulses.max() + 0.5
    layers: list[Layer] = [
        level("Perfect transmitter", list(ends), 0),
        Line("From pulse to pulse", pulses, values, style.but(width=1, alpha=0.4), legend=False),
        error_bars("Measured", style, pulses, values - reach, values + reach),
        Points("Measured", pulses, values, style),
    ]
    ticks = {float(k): str(k) for k in pulses[:: -(-len(pulses) // _MOST_TICKS)]}
    if not found["reliable"]:
        warning = for_page(" ".join(remarks(found, "warnings")))
        return Chart(Axis("Pulse", ends, ticks=ticks), y, layers, "Unreliable", caption=warning)
    caption = _finding(values, reach, unit)
    return Chart(Axis("Pulse", ends, ticks=ticks), y, layers, "From the clutter", caption=caption)


def _finding(values: np.ndarray, reach: np.ndarray, unit: str) -> str:
    size, doubt = (np.sqrt(np.mean(each**2)) for each in (values, reach))
    bars = "Bars are two standard errors."
    if size <= doubt:
        return f"No error stands out: any is under about {words.number(doubt, '.2g')}{unit}. {bars}"
    period = _period(values)
    repeats = f", and the pattern repeats every {period} pulses" * bool(period)
    return f"The pulses differ by {words.number(size, '.2g')}{unit} RMS{repeats}. {bars}"


def _period(values: np.ndarray) -> int:
    """The period whose repeats explain more of the values than chance would once in 100; or 0."""
    count, total = len(values), np.var(values) * len(values)
    chances = {}
    for period in range(2, count // 3 + 1):
        left = sum(np.var(values[k::period]) * len(values[k::period]) for k in range(period))
        ratio = (total - left) / (period - 1) / max(left / (count - period), 1e-12 * total)
        chances[period] = fdtrc(period - 1, count - period, ratio)
    best = min(chances, key=chances.__getitem__, default=0)
    return best if best and chances[best] * len(chances) < 0.01 else 0
