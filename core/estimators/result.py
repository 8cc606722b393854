"""What an estimator is told, and what it returns."""

from dataclasses import dataclass, field
from functools import cached_property
from math import isfinite
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, unknown_name
from ..limits import MAX_DIMENSION
from ..scene.interference import Truth
from ..specs import Number
from ..steering_sets import SteeringSet
from ..theory.losses import LOSSES
from ..units import ComplexArray, FloatArray
from .eigenfilter import Filter
from .fitted import Fit, checked_right_side
from .response import Response, Statistic
from .spectrum import Spectrum


@dataclass(frozen=True)
class Tuning:
    """The choices that some estimators leave open. A ``window`` of 0 is chosen from the data.

    ``tapers`` are those of the filter that does not adapt. A processor measures the
    ``noise_power`` unless it is given. A fit that is ``tested`` on unseen samples may risk a noise
    floor that is too low.
    """

    loss: str = "stein"
    loading_db: float = 5.0
    window: int = 0
    tapers: bool = True
    noise_power: float = 0.0
    tested: bool = False

    @classmethod
    def checked(cls, loss: str, loading_db: float, window: int | None = None) -> "Tuning":
        if not isinstance(loss, str) or loss not in LOSSES:
            raise unknown_name("loss", loss, LOSSES)
        if not (isinstance(loading_db, Real) and isfinite(loading_db) and abs(loading_db) <= 100):
            raise InputError(f"loading_db must be between -100 and 100, not {loading_db!r}.")
        return cls(
            loss,
            loading_db,
            Number("", "", 0, MAX_DIMENSION, whole=True).check(
                "window", 0 if window is None else window
            ),
        )


@dataclass(frozen=True, eq=False)
class Estimate(Fit):
    """A covariance estimate R̄ = Σ eigenvalues[i]·vᵢvᵢᴴ on the sample eigenvectors.

    Attributes
    ----------
    eigenvalues : (p,), in descending order of the sample eigenvalues.
    rank : the number of clutter directions.
    noise_power : the estimate of σ². A method that has no rank or noise power of its own reports
        Algorithm 1's, which describe the data and play no part in its filter.
    textbook_amf : its AMF divides by aᴴR̄⁻¹a, as the literature defines it for this method.
    """

    spectrum: Spectrum = field(repr=False)
    eigenvalues: FloatArray = field(repr=False)
    rank: int = field()
    noise_power: float = field()
    warnings: tuple[str, ...] = ()
    textbook_amf: bool = field(default=True, repr=False, kw_only=True)

    has_covariance = True

    def response(self, steering: SteeringSet) -> Response:
        return self.inverse.response(steering)

    def amf(self, steering: SteeringSet) -> Statistic:
        return self.plain_amf(steering) if self.textbook_amf else self.held_out(steering)

    @property
    def nbytes(self) -> int:
        shared = self.training is not None and self.spectrum is self.training.spectrum
        refits = [refit.spectrum for refit, _ in vars(self).get("refits", ())]
        return sum(spectrum.nbytes for spectrum in refits + [self.spectrum] * (not shared))

    @property
    def log_determinant(self) -> float:
        return float(np.log(self.eigenvalues).sum())

    @cached_property
    def inverse(self) -> Filter:
        """R̄⁻¹, which needs no eigenvector of a flat floor."""
        values = self.eigenvalues
        count = int(np.flatnonzero(values != values[-1]).max(initial=-1)) + 1
        step = float(values[-1] - self.spectrum.values[-1])
        load = step if np.allclose(values, self.spectrum.values + step, 1e-13, 0) else None
        if count == len(values) - 1:
            # No floor to speak of; subtracting the last, largest gain would only cost digits.
            return Filter(self.spectrum, 1 / values, 0.0, load)
        return Filter(self.spectrum, 1 / values[:count], 1 / values[-1], load)

    def matrix(self) -> ComplexArray:
        """R̄ as a (p, p) array."""
        vectors = self.inverse.vectors
        floor = self.eigenvalues[-1] if self.inverse.rest else 0.0
        matrix = (vectors * (self.eigenvalues[: vectors.shape[1]] - floor)) @ vectors.conj().T
        matrix[np.diag_indices_from(matrix)] += floor
        return (matrix + matrix.conj().T) / 2

    def solve(self, b: ArrayLike) -> ComplexArray:
        """R̄⁻¹b for b of shape (p,) or (p, m), without forming a p × p matrix."""
        return self.inverse.apply(checked_right_side(b, self.spectrum.p))

    def relative_to(self, truth: Truth) -> ComplexArray:
        """Both are white outside the b true and k estimated directions, so b + k dimensions do."""
        inverse, b = self.inverse, len(truth.excess)
        vectors = inverse.vectors
        if b + vectors.shape[1] + 1 < truth.p:
            rest = np.linalg.qr(vectors[b:], mode="r")
            vectors = np.vstack([vectors[:b], rest, np.zeros(vectors.shape[1])])
        root = np.sqrt(truth.eigenvalues[: len(vectors)])
        scaled = root[:, None] * vectors
        matrix = (scaled * (inverse.gains - inverse.rest)) @ scaled.conj().T
        return matrix + np.diag(inverse.rest * root**2)
