"""What an array cannot tell apart, and what does not fit it, in words."""

from typing import Any

import numpy as np

from ...estimators.from_data import states_geometry
from ...units import FloatArray
from .field_of_view import FieldOfView
from .recording import Recording

CAUSES = (
    "The likely causes are wrong geometry (--positions, --spacing, --transmitters), channels that "
    "need calibration (--calibration), and multipath."
)
_MOST_NAMED = 4
# An elevation is named where a level array's phases clearly ask for one.
_OFF_THE_LEVEL = 25


def misfit(what: str) -> str:
    return f"{what} fits no plane wave on this array, so its direction may be wrong. {CAUSES}"


def doubtful(what: str) -> str:
    return f"{what} may be one source that fits no plane wave on this array. {CAUSES}"


def direction(view: FieldOfView, place: FloatArray) -> str:
    azimuth, elevation = (float(x) for x in view.angles(place[: len(view.axes)]))
    parts = [f"{azimuth:+.1f} degrees"] * bool(np.isfinite(azimuth))
    return " at ".join(parts + [f"elevation {elevation:+.1f}"] * view.aperture.has_height)


def bearing_words(source: dict[str, Any]) -> str:
    names = {"angle": "a bearing", "elevation": "an elevation"}
    known = (
        f"{name} of {source[key]:+.1f}"
        for key, name in names.items()
        if source.get(key) is not None
    )
    return f"{' and '.join(known)} degrees"


def either(names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    more = [f"{len(names) - _MOST_NAMED} more"] * (len(names) > _MOST_NAMED)
    return " or ".join(names[:_MOST_NAMED] + more)


def gate_list(gates: np.ndarray) -> str:
    """As in "37, 51 and 65", which can wrap where a selection cannot."""
    *others, last = map(str, np.unique(gates))
    return f"{', '.join(others)} and {last}" if others else last


def blind_spots(recording: Recording, view: FieldOfView, places: FloatArray) -> list[str]:
    """Notes on a stated geometry, for sources at these places."""
    aperture = view.aperture
    notes = [
        "One pulse shows no Doppler, so the transmitters' turns are not allowed for. A mover's "
        "direction may be wrong."
    ] * (aperture.takes_turns and aperture.pulses == 1)
    if not states_geometry(recording.cube) or view.is_blind or len(view.axes) == 3:
        return notes
    side = int(np.abs(view.facing).argmax())
    if len(view.axes) == 1:
        taken = "straight ahead" if np.isnan(view.angles(np.zeros(1))[0]) else "level, and in front"
        if aperture.sees_behind or (aperture.has_height and taken != "straight ahead"):
            taken = f"on the side towards {direction(view, np.zeros(1))}"
        return [
            *notes,
            "The channels lie on a line, which cannot tell front from back, nor any directions on "
            f"one cone around it. Sources are taken to be {taken}.",
        ]
    pair = ("left from right", "up from down", "front from back")[side]
    taken = ("to the right", "above it", "in front")[side]
    words = f"The channels lie in a plane, which cannot tell {pair}."
    if aperture.has_height:
        return [*notes, f"{words} Sources are taken to be {taken}."]
    high = [
        f"The source at {azimuth:+.1f} degrees seems about {height:.0f} degrees off that plane."
        for azimuth, height in zip(*view.angles(places[:_MOST_NAMED, :2]), strict=True)
        if height > _OFF_THE_LEVEL
    ]
    return [*notes, " ".join([words, *dict.fromkeys(high)])]
