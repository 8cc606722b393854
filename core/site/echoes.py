"""Random snapshots of a site's gates: ground, targets, jammers and noise.

A snapshot depends on the seed, its trial and its gate alone. Trial 0 is the simulated cube.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft, sparse
from scipy.linalg import toeplitz
from scipy.special import i0

from ..scene import sources
from ..scene.kinematics import doppler_per_speed
from ..units import ComplexArray, FloatArray
from .clutter import Clutter, Nodes
from .covariance import VALUES_A_BLOCK, jammer_vectors, spatial_vectors, turning, wind_correlation
from .parameters import SiteParameters
from .targets import Sightings, sightings

# Up to this clutter-to-noise ratio, the rounding of single precision is 50 dB under the noise.
_SINGLE_PRECISION = 1e7
# A mode of the wind is drawn if it can reach this share of a noise eigenvalue, or of the clutter.
_FELT, _FELT_SHARE = 1e-3, 1e-4
# Points of the interpolating kernel: enough for an error 200 dB down.
_KERNEL = 12


@dataclass(frozen=True, eq=False)
class Echoes:
    """For the ``gates`` of a site, whose numbers ascend."""

    gates: np.ndarray
    clutter: Clutter
    targets: Sightings

    @classmethod
    def of(cls, s: SiteParameters, gates: np.ndarray) -> "Echoes":
        return cls(gates, Clutter.of(s, s.range_km[gates]), sightings(s))

    def moved_to(self, s: SiteParameters, gates: np.ndarray) -> "Echoes":
        """For other gates of the same site, with the work that all its gates share."""
        moved = Echoes(gates, Clutter.of(s, s.range_km[gates]), self.targets)
        vars(moved).update(vars(self) | vars(moved))
        return moved

    def row(self, gate: int) -> int:
        """Where a gate stands in the ``clutter``."""
        return int(np.searchsorted(self.gates, gate))

    def draw(self, gate: int, trials: Sequence[int]) -> ComplexArray:
        """(trial, channel, pulse), over the noise's amplitude."""
        s, nodes = self.clutter.s, self.clutter.nodes(self.row(gate))
        strengths, modes = self._wind
        modes = modes[strengths > min(_FELT / max(s.p * nodes.powers.sum(), 1), _FELT_SHARE)]
        rngs = [np.random.default_rng([s.seed, trial, gate]) for trial in trials]
        jamming = jammer_vectors(s) if s.jammers else None
        snapshots = np.array([_gaussian(rng, s.channels, s.pulses) for rng in rngs])
        echoes = np.zeros_like(snapshots)
        # Trials share their steering vectors, as far as the memory allows.
        size = max(16 * VALUES_A_BLOCK // (len(modes) * max(len(nodes.powers), s.p)), 1)
        for part in (slice(k, k + size) for k in range(0, len(rngs), size)):
            amplitudes = np.vstack(
                [_gaussian(r, len(modes), len(nodes.powers)) for r in rngs[part]]
            )
            sums = self.summed(nodes, amplitudes * np.sqrt(nodes.powers))
            echoes[part] = (sums.reshape(-1, len(modes), *sums.shape[1:]) * modes[:, None]).sum(1)
        for rng, snapshot, echo in zip(rngs, snapshots, echoes, strict=True):
            if jamming is not None:
                snapshot += jamming @ _gaussian(rng, len(s.jammers), s.pulses)
            for k in np.flatnonzero(self.targets.gate == gate):
                gain = _gaussian(rng, 1)[0]
                gain *= np.sqrt(self.targets.power[k]) / (1 if s.swerling else abs(gain))
                vector = s.aperture.steering(self.targets.angle[k], self.targets.doppler[k])
                echo += gain * vector.reshape(echo.shape)
        return snapshots + echoes * self._sent

    def summed(self, nodes: Nodes, amplitudes: ComplexArray) -> ComplexArray:
        """Σ amplitude × steering vector, (row, channel, pulse), for amplitudes (row, node)."""
        s = self.clutter.s
        if nodes.azimuths is None:
            return self._grid_sum(amplitudes).reshape(-1, s.channels, s.pulses)
        kind = np.complex64 if nodes.powers.sum() < _SINGLE_PRECISION else np.complex128
        total = np.zeros((len(amplitudes), s.channels, s.pulses), complex)
        size = max(VALUES_A_BLOCK // (s.channels + s.pulses), 64)
        for block in (slice(k, k + size) for k in range(0, len(nodes.powers), size)):
            spatial = spatial_vectors(s, nodes, block, kind)
            temporal = turning(nodes.dopplers[block], s.pulses, kind).T
            for row, values in zip(total, amplitudes[:, block].astype(kind), strict=True):
                row += (spatial * values) @ temporal
        return total

    @cached_property
    def _grid_sum(self) -> "_EvenSum":
        s, sines = self.clutter.s, self.clutter.grid[0]
        moved = s.speed * doppler_per_speed(s) * np.arange(s.pulses)
        places = np.add.outer(s.spacing * np.arange(s.channels), moved).ravel()
        return _EvenSum(len(sines) // 2, places / (len(sines) // 2))

    @cached_property
    def _wind(self) -> tuple[FloatArray, FloatArray]:
        """Independent modes (mode, pulse) of the wind's correlation, after their shares."""
        s = self.clutter.s
        if not s.clutter_motion:
            return np.ones(1), np.ones((1, s.pulses))
        values, vectors = np.linalg.eigh(toeplitz(wind_correlation(s)))
        values, vectors = np.maximum(values[::-1], 0), vectors[:, ::-1]
        # LAPACK leaves each sign open; fixing it keeps a seed's draw the same.
        return values / s.pulses, (vectors * np.copysign(np.sqrt(values), vectors[0])).T

    @cached_property
    def _sent(self) -> ComplexArray:
        return sources.pulse_gains(self.clutter.s)[: self.clutter.s.pulses]


class _EvenSum:
    """Σₖ x[k]·exp(+j2πkf) for k from −half to half, at uneven frequencies f.

    It is a non-uniform FFT: a padded transform, interpolated by a Kaiser–Bessel kernel whose
    own spectrum was divided out before.
    """

    def __init__(self, half: int, frequencies: FloatArray) -> None:
        self._length = length = fft.next_fast_len(4 * half + 2)
        shape, self._terms = 0.75 * np.pi * _KERNEL, np.arange(-half, half + 1)
        root = np.sqrt(shape**2 - (np.pi * _KERNEL * self._terms / length) ** 2)
        self._scale = root / (_KERNEL * np.sinh(root))
        centres = frequencies[:, None] * length
        points = np.ceil(centres - _KERNEL / 2).astype(int) + np.arange(_KERNEL)
        kernel = i0(shape * np.sqrt(np.maximum(1 - (2 * (points - centres) / _KERNEL) ** 2, 0)))
        starts = np.arange(len(frequencies) + 1) * _KERNEL
        self._interpolate = sparse.csr_array(
            (kernel.ravel() + 0j, points.ravel() % length, starts), (len(frequencies), length)
        )

    def __call__(self, x: ComplexArray) -> ComplexArray:
        padded = np.zeros((len(x), self._length), complex)
        padded[:, self._terms] = x * self._scale
        spectra = fft.ifft(padded, norm="forward", overwrite_x=True)
        return np.array([self._interpolate @ spectrum for spectrum in spectra])


def _gaussian(rng: np.random.Generator, *shape: int) -> ComplexArray:
    return (rng.standard_normal((*shape, 2)) * np.sqrt(0.5)).view(complex)[..., 0]
