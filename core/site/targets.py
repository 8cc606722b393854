"""A site's targets as its radar sees them."""

from typing import NamedTuple

import numpy as np

from ..scene.kinematics import doppler_per_speed
from ..units import FloatArray
from . import geometry
from .parameters import EARTH, SiteParameters
from .radar_equation import point_echo
from .relief import in_view, surface

# Even a target on the ground stands this high, in m, and so shows over the least rise before it.
_LEAST_HEIGHT = 1.5


class Sightings(NamedTuple):
    """One value a target.

    Attributes
    ----------
    gate : where its echo falls, perhaps from another range ambiguity; −1 if in no gate.
    doppler, own_doppler : in cycles per pulse and not yet wrapped: all, and that of its own motion.
    power : its mean echo, for an element and a pulse, over the noise. It is 0 in a shadow.
    """

    gate: np.ndarray
    range_km: FloatArray
    azimuth: FloatArray
    angle: FloatArray
    doppler: FloatArray
    own_doppler: FloatArray
    power: FloatArray
    visible: np.ndarray


def sightings(s: SiteParameters) -> Sightings:
    latitude, longitude, rcs, speed, heading, above = np.reshape(s.targets, (-1, 6)).T
    bearing, distance = geometry.sight(s, latitude, longitude)
    ground = height_at(s, latitude, longitude)
    slant, depression = geometry.seen_at(s, distance, ground + above)
    slant, azimuth = np.maximum(slant, 1e-3), geometry.azimuth_of(s, bearing)
    tops = ground + np.maximum(above, _LEAST_HEIGHT)
    lines = zip(bearing, distance, tops, strict=True)
    visible = np.array([in_view(s, *line) for line in lines], bool)
    # North turns between here and there, and so does the level.
    back = geometry.sight(geometry.Point(latitude, longitude), s.latitude, s.longitude)[0]
    closing = speed * np.cos(np.radians(heading - back)) * np.cos(depression - distance / EARTH)
    own, level = closing * doppler_per_speed(s), np.cos(depression)
    return Sightings(
        _gates(s, slant),
        slant / 1e3,
        azimuth,
        np.degrees(np.arcsin(level * np.sin(np.radians(azimuth)))),
        geometry.ground_doppler(s, level, azimuth) + own,
        own,
        rcs * point_echo(s, slant, np.sin(depression), azimuth) * visible,
        visible,
    )


def height_at(s: SiteParameters, latitude: FloatArray, longitude: FloatArray) -> FloatArray:
    if s.elevation is None or not latitude.size:
        return np.zeros(latitude.shape)
    return surface(s.elevation, latitude, longitude)[0]


def _gates(s: SiteParameters, slant: FloatArray) -> np.ndarray:
    """Its own gate, or else the first that it folds into."""
    beyond = slant - 1e3 * s.near_km + s.gate_depth / 2
    own, folded = beyond // s.gate_depth, beyond % s.ambiguous_range // s.gate_depth
    gates = np.where((own >= 0) & (own < s.gates), own, folded)
    return np.where(gates < s.gates, gates, -1).astype(int)
