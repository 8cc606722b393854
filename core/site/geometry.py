"""Where a point of the earth lies as the radar sees it. Lengths are in m, and angles in degrees.

A bearing and a distance over the ground follow from WGS 84. Heights and slant ranges are then
those of a sphere, which is larger than the earth to allow for refraction.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..scene.kinematics import doppler_per_speed
from ..units import FloatArray
from .parameters import EARTH, SiteParameters

_EQUATOR, _ECCENTRICITY_SQUARED, _MEAN_RADIUS = 6_378_137.0, 6.69437999014e-3, 6_371_000.0


class Point(NamedTuple):
    latitude: Any
    longitude: Any


def place(origin: Point | SiteParameters, bearing: ArrayLike, distance: ArrayLike) -> Point:
    """The point at this bearing from north, and this distance over the ground. They broadcast."""
    dip, turn = np.divide(distance, 2 * _MEAN_RADIUS), np.radians(bearing)
    level, down = _MEAN_RADIUS * np.sin(2 * dip), 2 * _MEAN_RADIUS * np.sin(dip) ** 2
    (from_axis, polar), tip = _on_ellipsoid(origin.latitude), np.radians(origin.latitude)
    east, north = level * np.sin(turn), level * np.cos(turn)
    outward = (from_axis - down * np.cos(tip)) - north * np.sin(tip)
    polar = (polar - down * np.sin(tip)) + north * np.cos(tip)
    latitude = np.arctan(polar / ((1 - _ECCENTRICITY_SQUARED) * np.sqrt(outward**2 + east**2)))
    return Point(np.degrees(latitude), origin.longitude + np.degrees(np.arctan2(east, outward)))


def sight(
    origin: Point | SiteParameters, latitude: ArrayLike, longitude: ArrayLike
) -> tuple[Any, Any]:
    """The bearing of a point, and its distance over the ground: the inverse of ``place``."""
    here, there = _on_ellipsoid(origin.latitude), _on_ellipsoid(latitude)
    turn, tip = np.radians(np.subtract(longitude, origin.longitude)), np.radians(origin.latitude)
    east, outward = there[0] * np.sin(turn), there[0] * np.cos(turn) - here[0]
    polar = there[1] - here[1]
    north = polar * np.cos(tip) - outward * np.sin(tip)
    half_chord = np.sqrt(east**2 + outward**2 + polar**2) / (2 * _MEAN_RADIUS)
    distance = 2 * _MEAN_RADIUS * np.arcsin(np.minimum(half_chord, 1))
    return np.degrees(np.arctan2(east, north)), distance


def _on_ellipsoid(latitude: ArrayLike) -> tuple[Any, Any]:
    """The distances from the earth's axis and from the equator's plane."""
    sine = np.sin(np.radians(latitude))
    normal = _EQUATOR / np.sqrt(1 - _ECCENTRICITY_SQUARED * sine**2)
    return normal * np.cos(np.radians(latitude)), normal * (1 - _ECCENTRICITY_SQUARED) * sine


def bearing_of(s: SiteParameters, azimuth: ArrayLike) -> Any:
    """From an azimuth, which is from broadside and positive towards the nose."""
    return (s.heading + 90 - s.crab - np.asarray(azimuth)) % 360


def azimuth_of(s: SiteParameters, bearing: ArrayLike) -> Any:
    return (bearing_of(s, bearing) + 180) % 360 - 180


def seen_at(s: SiteParameters, distance: ArrayLike, height: ArrayLike) -> tuple[Any, Any]:
    """The slant range and the depression, in radians, of a point this far over the ground."""
    turn = np.divide(distance, EARTH)
    level = np.add(EARTH, height) * np.sin(turn)
    down = np.subtract(s.altitude, height) + np.add(EARTH, height) * (2 * np.sin(turn / 2) ** 2)
    return np.sqrt(level**2 + down**2), np.arctan2(down, level)


def depression_sine(s: SiteParameters, slant: ArrayLike, height: ArrayLike = 0.0) -> Any:
    """For ground of this height. It is 1 where the range does not reach down to it."""
    lift = np.subtract(s.altitude, height) * np.add(2 * EARTH + s.altitude, height)
    return np.clip((lift / slant + slant) / (2 * (EARTH + s.altitude)), -1, 1)


def grazing_sine(s: SiteParameters, slant: ArrayLike) -> Any:
    """At sea level. It is negative beyond the horizon."""
    return np.minimum((s.horizon**2 / np.asarray(slant) - slant) / (2 * EARTH), 1)


def ground_distance(s: SiteParameters, slant: ArrayLike, height: ArrayLike = 0.0) -> Any:
    level = slant * cosine(depression_sine(s, slant, height))
    return EARTH * np.arcsin(level / np.add(EARTH, height))


def cosine(sine: Any) -> Any:
    return np.sqrt(np.maximum(1 - sine**2, 0))


def ground_doppler(s: SiteParameters, level: Any, azimuth: ArrayLike) -> Any:
    """In cycles per pulse and not yet wrapped, where ``level`` is cos(depression)."""
    return s.speed * doppler_per_speed(s) * level * np.sin(np.radians(np.add(azimuth, s.crab)))


def ridge_doppler(s: SiteParameters, level: Any, angle: ArrayLike) -> Any:
    """The same for the ground in front of the array at a steering angle, or that nearest to it."""
    sine = np.clip(np.sin(np.radians(angle)) / np.maximum(level, 1e-9), -1, 1)
    return ground_doppler(s, level, np.degrees(np.arcsin(sine)))


def wrapped(doppler: Any) -> Any:
    return (doppler + 0.5) % 1 - 0.5


def beam_sector(s: SiteParameters, share: float = 1.0) -> tuple[float, float]:
    """The azimuths between which the transmit beam's main lobe lies, anywhere in the swath.

    A ``share`` of 0.44 of that lobe reaches to half power. The elements bound a wide beam.
    """
    look = np.sin(np.radians(s.look_angle))
    reach = share * min(1 / (s.transmit_elements * s.spacing), 0.85)
    levels = cosine(depression_sine(s, 1e3 * np.array([s.near_km, s.far_km])))
    # Straight down, every azimuth is in the beam and none says much of it.
    sines: FloatArray = np.array([[look - reach], [look + reach]]) / np.maximum(levels, 0.7)
    low, high = np.degrees(np.arcsin(np.clip([sines.min(), sines.max()], -1, 1)))
    return float(low), float(high)
