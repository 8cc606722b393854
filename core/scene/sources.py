"""What interferes with the radar: ground clutter (Ward's model), jammers, discretes and spikes.

Each source is a factor F (p, m) of its covariance FFᴴ, in units of the reference noise.
"""

import numpy as np

from ..arrays import ComplexArray, FloatArray, from_db, power
from .parameters import Parameters
from .steering import space_time, spatial, temporal

SPEED_OF_LIGHT = 299_792_458.0


def doppler_per_speed(s: Parameters) -> float:
    """Cycles per pulse for each m/s of closing speed, 2/(λ·PRF)."""
    return 2 * s.frequency / (SPEED_OF_LIGHT * s.prf)


def ridge_doppler(s: Parameters, angle: FloatArray | float) -> FloatArray:
    """The Doppler of the ground at this angle, not yet wrapped into ±0.5."""
    return s.speed * doppler_per_speed(s) * np.sin(np.radians(np.add(angle, s.crab)))


def ground(s: Parameters) -> ComplexArray:
    """One column a patch, weighted by transmit pattern, element pattern and terrain texture."""
    if not s.terrain:
        return np.empty((s.p, 0), complex)
    rng = np.random.default_rng(s.terrain_seed)
    angles = s.look_angle + s.scene_width * ((np.arange(s.patches) + 0.5) / s.patches - 0.5)
    beam = spatial(s.transmit_elements, [s.look_angle], s.spacing).conj().T
    pattern = power(beam @ spatial(s.transmit_elements, angles, s.spacing))[0]
    # A cosine element with a back lobe 30 dB down.
    facing = np.cos(np.radians(angles))
    pattern *= np.maximum(facing**2 * np.where(facing > 0, 1, 1e-3), 1e-12)
    powers = pattern * from_db(s.texture_db * rng.standard_normal(s.patches))
    powers *= from_db(s.cnr_db) / powers.sum()
    errors = np.exp(1j * np.radians(s.mismatch) * rng.standard_normal((s.channels, s.patches)))
    across = spatial(s.channels, angles, s.spacing) * errors * np.sqrt(powers)
    return space_time(across, temporal(s.pulses, ridge_doppler(s, angles)))


def motion_taper(s: Parameters) -> FloatArray:
    """Pulse-to-pulse correlation (p, p) of clutter whose speeds spread as a Gaussian."""
    pulse = np.tile(np.arange(s.pulses), s.channels)
    phase = 2 * np.pi * s.clutter_motion * doppler_per_speed(s) * (pulse[:, None] - pulse)
    return np.exp(-(phase**2) / 2)


def jammers(s: Parameters) -> ComplexArray:
    """Barrage noise: one direction each, independent from pulse to pulse."""
    angles, decibels = np.reshape(s.jammers, (-1, 2)).T
    across = spatial(s.channels, angles, s.spacing) * np.sqrt(from_db(decibels))
    if len(angles) > s.channels:  # The same covariance from fewer columns, which bounds the memory.
        across = np.linalg.qr(across.conj().T).R.conj().T
    return np.kron(across, np.eye(s.pulses))


def discretes(s: Parameters) -> ComplexArray:
    angles, dopplers, decibels = np.reshape(s.discretes if s.with_discretes else (), (-1, 3)).T
    across = spatial(s.channels, angles, s.spacing) * np.sqrt(from_db(decibels) / s.p)
    return space_time(across, temporal(s.pulses, dopplers))


def spikes(s: Parameters) -> ComplexArray:
    """Exact spikes, on orthogonal steering vectors that fill a diagonal ridge from its centre."""
    space, time = (
        grid.ravel()
        for grid in np.meshgrid(np.fft.fftfreq(s.channels), np.fft.fftfreq(s.pulses), indexing="ij")
    )
    cells = np.lexsort((np.abs(space), np.round(np.abs(time - space) * s.pulses)))[: len(s.spikes)]
    across = temporal(s.channels, space[cells]) * np.sqrt((np.array(s.spikes) - 1) / s.p)
    return space_time(across, temporal(s.pulses, time[cells]))
