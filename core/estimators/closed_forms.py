"""What theory expects of a method's SCNR: its mean, and the paper's asymptotic bound.

Each takes the true spikes (b,) over the noise, the target's share (b,) along each, p, n and the
shrinker's loss.
"""

from collections.abc import Callable

import numpy as np

from ..theory import scnr, spiked
from ..theory.losses import optimal_value
from ..units import FloatArray

ClosedForm = Callable[[FloatArray, FloatArray, int, int, str], tuple[float, float]]


def of_sample(
    spike: FloatArray, share: FloatArray, p: int, n: int, loss: str
) -> tuple[float, float]:
    """Averaged forward and backward, ρ follows the real law Beta((n − p + 2)/2, (p − 1)/2), which
    has the same mean."""
    return scnr.sample_mean(p, n), np.nan


def of_shrinkage(
    spike: FloatArray, share: FloatArray, p: int, n: int, loss: str
) -> tuple[float, float]:
    visible = spike[spike > spiked.threshold(p / n)]
    return _of_spikes(optimal_value(loss, visible, p / n), spike, share, p, n)


def of_rcml(spike: FloatArray, share: FloatArray, p: int, n: int, loss: str) -> tuple[float, float]:
    kept = spike[: scnr.expected_likelihood_rank(spike, p, n)]
    return _of_spikes(spiked.sample_position(kept, p / n), spike, share, p, n)


def _of_spikes(
    values: FloatArray, spike: FloatArray, share: FloatArray, p: int, n: int
) -> tuple[float, float]:
    """For a method that gives the leading spikes these values in the limit."""
    eta = np.pad(values, (0, len(spike) - len(values)), constant_values=1)
    bound = scnr.kantorovich(scnr.asymptotic_condition(spike, eta, p / n))
    return scnr.predicted(spike, eta, share, p, n), bound
