"""All eigenvalues of a Hermitian matrix now, and only as many eigenvectors as are asked for."""

from typing import Protocol

import numpy as np
from scipy.linalg import LinAlgError, eig_banded, eigh_tridiagonal, eigvals_banded, lapack

from ..arrays import ComplexArray, FloatArray


class Eigensolver(Protocol):
    values: FloatArray  # (p,), descending

    @property
    def nbytes(self) -> int: ...

    def leading(self, count: int) -> ComplexArray:
        """The first ``count`` eigenvectors or more, as columns."""

    def times(self, x: ComplexArray) -> ComplexArray:
        """The matrix times x (p, m)."""


class Dense:
    """One reduction to tridiagonal form serves the eigenvalues and any leading eigenvectors."""

    def __init__(self, lower: ComplexArray) -> None:
        """Reads the lower triangle, and overwrites it if it is in Fortran order."""
        p = len(lower)
        packed, self._diagonal, self._off, self._tau, _ = lapack.zhetrd(
            lower, lower=1, lwork=32 * p, overwrite_a=1
        )
        # The reflectors are packed[1:, :-1]. Starting one entry later in memory gives LAPACK that
        # block without a copy; the surplus last row is cleared so that it acts on nothing.
        flat = packed.reshape(-1, order="F")
        self._reflectors = flat[1 : 1 + p * (p - 1)].reshape((p, p - 1), order="F")
        self._reflectors[-1] = 0
        # zunmqr sets these to 1 while it works; with 1 there already, threads can share them.
        np.fill_diagonal(self._reflectors, 1)
        rising = lapack.dsterf(self._diagonal, self._off)[0] if p > 1 else self._diagonal
        self.values = rising[::-1]

    @property
    def nbytes(self) -> int:
        return self._reflectors.nbytes

    def leading(self, count: int) -> ComplexArray:
        p = len(self.values)
        if p == 1:
            return np.ones((1, 1), complex)
        return self._rotate(self._tridiagonal_vectors(count)[:, ::-1], "N")

    def times(self, x: ComplexArray) -> ComplexArray:
        if len(x) == 1:
            return self.values * x
        y = self._rotate(x, "C")
        product = self._diagonal[:, None] * y
        product[1:] += self._off[:, None] * y[:-1]
        product[:-1] += self._off[:, None] * y[1:]
        return self._rotate(product, "N")

    def _rotate(self, x: ComplexArray | FloatArray, transpose: str) -> ComplexArray:
        """Qx ("N") or Qᴴx ("C"), where the matrix is QTQᴴ."""
        columns = x.shape[1]
        # A small workspace makes LAPACK skip the blocking, which few columns do not repay.
        workspace = 64 * (columns + 65) if columns > 4 else columns
        rolled = np.asfortranarray(np.roll(x, -1, axis=0), dtype=complex)
        rolled = lapack.zunmqr("L", transpose, self._reflectors, self._tau, rolled, workspace, 1)[0]
        return np.roll(rolled, 1, axis=0)

    def _tridiagonal_vectors(self, count: int) -> FloatArray:
        p = len(self.values)
        if 4 * count < p:
            try:
                return eigh_tridiagonal(
                    self._diagonal,
                    self._off,
                    select="i",
                    select_range=(p - count, p - 1),
                    lapack_driver="stemr",
                    check_finite=False,
                )[1]
            except LinAlgError:
                pass  # stemr gives up on rare clusters; divide and conquer does not.
        return eigh_tridiagonal(self._diagonal, self._off, check_finite=False)[1]


class Banded:
    """For a band matrix in LAPACK's lower storage. Eigenvectors come from inverse iteration."""

    def __init__(self, band: ComplexArray) -> None:
        self._band = band
        self.values = eigvals_banded(band, lower=True, check_finite=False)[::-1]

    @property
    def nbytes(self) -> int:
        return self._band.nbytes

    def leading(self, count: int) -> ComplexArray:
        width, p = len(self._band) - 1, len(self.values)
        if 4 * count >= p:
            return eig_banded(self._band, lower=True, check_finite=False)[1][:, ::-1]
        full = np.zeros((3 * width + 1, p), complex, order="F")
        full[2 * width :] = self._band
        for k in range(1, width + 1):
            full[2 * width - k, k:] = self._band[k, : p - k].conj()
        vectors = np.empty((p, count), complex, order="F")
        for i, value in enumerate(self.values[:count]):
            shifted = full.copy(order="F")
            shifted[2 * width] -= value * (1 + 1e-14)  # An exact shift could hit a zero pivot.
            factors, pivots, _ = lapack.zgbtrf(shifted, width, width, overwrite_ab=1)
            vector = np.ones(p, complex)
            for _ in range(3):
                vector = lapack.zgbtrs(factors, width, width, vector, pivots)[0]
                vector /= np.linalg.norm(vector)
            vectors[:, i] = vector
        return vectors

    def times(self, x: ComplexArray) -> ComplexArray:
        product = self._band[0, :, None] * x
        for k in range(1, len(self._band)):
            product[k:] += self._band[k, :-k, None] * x[:-k]
            product[:-k] += self._band[k, :-k, None].conj() * x[k:]
        return product


class Known:
    """A decomposition that is already at hand."""

    def __init__(self, values: FloatArray, vectors: ComplexArray) -> None:
        self.values, self._vectors = values, vectors

    @property
    def nbytes(self) -> int:
        return self._vectors.nbytes

    def leading(self, count: int) -> ComplexArray:
        return self._vectors

    def times(self, x: ComplexArray) -> ComplexArray:
        return self._vectors @ (self.values[:, None] * (self._vectors.conj().T @ x))
