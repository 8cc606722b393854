"""What interferes beside the ground: jammers, discretes and spikes, and what alters an echo.

Each source is a factor F (p, m) of its covariance FFᴴ, in units of the reference noise.
"""

import numpy as np

from ..aperture import phasors, space_time
from ..units import ComplexArray, FloatArray, from_db
from .kinematics import doppler_per_speed
from .parameters import Parameters, RadarParameters


def motion_taper(s: RadarParameters) -> FloatArray:
    """Pulse-to-pulse correlation (p, p) of clutter whose speeds spread as a Gaussian."""
    pulse = np.tile(np.arange(s.pulses), s.channels)
    phase = 2 * np.pi * s.clutter_motion * doppler_per_speed(s) * (pulse[:, None] - pulse)
    return np.exp(-(phase**2) / 2)


def pulse_gains(s: RadarParameters) -> ComplexArray:
    """The transmitter's complex gain for each row (p,), with just the RMS errors that are set.

    It multiplies every echo, and neither jamming nor noise.
    """
    errors = np.random.default_rng([s.terrain_seed, 1]).standard_normal((2, s.pulses))
    errors -= errors.mean(axis=1, keepdims=True)
    phase, gain = errors / (errors.std(axis=1, keepdims=True) if s.pulses > 1 else 1)
    gains = from_db(s.pulse_gain_db * gain / 2) * np.exp(1j * np.radians(s.pulse_phase) * phase)
    return np.tile(gains, s.channels)


def jammers(s: RadarParameters) -> ComplexArray:
    """Barrage noise: one direction each, independent from pulse to pulse."""
    angles, decibels = np.reshape(s.jammers, (-1, 2)).T
    spatial = s.aperture.spatial(angles) * np.sqrt(from_db(decibels))
    if len(angles) > s.channels:  # The same covariance from fewer columns, which bounds the memory.
        spatial = np.linalg.qr(spatial.conj().T).R.conj().T
    return np.kron(spatial, np.eye(s.pulses))


def discretes(s: Parameters) -> ComplexArray:
    angles, dopplers, decibels = np.reshape(s.discretes if s.with_discretes else (), (-1, 3)).T
    spatial = s.aperture.spatial(angles) * np.sqrt(from_db(decibels) / s.p)
    return space_time(spatial, s.aperture.temporal(dopplers))


def spikes(s: Parameters) -> ComplexArray:
    """Exact spikes, on orthogonal steering vectors that fill a diagonal ridge from its centre."""
    space, time = (
        grid.ravel()
        for grid in np.meshgrid(np.fft.fftfreq(s.channels), np.fft.fftfreq(s.pulses), indexing="ij")
    )
    cells = np.lexsort((np.abs(space), np.round(np.abs(time - space) * s.pulses)))[: len(s.spikes)]
    spatial = phasors(s.aperture.elements, space[cells]) * np.sqrt((np.array(s.spikes) - 1) / s.p)
    return space_time(spatial, s.aperture.temporal(time[cells]))
