"""Which detections are probably clutter: those on the ground's own ridge, and their copies."""

import numpy as np

from ....estimators.registry import fit
from ....steering_sets import SteeringGrid
from ....units import FloatArray, from_db, power
from .filters import Filters
from .plane_waves import Wave

_STEPS_A_CELL = 16
# A crest of this height within so many resolution cells is the ridge, and so is any depth of notch
# beyond the last figure, as where wind widens the ridge or it folds onto itself.
_CREST, _NEAR, _DEEP = from_db(3), 0.35, from_db(8)
# The depth at which the pulses' mean power must swing, to make copies of note.
_SWING, _MOST_GATES = 0.05, 1000


def probably_clutter(found: list[Wave], filters: Filters) -> np.ndarray:
    """Errors from pulse to pulse copy an echo to other Dopplers, at its own angle and range."""
    recording, cells = filters.recording, filters.cells
    if not found or not np.isfinite(cells.widths[1]):
        return np.zeros(len(found), bool)
    gates = recording.gates[[wave.column for wave in found]]
    places = np.array([wave.place for wave in found])
    marked = _on_ridge(gates, places, filters)
    offsets = cells.folded(places[:, None] - places)
    alike = np.abs(offsets[..., 0]) < _NEAR * cells.widths[0]
    alike &= np.abs(gates[:, None] - gates) <= filters.guard // 2
    np.fill_diagonal(alike, False)
    for first, second in np.argwhere(alike):
        # A mover's own copies are too weak to be listed, so a pair that far apart is no mover.
        is_pair = _swing(filters, offsets[first, second, 1]) > _SWING
        # With one channel all share an angle, and a mover beside a mast would pass for its copy.
        marked[first] |= is_pair or (marked[second] and np.isfinite(cells.widths[0]))
    return marked


def _on_ridge(gates: np.ndarray, places: FloatArray, filters: Filters) -> np.ndarray:
    """By the minimum-variance spectrum of the other gates, along Doppler at each one's angle.

    A jammer is level along Doppler, and so marks nothing.
    """
    recording, cells = filters.recording, filters.cells
    for reach in (3 * filters.guard, filters.guard, 0):  # A target's own sidelobes make a crest.
        near = np.isin(recording.gates, np.add.outer(gates, np.arange(-reach, reach + 1)))
        if 2 * len(columns := np.flatnonzero(~near & ~filters.censored)) > recording.count:
            break
    columns = columns if reach else filters.allowed
    step = max(len(columns) // max(_MOST_GATES, 8 * recording.spectrum.p), 1)
    estimate = fit(recording.training("loading", columns[::step]), "loading")
    period, width = cells.periods[1], cells.widths[1]
    dopplers = np.linspace(0, period, round(_STEPS_A_CELL * period / width), endpoint=False)
    angles = cells.angles(places[:, 0])
    grid = SteeringGrid(cells.aperture, angles, dopplers, recording.basis("loading"))
    signal = estimate.response(grid).signal
    height = np.quantile(signal, 0.9, axis=1, keepdims=True) / signal
    crest = (height >= np.roll(height, 1, axis=1)) & (height >= np.roll(height, -1, axis=1))
    apart = np.abs((dopplers - places[:, 1:] + period / 2) % period - period / 2) / width
    in_notch = height[np.arange(len(places)), apart.argmin(axis=1)] > _DEEP
    return in_notch | (crest & (height > _CREST) & (apart < _NEAR)).any(axis=1)


def _swing(filters: Filters, doppler: float) -> float:
    """The share of the pulses' mean power that swings at this rate."""
    if abs(doppler) < filters.cells.widths[1]:
        return 0.0
    powers = power(filters.recording.cube.values[..., filters.allowed[:_MOST_GATES]]).sum(axis=0)
    shares = (powers / np.maximum(powers.sum(axis=0), np.finfo(float).tiny)).mean(axis=1)
    turns = filters.cells.aperture.temporal(doppler)[:, 0]
    return float(abs((shares - shares.mean()) @ turns))
