"""An estimate that is a matrix over channels and pulses, with eigenvectors of its own."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import cho_factor, cho_solve, eigvalsh

from ..scene.interference import Truth
from ..steering_sets import SteeringGrid, SteeringSet
from ..units import ComplexArray, FloatArray
from .fitted import Fit, checked_right_side
from .response import Response, Weighted


class Precision(Protocol):
    """R̄⁻¹, in whatever form is quickest to apply."""

    @property
    def nbytes(self) -> int: ...

    @property
    def log_determinant(self) -> float:
        """ln det R̄."""

    def apply(self, x: ComplexArray) -> ComplexArray:
        """R̄⁻¹x, for x (p,) or (p, m)."""

    def dense(self) -> ComplexArray:
        """R̄⁻¹ as a (p, p) array."""

    def covariance(self) -> ComplexArray:
        """R̄ as a (p, p) array."""


class Factored:
    """The inverse of any positive definite matrix. Raises ``LinAlgError`` for another."""

    def __init__(self, matrix: ComplexArray) -> None:
        self._matrix, self._factor = matrix, cho_factor(matrix, lower=True)
        self.nbytes = 2 * matrix.nbytes
        self.log_determinant = 2 * float(np.log(self._factor[0].diagonal().real).sum())

    def apply(self, x: ComplexArray) -> ComplexArray:
        return cho_solve(self._factor, x, check_finite=False)

    def dense(self) -> ComplexArray:
        return self.apply(np.eye(len(self._matrix), dtype=complex))

    def covariance(self) -> ComplexArray:
        return self._matrix.copy()


class WithGains:
    """The inverse of G·R̄·Gᴴ, for G with these gains (p,) on its diagonal."""

    def __init__(self, plain: Precision, gains: ComplexArray) -> None:
        self._plain, self._gains, self.nbytes = plain, gains, plain.nbytes
        self.log_determinant = plain.log_determinant + 2 * float(np.log(np.abs(gains)).sum())

    def apply(self, x: ComplexArray) -> ComplexArray:
        return (self._plain.apply((x.T / self._gains).T).T / self._gains.conj()).T

    def dense(self) -> ComplexArray:
        return self._plain.dense() / np.outer(self._gains.conj(), self._gains)

    def covariance(self) -> ComplexArray:
        return self._plain.covariance() * np.outer(self._gains, self._gains.conj())


@dataclass(frozen=True, eq=False)
class CovarianceEstimate(Fit):
    """
    Attributes
    ----------
    noise_power : the estimate of σ², if the method makes one.
    window : the number of adjacent pulses that ``shrinkage-stationary`` learnt from.
    doubts : gives the ``warnings``, when they are first asked for.
    """

    precision: Precision = field(repr=False)
    noise_power: float | None = None
    window: int | None = None
    doubts: Callable[[], tuple[str, ...]] = field(default=tuple, repr=False)

    has_covariance = True

    @cached_property
    def warnings(self) -> tuple[str, ...]:  # type: ignore[override]
        return self.doubts()

    def response(self, steering: SteeringSet) -> Response:
        if isinstance(steering, SteeringGrid):
            return _DenseOnGrid(self, steering)
        basis = self.learnt_from.basis
        weights = steering.through(lambda x: basis.to_scene(self.solve(basis.to_radar(x))))
        return Weighted(weights, steering)

    @property
    def nbytes(self) -> int:
        return super().nbytes + self.precision.nbytes

    @cached_property
    def eigenvalues(self) -> FloatArray:
        """(p,), descending."""
        values = eigvalsh(self.matrix(), check_finite=False)[::-1]
        return np.maximum(values, np.finfo(float).eps * values[0])

    @property
    def log_determinant(self) -> float:
        return self.precision.log_determinant

    def matrix(self) -> ComplexArray:
        """R̄ as a (p, p) array."""
        return self.precision.covariance()

    def solve(self, b: ArrayLike) -> ComplexArray:
        """R̄⁻¹b for b of shape (p,) or (p, m)."""
        return self.precision.apply(checked_right_side(b, self.learnt_from.p))


class _DenseOnGrid:
    def __init__(self, estimate: CovarianceEstimate, steering: SteeringGrid) -> None:
        self._inverse, self.steering = estimate.precision.dense(), steering

    @cached_property
    def signal(self) -> FloatArray:
        return _above_rounding(self.steering.quadratic(self._inverse))

    @cached_property
    def white_gain(self) -> FloatArray:
        return _above_rounding(self.steering.quadratic(self._inverse @ self._inverse))

    def outputs(self, vectors: ComplexArray) -> ComplexArray:
        return self.steering.matched(self._inverse @ self.steering.basis.to_radar(vectors))

    def passed(self, vectors: ComplexArray, powers: FloatArray) -> FloatArray:
        filtered = self._inverse @ self.steering.basis.to_radar(vectors)
        return np.maximum(self.steering.physical_energy(filtered, powers), 0)

    def output(self, truth: Truth) -> FloatArray:
        return truth.noise_power * self.white_gain + self.passed(truth.axes, truth.excess)


def _above_rounding(values: FloatArray) -> FloatArray:
    return np.maximum(values, np.finfo(float).eps * np.abs(values).max(initial=0))
