"""What is unsure about the detections' directions and speeds."""

import numpy as np

from ....units import FloatArray
from .. import direction_words as words
from ..direction_words import gate_list
from ..wavefront import Verdict
from .cells import Cells, wrapped
from .filters import Filters
from .plane_waves import Wave

_MOST_LINES = 3
# Within so many resolution cells, two Dopplers or two directions are the same.
_SAME = 0.1


def doubts(found: list[Wave], filters: Filters) -> tuple[list[str], list[str]]:
    """Warnings, and notes."""
    cells, recording = filters.cells, filters.recording
    places = np.reshape([wave.place for wave in found], (-1, len(cells.view.axes) + 1))
    gates = recording.gates[[wave.column for wave in found]]
    verdicts = np.array([wave.verdict for wave in found])
    is_fast = np.abs(places[:, -1]) > cells.fold / 2 + _SAME * cells.width
    lines = {
        words.misfit("The echo in gate {}"): verdicts == Verdict.MISFIT,
        words.doubtful("What is listed at one Doppler in gate {}"): verdicts == Verdict.DOUBTFUL,
        "The search cannot tell whether gate {} moves at just a blind speed, as listed, or stands "
        "still while a transmitter's phase is off. Check the calibration, and the order of the "
        "transmitters.": is_fast & (cells.doppler_apart(places, np.zeros(1)) < _SAME),
        "Gate {} has echoes from one direction that lie a half or a third of the PRF apart. The "
        "search cannot tell them from one target, if transmitters take turns: see "
        "--transmitters.": _is_interleaved(places, gates, filters),
    }
    warnings = [line.format(gate_list(gates[rows])) for line, rows in lines.items() if rows.any()]
    rivalled = [(gate, w) for gate, w in zip(gates, found, strict=True) if len(w.rivals)]
    warnings += [_aliases(cells, *each) for each in rivalled[:_MOST_LINES]]
    if rest := [gate for gate, _ in rivalled[_MOST_LINES:]]:
        warnings.append(
            f"The array cannot tell gate {gate_list(np.array(rest))} from aliases either."
        )
    notes = words.blind_spots(recording, cells.view, places)
    if is_fast.any():
        notes.append(
            f"Gate {gate_list(gates[is_fast])} moves faster than the pulses alone can show. Its "
            "speed and direction rest on the phases between the transmitters, so on their "
            "calibration."
        )
    return warnings, notes


def _aliases(cells: Cells, gate: int, wave: Wave) -> str:
    folds = np.abs(wave.rivals[:, -1] - wave.place[-1]) > cells.fold / 2

    def named(place: FloatArray) -> str:
        return words.direction(cells.view, place) + f" with Doppler {place[-1]:+.3f}" * bool(
            folds.any()
        )

    return (
        f"The array cannot tell the echo in gate {gate}, at {named(wave.place)}, from its alias at "
        f"{words.either([named(rival) for rival in wave.rivals])}."
    )


def _is_interleaved(places: FloatArray, gates: np.ndarray, filters: Filters) -> np.ndarray:
    """Chirps of several transmitters, read as one train, split an echo into evenly spaced lines."""
    cells = filters.cells
    if (
        "window" not in filters.recording.data.attrs
        or cells.aperture.takes_turns
        or cells.width > 0.1
    ):
        return np.zeros(len(gates), bool)
    pairs = (gates[:, None] == gates) & (
        cells.view.apart(places[:, None, :-1], places[:, :-1]) < 2 * _SAME
    )
    apart = np.abs(wrapped(places[:, None, -1] - places[:, -1], cells.fold))[..., None]
    evenly = (np.abs(apart - cells.fold / np.array([2, 3])) < _SAME * cells.width).any(axis=-1)
    return (pairs & evenly).any(axis=1)
