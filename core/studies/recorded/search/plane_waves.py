"""From a gate that passes the threshold to the targets in it, each found once.

The strongest plane wave is refined between the cells and subtracted, and the rest is searched
again. Its sidelobes leave with it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import compress, product
from typing import NamedTuple

import numpy as np

from ....estimators.fitted import Fit
from ....estimators.response import Statistic
from ....steering_sets import SteeringList
from ....units import ComplexArray, FloatArray, from_db, power
from ..wavefront import Verdict
from .background import gate_level
from .cells import Cells, wrapped
from .directions import ONE_DOPPLER, Judged, judge
from .filters import Filters

_MOST_A_GATE = 4
_EXPLAINED = 0.6
_LOAD, _SHARED = 0.02, 4
# A short walk, in resolution cells, leaves at most this times its square outside the plane wave.
_SWELL = 0.25
# Along so few channels or pulses, another peak is taken if its log likelihood is this much higher.
_FEW, _DECISIVE = 8, 4
# A processor's cluster of filters sees the whole of fewer still, and whitens them only roughly.
_FEW_TO_A_CLUSTER, _LEFT_IN_A_CLUSTER = 4, 2.0
# Steps of the refinement, in resolution cells.
_STEPS, _MORE_STEPS = (1 / 4, 1 / 16, 1 / 256), 3
_DOWNHILL = 0.98
_STENCILS = {axes: np.array(list(product([-1, 0, 1], repeat=axes))) for axes in (2, 3)}
_NO_RIVAL, _BEYOND_DOUBT = from_db(-25), from_db(15)

NO_RIVALS = np.empty((0, 2))
Match = Callable[[SteeringList], FloatArray]


class Wave(NamedTuple):
    """``place`` is its direction and Doppler; ``statistic`` is over its background.

    ``pattern`` is what it puts in every cell's filter, of unit length, if filters found it.
    ``alone`` is its gate less the other waves there, in the coordinates of the recording's
    snapshots. ``rivals`` are the places that fit as well.
    """

    column: int
    place: FloatArray
    statistic: float
    coherence: float
    pattern: ComplexArray | None
    alone: ComplexArray
    verdict: Verdict = Verdict.FITS
    rivals: FloatArray = NO_RIVALS
    in_a_patch: bool = False


class _Peeled(NamedTuple):
    """The waves found so far, the ``rest`` of the gate, and what that has ``left`` in each cell."""

    places: FloatArray
    backgrounds: list[float]
    amplitudes: ComplexArray
    rest: ComplexArray
    left: FloatArray


@dataclass(frozen=True, eq=False)
class Resolver:
    """One block's filter, the same on the whole grid, each cell's mean over range, and R̄⁻¹."""

    filters: Filters
    estimate: Fit
    everywhere: Statistic
    means: FloatArray
    solve: Callable[[ComplexArray], ComplexArray]

    def waves(self, column: int, y: ComplexArray, threshold: float, most: int = 0) -> list[Wave]:
        cells, is_retry, whole = self.filters.cells, bool(most), self._map(y)
        most = most or min(_MOST_A_GATE, max(len(y) // 4, 1))
        none = _Peeled(np.empty((0, len(cells.view.axes) + 1)), [], np.empty(0, complex), y, whole)
        if not len((peeled := self._peeled(none, y, threshold, most)).places):
            return []
        judged = judge(self.filters, self.solve, column, peeled.places, threshold)
        if not is_retry and (revised := self._revised(peeled, judged, y)):
            peeled = self._peeled(revised, y, threshold, most)
        places, backgrounds, amplitudes, rest, left = self._without_walk(peeled, y)
        steering = self._steering(places)
        trained = self.estimate.plain_amf(steering)
        # Each is credited only with what the others cannot explain: waves that the filter can
        # hardly tell apart get large amplitudes that cancel.
        mixing = trained.response.outputs(self._echoes(steering))
        own = power(amplitudes * trained.response.signal) / trained.scale
        overlap = _overlaps(mixing, own)
        own /= np.maximum(overlap, 1)
        statistics = own / backgrounds / self._level(left)
        if not self.estimate.has_covariance:  # The map's mean is the whitened energy.
            alone = np.array(
                [self._map(part).mean() for part in (self._echoes(steering) * amplitudes).T]
            )
            coherence = alone / np.maximum(overlap, 1) / whole.mean()
        else:
            coherence = own / np.vdot(y, self.estimate.solve(y)).real
        # Strong targets fill a gate with sidelobes. So does leaked clutter, but as no plane wave.
        if whole.max() <= threshold * self._level(whole) and coherence.sum() < _EXPLAINED:
            return []
        outputs = self.everywhere.response.outputs(self._echoes(steering))
        patterns = outputs / np.sqrt(self.everywhere.scale * self.means)[..., None]
        patterns = patterns.reshape(-1, len(places)).T
        patterns /= np.linalg.norm(patterns, axis=1, keepdims=True)
        gates = rest[:, None] + self._echoes(steering) * amplitudes
        if self.filters.grid.basis is not self.filters.recording.space:
            gates = self.filters.recording.reduce(gates)
        found = zip(places, statistics, np.minimum(coherence, 1), patterns, gates.T, strict=True)
        waves = _with_verdicts(
            [Wave(column, *each) for each in found], judged, cells, whole / self._level(left)
        )
        waves = [wave for wave in waves if wave.statistic > threshold]
        for k, wave in enumerate(waves):
            # A bent echo's own residue sets its gate's level, so its gates would seem alike.
            if wave.verdict is Verdict.MISFIT and wave.statistic > _BEYOND_DOUBT * threshold:
                in_its_cell = whole[cells.cell_of(wave.place)]
                waves[k] = wave._replace(statistic=max(wave.statistic, in_its_cell))
        # Two that the filter cannot tell apart each take the other's credit.
        is_shared = not waves and len(places) > 1 and overlap.max() > _SHARED
        return self.waves(column, y, threshold, most=1) if is_shared else waves

    def _peeled(self, so_far: _Peeled, y: ComplexArray, threshold: float, most: int) -> _Peeled:
        """With further waves, for as long as what is left passes the threshold."""
        places, backgrounds, amplitudes, rest, left = so_far
        while len(places) < most and left.max() > threshold * (
            self._level(left) if len(places) > 1 else 1
        ):
            cell = np.unravel_index(left.argmax(), left.shape)
            places = np.vstack([places, self._found(self.filters.cells.place_of(cell), rest)])
            backgrounds = [*backgrounds, self.means[cell]]
            places, amplitudes, rest = self._fitted(places, y)
            left = self._map(rest)
        return _Peeled(places, backgrounds, amplitudes, rest, left)

    def _revised(self, peeled: _Peeled, judged: list[Judged], y: ComplexArray) -> _Peeled | None:
        """The waves where the second look put them; None if they were there already."""
        cells, places = self.filters.cells, peeled.places
        moved = [each for each in judged if not each.is_among(places, cells)]
        if not moved:
            return None
        places = np.delete(places, np.hstack([rows for rows, _ in moved]), axis=0)
        places = np.vstack([*(explanation.places for _, explanation in moved), places])
        places, amplitudes, rest = self._fitted(places, y)
        backgrounds = [self.means[cells.cell_of(place)] for place in places]
        return _Peeled(places, backgrounds, amplitudes, rest, self._map(rest))

    def _without_walk(self, peeled: _Peeled, y: ComplexArray) -> _Peeled:
        """With one wave for each mover that came out as several, which would share its strength.

        It crosses a part of the gate during the pulses, so it swells or fades, as close waves do.
        """
        places, backgrounds, amplitudes, rest, left = peeled
        cells, k = self.filters.cells, 0
        while k < len(places) - 1:
            walk = self.filters.recording.range_walk(places[k, -1])
            near = np.array([is_spread(cells.apart(each, places[k]), walk) for each in places])
            if walk and near[k:].sum() == near.sum() > 1:
                echo = self._echoes(self._steering(places[near])) @ amplitudes[near]
                place = self._refined(places[k], echo)
                wave = self._echoes(self._steering(place[None]))[:, 0]
                share = power(np.vdot(wave, echo)) / power(wave).sum() / power(echo).sum()
                if 1 - share < _SWELL * walk**2:
                    near[k], places = False, np.vstack([places[:k], place, places[k + 1 :]])
                    places, backgrounds = places[~near], list(compress(backgrounds, ~near))
                    amplitudes, parts = self._amplitudes(places, y)
                    rest = y - parts.sum(axis=1)
            k += 1
        return _Peeled(places, backgrounds, amplitudes, rest, left)

    def _map(self, y: ComplexArray) -> FloatArray:
        return self.everywhere.of(y[:, None])[..., 0] / self.means

    def _level(self, cells: FloatArray) -> float:
        return float(gate_level(cells, self.filters.cells.aperture.p))

    def _steering(self, places: FloatArray) -> SteeringList:
        cells = self.filters.cells
        angles, dopplers = cells.angles(places[:, :-1]), wrapped(places[:, -1], cells.period)
        return SteeringList.at(cells.aperture, angles, dopplers, self.filters.grid.basis)

    def _echoes(self, steering: SteeringList) -> ComplexArray:
        """The waves as they were recorded: without their mean, if that was taken out."""
        recording = self.filters.recording
        if self.filters.grid.basis is recording.space:
            return steering.vectors
        return recording.lift(recording.reduce(steering.vectors))

    def _fitted(
        self, places: FloatArray, y: ComplexArray
    ) -> tuple[FloatArray, ComplexArray, ComplexArray]:
        """All waves at once: each pulls on the others' peaks, so each is refined without them."""
        amplitudes, parts = self._amplitudes(places, y)
        for turn in range(1, 3 if len(places) > 1 else 1):
            alone = (y - parts.sum(axis=1)) + parts.T
            pairs = zip(places, alone, strict=True)
            places = np.array([self._refined(*pair, _STEPS[turn:]) for pair in pairs])
            amplitudes, parts = self._amplitudes(places, y)
        return places, amplitudes, y - parts.sum(axis=1)

    def _amplitudes(self, places: FloatArray, y: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """Those that leave nothing in the waves' own filters, and the waves (p, k) so scaled."""
        steering = self._steering(places)
        outputs = self.estimate.response(steering).outputs
        solved = np.linalg.lstsq(outputs(self._echoes(steering)), outputs(y[:, None]), 1e-9)[0]
        amplitudes = np.asarray(solved[:, 0], complex)
        return amplitudes, self._echoes(steering) * amplitudes

    def _match(self, cluster: FloatArray, y: ComplexArray) -> Match:
        """How well each steering vector explains y. With a covariance, that is the statistic.

        A processor's own statistic peaks beside the target, since each look has another filter.
        So it compares a fixed ``cluster`` of its filters, as a monopulse radar does.
        """
        estimate = self.estimate
        if estimate.has_covariance:

            def whitened(steering: SteeringList) -> FloatArray:
                echoes = self._echoes(steering)
                weights = estimate.solve(echoes).conj()
                norms = (weights * echoes).sum(axis=0).real
                return power(y @ weights) / np.maximum(norms, np.finfo(float).tiny)

            return whitened
        trained, training = (
            self.estimate.plain_amf(self._steering(cluster)),
            estimate.learnt_from,
        )
        outputs = trained.response.outputs
        seen = outputs(training.factor())
        covariance = seen @ seen.conj().T / training.n + _LOAD * np.diag(trained.scale)
        whitener = np.linalg.inv(np.linalg.cholesky(covariance))
        z = whitener @ outputs(y[:, None])

        def match(steering: SteeringList) -> FloatArray:
            expected = whitener @ outputs(self._echoes(steering))
            return power(z.conj().T @ expected)[0] / power(expected).sum(axis=0)

        return match

    def _found(self, start: FloatArray, y: ComplexArray) -> FloatArray:
        """A target so strong that its range sidelobes reach the training data sits in a null of
        its own. Its peak is then too narrow to climb, but the plain matched filter finds it."""

        def plain(steering: SteeringList) -> FloatArray:
            return power(y.conj() @ steering.vectors) / power(steering.vectors).sum(axis=0)

        match = self._match(self._around(start, 1 / 2), y)
        climbed = self._refined(start, y, match=match)
        places = np.array([climbed, self._refined(start, y, match=plain)])
        if match(self._steering(places)).argmax():
            climbed = self._refined(places[1], y, _STEPS[-1:], match)
        aperture = self.filters.cells.aperture
        few = _FEW if self.estimate.has_covariance else _FEW_TO_A_CLUSTER
        for axis, length in enumerate((aperture.channels, aperture.pulses)):
            if 2 < length <= few and len(self.filters.cells.fine[axis]):
                climbed = self._highest_along(axis, climbed, y, match, plain)
        return climbed

    def _highest_along(
        self, axis: int, place: FloatArray, y: ComplexArray, match: Match, plain: Match
    ) -> FloatArray:
        """With few channels or pulses, an echo in a notch makes a narrow peak there and a broad one
        outside. The cells see only the broad one, which would pass for a mover elsewhere."""
        steps = self.filters.cells.fine[axis]
        line = np.tile(place, (len(steps), 1))
        line[:, -axis] = steps
        steering = self._steering(line)
        starts = np.array([place, *(line[by(steering).argmax()] for by in (plain, match))])
        # A peak in the notch is narrower than these steps.
        starts[1] = self._refined(starts[1], y, _STEPS[1:], plain)
        values = match(self._steering(starts))
        # What is left of the gate, for each dimension, is the measure of chance.
        left = _LEFT_IN_A_CLUSTER
        if self.estimate.has_covariance:
            left = (np.vdot(y, self.estimate.solve(y)).real - values.max()) / len(y)
        if values.max() - values[0] <= _DECISIVE * max(left, 0):
            return place
        return self._refined(starts[values.argmax()], y, _STEPS[-1:], match)

    def _around(self, place: FloatArray, step: float) -> FloatArray:
        """Three places along each axis, so many resolution cells apart."""
        steps = self.filters.cells.steps(place)
        return place + step * _STENCILS[len(steps)] @ steps

    def _refined(
        self,
        place: FloatArray,
        y: ComplexArray,
        steps: tuple[float, ...] = _STEPS,
        match: Match | None = None,
    ) -> FloatArray:
        """Newton's method on the logarithm of the statistic, which is a parabola at its peak."""
        cells, match = self.filters.cells, match or self._match(self._around(place, 1 / 2), y)
        best, highest = place, -np.inf
        for step in (*steps, *[steps[-1]] * _MORE_STEPS):
            around = self._around(place, step)
            z = np.log(np.maximum(match(self._steering(around)), np.finfo(float).tiny))
            if z.max() > highest:
                best, highest = around[z.argmax()], z.max()
            if (move := _to_the_peak(z, cells.view.freedom + 1)) is None:
                place = around[z.argmax()]
            else:
                place = place + np.clip(step * move, -1 / 3, 1 / 3) @ cells.steps(place)
                if step == steps[-1] and np.abs(move).max() < 1:
                    break
        # Beside a notch the peak is no parabola, and the steps can lead downhill.
        if match(self._steering(place[None]))[0] < _DOWNHILL * np.exp(highest):
            place = best
            for step in np.geomspace(steps[0], steps[-1], 3 * len(steps) + 3):
                around = self._around(place, step)
                place = around[match(self._steering(around)).argmax()]
        return cells.settled(place)


def _overlaps(mixing: ComplexArray, powers: FloatArray) -> FloatArray:
    """By what factor the others raise the doubt about each wave. Its own residue does not count."""
    overlaps = np.empty(len(powers))
    for k, rivals in enumerate(powers >= _NO_RIVAL * powers[:, None]):
        own = rivals[:k].sum()
        overlaps[k] = abs(np.linalg.pinv(mixing[rivals][:, rivals], 1e-12)[own, own] * mixing[k, k])
    return overlaps


def is_spread(offsets: FloatArray, walk: float) -> bool:
    """A mover that crosses gates spends less time in each, and so spreads in Doppler."""
    return bool(offsets[0] < 0.5 and offsets[1] < 1 + walk)


def _to_the_peak(z: FloatArray, axes: int) -> FloatArray | None:
    """The steps to the top of a parabola through a stencil's values; None if it has none."""
    slopes, curvatures = _differences(axes)
    bends = curvatures @ z
    own = np.abs(bends.diagonal())
    # Along a single channel or pulse, or one that a filter ignores, it stays where it is.
    flat = np.flatnonzero(own <= max(1e-6 * own.max(), 1e-14))
    bends[flat, flat] = -1
    values, turns = np.linalg.eigh(bends)
    return None if values[-1] >= 0 else -turns @ (slopes @ z @ turns / values)


@cache
def _differences(axes: int) -> tuple[FloatArray, FloatArray]:
    """The weights on a stencil that give its first and its second derivatives."""
    stencil = _STENCILS[axes].T
    moved = np.abs(stencil).sum(axis=0)
    curvatures = stencil[:, None] * stencil * (moved == 2) / 4
    curvatures[range(axes), range(axes)] = stencil**2 * (moved == 1) - 2 * (moved == 0)
    return stencil * (moved == 1) / 2, curvatures


def _with_verdicts(
    waves: list[Wave], judged: list[Judged], cells: Cells, whole: FloatArray
) -> list[Wave]:
    """An echo that fits no plane wave is listed once, and not as the several that it comes to.

    Those share its strength out, so it keeps at least what it has in the ``whole`` gate's cells.
    """
    for _, (places, rivals, _, verdict) in judged:
        near = [cells.doppler_apart(wave.place, places[0]) < ONE_DOPPLER for wave in waves]
        own = list(compress(waves, near))
        waves = [wave for wave, is_near in zip(waves, near, strict=True) if not is_near]
        if own and verdict is Verdict.MISFIT:
            top = max(own, key=lambda wave: wave.statistic)
            top = top._replace(statistic=max(top.statistic, whole[cells.cell_of(places[0])]))
            is_there = cells.apart(top.place, places[0]).max() < ONE_DOPPLER
            own = [top if is_there else top._replace(place=places[0])]
        for wave in own:
            apart = cells.view.apart(places[:, :-1], wave.place[:-1])
            its = rivals[apart.argmin()] if apart.min() < ONE_DOPPLER else NO_RIVALS
            waves.append(wave._replace(verdict=verdict, rivals=its))
    return waves
