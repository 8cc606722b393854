"""False-alarm and detection rates of a statistic T = |wᴴy|²/scale, compared with −ln Pfa.

Given the training data, two numbers fix both rates exactly:

- ``kappa`` = wᴴRw/scale, the true mean of T without a target. The threshold assumes 1.
- ``gain``, the filter's output SCNR over the target's SNR.

A scale that is the mean of ν outputs has a relative ``scale_variance`` of 1/ν. The threshold is
then that of a cell-averaging detector, ν(Pfa^(−1/ν) − 1).

With heavy tails, the ``textured`` share of wᴴRw follows the test cell's own power τ, which is
gamma-distributed as that of a training gate is. Both rates are then means over τ.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import chndtr, exprel, gammainccinv, gammaln, ndtr

from ..units import FloatArray
from . import spiked

# Beyond this threshold the Poisson series is longer than SciPy's own evaluation is slow.
_SERIES_LIMIT = 150.0
_BLOCK = 128
# Steps in the texture's normal score. A whole surface makes do with the coarse one.
_FINE, _COARSE = 0.25, 0.5
# Beyond this output the amplitude is normal, to 10⁻⁵ in Pd.
_NORMAL_FROM = 2000.0


@dataclass(frozen=True, eq=False)
class Law:
    """The arrays broadcast, and a last axis runs over training draws. ``tails`` is Var τ."""

    kappa: Any
    gain: Any
    scale_variance: Any = 0.0
    textured: Any = 0.0
    tails: float = 0.0

    @property
    def columns(self) -> FloatArray:
        """Its four arrays, stacked."""
        return np.array(
            np.broadcast_arrays(self.kappa, self.gain, self.scale_variance, self.textured), float
        )

    @classmethod
    def of(cls, columns: Iterable[Any], tails: float) -> "Law":
        return replace(cls(*columns), tails=tails)

    @classmethod
    def joined(cls, laws: Sequence["Law"]) -> "Law":
        return cls.of(np.concatenate([law.columns for law in laws], axis=-1), laws[0].tails)

    def __getitem__(self, index: Any) -> "Law":
        return Law.of((column[index] for column in self.columns), self.tails)

    def over_texture(self, step: float = _FINE) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Kappa and gain at each τ along a further axis, and the chance of each."""
        values, chances = texture_law(self.tails, step)
        kappa, gain, _, textured = self.columns[..., None]
        level = 1 + textured * (values - 1)
        return kappa * level, gain / level, chances

    def false_alarm_rate(self, pfa: float) -> Any:
        kappa, _, chances = self._under(pfa).over_texture()
        return false_alarm_rate(kappa, pfa) @ chances

    def detection_rate(self, snr: float, pfa: float, swerling: int = 0) -> Any:
        kappa, gain, chances = self._under(pfa).over_texture()
        return detection_rate(kappa, gain, snr, pfa, swerling) @ chances

    def _under(self, pfa: float) -> "Law":
        """With the threshold's allowance for the scale's scatter taken into kappa."""
        return replace(self, kappa=self.kappa / raised_by(pfa, self.scale_variance))

    def threshold(self, pfa: float, weights: FloatArray | None = None) -> FloatArray:
        """The one threshold that achieves ``pfa`` over all draws, which may have ``weights``."""
        kappa, _, chances = self.over_texture()
        weights = np.ones(kappa.shape[-2]) if weights is None else weights
        both = np.outer(weights / weights.sum(), chances).ravel()
        return threshold_for(kappa.reshape(*kappa.shape[:-2], -1), pfa, both)

    def at(self, threshold: FloatArray, pfa: float) -> "Law":
        """A threshold δ′ on T is the nominal one, δ, on T·δ/δ′."""
        kappa = self.kappa * (-np.log(pfa) / threshold)[..., None]
        return replace(self, kappa=kappa, scale_variance=0.0)

    def achieving(self, pfa: float) -> "Law":
        return self.at(self.threshold(pfa), pfa)


@lru_cache(maxsize=64)
def texture_law(variance: float, step: float = _FINE) -> tuple[FloatArray, FloatArray]:
    """The gamma law of unit mean as values and their chances.

    They lie evenly in its normal score, which reaches far into the tail that sets Pfa.
    """
    if variance < 1e-6:
        return np.ones(1), np.ones(1)
    score = np.arange(-4, 8, step)
    chances = np.exp(-(score**2) / 2)
    values = variance * gammainccinv(1 / variance, ndtr(-score))
    return np.maximum(values, 1e-6), chances / chances.sum()


def raised_by(pfa: Any, scale_variance: Any) -> Any:
    """The threshold over −ln Pfa."""
    return exprel(-np.log(pfa) * scale_variance)


def matching_variance(shares: FloatArray, count: int, share: FloatArray) -> FloatArray:
    """The ``scale_variance`` for a scale that is a weighted mean of outputs.

    The weights are ``shares`` (..., k), and ``count`` more of one ``share``. A threshold α then
    achieves Π 1/(1 + α·weight). The result gives the same α at a Pfa of 10⁻⁴.
    """
    nominal = np.log(1e4)
    alpha = np.full(share.shape, nominal)
    for _ in range(12):  # Newton's method in ln α, in which the equation is nearly straight.
        terms, each = alpha[..., None] * shares, alpha * share
        level = np.log1p(terms).sum(axis=-1) + count * np.log1p(each)
        slope = (terms / (1 + terms)).sum(axis=-1) + count * each / (1 + each)
        alpha = alpha * np.exp((nominal - level) / slope)
    variances = np.append(0, np.geomspace(1e-7, 1, 200))
    return np.interp(np.log(alpha / nominal), np.log(exprel(nominal * variances)), variances)


def false_alarm_rate(kappa: Any, pfa: Any) -> Any:
    """The rate achieved for a nominal ``pfa``: exp(−δ/κ)."""
    return pfa ** (1 / kappa)


def detection_rate(kappa: Any, gain: Any, snr: Any, pfa: Any, swerling: int = 0) -> Any:
    """Pd for a steady (Swerling 0) or Rayleigh (Swerling 1) target. The arguments broadcast."""
    return _above(-np.log(pfa) / kappa, gain * snr, swerling)


def _above(level: Any, output: Any, swerling: int) -> Any:
    if swerling == 1:
        return np.exp(-level / (1 + output))
    level, output = np.broadcast_arrays(level, output)
    # The series behind SciPy's function takes the longer, the larger the output.
    amplitude = np.sqrt(2 * output + 1) - np.sqrt(2 * level)
    found, near = np.array(ndtr(amplitude)), (output < _NORMAL_FROM) & (np.abs(amplitude) < 9)
    # In SciPy 1.13 the distribution can pass 1 by a rounding error.
    found[near] = np.maximum(1 - chndtr(2 * level[near], 2, 2 * output[near]), 0)
    return found[()]


def threshold_for(kappa: FloatArray, pfa: float, chances: FloatArray | None = None) -> FloatArray:
    """The threshold δ with mean exp(−δ/κ) = ``pfa`` over the last axis, whose cases may differ in
    their ``chances``."""
    chances = np.full(kappa.shape[-1], 1 / kappa.shape[-1]) if chances is None else chances
    nominal, rate = -np.log(pfa), 1 / kappa
    # Both lie below δ, and from there Newton's method cannot overshoot: ln Pfa is convex in δ.
    alone = (kappa * (nominal + np.log(chances))).max(axis=-1)
    threshold = np.maximum(alone, nominal / (rate @ chances))
    for _ in range(60):
        terms = np.exp(-np.minimum(threshold[..., None] * rate, 200))
        total = terms @ chances
        step = (np.log(total) + nominal) * total / ((terms * rate) @ chances)
        threshold = threshold + step
        if not np.any(np.abs(step) > 1e-6 * threshold):
            break
    return threshold


def mean_detection_surface(
    law: Law, snr: FloatArray, pfa: FloatArray, swerling: int = 0
) -> FloatArray:
    """Pd on the grid (snr, pfa), averaged over training draws with these laws (t,)."""
    kappas, gains, chances = law.over_texture(_COARSE)
    cases = np.broadcast_arrays(kappas, gains, law.columns[2][..., None], chances)
    kappas, gains, variances, chances = (each.reshape(-1, 1) for each in cases)
    levels = -np.log(pfa) * raised_by(pfa, variances) / kappas
    in_series = (levels.max(axis=1) < _SERIES_LIMIT) & (swerling == 0)  # NaN fails, as it should.
    total = np.zeros((len(snr), len(pfa)))
    for start in range(0, len(levels), _BLOCK):
        block = np.arange(start, min(start + _BLOCK, len(levels)))
        if (rows := block[in_series[block]]).size:
            found = _poisson_series(gains[rows] * snr, levels[rows])
            total += np.tensordot(chances[rows, 0], found, 1)
        if (rows := block[~in_series[block]]).size:
            found = _above(levels[rows, None], (gains[rows] * snr)[..., None], swerling)
            total += np.tensordot(chances[rows, 0], found, 1)
    return np.clip(total / chances.sum(), 0, 1)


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
