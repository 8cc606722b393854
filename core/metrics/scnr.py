"""Normalised SCNR, its guaranteed lower bound, and the MVDR variance."""

from collections.abc import Iterable

import numpy as np
from scipy.linalg import eigvalsh

from ..estimators.fitted import Fit
from ..estimators.response import Response, Weighted
from ..scene.interference import Truth
from ..steering_sets import SteeringGrid, SteeringList, SteeringSet
from ..units import FloatArray, power


def optimum(truth: Truth, steering: SteeringSet) -> FloatArray:
    """aᴴR⁻¹a: the best SCNR that any filter gives a target of unit amplitude."""
    values = truth.eigenvalues
    if isinstance(steering, SteeringGrid):
        removed = 1 / truth.noise_power - 1 / values[: len(truth.excess)]
        best = steering.norm / truth.noise_power - steering.energy(truth.axes, removed)
    else:
        best = (1 / values) @ power(steering.vectors)
    return np.maximum(best, steering.norm / values[0])


def ideal(truth: Truth, steering: SteeringList) -> Response:
    """The filter R⁻¹a, which knows the truth."""
    return Weighted(steering.vectors / truth.eigenvalues[:, None], steering)


def normalised_scnr(response: Response, truth: Truth, best: FloatArray) -> FloatArray:
    """ρ = |wᴴa|²/(aᴴR⁻¹a · wᴴRw), from a filter's response and ``optimum``."""
    return np.minimum(response.signal**2 / (response.output(truth) * best), 1)


def scnr_of(estimates: Iterable[Fit], truth: Truth, steering: SteeringSet) -> FloatArray:
    """ρ of each method's own filter, stacked."""
    best = optimum(truth, steering)
    return np.array([normalised_scnr(e.response(steering), truth, best) for e in estimates])


def mvdr_variance(estimate: Fit, response: Response) -> FloatArray:
    """1/(aᴴR̄⁻¹a): the error variance that a covariance estimate claims for its own beamformer."""
    return (1 if estimate.has_covariance else np.nan) / response.signal


def condition_number(estimate: Fit, truth: Truth) -> float:
    """The actual condition number of R̄⁻¹R, for the Kantorovich bound. NaN without an R̄."""
    if not estimate.has_covariance:
        return np.nan
    values = eigvalsh(estimate.relative_to(truth), check_finite=False)
    return float(values[-1] / max(values[0], np.finfo(float).eps * values[-1]))


def oracle_eigenvalues(estimate: Fit, truth: Truth) -> FloatArray:
    """vᵢᴴRvᵢ: the power that each sample eigenvector really holds."""
    return truth.eigenvalues @ power(estimate.spectrum.vectors(truth.p))
