"""The cell under test, and how an estimate fares in it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...estimators.fitted import Fit
from ...estimators.response import Response, Statistic
from ...metrics.scnr import optimum
from ...scene.interference import Truth
from ...steering_sets import SteeringList
from ...theory.detection import Law
from ...units import ComplexArray, power


@dataclass(frozen=True, eq=False)
class Cell:
    """The scene's covariance R plus DDᴴ, for ``discretes`` D (p, k), in scene coordinates."""

    truth: Truth
    target: SteeringList
    discretes: ComplexArray | None = None

    @cached_property
    def best(self) -> float:
        """aᴴ(R + DDᴴ)⁻¹a."""
        if self.discretes is None:
            return float(optimum(self.truth, self.target)[0])
        root = np.sqrt(self.truth.eigenvalues)[:, None]
        target = self.target.vectors / root
        vectors, singular, _ = np.linalg.svd(self.discretes / root, full_matrices=False)
        along = vectors.conj().T @ target
        inside = power(along[:, 0]) / (1 + singular**2)
        return float(power(target - vectors @ along).sum() + inside.sum())

    def scnr(self, estimate: Fit) -> float:
        response = estimate.response(self.target)
        output = response.output(self.truth)[0] + self._from_discretes(response)
        return min(float(response.signal[0] ** 2 / (output * self.best)), 1)

    def law(self, statistic: Statistic) -> Law:
        return statistic.law(self.truth, self._from_discretes(statistic.response))

    def _from_discretes(self, response: Response) -> float:
        if self.discretes is None:
            return 0.0
        return float(response.passed(self.discretes, np.ones(self.discretes.shape[1]))[0])
