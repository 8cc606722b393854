"""False-alarm and detection rates of a statistic T = |wᴴy|²/scale, compared with −ln Pfa.

Given the training data, two numbers fix both rates exactly:

- ``kappa`` = wᴴRw/scale, the true mean of T without a target. The threshold assumes 1.
- ``gain``, the filter's output SCNR over the target's SNR.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chndtr, gammaln

from ..arrays import FloatArray
from . import spiked

# Beyond this threshold the Poisson series is longer than SciPy's own evaluation is slow.
_SERIES_LIMIT = 150.0
_BLOCK = 128


def false_alarm_rate(kappa: Any, pfa: Any) -> Any:
    """The rate achieved for a nominal ``pfa``: exp(−δ/κ)."""
    return pfa ** (1 / kappa)


def detection_rate(kappa: Any, gain: Any, snr: Any, pfa: Any, swerling: int = 0) -> Any:
    """Pd for a steady (Swerling 0) or Rayleigh (Swerling 1) target. The arguments broadcast."""
    level, output = -np.log(pfa) / kappa, gain * snr
    if swerling == 1:
        return np.exp(-level / (1 + output))
    return 1 - chndtr(2 * level, 2, np.minimum(2 * output, 1e9))


def mean_detection_surface(
    kappa: ArrayLike, gain: ArrayLike, snr: FloatArray, pfa: FloatArray, swerling: int = 0
) -> FloatArray:
    """Pd on the grid (snr, pfa), averaged over training draws with these kappa and gain (t,)."""
    kappas, gains = np.atleast_1d(kappa), np.atleast_1d(gain)
    total = np.zeros((len(snr), len(pfa)))
    for start in range(0, len(kappas), _BLOCK):
        k, g = kappas[start : start + _BLOCK, None], gains[start : start + _BLOCK, None]
        level = -np.log(pfa) / k
        if swerling == 0 and level.max() < _SERIES_LIMIT:
            total += _poisson_series(g * snr, level).sum(axis=0)
        else:
            total += detection_rate(k[..., None], g[..., None], snr[:, None], pfa, swerling).sum(0)
    return np.clip(total / len(kappas), 0, 1)


def _poisson_series(output: FloatArray, level: FloatArray) -> FloatArray:
    """Pd = P(Poisson(output) ≥ Poisson(level)): Theorem 3's series, as one matrix product."""
    count = np.arange(int(level.max() + 9 * np.sqrt(level.max()) + 12))

    def poisson(mean: FloatArray) -> FloatArray:
        mean = np.maximum(mean, np.finfo(float).tiny)[..., None]
        # The floor keeps exp away from subnormal numbers, which are slow.
        return np.exp(np.maximum(count * np.log(mean) - mean - gammaln(count + 1), -200))

    fewer = np.cumsum(poisson(output)[..., :-1], axis=-1)
    return 1 - fewer @ poisson(level)[..., 1:].swapaxes(-1, -2)


def asymptotic_lr_anmf(spike: FloatArray, share: FloatArray, gamma: float) -> tuple[float, float]:
    """Limits of kappa and gain for the LR-ANMF: Theorems 2 and 3, corrected.

    Parameters
    ----------
    spike : (b,) true eigenvalues over the noise power.
    share : (b,) |aᴴuᵢ|² for a unit steering vector.
    """
    s2 = spiked.squared_tilt(spike, gamma)
    kept = max(1 - share.sum(), 0) + s2 @ share
    kappa = 1 + ((spike - 1) * s2**2) @ share / kept
    return float(kappa), float(kept / kappa)
