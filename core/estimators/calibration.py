"""Each pulse's complex gain, from the clutter itself: Toeplitz self-calibration.

A transmitter gives pulse k a gain gₖ, the same in every channel and gate. With h = 1/g, let C be
the mean covariance of the corrected runs of K pulses, and D that of their first K − 1. Then

    (M − K + 1) ln det C − (M − K) ln det D − 2N Σ ln|hₖ|

is the negative log likelihood of a snapshot under the best stationary model of that order. It is
minimised by fitting the model and the gains in turn. A common gain and a linear phase look like
other clutter, and are left out.
"""

from typing import NamedTuple

import numpy as np

from ..units import ComplexArray, FloatArray, power
from .training import Training

# What is expected of ln g before any data, in nepers and radians. It only matters on weak clutter,
# where the gains would otherwise fit the noise.
PRIOR_SPREAD = 0.07
_MOST_STEPS, _LONGEST_STEP = 40, 0.3
# A run must have about this many dimensions to predict its clutter.
_LEAST_DIMENSIONS = 6
# From this evidence on, the pulses clearly have errors.
CLEAR = 6


class PulseErrors(NamedTuple):
    """
    Attributes
    ----------
    gains : g (pulses,).
    leverage : how much more the clutter says of a pulse's gain than the noise does.
    phase_errors : the least standard error of each phase, in radians.
    evidence : the log likelihood that each pulse's gain wins. Chance alone gives about 1.
    """

    gains: ComplexArray
    leverage: float
    phase_errors: FloatArray
    evidence: float


def why_no_calibration(training: Training) -> str:
    aperture = training.aperture
    if aperture.pulses < 3:
        return "It takes at least 3 pulses, since a linear phase cannot be told from Doppler."
    if len(set(np.diff(aperture.times))) > 1:
        return "It takes evenly spaced pulses. Select an unbroken train."
    if training.n * (aperture.pulses - 1) <= 2 * aperture.channels:
        return f"{training.n} gates are too few for {aperture.channels} channels. Use more gates."
    return ""


def pulse_errors(training: Training, start: ComplexArray | None = None) -> PulseErrors:
    """``start`` holds gains that are already near, as those from nearly the same samples are."""
    channels, pulses, n = training.aperture.channels, training.aperture.pulses, training.n
    order = max(
        min(-(-_LEAST_DIMENSIONS // channels), pulses // 2, n * pulses // (4 * channels)), 2
    )
    count, size = pulses - order + 1, order * channels
    run = np.arange(count)[:, None] + np.arange(order)
    blocks = training.covariance().reshape(channels, pulses, channels, pulses)
    # (run, pulse, pulse, channel, channel), for the pulses within each run.
    blocks = blocks[:, run[:, :, None], :, run[:, None]]
    flat = blocks.transpose(1, 2, 0, 3, 4).reshape(order, order, count, -1)
    trend = np.linalg.qr(np.vander(np.arange(pulses), 2, increasing=True))[0]
    # Real parts of ln h that have no mean, and imaginary parts that have no slope either.
    free = np.eye(2 * pulses)
    free[:pulses, :pulses] -= 1 / pulses
    free[pulses:, pulses:] -= trend @ trend.T
    prior = 1 / (2 * n * PRIOR_SPREAD**2)

    def information(h: ComplexArray) -> ComplexArray:
        """Q, with dᴴQd the misfit of the data corrected by h·d, under the model fitted at h."""
        pairs = h[run][:, :, None] * h[run][:, None].conj()
        mean = (pairs.transpose(1, 2, 0)[:, :, None] @ flat / count).reshape(
            order, order, channels, -1
        )
        mean = mean.swapaxes(1, 2).reshape(size, size)
        mean = mean + 1e-13 * np.trace(mean).real * np.eye(size)
        whole, overlap = np.linalg.inv(mean), np.zeros_like(mean)
        overlap[:-channels, :-channels] = np.linalg.inv(mean[:-channels, :-channels])
        models = (
            np.stack([whole, whole - overlap], -1)
            .conj()
            .reshape(order, channels, order, channels, 2)
        )
        traces = flat @ models.swapaxes(1, 2).reshape(order, order, -1, 2)
        traces[:, :, 0, 1] = traces[:, :, 0, 0]  # The first run overlaps no earlier one.
        total = np.zeros((pulses, pulses), complex)
        np.add.at(total, (run[:, None], run[:, :, None]), pairs * traces[..., 1].transpose(2, 0, 1))
        return total

    logs = np.zeros(pulses, complex) if start is None else -np.log(start)
    for _ in range(_MOST_STEPS):
        q = information(np.exp(logs))
        slope = q.sum(axis=1) - channels + prior * logs
        # Gauss–Newton, which is slow only along what the clutter hardly shows.
        bend = np.block([[q.real + channels * np.eye(pulses), -q.imag], [q.imag, q.real]])
        bend = free @ bend @ free + prior * np.eye(2 * pulses)
        move = -np.linalg.solve(bend, free @ np.append(slope.real, slope.imag))
        move /= max(np.abs(move).max() / _LONGEST_STEP, 1)
        logs += move[:pulses] + 1j * move[pulses:]
        if n * move @ bend @ move < 0.05:  # Far inside its own error.
            break
    known, directions = np.linalg.eigh(q.real - channels * np.eye(pulses))
    variances = power(free[pulses:, pulses:] @ directions) @ (1 / (np.maximum(known, 0) + prior))
    leverage = float(np.median(q.diagonal().real) / channels - 1)
    evidence = n * (np.vdot(logs, q @ logs).real + channels * np.sum(logs**2).real) / (pulses - 1.5)
    return PulseErrors(np.exp(-logs), leverage, np.sqrt(variances / (2 * n)), float(evidence))
