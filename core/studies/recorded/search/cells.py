"""The cells that are searched."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....aperture import Aperture
from ....units import FloatArray

STEPS_A_CELL = 16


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

    @cached_property
    def fine(self) -> list[FloatArray]:
        """One period of each from 0, in steps that follow a notch."""
        counts = np.round(STEPS_A_CELL * self.periods / self.widths).astype(int)
        pairs = zip(self.periods, counts, strict=True)
        return [np.linspace(0, period, count, endpoint=False) for period, count in pairs]

    def folded(self, places: FloatArray) -> FloatArray:
        """Pairs (..., 2) of spatial frequency and Doppler, brought into the span of ``axes``."""
        return (places + self.periods / 2) % self.periods - self.periods / 2

    def angles(self, spatial: FloatArray) -> FloatArray:
        return np.degrees(np.arcsin(np.clip(spatial / self.aperture.spacing, -1, 1)))
