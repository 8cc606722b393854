"""Which of a file's other variables and attributes describe an array, and which another."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .contents import Contents, Variable

_SETTINGS = re.compile(
    r"(?:radar|sys(?:tem)?|acq(?:uisition)?)?_?"
    r"(?:par(?:am(?:eter)?)?s?|conf(?:ig(?:uration)?)?|cfg|meta(?:data)?|header|hdr|settings?"
    r"|setup|info|waveform)?",
    re.IGNORECASE,
)
_LEAST_RECORDING, _MOST_READ = 64, 16

Group = tuple[str, ...]


class Neighbour(NamedTuple):
    """A value with its units. The least ``distance`` is the nearest to the array."""

    distance: float
    name: str
    value: Any
    units: str


def neighbours(contents: Contents, variable: Variable, name: re.Pattern[str]) -> list[Neighbour]:
    """The attributes and variables with such a name that describe the array, the nearest first.

    They stand beside it, in a group above it, or in a group of settings that holds no recording.
    The pattern's first group, if it has one, is the units that the name carries.
    """
    found = [
        Neighbour(variable.inherited.get(key, -1), key, value, _units(match))
        for key, value in variable.attrs.items()
        if (match := name.fullmatch(key.lower()))
    ]
    named = [(v, match, at) for v, match, at in _named(contents, variable, name) if at is not None]
    for other, match, distance in sorted(named, key=lambda each: each[2])[:_MOST_READ]:
        units = np.ravel(other.attrs.get("units", _units(match)))[:1].tolist() or [""]
        text = units[0].decode("utf-8", "replace") if isinstance(units[0], bytes) else units[0]
        found.append(Neighbour(distance, other.name, contents.numbers(other.name), str(text)))
    return sorted(found, key=lambda neighbour: neighbour.distance)


def strangers(contents: Contents, variable: Variable, name: re.Pattern[str]) -> list[str]:
    """The variables with such a name that belong to another group."""
    return [v.name for v, _, distance in _named(contents, variable, name) if distance is None]


def numbers_beside(contents: Contents, variable: Variable, name: str) -> np.ndarray:
    """The nearest small real variable of this name, flattened; empty where there is none."""
    found = neighbours(contents, variable, re.compile(re.escape(name)))
    return next((each.value for each in found if each.distance >= 0), np.empty(0))


def _units(match: re.Match[str]) -> str:
    return (match[1] or "") if match.re.groups else ""


def _group(variable: Variable) -> Group:
    return tuple(variable.name.partition(",")[0].split(".")[:-1])


def _named(
    contents: Contents, variable: Variable, name: re.Pattern[str]
) -> Iterator[tuple[Variable, re.Match[str], float | None]]:
    home, taken = _group(variable), None
    for other in contents.variables:
        if other.name != variable.name and (
            match := name.fullmatch(other.name.rpartition(".")[2].lower())
        ):
            taken = _with_recordings(contents) if taken is None else taken
            yield other, match, _distance(home, _group(other), taken)


def _with_recordings(contents: Contents) -> set[Group]:
    """The groups that hold a recording, at any depth."""
    groups = {
        _group(v)
        for v in contents.variables
        if v.size >= _LEAST_RECORDING and (v.is_complex or sum(n > 1 for n in v.shape) > 2)
    }
    return {group[: k + 1] for group in groups for k in range(len(group))}


def _distance(home: Group, group: Group, taken: set[Group]) -> float | None:
    """How many levels up from the array, and a half more for a step down into its settings."""
    shared = next(k for k in range(len(home), -1, -1) if home[:k] == group[:k])
    if shared == len(group):
        return len(home) - shared
    # An element of a struct array or of a cell array describes a run of its own.
    if group[: shared + 1] in taken or re.search(r"[({]", "".join(group[shared:])):
        return None
    if shared < len(home) and not _SETTINGS.fullmatch(group[shared]):
        return None
    return len(home) - shared + 0.5
