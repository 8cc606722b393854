"""Which detections are probably clutter: those on the ground's own ridge, and their copies."""

import numpy as np

from ....estimators.fitted import Fit
from ....estimators.registry import fit
from ....estimators.result import Tuning
from ....steering_sets import SteeringGrid, SteeringList
from ....units import FloatArray, from_db, power
from .filters import Filters
from .plane_waves import Wave

_STEPS_A_CELL = 16
# A crest of this height within so many resolution cells is the ridge, and so is any depth of notch
# beyond the last figure, as where wind widens the ridge or it folds onto itself.
_CREST, _NEAR, _DEEP = from_db(3), 0.35, from_db(8)
# The depth at which the pulses' mean power must swing, to make copies of note.
_SWING, _ERRORS, _MOST_GATES = 0.05, 4, 1000
_TWIN, _HEAVY_LOAD_DB = from_db(-6), 15


def probably_clutter(found: list[Wave], filters: Filters) -> np.ndarray:
    """Errors from pulse to pulse copy an echo to other Dopplers, at its own angle and range."""
    recording, cells = filters.recording, filters.cells
    if not found or not np.isfinite(cells.widths[1]):
        return np.zeros(len(found), bool)
    gates = recording.gates[[wave.column for wave in found]]
    places = np.array([wave.place for wave in found])
    marked = _on_ridge(_fit_to_the_others(gates, filters), places, filters)
    marked |= _has_twin(found, filters)
    if not np.isfinite(cells.widths[0]):  # A mover beside a mast would pass for its copy.
        return marked
    alike = np.abs(cells.folded(places[:, None] - places)[..., 0]) < _NEAR * cells.widths[0]
    return (alike & (np.abs(gates[:, None] - gates) <= filters.guard // 2) & marked).any(axis=1)


def _fit_to_the_others(gates: np.ndarray, filters: Filters) -> Fit:
    recording, columns = filters.recording, filters.allowed
    for reach in (3 * filters.guard, filters.guard):  # A target's own sidelobes make a crest.
        near = np.add.outer(gates, np.arange(-reach, reach + 1))
        if 2 * len(far := columns[~np.isin(recording.gates[columns], near)]) > recording.count:
            columns = far
            break
    step = max(len(columns) // max(_MOST_GATES, 8 * recording.spectrum.p), 1)
    # Near n = p, a small load would leave crests that are only chance.
    is_near = recording.spectrum.p / 2 < len(columns) < 2 * recording.spectrum.p
    tuning = Tuning(loading_db=_HEAVY_LOAD_DB if is_near else 0)
    return fit(recording.training("loading", columns[::step]), "loading", tuning)


def _on_ridge(estimate: Fit, places: FloatArray, filters: Filters) -> np.ndarray:
    """By the minimum-variance spectrum along Doppler at each one's angle.

    A jammer is level along Doppler, and so marks nothing.
    """
    recording, cells = filters.recording, filters.cells
    period, width = cells.periods[1], cells.widths[1]
    dopplers = np.linspace(0, period, round(_STEPS_A_CELL * period / width), endpoint=False)
    angles = cells.angles(places[:, 0])
    grid = SteeringGrid(cells.aperture, angles, dopplers, recording.basis("loading"))
    signal = estimate.response(grid).signal
    height = np.quantile(signal, 0.9, axis=1, keepdims=True) / signal
    crest = (height >= np.roll(height, 1, axis=1)) & (height >= np.roll(height, -1, axis=1))
    apart = np.abs((dopplers - places[:, 1:] + period / 2) % period - period / 2) / width
    own = height[np.arange(len(places)), apart.argmin(axis=1)]
    is_beside = (crest & (height > _CREST) & (apart < _NEAR)).any(axis=1)
    return (own > _DEEP) | (is_beside & (own > np.sqrt(_CREST)))


def _has_twin(found: list[Wave], filters: Filters) -> np.ndarray:
    """Whether its gate holds about as much again at its angle, as far off in Doppler as the rate at
    which the pulses' power swings. A mover's own copies are far weaker than that."""
    recording, cells = filters.recording, filters.cells
    powers = power(recording.cube.values[..., filters.allowed[:_MOST_GATES]]).sum(axis=0)
    # In logarithms every gate weighs alike, and like pulses keep like means.
    levels = np.log(np.maximum(powers, 1e-12 * powers.max()))
    rates = np.arange(cells.widths[1], 0.501 * cells.periods[1], cells.widths[1] / _STEPS_A_CELL)
    turns = cells.aperture.temporal(rates).T @ (levels - levels.mean(axis=0)) / len(levels)
    swings, errors = np.abs(turns.mean(axis=1)), turns.std(axis=1) / np.sqrt(turns.shape[1])
    if not (swings > np.maximum(_SWING, _ERRORS * errors)).any():
        return np.zeros(len(found), bool)
    shifts, twins = rates[swings.argmax()] * np.array([0, -1, 1]), np.zeros(len(found), bool)
    y, columns = recording.gates_for(filters.method), np.array([wave.column for wave in found])
    for block in filters.blocks:
        if not len(rows := np.flatnonzero((columns >= block.start) & (columns < block.stop))):
            continue
        estimate = filters.fit(block)[0]
        for row in rows:
            spatial, doppler = found[row].place
            angle = cells.angles(spatial)
            looks = SteeringList.at(cells.aperture, angle, doppler + shifts, filters.grid.basis)
            trained = estimate.plain_amf(looks)
            seen, alone = trained.response.outputs(np.c_[y[:, columns[row]], looks.vectors[:, 0]]).T
            # With few pulses, the wave itself shows in the other two filters.
            rest = power(seen - alone * seen[0] / alone[0]) / trained.scale
            twins[row] = rest.max() > _TWIN * power(seen[0]) / trained.scale[0]
    return twins
