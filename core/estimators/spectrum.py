"""The eigendecomposition of a sample covariance, which every estimator shares."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.linalg import blas

from ..errors import LostInRounding
from ..linalg.eigensolvers import Dense, Eigensolver, Known
from ..units import ComplexArray, FloatArray

# Estimators' ranks differ by a few, and a few more vectors cost less than a second request.
_SPARE_VECTORS = 4
_BLOCK = 512
_MOST_OVER_LOAD = 1e6


class Spectrum:
    """Eigenvalues d₁ ≥ … ≥ d_p of S = YYᴴ/n, with eigenvectors on demand.

    Parameters
    ----------
    n : the number of independent snapshots, which may be an effective number.
    real : S follows the real Wishart law, as for real samples or forward-backward averaging.
    snapshots : gives Y (p, n) to the estimators that need more than S.
    """

    def __init__(
        self,
        solver: Eigensolver,
        n: int,
        *,
        real: bool = False,
        snapshots: Callable[[], ComplexArray] | None = None,
    ) -> None:
        self.values: FloatArray = np.maximum(solver.values, 0)
        self.values[n:] = 0
        self.p, self.n, self.real, self.snapshots = len(self.values), n, real, snapshots
        self._solver = solver
        self._vectors: ComplexArray = np.empty((self.p, 0), complex)

    @classmethod
    def of_snapshots(cls, snapshots: ComplexArray, *, real: bool = False) -> "Spectrum":
        n = snapshots.shape[1]
        source = partial(np.asarray, snapshots, complex)
        return cls(Dense(scatter(snapshots, 1 / n)), n, real=real, snapshots=source)

    @classmethod
    def of_columns(cls, snapshots: ComplexArray, *, real: bool = False) -> "Spectrum":
        """The same by the quickest road, for a use that needs no vector of the null space."""
        if is_thin(*snapshots.shape):
            snapshots = np.asarray(snapshots, complex)
            return cls.of_thin_factor(snapshots, partial(np.asarray, snapshots), real=real)
        return cls.of_snapshots(snapshots, real=real)

    @classmethod
    def of_thin_factor(
        cls,
        factor: ComplexArray,
        snapshots: Callable[[], ComplexArray] | None = None,
        *,
        real: bool = False,
    ) -> "Spectrum":
        """For F (p, n) with FFᴴ = nS and n ≪ p, in O(pn²). The null space gets zero vectors."""
        p, n = factor.shape
        vectors, singular, _ = np.linalg.svd(factor, full_matrices=False)
        return cls(
            Known(np.pad(singular**2 / n, (0, p - n)), vectors), n, real=real, snapshots=snapshots
        )

    @classmethod
    def of_covariance(cls, covariance: ComplexArray, n: int, *, real: bool = False) -> "Spectrum":
        return cls(Dense(np.array(covariance, dtype=complex, order="F")), n, real=real)

    @property
    def gamma(self) -> float:
        return self.p / self.n

    @property
    def nonzero(self) -> FloatArray:
        """The min(p, n) eigenvalues that data with noise in every direction leaves above zero."""
        return self.values[: self.n]

    @property
    def nbytes(self) -> int:
        return self._solver.nbytes + self._vectors.nbytes

    def vectors(self, count: int) -> ComplexArray:
        """The leading eigenvectors, (p, count)."""
        vectors = self._vectors
        if count > vectors.shape[1]:
            vectors = self._vectors = self._solver.leading(min(count + _SPARE_VECTORS, self.p))
        return vectors[:, :count]

    def solve_loaded(self, load: float, x: ComplexArray) -> ComplexArray | None:
        """(S + load·I)⁻¹x for x (p, m), where eigenvectors are slower and no more exact."""
        exact = self.values[0] < _MOST_OVER_LOAD * load
        if exact and isinstance(self._solver, Dense) and 4 * x.shape[1] < self.p:
            return self._solver.solve(load, x)
        return None

    def matrix(self) -> ComplexArray:
        """S itself, in Fortran order."""
        return np.asfortranarray(self.times(np.eye(self.p, dtype=complex)))

    def times(self, x: ComplexArray) -> ComplexArray:
        """S·x, for x (p, m)."""
        return self._solver.times(x)


def above_rounding(spectrum: Spectrum) -> Spectrum:
    if spectrum.nonzero[-1] <= 0:
        raise LostInRounding(
            "The smallest sample eigenvalue is lost in rounding, beside the largest. "
            "Move n further from p, or use weaker clutter."
        )
    return spectrum


def is_thin(p: int, n: int) -> bool:
    """So few snapshots are quicker to decompose than their covariance."""
    return 4 * n <= p


def scatter(snapshots: ComplexArray, weight: float) -> ComplexArray:
    """The lower triangle of weight·YYᴴ, in double precision, without a full copy of Y."""
    p, n = snapshots.shape
    total = np.zeros((p, p), complex, order="F")
    for start in range(0, n, _BLOCK):
        block = snapshots[:, start : start + _BLOCK]
        total = blas.zherk(weight, block, beta=1.0, c=total, lower=1, overwrite_c=1)
    return total
