"""Which detections are probably clutter: those on the ground's own ridge, and their copies."""

from dataclasses import dataclass, replace

import numpy as np

from ....estimators.fitted import Fit
from ....estimators.registry import fit
from ....estimators.result import Tuning
from ....steering_sets import SteeringGrid, SteeringList
from ....units import FloatArray, from_db, power
from ..direction_words import gate_list
from ..recording import Recording
from .cells import STEPS_A_CELL
from .filters import Filters
from .plane_waves import Wave

# A crest of this height within so many resolution cells is the ridge, and so is any depth of notch
# beyond the last figure, as where wind widens the ridge or it folds onto itself.
_CREST, _NEAR, _DEEP = from_db(3), 0.35, from_db(8)
# So is the top of a broad ridge of this height, which is level to so much.
_BROAD, _LEVEL = from_db(5), from_db(1)
# A Doppler more than so many cells away is a rival, unless its log likelihood is this much lower.
_BESIDE, _DECISIVE = 0.1, 5
_FEW_PULSES, _MANY_CRESTS = 5, 4
# An echo at the very bottom of a deep notch fits only between two of the usual steps.
_AT_THE_BOTTOM = 129
# The depth at which the pulses' mean power must swing, to make copies of note.
_SWING, _ERRORS, _MOST_GATES = 0.05, 4, 1000
_TWIN, _HEAVY_LOAD_DB = from_db(-6), 15


@dataclass(frozen=True, eq=False)
class _Ridge:
    """The minimum-variance spectrum along Doppler, at each wave's angle.

    A jammer is level along Doppler, and so marks nothing.

    Attributes
    ----------
    height : (wave, Doppler), over the clearest Dopplers. ``own`` is that at the wave's.
    crests : how many it has.
    holds : the wave lies on the ridge.
    has_rival : a Doppler that clearly says otherwise fits the wave's gate about as well.
    """

    height: FloatArray
    own: FloatArray
    crests: np.ndarray
    holds: np.ndarray
    has_rival: np.ndarray

    @classmethod
    def of(cls, estimate: Fit, found: list[Wave], filters: Filters) -> "_Ridge":
        recording, cells = filters.recording, filters.cells
        period, width, dopplers = cells.period, cells.width, cells.fine[1]
        places = np.array([wave.place for wave in found])
        angles = cells.angles(places[:, :-1])
        grid = SteeringGrid(cells.aperture, angles, dopplers, recording.basis("loading"))
        signal = estimate.response(grid).signal
        height = np.quantile(signal, 0.9, axis=1, keepdims=True) / signal
        crest = (height >= np.roll(height, 1, axis=1)) & (height >= np.roll(height, -1, axis=1))
        crest &= height > _CREST
        apart = np.abs((dopplers - places[:, -1:] + period / 2) % period - period / 2) / width
        own = height[np.arange(len(places)), apart.argmin(axis=1)]
        holds = (own > _DEEP) | ((crest & (apart < _NEAR)).any(axis=1) & (own > np.sqrt(_CREST)))
        is_level = crest & (apart < 1) & (height < _LEVEL * own[:, None])
        holds |= is_level.any(axis=1) & (own > _BROAD)

        other = np.where(holds[:, None], height < np.sqrt(_CREST), height > _DEEP)
        other &= apart > _BESIDE
        shares = _explained(estimate, found, grid, recording) / signal
        ours, rival = (shares.max(axis=1, where=side, initial=0) for side in (~other, other))
        if cells.aperture.pulses <= 2 * _FEW_PULSES:
            for k, at in np.argwhere(crest & (height > _DEEP) & other & ~holds[:, None]):
                bottom = dopplers[at] + np.linspace(-1, 1, _AT_THE_BOTTOM) * dopplers[1]
                fine = replace(grid, angles=angles[[k]], dopplers=bottom)
                share = _explained(estimate, [found[k]], fine, recording)
                rival[k] = max(rival[k], (share / estimate.response(fine).signal).max())
        # In a background of unknown power, a wave's likelihood goes as what it leaves, to the −p.
        fits = 1 - rival < (1 - ours) * np.exp(_DECISIVE / recording.spectrum.p)
        fits &= rival > np.array([wave.coherence for wave in found]) / 2
        return cls(height, own, crest.sum(axis=1) // cells.folds, holds, fits)

    def doubts(self, is_pair: np.ndarray, pulses: int) -> dict[str, np.ndarray]:
        """Each reason why a mark may be wrong, and the waves that it applies to."""
        # Two waves and the notch span all that so few pulses can hold at one angle.
        is_split = is_pair & (pulses <= _FEW_PULSES) & (self.height.max(axis=1) > _DEEP)
        rivalled = (
            f"with {pulses} pulses in this clutter, a mover and an echo on the ridge fit about as "
            "well, so its Doppler may be wrong too"
        )
        is_rough = (self.crests >= _MANY_CRESTS) & (self.own > _CREST)
        return {
            rivalled: self.has_rival | (is_split & ~self.holds),
            "the ridge is too faint there to be told from chance": self.holds & (self.own < _CREST),
            "it lies on the flank of the ridge": (self.own > _DEEP / _LEVEL) & ~self.holds,
            "the ground fills most Dopplers there, with no one ridge": is_rough & ~self.holds,
        }


def probably_clutter(found: list[Wave], filters: Filters, warnings: list[str]) -> np.ndarray:
    """Errors from pulse to pulse copy an echo to other Dopplers, at its own angle and range."""
    recording, cells = filters.recording, filters.cells
    if not found or not np.isfinite(cells.width):
        return np.zeros(len(found), bool)
    gates = recording.gates[[wave.column for wave in found]]
    places = np.array([wave.place for wave in found])
    # With one channel, a mover beside a mast would pass for its copy.
    copies = np.eye(len(found), dtype=bool)
    if not cells.view.is_blind:
        copies = cells.view.apart(places[:, None, :-1], places[:, :-1]) < _NEAR
        copies &= np.abs(gates[:, None] - gates) <= filters.guard // 2
    # Still echoes were taken out, or else they are the ground. A room has them in most gates.
    by_filters = np.array([wave.pattern is not None for wave in found])
    ridge = _Ridge.of(_fit_to_the_others(gates[by_filters], filters), found, filters)
    is_pair = (copies & (gates[:, None] == gates)).sum(axis=1) > 1
    doubts, twins = ridge.doubts(is_pair, cells.aperture.pulses), _has_twin(found, filters)
    settled = copies @ (twins | (ridge.holds & ~np.any(list(doubts.values()), axis=0)))
    for reason, applies in doubts.items():
        if len(unsure := gates[applies & ~settled]):
            warnings.append(f"Whether gate {gate_list(unsure)} is clutter is unsure: {reason}.")
        settled |= applies
    return copies @ (ridge.holds | twins)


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


def _explained(
    estimate: Fit, found: list[Wave], grid: SteeringGrid, recording: Recording
) -> FloatArray:
    """|aᴴR̄⁻¹y|²/yᴴR̄⁻¹y (wave, Doppler), for each wave's own gate and angle."""
    y, aperture = np.column_stack([wave.alone for wave in found]), grid.aperture
    solved = estimate.solve(y)
    cubes = recording.lift(solved).reshape(aperture.channels, aperture.pulses, -1)
    by_doppler = np.tensordot(aperture.temporal(grid.dopplers).conj(), cubes, (0, 1))
    outputs = (aperture.beams(grid.angles[None], grid.dopplers).conj() * by_doppler).sum(axis=1)
    return (power(outputs) / np.vecdot(y.T, solved.T).real).T


def _has_twin(found: list[Wave], filters: Filters) -> np.ndarray:
    """Whether its gate holds about as much again at its angle, as far off in Doppler as the rate at
    which the pulses' power swings. A mover's own copies are far weaker than that."""
    recording, cells = filters.recording, filters.cells
    powers = power(recording.cube.values[..., filters.allowed[:_MOST_GATES]]).sum(axis=0)
    # In logarithms every gate weighs alike, and like pulses keep like means.
    levels = np.log(np.maximum(powers, 1e-12 * powers.max()))
    rates = np.arange(cells.width, 0.501 * cells.fold, cells.width / STEPS_A_CELL)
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
            angle, doppler = cells.angles(found[row].place[None, :-1]), found[row].place[-1]
            looks = SteeringList.at(cells.aperture, angle, doppler + shifts, filters.grid.basis)
            trained = estimate.plain_amf(looks)
            seen, alone = trained.response.outputs(np.c_[y[:, columns[row]], looks.vectors[:, 0]]).T
            # With few pulses, the wave itself shows in the other two filters.
            rest = power(seen - alone * seen[0] / alone[0]) / trained.scale
            twins[row] = rest.max() > _TWIN * power(seen[0]) / trained.scale[0]
    return twins
