"""Closed forms for the normalised SCNR ρ.

``spike`` (b,) holds true eigenvalues over the noise power, and ``share`` (b,) the part
|aᴴuᵢ|² of a unit steering vector along each one's eigenvector.
"""

from typing import Any

import numpy as np

from ..arrays import FloatArray
from . import spiked
from .losses import relative_eigenvalues


def sample_mean(p: int, n: Any) -> Any:
    """Exact mean of ρ ~ Beta(n − p + 2, p − 1) for the sample covariance, n ≥ p."""
    return (n - p + 2) / (n + 1)


def kantorovich(condition: Any) -> Any:
    """The least ρ that any steering vector gets when R̄⁻¹R has this condition number."""
    return 4 / (condition + 1 / condition + 2)


def asymptotic_condition(spike: FloatArray, eta: FloatArray, gamma: float) -> float:
    """The paper's limit of the condition number of R̄⁻¹R, for estimated spikes ``eta`` (b,)."""
    relative = relative_eigenvalues(spike, eta, spiked.squared_tilt(spike, gamma))
    return float(relative.max(initial=1) / relative.min(initial=1))


def predicted(spike: FloatArray, eta: FloatArray, share: FloatArray, p: int, n: int) -> float:
    """ρ expected of a spiked estimate with values ``eta`` (b,), which are 1 for unseen spikes.

    The factor 1 − r/n is a heuristic for the finite-size loss of estimating r directions.
    """
    s2 = spiked.squared_tilt(spike, p / n)
    c2 = 1 - s2
    outside = max(1 - share.sum(), 0)
    passed = s2 + c2 / eta  # 1 − kc², without cancellation.
    signal = outside + passed @ share
    output = outside + ((spike - 1) * passed**2 + s2 + c2 / eta**2) @ share
    optimum = outside + share @ (1 / spike)
    finite_size = max(1 - np.count_nonzero(eta > 1) / n, 0)
    return float(finite_size * signal**2 / (output * optimum))
