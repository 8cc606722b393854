"""The array behind a cube's channels: from the options, a board, or the file itself."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..limits import MAX_DIMENSION
from ..scene.kinematics import SPEED_OF_LIGHT
from ..units import FloatArray
from .geometry import PLACES, as_positions, channel_coords, of_channels, padded, turns
from .neighbours import numbers_beside
from .samples import Plan, Samples
from .side_files import given_path, read_text, small_table

_LENGTH_UNIT = re.compile(r"(?<![a-z])([cm]?m|(?:milli|centi)?met(?:er|re)s?|inch(?:es)?)(?![a-z])")


def describe_channels(plans: list[Plan], samples: Samples, attrs: dict[str, Any]) -> dict[str, Any]:
    """The coordinates along ``channel``. A board's inverted receivers are put right in place."""
    plan, options, channels = plans[0], plans[0].known.options, samples.indices[0]
    count = sum(each.layout.length("channel") for each in plans)
    notes, transmitters, places = samples.notes, options.transmitters, None

    def stored(name: str) -> FloatArray | None:
        values = numbers_beside(plan.contents, plan.variable, name)
        return values[channels] if values.size == count and np.isfinite(values).all() else None

    if antennas := plan.known.antennas:
        try:
            antennas, said = antennas.fitted_to(count, transmitters)
        except InputError:
            if not options.positions:
                raise
        else:
            transmitters = transmitters or len(antennas.chirps)
            pitch = options.spacing or antennas.board.pitch(options.frequency)
            places = antennas.places(pitch)[channels]
            notes += [] if options.positions else said
            if antennas.board.inverted:
                np.multiply(samples.values, antennas.signs()[channels, None, None], samples.values)
                which = " and ".join(f"RX{k + 1}" for k in antennas.board.inverted)
                notes.append(f"Turned {which} by 180 degrees, as this board inverts them.")
    if options.positions:
        given = options.positions
        rows = padded(given) if isinstance(given, tuple) else _read_positions(given, notes)
        places = of_channels(rows, channels, count, "--positions")
        if options.range_fft and np.ptp(places[:, 1:], axis=0).any():
            notes.append(
                "--positions gives the phases as the samples have them, and a beat signal's are "
                "conjugated. If these are the antennas' true places, negate them all, or left and "
                "right, up and down, and front and back are swapped."
            )
    elif places is None and not options.spacing:
        places = _from_metres(plans, samples, attrs)
        if places is None and stored("across") is not None:
            columns = [np.zeros(channels.size) if c is None else c for c in map(stored, PLACES)]
            places = np.stack(columns, axis=1)
    delays = stored("time_offset") if _is_ours(plan) else None
    if transmitters:
        delays = turns(transmitters, count)[channels] if transmitters > 1 else None
    labels = stored("channel") if places is None and _is_ours(plan) else None
    # A cube that was saved without some of its channels keeps their gaps.
    if labels is not None and np.any(np.diff(labels) > np.diff(channels)):
        places = np.outer(labels - labels[0], [attrs["element_spacing"], 0, 0])
    return channel_coords(places, delays)


def _is_ours(plan: Plan) -> bool:
    """Elsewhere, time_offset and channel mean other things."""
    return "phase_sign" in plan.variable.attrs


def _from_metres(plans: list[Plan], samples: Samples, attrs: dict[str, Any]) -> FloatArray | None:
    """The places that every file states in metres, as across, up and forward."""
    stated = [plan.variable.attrs.get("places_m") for plan in plans]
    if all(places is None for places in stated):
        return None
    problem = "it does not give every channel a place of its own. Give --positions"
    if all(
        places is not None and len(places) == plan.layout.length("channel")
        for places, plan in zip(stated, plans, strict=True)
    ):
        metres = np.concatenate(stated)[samples.indices[0]]  # type: ignore[arg-type]
        if np.isfinite(metres).all() and len(np.unique(metres, axis=0)) == len(metres):
            if "frequency" in attrs:
                samples.notes.append("Took the antennas' places from the file.")
                return metres * attrs["phase_sign"] * attrs["frequency"] / SPEED_OF_LIGHT
            problem = "it is in metres, and the carrier is not known. Give --frequency"
    samples.warnings.append(f"The file's geometry was not used, because {problem}.")
    return None


def _read_positions(file: Path | str, notes: list[str]) -> FloatArray:
    path = given_path(file, "positions")
    wanted = "one row a channel of across, up and forward, in wavelengths"
    try:
        if (line := _as_typed(path)) is not None:
            return padded(as_positions(line))
        if (table := small_table(path, "positions", 4 * MAX_DIMENSION)) is None:
            raise ValueError(path)
        values, names = table
        if unit := _LENGTH_UNIT.search(" ".join(names)):
            raise InputError(f"{path.name} is in {unit[0]}. Divide it by the wavelength.")
        if values.imag.any():
            raise ValueError(path)
        words = [re.sub(r"[^a-z].*", "", name) for name in names]
        if words and set(words) <= set(PLACES) and len(set(words)) == len(words):
            columns = dict(zip(words, values.real.T, strict=True))
            values = np.stack([columns.get(name, np.zeros(len(values))) for name in PLACES], 1)
        elif values.shape[1] > 3:
            values = values.T
        elif names:
            notes.append(f"Took the columns of {path.name} as {', '.join(PLACES[: len(names)])}.")
        return padded(as_positions(values.real))
    except InputError:
        raise
    except (ValueError, OSError):
        raise InputError(f"{path.name} is no list of positions. Write {wanted}.") from None


def _as_typed(path: Path) -> str | None:
    """The file's only line, where that is written as on the command line."""
    try:
        lines = read_text(path, "positions").strip().splitlines()
    except InputError:
        return None
    return lines[0].strip('"') if len(lines) == 1 and ";" in lines[0] else None
