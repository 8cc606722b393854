"""What a lesson's Play button does: it moves one setting through a list of frames."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....core.errors import InputError
from ....core.specs import Number
from ...state.screen import State
from . import lesson_settings

_FRAMES, _MOST_STOPS = 40, 20


@dataclass(frozen=True)
class Play:
    """With ``stops``, each frame waits for its simulation, and stays long enough to be read."""

    setting: str
    frames: tuple[Any, ...]
    stops: bool


def parse_play(table: Mapping[str, Any], start: State) -> Play | None:
    """From a lesson's ``[play]``. Two numbers are the ends of a sweep; other lists are stops."""
    if not table:
        return None
    (name, given), *others = table.items()
    spec = lesson_settings.setting(name).spec
    if others or not isinstance(given, list) or not 2 <= len(given) <= _MOST_STOPS:
        raise InputError(f"Give one setting, as [from, to] or as up to {_MOST_STOPS} stops.")
    values = [spec.check(name, value) for value in given]
    stops = len(values) > 2 or not isinstance(spec, Number)
    if isinstance(spec, Number) and not stops:
        values = _sweep(values[0], values[1], spec.whole)
    if name == "size":  # It moves by whole pulses.
        values = [lesson_settings.applied(start, {name: p}).scenario.p for p in values]
    frames = tuple(dict.fromkeys(values))
    if len(frames) < 2:
        raise InputError(f"{name} never moves. Give it different values.")
    for value in frames:
        lesson_settings.applied(start, {name: value})
    return Play(name, frames, stops)


def _sweep(first: float, last: float, whole: bool) -> list[Any]:
    """In equal ratios over a factor of ten or more, and otherwise in equal steps."""
    low, high = sorted((first, last))
    spaced = np.geomspace if 0 < 10 * low <= high else np.linspace
    between = (float(f"{value:.3g}") for value in spaced(first, last, _FRAMES)[1:-1])
    inside = (round(value) if whole else value for value in between if low < value < high)
    return [first, *inside, last]
