"""Runs of adjacent pulses as training samples, and the whole covariance that they imply.

Here a vector's row is pulse·channels + channel, so that a run of pulses is a run of rows.
"""

from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..aperture import Aperture
from ..linalg.eigensolvers import Dense
from ..units import ComplexArray, FloatArray, power
from .result import Estimate
from .spectrum import Spectrum, scatter
from .training import Training


class PulseRuns:
    """The sample covariances of runs of any length, from sums along the diagonals of S.

    The n snapshots are worth ``share`` times as many independent ones.
    """

    def __init__(
        self, covariance: ComplexArray, n: int, aperture: Aperture, share: float = 1
    ) -> None:
        self.n, self.channels, self.pulses = n, aperture.channels, aperture.pulses
        self.share = share
        blocks = covariance.reshape(*[self.channels, self.pulses] * 2).transpose(1, 0, 3, 2)
        self._sums = np.zeros((self.pulses + 1, self.channels) * 2, complex)
        for pulse, row in enumerate(blocks):
            self._sums[pulse + 1, :, 1:] = self._sums[pulse, :, :-1] + row

    @classmethod
    def of(cls, training: Training, share: float = 1) -> "PulseRuns":
        return cls(training.covariance(), training.n, training.aperture, share)

    def count(self, window: int) -> int:
        """How many runs of this length one snapshot holds."""
        return self.pulses - window + 1

    def total(self, window: int, first: int = 0, count: int | None = None) -> ComplexArray:
        """The sum of ``count`` diagonal blocks of S, from pulse ``first`` on; by default all."""
        stop = first + (self.count(window) if count is None else count)
        late, early = (self._sums[k : k + window, :, k : k + window] for k in (stop, first))
        return (late - early).reshape(window * self.channels, -1)

    def spectrum(self, window: int, real: bool = False) -> Spectrum:
        count = self.count(window)
        return Spectrum.of_covariance(self.total(window) / count, self.n * count, real=real)


def spectrum_of_runs(training: Training, window: int) -> Spectrum:
    """For one length alone. From few snapshots, the runs themselves cost less than S does."""
    channels, pulses = training.aperture.channels, training.aperture.pulses
    runs_each = pulses - window + 1
    count = training.n * runs_each
    if 8 * training.n > training.p or not training.has_snapshots:
        blocks = training.covariance().reshape(*[channels, pulses] * 2).transpose(1, 0, 3, 2)
        along = [blocks[k : k + window, :, k : k + window] for k in range(runs_each)]
        mean = reduce(np.add, along).reshape(window * channels, -1) / runs_each
        return Spectrum.of_covariance(mean, count, real=training.real)
    cube = training.factor().reshape(channels, pulses, -1)
    runs = sliding_window_view(cube, window, axis=1).transpose(3, 0, 1, 2)
    columns = runs.reshape(window * channels, -1)
    return Spectrum(Dense(scatter(columns, 1 / count)), count, real=training.real)


class Inverse(NamedTuple):
    """The inverse (I − GGᴴ)/σ² of a matrix with this ``log_determinant``. G is ``removed``."""

    removed: ComplexArray
    noise: float
    log_determinant: float

    @property
    def rank(self) -> float:
        """Each spike counts by the square of the share that is removed of it."""
        return float(power(self.removed.conj().T @ self.removed).sum())

    def misfit(self, matrix: ComplexArray) -> float:
        """The trace of it times this matrix."""
        inside = np.vdot(self.removed, matrix @ self.removed).real
        return float((np.trace(matrix).real - inside) / self.noise)


@dataclass(frozen=True, eq=False)
class Spiked:
    """The matrix σ²(I + V·diag(spikes − 1)·Vᴴ), for orthonormal V."""

    vectors: ComplexArray
    spikes: FloatArray
    noise: float

    @classmethod
    def of(cls, estimate: Estimate) -> "Spiked":
        rank, noise = estimate.rank, estimate.noise_power
        return cls(estimate.spectrum.vectors(rank), estimate.eigenvalues[:rank] / noise, noise)

    def inverse(self) -> Inverse:
        size = np.log(self.spikes).sum() + len(self.vectors) * np.log(self.noise)
        return Inverse(self.vectors * np.sqrt(1 - 1 / self.spikes), self.noise, float(size))

    def inverse_of_leading(self, rows: int) -> Inverse:
        """Its first rows and columns are σ²(I + FFᴴ). With [F; I] = QR, G is the top of Q."""
        factor = self.vectors[:rows] * np.sqrt(self.spikes - 1)
        q, r = np.linalg.qr(np.vstack([factor, np.eye(len(self.spikes))]))
        size = 2 * np.log(np.abs(r.diagonal())).sum() + rows * np.log(self.noise)
        return Inverse(q[:rows], self.noise, float(size))

    def matrix(self) -> ComplexArray:
        spiked = (self.vectors * (self.spikes - 1)) @ self.vectors.conj().T
        return self.noise * (spiked + np.eye(len(spiked)))


class Extension:
    """The covariance of greatest entropy whose runs have the covariance C̄.

    Its inverse is the sum of C̄⁻¹ over all runs, less that of D̄⁻¹ over their overlaps, where D̄ is
    C̄ without its last pulse.
    """

    def __init__(self, run: Spiked, channels: int, pulses: int) -> None:
        self.run, self.inverse = run, run.inverse()
        self.overlap = run.inverse_of_leading(len(run.vectors) - channels)
        self.channels, self.pulses = channels, pulses
        self.window = len(run.vectors) // channels
        self.count = pulses - self.window + 1

    @property
    def nbytes(self) -> int:
        return 4 * self.run.vectors.nbytes

    @property
    def log_determinant(self) -> float:
        overlaps = (self.count - 1) * self.overlap.log_determinant
        return self.count * self.inverse.log_determinant - overlaps

    def misfit(self, runs: PulseRuns) -> float:
        """ln det R̄ + tr(R̄⁻¹S): the negative log likelihood of a snapshot, less a constant."""
        overlaps = runs.total(self.window - 1, 1, self.count - 1) if self.window > 1 else None
        trace = self.inverse.misfit(runs.total(self.window))
        return (
            self.log_determinant
            + trace
            - (0 if overlaps is None else self.overlap.misfit(overlaps))
        )

    def apply(self, x: ComplexArray) -> ComplexArray:
        by_pulse = _swapped(x.reshape(len(x), -1), self.channels)
        result = by_pulse.copy()
        for part, sign, start in self._terms():
            rows = slice(start, start + len(part.removed))
            result[rows] -= part.removed @ (sign * (part.removed.conj().T @ by_pulse[rows]))
        return _swapped(result, self.pulses).reshape(x.shape) / self.run.noise

    def dense(self) -> ComplexArray:
        signed = (1, self.inverse.removed), (-1, self.overlap.removed)
        blocks = {sign: sign * (removed @ removed.conj().T) for sign, removed in signed}
        result = np.eye(self.channels * self.pulses, dtype=complex)
        for part, sign, start in self._terms():
            rows = slice(start, start + len(part.removed))
            result[rows, rows] -= blocks[sign]
        return self._by_channel(result) / self.run.noise

    def covariance(self) -> ComplexArray:
        """Each further pulse is predicted from the K − 1 before it, plus a fresh innovation."""
        run, step, p = self.run.matrix(), self.channels, self.channels * self.pulses
        past = len(run) - step
        predictor = np.linalg.solve(run[:past, :past], run[:past, past:]).conj().T
        innovation = run[past:, past:] - predictor @ run[:past, past:]
        whole = np.zeros((p, p), complex)
        whole[: len(run), : len(run)] = run
        for start in range(len(run), p, step):
            new, before = slice(start, start + step), slice(start - past, start)
            whole[new, :start] = predictor @ whole[before, :start]
            whole[:start, new] = whole[new, :start].conj().T
            whole[new, new] = predictor @ whole[before, new] + innovation
        return self._by_channel((whole + whole.conj().T) / 2)

    def _terms(self) -> list[tuple[Inverse, int, int]]:
        """Each run and overlap, with its sign and first row."""
        starts = range(0, self.count * self.channels, self.channels)
        return [(self.inverse, 1, k) for k in starts] + [(self.overlap, -1, k) for k in starts[1:]]

    def _by_channel(self, matrix: ComplexArray) -> ComplexArray:
        return _swapped(_swapped(matrix, self.pulses).T, self.pulses).T


def _swapped(x: ComplexArray, slow: int) -> ComplexArray:
    """Rows (slow, fast) as rows (fast, slow)."""
    return x.reshape(slow, len(x) // slow, x.shape[1]).swapaxes(0, 1).reshape(x.shape)
