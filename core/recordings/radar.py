"""What a file says about its radar: the carrier, the PRF, the ranges and the times."""

import re
from typing import NamedTuple

import numpy as np

from ..units import FloatArray
from .contents import Contents, Variable
from .neighbours import neighbours, strangers

_CARRIER = r"(?:(?:carrier|cent(?:er|re)|rf|radar|radiation)_?)?freq(?:uency)?|carrier|fc"
_PRF = r"prf|pulse_repetition_frequency"
_PRI = r"pri|prt|pulse_repetition_(?:interval|time)"
_TIMES = r"(?:pulse|slow|chirp)_?times?"
_RANGES = r"ranges?|range_?(?:gates?|bins?|axis)|slant_range"
_FRAME_PERIOD = r"frame_?(?:period|interval)"
_UNIT = r"(?:_([kmg]?hz|[mun]?s|k?m))?"
STATED = re.compile(rf"(?:{_CARRIER}|{_PRF}|{_PRI}|{_FRAME_PERIOD}){_UNIT}", re.IGNORECASE)

# Each unit as the CF conventions and UDUNITS spell it, in lower case and without a plural's s.
_HERTZ = {
    "hz": 1.0, "hertz": 1.0, "khz": 1e3, "kilohertz": 1e3, "mhz": 1e6, "megahertz": 1e6,
    "ghz": 1e9, "gigahertz": 1e9,
}  # fmt: skip
_SECONDS = {
    "s": 1.0, "sec": 1.0, "second": 1.0, "ms": 1e-3, "msec": 1e-3, "millisecond": 1e-3,
    "us": 1e-6, "usec": 1e-6, "\u00b5s": 1e-6, "\u03bcs": 1e-6, "microsecond": 1e-6,
    "ns": 1e-9, "nsec": 1e-9, "nanosecond": 1e-9, "min": 60.0, "minute": 60.0,
}  # fmt: skip
_KILOMETRES = {
    "km": 1.0, "kilometer": 1.0, "kilometre": 1.0, "m": 1e-3, "meter": 1e-3, "metre": 1e-3,
    "cm": 1e-5, "centimeter": 1e-5, "centimetre": 1e-5, "mm": 1e-6, "millimeter": 1e-6,
    "millimetre": 1e-6, "ft": 3.048e-4, "feet": 3.048e-4, "nmi": 1.852, "nautical_mile": 1.852,
}  # fmt: skip
_RECIPROCAL = re.compile(r"(?:1?\s*/|per[ _])\s*(\w+)|(\w+?)\s*(?:\^|\*\*)?\s*-1")
# Intervals that differ by less than this share are one interval, rounded.
_EVEN = 0.01


class Radar(NamedTuple):
    """``frequency`` and ``prf`` in Hz, and ``pulse_times`` in s; each ``None`` where unknown."""

    frequency: float | None = None
    prf: float | None = None
    pulse_times: FloatArray | None = None


def stated_radar(contents: Contents, variable: Variable, pulses: int) -> Radar:
    """From attributes and small variables with the usual names.

    A bare number is believed only where it is plausible in Hz or s: 9.4 may be GHz.
    """
    _, carrier = _find(contents, variable, _CARRIER, _HERTZ, (1e6, 1e15))
    near, rates = _find(contents, variable, _PRF, _HERTZ, (50, 1e7))
    far, intervals = _find(contents, variable, _PRI, _SECONDS, (1e-7, 0.1))
    if rates.size and near <= far:
        intervals = 1 / rates[rates > 0]
    _, times = _find(contents, variable, _TIMES, _SECONDS, (-np.inf, np.inf))
    if times.size != pulses and intervals.size == pulses:
        times = np.cumsum(intervals) - intervals
    has_times = times.size == pulses > 1 and bool(np.all(np.diff(times) > 0))
    if has_times and not intervals.size:
        intervals = np.diff(times)
    return Radar(
        float(carrier.mean()) if is_even(carrier) else None,
        float(1 / intervals.mean()) if is_even(intervals) else None,
        times - times[0] if has_times else None,
    )


def passed_over(contents: Contents, variable: Variable, setting: str) -> list[str]:
    """A note, where the file holds a ``frequency`` or a ``prf`` that may be another array's."""
    pattern = _name({"frequency": _CARRIER, "prf": f"{_PRF}|{_PRI}"}[setting])
    names = strangers(contents, variable, pattern)
    names += [n.name for n in neighbours(contents, variable, pattern) if n.distance % 1]
    return [
        f"Did not take {name[:80]}, which may be another array's. For speeds, give --{setting}."
        for name in names[:1]
    ]


def stated_ranges(contents: Contents, variable: Variable, gates: int) -> FloatArray | None:
    """Each gate's range in km, from a variable that has units of length."""
    ranges = _find(contents, variable, _RANGES, _KILOMETRES, size=gates)[1]
    return ranges if ranges.size else None


def frame_times(contents: Contents, variable: Variable, frames: int) -> FloatArray | None:
    """Each frame's time in s from the first."""
    times = _find(contents, variable, r"(?:frame_?)?times?|frames?", _SECONDS, size=frames)[1]
    if times.size and np.all(np.diff(times) > 0):
        return times - times[0]
    period = _find(contents, variable, _FRAME_PERIOD, _SECONDS, size=1)[1]
    return np.arange(frames) * period if period.size and period > 0 else None


def is_even(values: np.ndarray) -> bool:
    """Whether these are one positive value, but for rounding."""
    return bool(values.size and values.min() > 0 and np.ptp(values) <= _EVEN * values.mean())


def _name(pattern: str) -> re.Pattern[str]:
    return re.compile(f"(?:{pattern}){_UNIT}")


def _scale(text: str, units: dict[str, float]) -> float | None:
    text = text.strip().lower().partition(" since ")[0].replace("\u207b\u00b9", "-1")
    if units is _HERTZ and (match := _RECIPROCAL.fullmatch(text)):
        seconds = _scale(match[1] or match[2], _SECONDS)
        return seconds and 1 / seconds
    word, _, rest = text.partition(" ")
    # Another factor makes another quantity, as in m s-1.
    if re.search(r"[\d/]|^per ", rest):
        return None
    return units.get(word) or (units.get(word.removesuffix("s")) if len(word) > 3 else None)


def _find(
    contents: Contents,
    variable: Variable,
    pattern: str,
    units: dict[str, float],
    plausible: tuple[float, float] | None = None,
    size: int | None = None,
) -> tuple[float, FloatArray]:
    """The nearest sound value and its distance. Without ``plausible`` bounds it needs units."""
    found = []
    for neighbour in neighbours(contents, variable, _name(pattern)):
        values = np.ravel(neighbour.value)
        is_sound = values.size and values.dtype.kind in "iuf" and np.isfinite(values).all()
        if not is_sound or size not in (None, values.size):
            continue
        scale = _scale(neighbour.units, units)
        if plausible and not neighbour.units:
            scale = float(plausible[0] <= values.min() and values.max() <= plausible[1])
        if scale:
            found.append((neighbour.distance, values.astype(float) * scale))
    if not found:
        return np.inf, np.empty(0)
    distance, values = found[0]
    rivals = [other for at, other in found[1:] if at == distance and distance % 1]
    # Of two groups of settings that disagree, one is for another array.
    if any(
        other.shape != values.shape or not np.allclose(other, values, atol=0) for other in rivals
    ):
        return np.inf, np.empty(0)
    return found[0]
