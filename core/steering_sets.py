"""The steering vectors that a filter is evaluated on: a list, or a whole angle-Doppler grid."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np
from numpy.typing import ArrayLike

from .aperture import PHYSICAL, Angles, Aperture, Basis, cosines_of, directions, phasors
from .units import ComplexArray, FloatArray, power

_VALUES_A_BLOCK = 2**18
# From so many pulses on, an FFT is quicker than a product with the Doppler filters.
_FFT_PULSES = 48


@dataclass(frozen=True, eq=False)
class _OneAngle:
    """Looks that share an angle are ``each_pulse`` (p, pulses) times ``temporal`` (pulses, m)."""

    aperture: Aperture
    basis: Basis
    angle: Angles
    dopplers: FloatArray

    @cached_property
    def each_pulse(self) -> ComplexArray:
        spatial = self.aperture.spatial(self.angle)
        return self.basis.to_scene(np.kron(spatial, np.eye(self.aperture.pulses)).astype(complex))

    @cached_property
    def temporal(self) -> ComplexArray:
        return self.aperture.temporal(self.dopplers)


@dataclass(frozen=True, eq=False)
class SteeringList:
    """Steering ``vectors`` (p, m) of equal length, in the coordinates of the training data."""

    vectors: ComplexArray
    angles: Angles | None = None
    dopplers: FloatArray | None = None
    one_angle: _OneAngle | None = None

    paired = True

    @classmethod
    def of(cls, vectors: ComplexArray) -> "SteeringList":
        """From one vector (p,) or several (p, m); results then have shape (1,) or (m,)."""
        return cls(vectors.reshape(len(vectors), -1))

    @classmethod
    def at(
        cls,
        aperture: Aperture,
        angles: ArrayLike,
        dopplers: ArrayLike,
        basis: Basis = PHYSICAL,
        elevation: float = 0.0,
    ) -> "SteeringList":
        """For pairs of angle and Doppler, which broadcast."""
        toward = np.atleast_1d(directions(cosines_of(angles, elevation)) if elevation else angles)
        toward = toward if toward.dtype.names else toward.astype(float)
        pairs = [np.array(x) for x in np.broadcast_arrays(toward, np.asarray(dopplers, float))]
        vectors = basis.to_scene(aperture.steering(*pairs))
        if toward.size > 1 or pairs[1].size <= aperture.pulses or aperture.offsets:
            return cls(vectors, pairs[0], pairs[1])
        return cls(vectors, pairs[0], pairs[1], _OneAngle(aperture, basis, toward, pairs[1]))

    def through(
        self, operator: Callable[[ComplexArray], ComplexArray], cost: int | None = None
    ) -> ComplexArray:
        """A linear operator's image of each vector. It takes ``cost`` products an entry, or p."""
        if one := self.one_angle:
            (p, looks), pulses = self.vectors.shape, one.aperture.pulses
            if (p if cost is None else cost) * (looks - pulses) > pulses * looks:
                return operator(one.each_pulse) @ one.temporal
        return operator(self.vectors)

    @cached_property
    def norm(self) -> float:
        """‖a‖² of each vector."""
        return float(power(self.vectors[:, 0]).sum())

    @property
    def nbytes(self) -> int:
        return self.vectors.nbytes * (2 if self.one_angle else 1)

    def energy(self, vectors: ComplexArray, weights: FloatArray) -> FloatArray:
        """Σᵢ weights[..., i]·|vᵢᴴa|² for every a, given V (p, k)."""
        return weights @ power(vectors.conj().T @ self.vectors)


@dataclass(frozen=True, eq=False)
class SteeringGrid:
    """Every pair of angle and Doppler, whose vectors are never formed.

    A quadratic form aᴴQa is a trigonometric polynomial in the lags between elements and between
    pulses. On a lattice its 4p coefficients come from FFTs, and give any grid at almost no further
    cost. Any other array, or one whose transmitters take turns, takes the direct sums.

    Attributes
    ----------
    paired : take angle i with Doppler i alone. Results are (m,), not (angles, Dopplers).
    """

    aperture: Aperture
    angles: Angles
    dopplers: FloatArray
    basis: Basis = PHYSICAL
    paired: bool = False

    @property
    def norm(self) -> float:
        return self.aperture.p

    def energy(self, vectors: ComplexArray, weights: FloatArray) -> FloatArray:
        """Σᵢ weights[..., i]·|vᵢᴴa|² for every a, given V (p, k)."""
        return self.physical_energy(self.basis.to_radar(vectors), weights)

    def physical_energy(self, vectors: ComplexArray, weights: FloatArray) -> FloatArray:
        """The same for vectors over channels and pulses."""
        if not self._by_lags:
            return self._summed_energy(vectors, weights)
        aperture, shape = self.aperture, self._lag_shape
        total = np.zeros((*weights.shape[:-1], shape[0] * shape[1]))
        size = max(_VALUES_A_BLOCK // total.shape[-1], 1)
        for start in range(0, vectors.shape[1], size):
            block = vectors[:, start : start + size].T
            laid_out = np.zeros((len(block), *aperture.span), complex)
            laid_out[:, np.array(aperture.elements)[:, None], np.array(aperture.times)] = (
                block.reshape(-1, aperture.channels, aperture.pulses)
            )
            spectra = power(np.fft.fft2(laid_out, shape)).reshape(len(block), -1)
            total += weights[..., start : start + size] @ spectra
        return self._evaluate(np.fft.ifft2(total.reshape(*total.shape[:-1], *shape)))

    def _summed_energy(self, vectors: ComplexArray, weights: FloatArray) -> FloatArray:
        shape = self.angles.shape if self.paired else (len(self.angles), len(self.dopplers))
        total = np.zeros((*weights.shape[:-1], *shape))
        size = max(_VALUES_A_BLOCK // prod(shape), 1)
        for block in (slice(k, k + size) for k in range(0, vectors.shape[1], size)):
            total += np.tensordot(
                weights[..., block], power(self.matched(vectors[:, block])), (-1, -1)
            )
        return total

    def matched(self, vectors: ComplexArray) -> ComplexArray:
        """aᴴx along a last axis, for vectors X (p, k) over channels and pulses."""
        if self.paired:
            return self.aperture.steering(self.angles, self.dopplers).conj().T @ vectors
        aperture = self.aperture
        filtered = self._by_doppler(vectors.reshape(aperture.channels, aperture.pulses, -1))
        if aperture.offsets:
            filtered *= self._late.conj()[..., None]
        return (self._beams @ filtered.reshape(len(filtered), -1)).reshape(
            len(self.angles), len(self.dopplers), -1
        )

    def _by_doppler(self, cubes: ComplexArray) -> ComplexArray:
        """From (channel, pulse, k) to (channel, Doppler, k)."""
        if not (length := self._fft_length):
            return self._doppler_filters @ cubes
        laid_out = np.zeros((len(cubes), length, cubes.shape[-1]), complex)
        laid_out[:, np.array(self.aperture.times)] = cubes
        bins = np.rint(self.dopplers * length).astype(int) % length
        return np.fft.fft(laid_out, axis=1).take(bins, axis=1)

    @cached_property
    def _fft_length(self) -> int:
        """That of an FFT whose bins hold all these Dopplers; 0 if none does, or would repay."""
        aperture, dopplers = self.aperture, self.dopplers
        if aperture.pulses < _FFT_PULSES or len(dopplers) < aperture.pulses:
            return 0
        length = round(1 / max(abs(dopplers[1] - dopplers[0]), 0.5 / len(dopplers)))
        is_on_bins = np.allclose(dopplers * length, np.rint(dopplers * length), 0, 1e-10)
        return length if is_on_bins and length > aperture.times[-1] else 0

    @cached_property
    def _beams(self) -> ComplexArray:
        return self.aperture.spatial(self.angles).conj().T

    @cached_property
    def _doppler_filters(self) -> ComplexArray:
        return self.aperture.temporal(self.dopplers).conj().T

    @cached_property
    def _late(self) -> ComplexArray:
        """(channel, Doppler): the phase that each gains by being sampled later."""
        return phasors(self.aperture.offsets or np.zeros(self.aperture.channels), self.dopplers)

    def quadratic(self, matrix: ComplexArray) -> FloatArray:
        """aᴴQa for a Hermitian Q (p, p) over channels and pulses."""
        if not self._by_lags:
            return self._summed_quadratic(matrix)
        (rows, columns), aperture = self._lag_shape, self.aperture
        elements, times = (np.subtract.outer(x, x) for x in (aperture.elements, aperture.times))
        lags = (elements[:, None, :, None] % rows * columns + times[:, None] % columns).ravel()
        real, imaginary = (
            np.bincount(lags, part.ravel(), rows * columns) for part in (matrix.real, matrix.imag)
        )
        return self._evaluate((real + 1j * imaginary).reshape(rows, columns))

    def _summed_quadratic(self, matrix: ComplexArray) -> FloatArray:
        aperture = self.aperture
        if self.paired:
            vectors = aperture.steering(self.angles, self.dopplers)
            return np.vecdot(vectors.T, (matrix @ vectors).T).real
        spatial, temporal, late = self._beams, self._doppler_filters, self._late.T
        channels = aperture.channels
        rows, forms = matrix.reshape(-1, aperture.pulses).T, np.empty((len(late), len(spatial)))
        size = max(4 * _VALUES_A_BLOCK // (channels * max(aperture.p, len(spatial))), 1)
        for block in (slice(k, k + size) for k in range(0, len(late), size)):
            half = (temporal[block].conj() @ rows).reshape(-1, channels, aperture.pulses, channels)
            small = (temporal[block, None, None] @ half)[:, :, 0]
            beams = spatial * late[block, None].conj()
            forms[block] = np.vecdot(beams, beams @ small).real
        return forms.T

    @property
    def _by_lags(self) -> bool:
        return self.aperture.is_lattice and not self.aperture.takes_turns

    @property
    def _lag_shape(self) -> tuple[int, int]:
        channels, pulses = self.aperture.span
        return 2 * channels, 2 * pulses

    @cached_property
    def _phasors(self) -> tuple[ComplexArray, ComplexArray]:
        """Negative pulse lags mirror the positive ones, so those count twice in their place."""
        channels, pulses = self.aperture.span
        elements = np.fft.fftfreq(2 * channels, 1 / (2 * channels)).round()
        spatial = phasors(-elements, self.aperture.spatial_frequency(self.angles)).T
        temporal = phasors(-np.arange(pulses), self.dopplers)
        temporal[1:] *= 2
        return spatial, temporal

    def _evaluate(self, by_lag: ComplexArray) -> FloatArray:
        spatial, temporal = self._phasors
        by_doppler = by_lag[..., : len(temporal)] @ temporal
        if self.paired:
            return (spatial.T * by_doppler).sum(axis=-2).real
        return spatial.real @ by_doppler.real - spatial.imag @ by_doppler.imag


SteeringSet = SteeringList | SteeringGrid
