"""Ground clutter in Ward's model: an integral over the arc that reflects.

Texture and channel errors are drawn once for each of the scenario's ``patches``, and hold across
it. The integral within a patch takes as many nodes as the aperture needs, or a filter would see
between them. Powers are in units of the reference noise.
"""

from dataclasses import dataclass
from math import ceil, pi, radians

import numpy as np

from ..aperture import Aperture, space_time
from ..errors import InputError
from ..units import ComplexArray, FloatArray, from_db, power
from .kinematics import doppler_per_speed, ridge_doppler
from .parameters import Parameters

MAX_NODES = 2**21

_CYCLES_A_PANEL = 16
# Nodes beyond the π/2 a cycle at which Gauss–Legendre starts to converge: enough for 130 dB.
_SPARE_NODES = 4
# One node a patch is kept where it changes no filter's output by more than this share, 0.1 dB.
_TOLERANCE = 0.023
# Over stronger ground, a filter finds quiet places between point reflectors that no ground has.
_WEAK_DB = 10
_VALUES_A_BLOCK = 2**18


@dataclass(frozen=True, eq=False)
class Ground:
    """Quadrature nodes: their ``angles`` and ``powers`` (m,), and the ``patch`` that each is in.

    ``errors`` (channels, patches) are the channels' phase errors, as factors.
    """

    s: Parameters
    angles: FloatArray
    powers: FloatArray
    patch: np.ndarray
    errors: ComplexArray

    def factor(self) -> ComplexArray:
        """F (p, m), with FFᴴ the covariance."""
        dopplers = ridge_doppler(self.s, self.angles)
        return space_time(self._spatial(slice(None)), self.s.aperture.temporal(dopplers))

    def covariance(self) -> ComplexArray:
        """FFᴴ without F, which may be huge: it depends on two pulses only through their lag."""
        channels, pulses = self.s.channels, self.s.pulses
        by_lag = np.zeros((pulses, channels, channels), complex)
        size = max(_VALUES_A_BLOCK // channels, 256)
        for start in range(0, len(self.angles), size):
            block = slice(start, start + size)
            delayed = self._spatial(block)
            adjoint = delayed.conj().T
            step = np.exp(2j * np.pi * (ridge_doppler(self.s, self.angles[block]) % 1))
            for lag in range(pulses):
                by_lag[lag] += delayed @ adjoint
                delayed *= step
        both_ways = np.concatenate([by_lag[:0:-1].conj().swapaxes(1, 2), by_lag])
        lags = np.subtract.outer(np.arange(pulses), np.arange(pulses))
        return both_ways[lags + pulses - 1].transpose(2, 0, 3, 1).reshape(self.s.p, self.s.p)

    def _spatial(self, nodes: slice) -> ComplexArray:
        vectors = self.s.aperture.spatial(self.angles[nodes])
        return vectors * self.errors[:, self.patch[nodes]] * np.sqrt(self.powers[nodes])


def ground_of(s: Parameters, noise: float) -> Ground:
    """The scenario's ground, on nodes that serve down to this noise power."""
    coarse, cycles = integrated(s, 1, 1), cycles_a_patch(s)
    if s.point_patches and cycles < 1 and s.cnr_db < _WEAK_DB:
        return coarse
    panels = ceil(cycles / _CYCLES_A_PANEL)
    order = ceil(pi / 2 * cycles / panels) + _SPARE_NODES
    if s.patches * panels * order > MAX_NODES:
        raise InputError(
            f"The ground's echo turns through {cycles * s.patches:,.0f} cycles of phase across "
            "this scene, too many to integrate. Raise the pulse rate, or lower the carrier, "
            "the platform speed or the scene width."
        )
    fine = integrated(s, panels, order)
    return coarse if cycles < 1 and _agree(coarse, fine, noise) else fine


def cycles_a_patch(s: Parameters) -> float:
    """The most by which the phase over the whole aperture turns from one patch to the next.

    The transmit array counts too, and the element pattern as one more wavelength.
    """
    wavelengths = (s.channels + s.transmit_elements - 2) * s.spacing + 1
    wavelengths += (s.pulses - 1) * s.speed * doppler_per_speed(s)
    return radians(s.scene_width / s.patches) * wavelengths


def integrated(s: Parameters, panels: int, order: int) -> Ground:
    """The ground on ``panels`` Gauss–Legendre rules of this ``order`` in each patch."""
    roots, weights = np.polynomial.legendre.leggauss(order)
    places = ((np.arange(s.patches * panels)[:, None] + (roots + 1) / 2) / panels).ravel()
    angles = s.look_angle + s.scene_width * (places / s.patches - 0.5)
    patch = np.arange(s.patches).repeat(panels * order)
    rng = np.random.default_rng(s.terrain_seed)
    texture = from_db(s.texture_db * rng.standard_normal(s.patches))
    errors = np.exp(1j * np.radians(s.mismatch) * rng.standard_normal((s.channels, s.patches)))
    powers = _illumination(s, angles) * texture[patch] * np.tile(weights / 2, s.patches * panels)
    return Ground(s, angles, powers * (from_db(s.cnr_db) / powers.sum()), patch, errors)


def _illumination(s: Parameters, angles: FloatArray) -> FloatArray:
    """The transmit beam, times a cosine element with a back lobe 30 dB down."""
    array = Aperture.uniform(s.transmit_elements, 1, s.spacing)
    beam = array.spatial(s.look_angle).conj().T
    blocks = np.array_split(angles, ceil(len(angles) * s.transmit_elements / _VALUES_A_BLOCK))
    gains = [power(beam @ array.spatial(block))[0] for block in blocks]
    facing = np.cos(np.radians(angles))
    return np.concatenate(gains) * np.maximum(facing**2 * np.where(facing > 0, 1, 1e-3), 1e-12)


def _agree(coarse: Ground, fine: Ground, noise: float) -> bool:
    """Whether the two differ little after whitening, which bounds the change for every filter."""
    vectors, singular, _ = np.linalg.svd(coarse.factor(), full_matrices=False)
    shrunk = vectors * (1 - 1 / np.sqrt(1 + singular**2 / noise))
    error = (fine.covariance() - coarse.covariance()) / noise
    for _ in "lr":
        error = (error - shrunk @ (vectors.conj().T @ error)).conj().T
    return bool(np.linalg.norm(error) <= _TOLERANCE)
