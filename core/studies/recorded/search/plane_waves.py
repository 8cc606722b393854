"""From a gate that passes the threshold to the targets in it, each found once.

The strongest plane wave is refined between the cells and subtracted, and the rest is searched
again. Its sidelobes leave with it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....estimators.fitted import Fit
from ....estimators.response import Statistic
from ....steering_sets import SteeringList
from ....units import ComplexArray, FloatArray, from_db, power
from .background import gate_level
from .filters import Filters

_MOST_A_GATE = 4
_EXPLAINED, _ALIKE = 0.6, 0.6
_LOAD, _SHARED = 0.02, 4
# Along so few channels or pulses, another peak is taken if its log likelihood is this much higher.
_FEW, _DECISIVE = 8, 4
# A processor's cluster of filters sees the whole of fewer still, and whitens them only roughly.
_FEW_TO_A_CLUSTER, _LEFT_IN_A_CLUSTER = 4, 2.0
# Steps of the refinement, in resolution cells.
_STEPS, _MORE_STEPS = (1 / 4, 1 / 16, 1 / 256), 3
_STENCIL = np.stack(np.meshgrid([-1, 0, 1], [-1, 0, 1], indexing="ij"), axis=-1).reshape(-1, 2)
# What channel and pulse errors leave of a target beside it, after it is subtracted.
_RESIDUE_ON_ITS_AXES, _RESIDUE_ELSEWHERE = from_db(-15), from_db(-35)

Match = Callable[[SteeringList], FloatArray]


class Wave(NamedTuple):
    """``place`` is its spatial frequency and Doppler; ``statistic`` is over its background.

    ``pattern`` is what it puts in every cell's filter, of unit length. ``alone`` is its gate less
    the other waves there, in the coordinates of the recording's snapshots.
    """

    column: int
    place: FloatArray
    statistic: float
    coherence: float
    pattern: ComplexArray
    alone: ComplexArray


@dataclass(frozen=True, eq=False)
class Resolver:
    """One block's filter, the same on the whole grid, and each cell's mean over range."""

    filters: Filters
    estimate: Fit
    everywhere: Statistic
    means: FloatArray

    def waves(self, column: int, y: ComplexArray, threshold: float, most: int = 0) -> list[Wave]:
        axes, rest = self.filters.cells.axes, y
        places, backgrounds, amplitudes = np.empty((0, 2)), [], np.empty(0, complex)
        most = most or min(_MOST_A_GATE, max(len(y) // 4, 1))
        left = whole = self._map(y)
        while len(places) < most and left.max() > threshold * (
            self._level(left) if len(places) > 1 else 1
        ):
            cell = np.unravel_index(left.argmax(), left.shape)
            start = np.array([axis[k] for axis, k in zip(axes, cell, strict=True)])
            places = np.vstack([places, self._found(start, rest)])
            backgrounds.append(self.means[cell])
            places, amplitudes, rest = self._fitted(places, y)
            left = self._map(rest)
        if not len(places):
            return []
        steering = self._steering(places)
        trained = self.estimate.plain_amf(steering)
        # Each is credited only with what the others cannot explain: waves that the filter can
        # hardly tell apart get large amplitudes that cancel.
        mixing = trained.response.outputs(self._echoes(steering))
        overlap = np.abs(np.diag(np.linalg.pinv(mixing, 1e-12)) * np.diag(mixing))
        own = power(amplitudes * trained.response.signal) / trained.scale / np.maximum(overlap, 1)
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
        waves = [Wave(column, *each) for each in found if each[1] > threshold]
        # Two that the filter cannot tell apart each take the other's credit.
        is_shared = not waves and len(places) > 1 and overlap.max() > _SHARED
        return self.waves(column, y, threshold, most=1) if is_shared else waves

    def _map(self, y: ComplexArray) -> FloatArray:
        return self.everywhere.of(y[:, None])[..., 0] / self.means

    def _level(self, cells: FloatArray) -> float:
        return float(gate_level(cells, self.filters.cells.aperture.p))

    def _steering(self, places: FloatArray) -> SteeringList:
        cells = self.filters.cells
        spatial, dopplers = cells.folded(places).T
        return SteeringList.at(
            cells.aperture, cells.angles(spatial), dopplers, self.filters.grid.basis
        )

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

        match = self._match(start + self._widths / 2 * _STENCIL, y)
        climbed = self._refined(start, y, match=match)
        places = np.array([climbed, self._refined(start, y, match=plain)])
        if match(self._steering(places)).argmax():
            climbed = self._refined(places[1], y, _STEPS[-1:], match)
        aperture = self.filters.cells.aperture
        few = _FEW if self.estimate.has_covariance else _FEW_TO_A_CLUSTER
        for axis, length in enumerate((aperture.channels, aperture.pulses)):
            if 2 < length <= few:
                climbed = self._highest_along(axis, climbed, y, match, plain)
        return climbed

    def _highest_along(
        self, axis: int, place: FloatArray, y: ComplexArray, match: Match, plain: Match
    ) -> FloatArray:
        """With few channels or pulses, an echo in a notch makes a narrow peak there and a broad one
        outside. The cells see only the broad one, which would pass for a mover elsewhere."""
        steps = self.filters.cells.fine[axis]
        line = np.tile(place, (len(steps), 1))
        line[:, axis] = steps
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

    @property
    def _widths(self) -> FloatArray:
        return np.nan_to_num(self.filters.cells.widths, posinf=0)

    def _refined(
        self,
        place: FloatArray,
        y: ComplexArray,
        steps: tuple[float, ...] = _STEPS,
        match: Match | None = None,
    ) -> FloatArray:
        """Newton's method on the logarithm of the statistic, which is a parabola at its peak."""
        widths = self._widths
        match = match or self._match(place + widths / 2 * _STENCIL, y)
        for step in (*steps, *[steps[-1]] * _MORE_STEPS):
            around = place + step * widths * _STENCIL
            values = match(self._steering(around))
            z = np.log(np.maximum(values, np.finfo(float).tiny)).reshape(3, 3)
            slope = np.array([z[2, 1] - z[0, 1], z[1, 2] - z[1, 0]]) / 2
            twist = (z[2, 2] + z[0, 0] - z[2, 0] - z[0, 2]) / 4
            bends = np.array([z[2, 1] + z[0, 1], z[1, 2] + z[1, 0]]) - 2 * z[1, 1]
            # Along a single channel or pulse, or one that a filter ignores, it stays where it is.
            bends[np.abs(bends) <= 1e-6 * np.abs(bends).max()] = -1
            if bends[0] < 0 and bends[0] * bends[1] > twist**2:
                move = -np.linalg.solve([[bends[0], twist], [twist, bends[1]]], slope)
                place = place + widths * np.clip(step * move, -1 / 3, 1 / 3)
                if step == steps[-1] and np.abs(move).max() < 1:
                    break
            else:
                place = around[z.argmax()]
        return self.filters.cells.folded(place)


def distinct(waves: list[Wave], filters: Filters, spoiled: np.ndarray) -> list[Wave]:
    """Strongest first, less those that a stronger one explains. Sidelobes reached ``spoiled``."""
    kept: list[Wave] = []
    for wave in sorted(waves, key=lambda wave: -wave.statistic):
        if not any(_explains(other, wave, filters, spoiled[wave.column]) for other in kept):
            kept.append(wave)
    return kept


def _explains(strong: Wave, weak: Wave, filters: Filters, in_sidelobes: bool) -> bool:
    """As its extent in range, its range sidelobe, its residue, or its mirror image in real data."""
    cells, gates, guard = filters.cells, filters.recording.gates, max(filters.guard, 1)
    apart = abs(int(gates[strong.column] - gates[weak.column]))
    ratio, real = weak.statistic / strong.statistic, filters.recording.spectrum.real
    images = [strong.place, -strong.place][: 1 + real]
    offsets = min(
        (np.abs(cells.folded(weak.place - image)) / cells.widths for image in images), key=sum
    )
    if apart > guard:
        # An unweighted pulse's sidelobes, for a resolution that the guard is taken to cover.
        most = max((guard / (np.pi * apart)) ** 2, _RESIDUE_ON_ITS_AXES * in_sidelobes)
        if length := filters.recording.pulse_gates:  # A chirp's rise again, and then end with it.
            most = max(most, min(2 * filters.recording.resolution / length, 0.1)) * (
                apart <= length
            )
        return bool(offsets.max() < 1 and ratio < most)
    if offsets.max() < (0.7 if apart or ratio < 0.25 else 0.2):
        return True
    # Amid many jammers, waves from far apart can look alike to every filter.
    if apart and power(np.vdot(strong.pattern, weak.pattern)) > _ALIKE:
        return True
    on_its_axes = (offsets[np.isfinite(cells.widths)] < 1).any()
    return bool(ratio < (_RESIDUE_ON_ITS_AXES if on_its_axes else _RESIDUE_ELSEWHERE))
