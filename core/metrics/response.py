"""What a filter w = F·a does to the target and to the true interference, by low-rank algebra.

Looks and estimates are in scene coordinates wherever a ``Truth`` is involved.
"""

from functools import cached_property

import numpy as np

from ..arrays import ComplexArray, FloatArray
from ..estimators.result import Filter
from ..scene.interference import Truth
from .looks import Looks


class Response:
    """One filter on a set of looks."""

    def __init__(self, operator: Filter, looks: Looks) -> None:
        self.operator, self.looks = operator, looks
        self.along: ComplexArray = looks.along(operator.vectors)

    @cached_property
    def signal(self) -> FloatArray:
        """wᴴa."""
        return self._moment(1)

    @cached_property
    def white_gain(self) -> FloatArray:
        """‖w‖²."""
        return self._moment(2)

    def output(self, truth: Truth) -> FloatArray:
        """wᴴRw, the power that passes without a target."""
        b, gains, rest = len(truth.excess), self.operator.gains, self.operator.rest
        leak = (
            rest * self.looks.basis[:b] + (self.operator.vectors[:b] * (gains - rest)) @ self.along
        )
        clutter = np.maximum(self.looks.energy(leak, truth.excess), 0)
        return truth.noise_power * self.white_gain + clutter

    def _moment(self, order: int) -> FloatArray:
        gains, rest = self.operator.gains**order, self.operator.rest**order
        moment = rest * self.looks.norm + self.looks.energy(self.along, gains - rest)
        # A look inside the nulled subspace leaves only rounding, which must not turn negative.
        rounding = np.finfo(float).eps * (rest or gains.min()) * self.looks.norm
        return np.maximum(moment, rounding)
