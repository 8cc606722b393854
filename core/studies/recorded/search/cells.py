"""The cells that are searched, and the filter that tests each block of gates on them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....aperture import Aperture
from ....estimators.fitted import Fit
from ....estimators.registry import fit, lookup
from ....estimators.result import Tuning
from ....steering_sets import SteeringGrid
from ....units import FloatArray, power
from ..recording import Recording
from ..training import training_gates

_BLOCKS, _LEAST_BLOCK = 24, 8


@dataclass(frozen=True, eq=False)
class Cells:
    """Two cells a resolution cell, in spatial frequency and Doppler, over what is unambiguous."""

    aperture: Aperture

    @cached_property
    def periods(self) -> FloatArray:
        """After which each repeats: less than 1 where only every other element or pulse is kept."""
        positions = self.aperture.elements, self.aperture.times
        return np.array([1 / max(np.gcd.reduce(each), 1) for each in positions])

    @cached_property
    def widths(self) -> FloatArray:
        """The resolution cell. It is infinite along a single channel or pulse."""
        last = self.aperture.elements[-1], self.aperture.times[-1]
        return np.array(
            [
                1 / (k + 1 / step) if k else np.inf
                for k, step in zip(last, self.periods, strict=True)
            ]
        )

    @cached_property
    def axes(self) -> tuple[FloatArray, FloatArray]:
        """Spatial frequencies, in cycles an element, and Dopplers."""
        halves = np.round(self.periods / self.widths).astype(int)
        spatial, dopplers = (
            np.arange(-half, half) * period / (2 * half) if half else np.zeros(1)
            for half, period in zip(halves, self.periods, strict=True)
        )
        return spatial[np.abs(spatial) <= self.aperture.spacing], dopplers

    def folded(self, places: FloatArray) -> FloatArray:
        """Pairs (..., 2) of spatial frequency and Doppler, brought into the span of ``axes``."""
        return (places + self.periods / 2) % self.periods - self.periods / 2

    def angles(self, spatial: FloatArray) -> FloatArray:
        return np.degrees(np.arcsin(np.clip(spatial / self.aperture.spacing, -1, 1)))


@dataclass(frozen=True, eq=False)
class Filters:
    """One filter for each block of gates, trained beyond the block's guards."""

    recording: Recording
    method: str
    tuning: Tuning
    guard: int
    train: int | None
    censored: np.ndarray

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
    def blocks(self) -> list[slice]:
        """Small beside the training set, which each must leave large enough for the method."""
        count = self.recording.count
        size = max(_LEAST_BLOCK, count // _BLOCKS) if self.train is None else self.train // 4
        size = max(
            min(
                size,
                count // 8,
                spare_gates(self.recording, self.method, self.guard) - int(self.censored.sum()) + 1,
            ),
            1,
        )
        return [slice(start, min(start + size, count)) for start in range(0, count, size)]

    def fit(self, block: slice) -> Fit:
        columns = training_gates(self.recording.gates, self.allowed, block, self.guard, self.train)
        return fit(self.recording.training(self.method, columns), self.method, self.tuning)


def spare_gates(recording: Recording, method: str, guard: int) -> int:
    """How many more gates could be kept out of one gate's training."""
    return recording.count - 2 * guard - 1 - lookup(method).fewest(len(recording.snapshots))
