"""What follows from a radar's carrier, pulse rate and motion."""

from math import ceil

import numpy as np

from ..units import FloatArray
from .parameters import Parameters, RadarParameters

SPEED_OF_LIGHT = 299_792_458.0


def wavelength(s: RadarParameters) -> float:
    return SPEED_OF_LIGHT / s.frequency


def doppler_per_speed(s: RadarParameters) -> float:
    """Cycles per pulse for each m/s of closing speed, 2/(λ·PRF)."""
    return 2 * s.frequency / (SPEED_OF_LIGHT * s.prf)


def unambiguous_speed(s: RadarParameters) -> float:
    """λ·PRF/4: a faster closing or opening speed folds back in Doppler."""
    return 0.5 / doppler_per_speed(s)


def ridge_doppler(s: Parameters, angle: FloatArray | float) -> FloatArray:
    """The Doppler of the ground at this angle, not yet wrapped into ±0.5."""
    return s.speed * doppler_per_speed(s) * np.sin(np.radians(np.add(angle, s.crab)))


def ground_speed(s: Parameters) -> float:
    """The target's slowest closing speed over the ground that gives it its Doppler."""
    return _wrapped(s.doppler - float(ridge_doppler(s, s.angle))) / doppler_per_speed(s)


def doppler_at(s: Parameters, speed: float) -> float:
    """The target's Doppler if it closed at this speed over the ground."""
    return _wrapped(float(ridge_doppler(s, s.angle)) + speed * doppler_per_speed(s))


def _wrapped(doppler: float) -> float:
    return (doppler + 0.5) % 1 - 0.5


def ridge_slope(s: RadarParameters) -> float:
    """β = 2v/(d·PRF), with d the element spacing in metres."""
    return s.speed * doppler_per_speed(s) / s.spacing


def brennan_rank(s: Parameters) -> int:
    """N + (M − 1)β, at most p: the rank of ground that fills the view of a side-looking array."""
    return min(ceil(s.channels + (s.pulses - 1) * ridge_slope(s) - 1e-6), s.p)


def clutter_doppler_span(s: Parameters) -> float:
    """The band of the ground's Dopplers, in pulse rates. Above 1 it folds onto itself."""
    angles = s.look_angle + s.scene_width * np.linspace(-0.5, 0.5, 1441)
    return float(np.ptp(ridge_doppler(s, angles)))
