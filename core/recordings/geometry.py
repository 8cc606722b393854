"""Where each channel is, and when it is sampled."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..errors import InputError
from ..limits import MAX_DIMENSION
from ..units import FloatArray

PLACES = ("across", "up", "forward")
_LABELS = {
    "across": {"long_name": "Position across the array", "units": "wavelengths"},
    "up": {"long_name": "Position upwards", "units": "wavelengths"},
    "forward": {"long_name": "Position towards broadside", "units": "wavelengths"},
    "time_offset": {"long_name": "Delay of the channel's samples", "units": "pulse intervals"},
}
CHANNEL_COORDS = tuple(_LABELS)
# No array is this many wavelengths wide, and phases would have no digits left.
_FARTHEST = 1e6

Positions = tuple[tuple[float, ...], ...]


def as_positions(rows: str | Iterable[Any]) -> Positions:
    """Rows of across, up and forward, of which the last two may be left out."""
    if isinstance(rows, str):
        lines = [line for line in re.split(r"[;\n]", rows) if line.strip()]
        rows = [re.split(r"\s*,\s*|\s+", line.strip(" \t\r()[]")) for line in lines]
    table = [np.ravel(row) for row in rows]
    if any(row.dtype.kind == "c" for row in table):
        raise ValueError(rows)
    places = tuple(tuple(float(value) + 0.0 for value in row) for row in table)
    # One row of more than three is a line, written as a list.
    places = tuple(zip(places[0])) if len(places) == 1 and len(places[0]) > 3 else places
    if not 0 < len(places) <= MAX_DIMENSION or not all(
        0 < len(row) <= 3 and all(abs(value) < _FARTHEST for value in row) for row in places
    ):
        raise ValueError(rows)
    return places


def padded(positions: Positions) -> FloatArray:
    """(channels, 3)."""
    return np.array([(*row, 0.0, 0.0)[:3] for row in positions])


def of_channels(values: np.ndarray, channels: np.ndarray, count: int, what: str) -> np.ndarray:
    """The rows of the ``channels`` kept, from one row for each of those or for all ``count``."""
    if len(values) == count:
        return values[channels]
    if len(values) == channels.size:
        return values
    kept = f", of which {channels.size} are kept" * (channels.size < count)
    raise InputError(
        f"{what} describes {len(values)} channel(s), and the recording has {count}{kept}. Give one "
        "entry a channel; where transmitters take turns, each receiver counts once for each."
    )


def turns(transmitters: int, count: int) -> FloatArray:
    """Each channel's delay in pulse intervals, where the transmitters share one evenly."""
    if count % transmitters:
        raise InputError(
            f"--transmitters {transmitters} does not divide the {count} channel(s). The channel "
            "axis runs through the receivers of each transmitter in turn: check --shape and --axes."
        )
    return np.arange(count) // (count // transmitters) / transmitters


def channel_coords(places: FloatArray | None, delays: FloatArray | None) -> dict[str, Any]:
    """The cube's coordinates, for what is known."""
    values = {} if places is None else dict(zip(PLACES, places.T + 0.0, strict=True))
    if delays is not None:
        values["time_offset"] = delays
    return {name: ("channel", column, _LABELS[name]) for name, column in values.items()}
