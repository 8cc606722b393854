"""What every fitted method offers, whatever its kind. Nothing outside this folder needs more."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, ClassVar, cast

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..scene.interference import Truth
from ..steering_sets import SteeringList, SteeringSet
from ..units import ComplexArray, FloatArray
from .held_out import FOLDS, folds_of, unseen_output
from .response import Response, Statistic, Weighted
from .spectrum import Spectrum
from .training import NO_APERTURE, Training

NO_COVARIANCE = "it forms weights for each angle and Doppler, and no covariance"


@dataclass(frozen=True, eq=False)
class Fit:
    """A new kind of estimate need only give ``response``.

    Attributes
    ----------
    training, refit : what it learnt from, and how it would learn from other samples. The registry
        fills in both, unless the method has a quicker ``refit`` of its own.
    folds : into how many parts the training is cut, to test refits on what they have not seen.
        0 where the fit absorbs too little of its own samples to matter.
    spectrum, inverse : the sample spectrum that it is built on, and R̄⁻¹ on those eigenvectors.
    eigenvalues, log_determinant, rank, noise_power : None, like the two above, where a method
        has no such thing.
    warnings : anything that the user should know about this estimate, in plain words.
    summary : what it used, in plain words, where a method chooses that for itself.
    """

    _: KW_ONLY
    training: Training | None = field(default=None, repr=False)
    refit: Callable[[Training], "Fit"] | None = field(default=None, repr=False)
    folds: int = field(default=FOLDS, repr=False)

    has_covariance: ClassVar[bool] = False
    # Not fields here, so that each kind of estimate can order its own.
    spectrum = inverse = eigenvalues = log_determinant = rank = noise_power = cast(Any, None)
    warnings = tuple[str, ...]()
    summary = ""

    def response(self, steering: SteeringSet) -> Response:
        """What its own filter does, for each steering vector of the set."""
        raise NotImplementedError

    @property
    def learnt_from(self) -> Training:
        if self.training is None:
            raise InputError(NO_APERTURE)
        return self.training

    @property
    def n(self) -> int:
        """The effective number of snapshots: twice the count with forward-backward averaging."""
        return self._sample_spectrum.n if self.spectrum else self.learnt_from.n

    @property
    def sample_eigenvalues(self) -> FloatArray:
        return self._sample_spectrum.values

    @property
    def _sample_spectrum(self) -> Spectrum:
        return self.spectrum or self.learnt_from.spectrum

    @property
    def nbytes(self) -> int:
        """What it holds beyond its training."""
        return sum(refit.nbytes for refit, _ in vars(self).get("refits", ()))

    def weights(self, angle: float, doppler: float, elevation: float = 0.0) -> ComplexArray:
        """w (p,) for a target at this Doppler, and these angles in degrees. The output is wᴴy."""
        aperture, basis = self.learnt_from.aperture, self.learnt_from.basis
        aperture.check_look(angle, doppler, elevation)
        look = SteeringList.at(aperture, angle, doppler, basis, elevation)
        return basis.to_radar(self._weights(look))[:, 0]

    def unit_weights(self, steering: SteeringList) -> ComplexArray:
        """w (p, m), in the coordinates of the steering vectors, scaled so that wᴴa = 1."""
        weights = self._weights(steering)
        return weights / np.vecdot(steering.vectors.T, weights.T)

    def _weights(self, steering: SteeringList) -> ComplexArray:
        response = self.response(steering)
        assert isinstance(response, Weighted)
        return response.weights

    def matrix(self) -> ComplexArray:
        """R̄ as a (p, p) array."""
        raise InputError(
            f"This method has no matrix: {NO_COVARIANCE}. Use weights(angle, doppler)."
        )

    def solve(self, b: ArrayLike) -> ComplexArray:
        """R̄⁻¹b for b of shape (p,) or (p, m)."""
        return self.matrix()

    def relative_to(self, truth: Truth) -> ComplexArray:
        """A Hermitian matrix with the extreme eigenvalues of R̄⁻¹R."""
        root = self.learnt_from.basis.to_radar(np.diag(np.sqrt(truth.eigenvalues) + 0j))
        return root.conj().T @ self.solve(root)

    @cached_property
    def refits(self) -> list[tuple["Fit", ComplexArray]]:
        """The method on each fold, with the snapshots that it has not seen there."""
        if self.refit is None or not self.folds:
            return []
        return [(self.refit(rest), held) for rest, held in folds_of(self.learnt_from, self.folds)]

    def held_out(self, steering: SteeringSet) -> Statistic:
        """Its filter over the output on samples that the filter has not seen."""
        refits = ((refit.response(steering), held) for refit, held in self.refits)
        return unseen_output(self.response(steering), self.learnt_from, refits)

    def amf(self, steering: SteeringSet) -> Statistic:
        """Its own adaptive matched filter."""
        return self.held_out(steering)

    def plain_amf(self, steering: SteeringSet) -> Statistic:
        """The same over what its model expects, wᴴa, where it has one. That adds no scatter and
        needs no refit, so it suits a study that measures the background for itself."""
        if not self.has_covariance:
            return self.amf(steering)
        response = self.response(steering)
        return Statistic(response, response.signal)


def checked_right_side(b: ArrayLike, p: int) -> ComplexArray:
    b = np.asarray(b, dtype=complex)
    if b.ndim not in (1, 2) or len(b) != p:
        raise InputError(f"b must have shape ({p},) or ({p}, m), not {b.shape}.")
    return b
