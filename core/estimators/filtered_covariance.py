"""The sample covariance of a bank of Doppler filters' outputs, at any number of Dopplers.

The bank at Doppler f is that at zero, with pulse k turned by exp(j2πkf). So the covariance is a
trigonometric polynomial in f, whose coefficients are sums along the diagonals of S.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..aperture import Aperture, phasors
from ..units import ComplexArray, FloatArray
from .training import Training
from .weights_estimate import doppler_filtered

# A block stays in the processor's cache, but each reads all the samples, so it takes a few looks.
_VALUES_A_BLOCK, _FEWEST_A_BLOCK = 2**15, 4
# Beyond this size, S takes more memory than the samples mostly do.
_LARGEST_P = 1024


@dataclass(frozen=True, eq=False)
class Bank:
    """``taps`` (pulses, q) are the filters of a look at zero Doppler."""

    aperture: Aperture
    taps: ComplexArray
    dopplers: FloatArray

    @cached_property
    def filters(self) -> ComplexArray:
        """(B, pulses, q)."""
        return self.aperture.temporal(self.dopplers).T[..., None] * self.taps

    def covariance(self, training: Training, beams: ComplexArray | None = None) -> ComplexArray:
        """(B, channels·q, channels·q). ``beams`` (B, 3, channels) take the channels' place."""
        if not self.lags_pay(training, beams):
            return self._of_outputs(training.factor(), training.n, beams)
        whole = training.whole
        covariance = self._from_lags(whole)
        if beams is not None:
            spread = np.kron(beams, np.eye(self.taps.shape[1]))
            covariance = spread @ covariance @ spread.conj().swapaxes(1, 2)
        if whole is not training:
            covariance *= whole.n / training.n
            covariance -= self._of_outputs(training.left_out(), training.n, beams)
        return covariance

    def lags_pay(self, training: Training, beams: ComplexArray | None) -> bool:
        """By the count of multiplications. Several methods share S, and all folds their whole's."""
        p, pulses, (looks, width) = training.p, len(self.taps), self.filters.shape[::2]
        if p > _LARGEST_P or len(set(np.diff(self.aperture.times))) != 1:
            return False
        entries = (width * self.aperture.channels) ** 2
        a_sample = looks * (
            width * p + (entries if beams is None else 3 * width * self.aperture.channels)
        )
        by_lags = looks * entries * (pulses + 12 * (beams is not None)) + 8 * p**2
        if training.whole is not training:
            return by_lags < a_sample * (2 * training.n - training.whole.n)
        return by_lags < (a_sample - p**2 / 6) * training.factor().shape[1]

    def _of_outputs(
        self, columns: ComplexArray, n: int, beams: ComplexArray | None
    ) -> ComplexArray:
        channels, (looks, _, width) = self.aperture.channels, self.filters.shape
        rows = width * (channels if beams is None else beams.shape[1])
        covariance, scaled = np.empty((looks, rows, rows), complex), self.filters / np.sqrt(n)
        size = max(
            _VALUES_A_BLOCK // (channels * width * max(columns.shape[1], 1)), _FEWEST_A_BLOCK
        )
        for block in (slice(k, k + size) for k in range(0, looks, size)):
            part = doppler_filtered(scaled[block], columns)
            if beams is not None:
                by_channel = part.reshape(len(part), channels, -1)
                part = (beams[block] @ by_channel).reshape(len(part), rows, -1)
            np.matmul(part, part.conj().swapaxes(1, 2), out=covariance[block])
        return covariance

    def _from_lags(self, training: Training) -> ComplexArray:
        times, key = np.array(self.aperture.times), ("lag sums", self.taps.tobytes())
        terms = training.kept(key, lambda: self._lag_sums(training.covariance()))
        turns = phasors(self.dopplers, times - times[0])
        total = np.hstack([turns.real, turns.imag]) @ terms.reshape(len(terms), -1).view(float)
        return total.view(complex).reshape(len(turns), *terms.shape[1:])

    def _lag_sums(self, covariance: ComplexArray) -> ComplexArray:
        """The Hermitian coefficients of each lag's cosine, and then of each lag's sine."""
        channels, (pulses, width) = self.aperture.channels, self.taps.shape
        early = np.arange(pulses)
        inside = early[:, None] + early < pulses
        late = np.where(inside, early[:, None] + early, 0)
        pairs = (
            self.taps.conj().T[:, None]
            * (self.taps[late].swapaxes(1, 2) * inside[:, None])[:, None]
        )
        pairs[0] /= 2
        blocks = covariance.reshape(channels, pulses, channels, pulses)[:, early, :, late]
        sums = pairs.reshape(pulses, -1, pulses) @ blocks.reshape(pulses, pulses, -1)
        sums = sums.reshape(pulses, width, width, channels, channels).transpose(0, 3, 1, 4, 2)
        sums = sums.reshape(pulses, channels * width, -1)
        mirrored = sums.conj().swapaxes(1, 2)
        return np.ascontiguousarray(np.concatenate([sums + mirrored, 1j * (sums - mirrored)]))
