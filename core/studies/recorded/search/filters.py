"""The filter that tests each block of gates, and the gates that it is trained on."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ....estimators.fitted import Fit
from ....estimators.registry import lookup
from ....estimators.response import Statistic
from ....estimators.result import Tuning
from ....estimators.training import Training
from ....steering_sets import SteeringGrid
from ....units import power
from ..recording import Recording
from ..training import Learner, training_gates
from .cells import Cells
from .ground import Ground

_BLOCKS, _LEAST_BLOCK = 18, 8
# Samples for each direction that a filter must learn, which costs it about 1 dB; and the least.
_A_DIRECTION, _LEAST_TRAINING = 5, 48
# How many values may be kept, in the fits of blocks that will be needed again.
_MOST_KEPT = 2**21


@dataclass(frozen=True, eq=False)
class Filters:
    """One filter for each block of gates, trained on like ground beyond the block's guards."""

    recording: Recording
    method: str
    tuning: Tuning
    guard: int
    train: int | None
    ground: Ground
    censored: np.ndarray
    _kept: dict[int, tuple[Fit, Statistic]] = field(default_factory=dict, init=False)

    @cached_property
    def cells(self) -> Cells:
        return Cells(self.recording.aperture)

    @cached_property
    def grid(self) -> SteeringGrid:
        (spatial, dopplers), basis = self.cells.axes, self.recording.basis(self.method)
        return SteeringGrid(self.cells.aperture, self.cells.angles(spatial), dopplers, basis)

    @cached_property
    def blind(self) -> np.ndarray:
        """The cells (angle, Doppler) that went with a mean that was taken out."""
        grid, space = self.grid, self.recording.space
        if not space:
            return np.zeros((len(grid.angles), len(grid.dopplers)), bool)
        sides = (
            space.spatial.T @ grid.aperture.spatial(grid.angles),
            space.temporal.T @ grid.aperture.temporal(grid.dopplers),
        )
        return np.outer(*(power(side).sum(axis=0) for side in sides)) < 1e-6 * grid.aperture.p

    @cached_property
    def allowed(self) -> np.ndarray:
        return np.flatnonzero(~self.censored)

    @cached_property
    def _size(self) -> int:
        """Small beside the training set, which a block must leave large enough for the method."""
        count = self.recording.count
        spare = spare_gates(self.recording, self.method, self.guard) - int(self.censored.sum())
        if self.train:
            return max(min(self.train // 4, count // 8, spare + 1), 1)
        return max(min(max(_LEAST_BLOCK, count // _BLOCKS), count // 8, spare + 1), 1)

    @cached_property
    def _pools(self) -> list[np.ndarray]:
        """For each zone, the columns that it may train on."""
        ground, recording = self.ground, self.recording
        directions = max(ground.rank, lookup(self.method).fewest(len(recording.snapshots)))
        needed = max(_A_DIRECTION * directions, _LEAST_TRAINING) / recording.cell_share
        needed = (self.train or int(needed)) + self._size + 2 * self.guard
        return [ground.like(zone, self.allowed, needed) for zone in range(len(ground.levels))]

    @cached_property
    def pool(self) -> np.ndarray:
        """For each gate, a number that it shares with the gates that train on the same columns."""
        pools = [pool.tobytes() for pool in self._pools]
        return np.array([pools.index(each) for each in pools])[self.ground.zone]

    @cached_property
    def blocks(self) -> list[slice]:
        """Within one, all gates have one pool. It takes little of the ground that is as strong."""
        zone, levels = self.ground.zone, self.ground.levels
        as_strong = (levels >= levels[:, None]) @ np.bincount(zone, minlength=len(levels))
        sizes = np.minimum(self._size, np.maximum(as_strong // 8, 2))[zone]
        pool, blocks, start = self.pool, [], 0
        while start < len(zone):
            most = slice(start, start + sizes[start])
            fits = np.arange(len(sizes[most])) < np.minimum.accumulate(sizes[most])
            stop = start + int(np.cumprod(fits & (pool[most] == pool[start])).sum())
            blocks.append(slice(start, stop))
            start = stop
        return blocks

    def columns(self, block: slice) -> np.ndarray:
        """Those that train the block's filter."""
        pool = self._pools[self.ground.zone[block.start]]
        return training_gates(self.recording.gates, pool, block, self.guard, self.train)

    def training(self, block: slice, method: str) -> Training:
        return self.recording.training(method, self.columns(block))

    @cached_property
    def learner(self) -> Learner:
        return Learner(self.method, self.tuning, self.train or self.recording.count)

    def fit(self, block: slice) -> tuple[Fit, Statistic]:
        """The block's fit, and its statistic in every cell."""
        if kept := self._kept.get(block.start):
            return kept
        estimate = self.learner.fit(self.training(block, self.method), block.start)
        return estimate, estimate.plain_amf(self.grid)

    def keep(self, block: slice, fitted: tuple[Fit, Statistic]) -> None:
        """Spares a second fit, as far as memory allows."""
        training = fitted[0].learnt_from
        if len(self._kept) * training.p * (training.p + training.n) <= _MOST_KEPT:
            self._kept[block.start] = fitted


def spare_gates(recording: Recording, method: str, guard: int) -> int:
    """How many more gates could be kept out of one gate's training."""
    return recording.count - 2 * guard - 1 - lookup(method).fewest(len(recording.snapshots))
