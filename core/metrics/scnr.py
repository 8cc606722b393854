"""Normalised SCNR, its guaranteed lower bound, and the MVDR variance."""

import numpy as np
from scipy.linalg import eigvalsh

from ..arrays import FloatArray, power
from ..estimators.result import Estimate
from ..scene.interference import Truth
from .looks import Looks
from .response import Response


def optimum(truth: Truth, looks: Looks) -> FloatArray:
    """aᴴR⁻¹a: the best SCNR that any filter gives a target of unit amplitude."""
    return np.maximum(
        looks.energy(looks.basis, 1 / truth.eigenvalues), looks.norm / truth.eigenvalues[0]
    )


def normalised_scnr(adapted: Response, truth: Truth, best: FloatArray) -> FloatArray:
    """ρ = (aᴴR̄⁻¹a)²/(aᴴR⁻¹a · aᴴR̄⁻¹RR̄⁻¹a), from the response of R̄⁻¹ and ``optimum``."""
    return np.minimum(adapted.signal**2 / (adapted.output(truth) * best), 1)


def mvdr_variance(adapted: Response) -> FloatArray:
    """1/(aᴴR̄⁻¹a): the error variance that the estimate claims for its own beamformer."""
    return 1 / adapted.signal


def condition_number(estimate: Estimate, truth: Truth) -> float:
    """The actual condition number of R̄⁻¹R, for the Kantorovich bound.

    Both matrices are white outside the b true and k estimated directions, so b + k dimensions do.
    """
    inverse, b = estimate.inverse, len(truth.excess)
    vectors = inverse.vectors
    if b + vectors.shape[1] + 1 < truth.p:
        rest = np.linalg.qr(vectors[b:], mode="r")
        vectors = np.vstack([vectors[:b], rest, np.zeros(vectors.shape[1])])
    root = np.sqrt(truth.eigenvalues[: len(vectors)])
    scaled = root[:, None] * vectors
    matrix = (scaled * (inverse.gains - inverse.rest)) @ scaled.conj().T
    values = eigvalsh(matrix + np.diag(inverse.rest * root**2), check_finite=False)
    return float(values[-1] / max(values[0], np.finfo(float).eps * values[-1]))


def oracle_eigenvalues(estimate: Estimate, truth: Truth) -> FloatArray:
    """vᵢᴴRvᵢ: the power that each sample eigenvector really holds."""
    return truth.eigenvalues @ power(estimate.spectrum.vectors(truth.p))
