"""Steering vectors to evaluate a filter on: one, a list, or a whole angle-Doppler grid."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import ComplexArray, FloatArray, power


@dataclass(frozen=True, eq=False)
class Looks:
    """Steering vectors of equal length, held as combinations of few ``basis`` columns.

    A grid's vectors at one Doppler all lie in a space of ``channels`` dimensions. Filtering that
    space's basis, 408 columns for the paper's radar, serves all 9231 vectors of the grid.

    Attributes
    ----------
    basis : (p, columns). Without ``mix``, the vectors themselves.
    norm : ‖a‖² of each vector.
    mix : (width, m). Each block of ``width`` columns gives m vectors.
    by_doppler : the blocks are Dopplers and ``mix`` holds the angles, not the other way round.
    """

    basis: ComplexArray
    norm: float
    mix: ComplexArray | None = None
    by_doppler: bool = False

    @classmethod
    def of(cls, vectors: ComplexArray) -> "Looks":
        """From one vector (p,) or several (p, m); results then have shape (1,) or (m,)."""
        basis = vectors.reshape(len(vectors), -1)
        return cls(basis, float(power(basis[:, 0]).sum()))

    @classmethod
    def grid(
        cls,
        across: ComplexArray,
        along: ComplexArray,
        rotate: Callable[[ComplexArray], ComplexArray] = np.asarray,
    ) -> "Looks":
        """Every pair of spatial and temporal vector; results have shape (angles, Dopplers).

        ``rotate`` takes vectors to the coordinates that the estimate lives in.
        """
        (channels, angles), (pulses, dopplers) = across.shape, along.shape
        by_doppler = channels * dopplers <= pulses * angles
        if by_doppler:
            basis = np.einsum("ij,kf->ikfj", np.eye(channels), along)
        else:
            basis = np.einsum("ia,kl->ikal", across, np.eye(pulses))
        p = channels * pulses
        return cls(rotate(basis.reshape(p, -1)), p, across if by_doppler else along, by_doppler)

    @property
    def nbytes(self) -> int:
        return self.basis.nbytes

    def along(self, vectors: ComplexArray) -> ComplexArray:
        """Vᴴ·basis, for V (p, k)."""
        return vectors.conj().T @ self.basis

    def energy(self, rows: ComplexArray, weights: FloatArray) -> FloatArray:
        """Σᵢ weights[i]·|(Xa)ᵢ|² for every look a, given ``rows`` = X·basis."""
        if self.mix is None:
            return weights @ power(rows)
        return self.inner(rows, weights[:, None] * rows)

    def inner(self, left: ComplexArray, right: ComplexArray) -> FloatArray:
        """Re (Xa)ᴴ(Ya) for every look a, given ``left`` = X·basis and ``right`` = Y·basis."""
        if self.mix is None:
            return np.vecdot(left.T, right.T).real
        width = len(self.mix)
        blocks = len(left), self.basis.shape[1] // width, width
        grams = left.conj().reshape(blocks).transpose(1, 2, 0) @ right.reshape(blocks).swapaxes(
            0, 1
        )
        mixed = (grams.reshape(-1, width) @ self.mix).reshape(len(grams), width, -1)
        values = np.einsum("bwm,wm->bm", mixed, self.mix.conj()).real
        return values.T if self.by_doppler else values
