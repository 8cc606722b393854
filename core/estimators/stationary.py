"""Shrinkage on runs of adjacent pulses: our extension of the paper's method.

Clutter statistics do not change from pulse to pulse, so every run of K pulses is a training
sample. The result is a close relative of multichannel autoregression. It assumes nothing of the
array.
"""

from collections.abc import Callable, Iterable
from copy import copy
from math import ceil, log
from typing import NamedTuple

import numpy as np

from ..aperture import Aperture
from ..errors import InputError, LostInRounding
from .covariance_estimate import CovarianceEstimate
from .held_out import folds_of, is_ample
from .pulse_runs import Extension, Inverse, PulseRuns, Spiked
from .result import Tuning
from .shrinkage import floor_fit, shrunk
from .spectrum import Spectrum
from .training import Training

# Longer windows are not tried once overfitting costs this many nats a dimension over the best.
_HOPELESS = 0.1
# With many samples a refit hardly differs from the whole fit, and fewer folds do.
_FOLDS, _FEWER_FOLDS, _MANY = 6, 3, 256


class _Fitted(NamedTuple):
    extension: Extension
    runs_seen: int


class _Risk(NamedTuple):
    """The expected negative log likelihood of a new snapshot, and the part that is overfitting."""

    total: float
    overfit: float
    noise: float


def shrinkage_stationary(training: Training, tuning: Tuning) -> CovarianceEstimate:
    """Shrinkage of the runs' covariance, extended to all pulses by maximum entropy."""
    runs = _runs(training, tuning)
    if tuning.window > runs.pulses:
        raise InputError(
            f"A window of {tuning.window} pulses is longer than the {runs.pulses} that there are. "
            "Shorten it, or give 0 to let the data choose."
        )
    if tuning.window:
        fitted = _fit(runs, tuning.window, training.real, tuning.loss)
    else:
        fitted = _fit_best_window(training, runs, tuning.loss)
    return _estimate(fitted, training, tuning)


def at_windows(
    training: Training, windows: Iterable[int], tuning: Tuning
) -> list[CovarianceEstimate]:
    """The estimate at each of these windows, which share the sums along the diagonals of S."""
    runs = _runs(training, tuning)
    fits = (_fit(runs, window, training.real, tuning.loss) for window in windows)
    return [_estimate(fitted, training, tuning) for fitted in fits]


def _runs(training: Training, tuning: Tuning) -> PulseRuns:
    alike = 0 if tuning.tested else training.gate_correlation**2
    return PulseRuns.of(training, (1 - alike) / (1 + alike))


def _estimate(fitted: _Fitted, training: Training, tuning: Tuning) -> CovarianceEstimate:
    extension, window = fitted.extension, fitted.extension.window
    return CovarianceEstimate(
        extension,
        extension.run.noise,
        window,
        training=training,
        refit=lambda fewer: at_windows(fewer, [window], tuning)[0],
        folds=0 if is_ample(training) else _FOLDS if training.n < _MANY else _FEWER_FOLDS,
    )


def why_uneven(aperture: Aperture) -> str:
    steps = np.diff(aperture.times)
    if not (uneven := np.flatnonzero(steps != steps[:1])).size:
        return ""
    return (
        "needs evenly spaced pulses, because it takes every run of them for a sample of one law. "
        f"Here the spacing changes after the first {uneven[0] + 1}."
    )


def _fit(runs: PulseRuns, window: int, real: bool, loss: str) -> _Fitted:
    spectrum = runs.spectrum(window, real)
    values = spectrum.nonzero
    if values[len(values) // 2] <= np.finfo(float).eps * values[0]:
        raise LostInRounding(
            "The runs of pulses hold no noise: channels or pulses repeat one another, or the "
            "clutter is too strong for double precision. Leave out the repeated ones."
        )
    estimate = shrunk(spectrum, *_floor(spectrum, runs.share), loss)
    extension = Extension(Spiked.of(estimate), runs.channels, runs.pulses)
    return _Fitted(extension, spectrum.n)


def _floor(spectrum: Spectrum, share: float) -> tuple[int, float]:
    """The rank and the noise power. Past the samples that correlated gates are worth, the
    eigenvalues fall far below the noise, and their tail must not pass for a floor."""
    fits = [floor_fit(spectrum)]
    if 2 <= (n := round(share * spectrum.n)) < spectrum.n:
        fewer = copy(spectrum)
        fewer.n, fewer.values = n, np.where(np.arange(spectrum.p) < n, spectrum.values, 0.0)
        fits.append(floor_fit(fewer))
    return max(fits, key=lambda fit: fit[1])


def _fit_best_window(training: Training, runs: PulseRuns, loss: str) -> _Fitted:
    """The window of least risk. Stein's loss is the likelihood's own, so it does the choosing."""
    fits: dict[int, _Fitted] = {}

    def from_the_fit(window: int) -> _Risk:
        fits[window] = _fit(runs, window, training.real, "stein")
        extension, overfit = fits[window].extension, _overfit(fits[window], runs.n)
        overfit = _scale_free(overfit, training.p)
        return _Risk(extension.misfit(runs) + overfit, overfit, extension.run.noise)

    risk = _held_out(training, runs.share) if training.gate_correlation else from_the_fit
    window = _least(risk, _candidates(runs), training.p)
    return fits[window] if fits and loss == "stein" else _fit(runs, window, training.real, loss)


def _scale_free(overfit: float, p: int) -> float:
    """Past a nat a dimension, overfitting mostly mistakes the scale, which no filter feels.

    Counted in full, one missed direction of strong clutter would outweigh all that is removed.
    """
    return overfit if overfit < p else p * (1 + log(overfit / p))


def _candidates(runs: PulseRuns) -> list[int]:
    """All pulses at once is debiased shrinkage itself, which pays only with many samples."""
    longest = ceil(0.75 * runs.pulses)
    steps = [k * 2**octave for octave in range(12) for k in (2, 3)]
    whole = [runs.pulses] * (runs.n >= 4 * runs.channels * runs.pulses)
    return sorted({1, *(k for k in steps if k < 0.9 * longest), longest, *whole})


def _least(risk: Callable[[int], _Risk], windows: list[int], p: int) -> int:
    chosen, best = windows[0], risk(windows[0])
    for window in windows[1:]:
        try:
            now = risk(window)
        except LostInRounding:
            break
        excess = now.total - best.total
        if excess < 0:
            chosen, best = window, now
        # A short window that has not yet found the noise floor may do worse for a while.
        elif excess > _HOPELESS * p and (
            now.overfit - best.overfit > excess / 2 or now.noise > 10 * best.noise
        ):
            break
    return chosen


def _overfit(fitted: _Fitted, n: int) -> float:
    """Akaike's correction: r directions among d take r(2d − r) real parameters.

    A spike counts by the square of the share that the filter removes of it, as in the SCNR loss.
    The factor for few samples is a heuristic: the likelihood favours the notch, at the cost of
    every target outside it.
    """

    def of(inverse: Inverse) -> float:
        rank = inverse.rank
        return rank * (2 * len(inverse.removed) - rank) / max(fitted.runs_seen - rank, 1)

    extension = fitted.extension
    plain = extension.count * of(extension.inverse) - (extension.count - 1) * of(extension.overlap)
    return (1 + min(10 / n, 0.6)) * plain


def _held_out(training: Training, share: float) -> Callable[[int], _Risk]:
    """Correlated gates are worth fewer than n, so each half of the range tests the other's fit."""
    halves = [PulseRuns.of(half, share) for half, _ in folds_of(training, 2)]

    def risk(window: int) -> _Risk:
        fits = [_fit(half, window, training.real, "stein").extension for half in halves]
        own, other = (
            sum(fit.misfit(half) for fit, half in zip(fits, order, strict=True)) / 2
            for order in (halves, halves[::-1])
        )
        overfit = _scale_free(other - own, training.p)
        return _Risk(own + overfit, overfit, fits[0].run.noise)

    return risk
