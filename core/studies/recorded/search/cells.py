"""The cells that are searched."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....aperture import Angles, Aperture
from ....units import FloatArray, power
from ..field_of_view import FieldOfView

STEPS_A_CELL = 16
# With more transmitters than this, a wrong fold of the Doppler only turns the beam.
_MOST_SEARCHED_FOLDS = 4
# Cells whose steering vectors correlate by more than this, squared, are in part the same test.
_ALIKE, _SAMPLED = 0.6, 24


@dataclass(frozen=True, eq=False)
class Cells:
    """Two cells a resolution cell, in direction and Doppler, over what is unambiguous.

    A *place* here is one in the ``view``, followed by a Doppler.
    """

    aperture: Aperture

    @cached_property
    def view(self) -> FieldOfView:
        return FieldOfView(self.aperture)

    @cached_property
    def is_full_line(self) -> bool:
        """Evenly spaced, and sampled at once."""
        aperture = self.aperture
        is_plain = aperture.is_lattice and not aperture.takes_turns
        return is_plain and len(set(np.diff(aperture.elements))) <= 1

    @cached_property
    def fold(self) -> float:
        """The span of Doppler that the pulses alone tell apart: 1, unless some are left out."""
        return 1 / max(int(np.gcd.reduce(self.aperture.times)), 1)

    @cached_property
    def folds(self) -> int:
        """How many of those spans differ, by the phases of transmitters that take turns."""
        return round(self.aperture.doppler_period / self.fold) if self.aperture.pulses > 1 else 1

    @property
    def period(self) -> float:
        return self.fold * self.folds

    @cached_property
    def width(self) -> float:
        """The resolution cell in Doppler. It is infinite for a single pulse."""
        last = self.aperture.times[-1]
        return 1 / (last + 1 / self.fold) if last else np.inf

    @cached_property
    def map_dopplers(self) -> FloatArray:
        return self._dopplers(1)

    @cached_property
    def axes(self) -> tuple[FloatArray, FloatArray]:
        """The view's places, and Dopplers."""
        searched = self.folds if self.folds <= _MOST_SEARCHED_FOLDS else 1
        return self.view.grid, self._dopplers(searched)

    def _dopplers(self, folds: int) -> FloatArray:
        if not (half := round(self.fold / self.width)):
            return np.zeros(1)
        return np.arange(-half * folds, half * folds) * self.fold / (2 * half)

    def on_map(self, values: FloatArray) -> FloatArray:
        """From (Doppler, gate) to the greatest over the folds, along ``map_dopplers``."""
        count = len(self.map_dopplers)
        rolled = np.roll(values, (count - len(values)) // 2, axis=0)
        return rolled.reshape(-1, count, values.shape[1]).max(axis=0)

    @cached_property
    def shape(self) -> tuple[float, ...]:
        """The count along each axis, for the threshold. Aliases of each other count once."""
        (places, dopplers), aperture = self.axes, self.aperture
        if aperture.is_lattice and not aperture.takes_turns:
            return len(places), len(dopplers)
        looks, folds = self.angles(places), len(dopplers) // len(self.map_dopplers)
        some = aperture.spatial(looks[:: -(-len(looks) // _SAMPLED)]).conj().T / aperture.channels
        alike = np.hstack(
            [power(some @ aperture.spatial(looks, k * self.fold)) for k in range(folds)]
        )
        count = len(places) * folds * np.mean(1 / (alike**4).sum(axis=1, where=alike > _ALIKE))
        axes = max(int((self.view.widths[:2] < 2).sum()), 1)
        return *[float(max(count, 1) ** (1 / axes))] * axes, len(self.map_dopplers)

    @cached_property
    def fine(self) -> list[FloatArray]:
        """One period of a lattice's places and one of Doppler, in steps that follow a notch."""
        spans = (self.view.period, self.view.widths[0]), (self.period, self.width)
        return [
            np.linspace(0, span, round(STEPS_A_CELL * span / width), endpoint=False)
            if np.isfinite(span)
            else np.empty(0)
            for span, width in spans
        ]

    def angles(self, places: FloatArray) -> Angles:
        return self.view.looks(places)

    def place_of(self, cell: tuple[np.intp, ...]) -> FloatArray:
        return np.append(self.axes[0][cell[0]], self.axes[1][cell[1]])

    def cell_of(self, place: FloatArray) -> tuple[np.intp, np.intp]:
        places, dopplers = self.axes
        return (
            self.view.apart(places, place[:-1]).argmin(),
            np.abs(wrapped(dopplers - place[-1], self.period)).argmin(),
        )

    def steps(self, place: FloatArray) -> FloatArray:
        """Moves of one resolution cell each, in direction and then in Doppler."""
        steps = np.zeros((self.view.freedom + 1, len(place)))
        steps[:-1, :-1] = self.view.steps(place[:-1])
        steps[-1, -1] = self.width if np.isfinite(self.width) else 0
        return steps

    def settled(self, place: FloatArray) -> FloatArray:
        """The nearest place that is a real direction, within the span of the ``axes``."""
        return np.append(self.view.visible(place[:-1]), wrapped(place[-1], self.period))

    def each_fold(self, doppler: float) -> FloatArray:
        """The Dopplers that the pulses alone cannot tell from this one, the slowest first."""
        dopplers = wrapped(doppler + self.fold * np.arange(self.folds), self.period)
        return dopplers[np.argsort(np.abs(dopplers))]

    def apart(self, one: FloatArray, other: FloatArray) -> FloatArray:
        """Between two places, in resolution cells of direction and of Doppler."""
        doppler = abs(wrapped(one[-1] - other[-1], self.period)) / self.width
        return np.array([self.view.apart(one[:-1], other[:-1]), doppler])

    def doppler_apart(self, one: FloatArray, other: FloatArray) -> FloatArray:
        """Between places, in resolution cells, whatever their folds."""
        return np.abs(wrapped(one[..., -1] - other[..., -1], self.fold)) / self.width


def wrapped(values: FloatArray, period: float) -> FloatArray:
    return (values + period / 2) % period - period / 2
