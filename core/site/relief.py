"""The ground along rays from the aircraft: its echo at each slant range, and its shadows."""

from dataclasses import dataclass
from math import ceil, log
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..terrain import Terrain
from ..units import FloatArray, from_db
from . import geometry
from .parameters import EARTH, SiteParameters
from .radar_equation import sea_reflectivity

# The step along a ray, in m: that of the finest usual elevation files. Before the swath, ground
# only casts shadows or folds in, and beyond it each step is this much longer than the last.
_STEP, _MOST_STEPS, _STEPS_BEFORE, _GROWTH = 30.0, 4096, 400, 1.004
_LOWEST_GROUND, _HIGHEST_GROUND = -500.0, 9000.0
# Beyond a tile's edge the ground levels out over this many degrees.
_LEVELLING = 0.05
_POINTS_A_BLOCK = 2**15
HALF_POWER = 0.44


class Cells(NamedTuple):
    """(ray, range). ``area`` and ``sigma`` are in m² a radian of azimuth; ``lit`` is a share."""

    sigma: FloatArray
    height: FloatArray
    area: FloatArray
    lit: FloatArray


@dataclass(frozen=True, eq=False)
class Rays:
    """At points (ray, point) in order of ``slant`` range: the ``height``, and the running ``sums``
    (3, ray, point) of cross-section, area and lit area. With no points it is the smooth earth."""

    azimuths: FloatArray
    slant: FloatArray
    height: FloatArray
    sums: FloatArray

    @property
    def nbytes(self) -> int:
        return 5 * self.slant.nbytes

    def echoes(self, s: SiteParameters, slant: FloatArray, depth: float) -> tuple[FloatArray, ...]:
        """The ``sigma`` and ``height`` of cells of this depth around these slant ranges."""
        if not self.slant.size:
            return _smooth(s, slant, depth)[:2]
        heights = [np.interp(slant, *ray) for ray in zip(self.slant, self.height, strict=True)]
        return self._within(0, slant, depth), np.array(heights)

    def cells(self, s: SiteParameters, slant: FloatArray, depth: float) -> Cells:
        if not self.slant.size:
            return Cells(*(x.repeat(len(self.azimuths), 0) for x in _smooth(s, slant, depth)))
        sigma, height = self.echoes(s, slant, depth)
        area, lit = self._within(1, slant, depth), self._within(2, slant, depth)
        return Cells(sigma, height, area, np.minimum(lit / np.maximum(area, 1e-30), 1))

    def _within(self, row: int, slant: FloatArray, depth: float) -> FloatArray:
        edges = np.array([slant - depth / 2, slant + depth / 2])
        rays = zip(self.slant, self.sums[row], strict=True)
        sums = np.array([np.interp(edges, *ray) for ray in rays])
        return np.maximum(sums[:, 1] - sums[:, 0], 0)


def _smooth(s: SiteParameters, slant: FloatArray, depth: float) -> Cells:
    """One ray for all. r·cos(depression)/cos ψ is r·a/(a + H), even straight down."""
    near, far = (np.maximum(slant + side * depth / 2, s.altitude) for side in (-1, 1))
    middle = (near + far) / 2
    area = (middle * EARTH / (EARTH + s.altitude) * (far - near))[None]
    grazing = np.maximum(geometry.grazing_sine(s, middle), 0)
    return Cells(from_db(s.land_db) * grazing * area, 0 * area, area, 1.0 * (grazing * area > 0))


def trace(s: SiteParameters, azimuths: FloatArray, reach: float, step: float = _STEP) -> Rays:
    """Out to the slant range ``reach``, in steps of at least ``step`` within the swath."""
    if (terrain := s.elevation) is None:
        return Rays(azimuths, *[np.empty(0)] * 3)
    _check_place(s, terrain)
    distance = _distances(s, reach, max(step, _STEP))
    slant, height = np.empty((2, len(azimuths), len(distance)))
    sums = np.zeros((3, *slant.shape))
    size = ceil(_POINTS_A_BLOCK / len(distance))
    for block in (slice(k, k + size) for k in range(0, len(azimuths), size)):
        points = geometry.place(s, geometry.bearing_of(s, azimuths[block, None]), distance)
        height[block], water = surface(terrain, *points)
        slant[block], facets = _facets(s, distance, height[block], water)
        # A steep slope lays over: its top is nearer than its foot.
        for k in np.flatnonzero((np.diff(slant[block]) < 0).any(axis=1)):
            ranges, heights = slant[block][k], height[block][k]
            facets[:, k] = facets[:, k, np.argsort(ranges[1:] + ranges[:-1], kind="stable")]
            order = np.argsort(ranges, kind="stable")
            ranges[:], heights[:] = ranges[order], heights[order]
        np.cumsum(facets, axis=-1, out=sums[:, block, 1:])
    return Rays(azimuths, slant, height, sums)


def _facets(
    s: SiteParameters, distance: FloatArray, height: FloatArray, water: np.ndarray
) -> tuple[FloatArray, FloatArray]:
    """Each point's slant range, and the cross-section, area and lit area between neighbours.

    Land's γ·sin ψ·area is γ times the area that it shows to the radar, whatever its slope.
    """
    slant, depression = geometry.seen_at(s, distance, height)
    # Ground is in view only as far as it rises above all nearer ground.
    shown = -np.diff(np.minimum.accumulate(depression, axis=-1))
    lit = shown / np.maximum(-np.diff(depression), 1e-300)
    radius, steps = EARTH * np.sin((distance[1:] + distance[:-1]) / (2 * EARTH)), np.diff(distance)
    across = shown * (slant[:, 1:] + slant[:, :-1]) / 2
    sigma, area = from_db(s.land_db) * across * radius, np.broadcast_to(radius * steps, lit.shape)
    sea = water[:, 1:] & water[:, :-1] & (lit > 0)
    grazing = across[sea] / (lit * steps)[sea]
    sigma[sea] = sea_reflectivity(s, grazing) * area[sea] * lit[sea]
    return slant, np.array([sigma, area, area * lit])


def _distances(s: SiteParameters, reach: float, step: float) -> FloatArray:
    """Those of the swath are whole steps, so that a gate's ground is the same in any swath."""
    near, far = 1e3 * s.near_km - s.gate_depth, 1e3 * s.far_km + s.gate_depth
    highest = min(s.altitude, _HIGHEST_GROUND)
    first = float(geometry.ground_distance(s, max(near, 1.0), _LOWEST_GROUND))
    last = float(geometry.ground_distance(s, far, highest))
    step *= ceil((last - first) / step / _MOST_STEPS)
    # What stands just before the swath casts most of its shadows.
    start, stop = max(int((first - 3000) / step), 0), int(last / step) + 2
    before = np.linspace(0, start * step, min(start, _STEPS_BEFORE), endpoint=False)
    growth = 1 + (_GROWTH - 1) * step / _STEP
    beyond = np.arange(ceil(max(log(1.001 * reach / (stop * step), growth), 0)) + 1)
    return np.concatenate([before, np.arange(start, stop) * step, stop * step * growth**beyond])


def surface(
    terrain: Terrain, latitude: FloatArray, longitude: FloatArray
) -> tuple[FloatArray, np.ndarray]:
    """Heights and water anywhere. Beyond a tile, its edge goes on and its land levels out."""
    south, north, west, east = terrain.bounds
    if east - west >= 360 and north - south >= 180:
        return terrain.sample(latitude, longitude)
    middle, inside = (west + east) / 2, 1e-9
    longitude = (longitude - middle + 180) % 360 - 180 + middle
    on_edge = (
        np.clip(latitude, south + inside, north - inside),
        np.clip(longitude, west + inside, east - inside),
    )
    height, water = terrain.sample(*on_edge)
    beyond = np.abs(latitude - on_edge[0]) + np.abs(longitude - on_edge[1])
    share = np.where(water, 0, np.minimum(beyond / _LEVELLING, 1))
    return height + share * (_lowland(terrain) - height), water


def _lowland(terrain: Terrain) -> float:
    """The height of a tile's plains, which hide little of it from an aircraft outside."""
    south, north, west, east = terrain.bounds
    shares = (np.arange(16) + 0.5) / 16
    grid = south + (north - south) * shares[:, None], west + (east - west) * shares
    return float(np.quantile(terrain.heights(*grid), 0.1))


def _check_place(s: SiteParameters, terrain: Terrain) -> None:
    below = float(surface(terrain, np.array([s.latitude]), np.array([s.longitude]))[0][0])
    if below >= s.altitude:
        raise InputError(
            f"The ground under the aircraft is {below:,.0f} m high, and its altitude is "
            f"{s.altitude:,.0f} m above sea level. Raise the altitude."
        )
    if s.tile is not None:
        bearings = geometry.bearing_of(s, np.linspace(*geometry.beam_sector(s, HALF_POWER), 33))
        slant = 1e3 * np.linspace(s.near_km, s.far_km, 9)[:, None]
        # The tile itself refuses, and says what it covers.
        terrain.sample(*geometry.place(s, bearings, geometry.ground_distance(s, slant, below)))


def in_view(s: SiteParameters, bearing: float, distance: float, height: float) -> bool:
    """Whether no ground stands between the radar and a point of this height above sea level."""
    steps = np.linspace(0, distance, min(int(distance / _STEP), 8 * _MOST_STEPS) + 2)[:-1]
    ground = 0 * steps
    if (terrain := s.elevation) is not None:
        ground = surface(terrain, *geometry.place(s, bearing, steps))[0]
    own = geometry.seen_at(s, distance, height)[1]
    return bool(geometry.seen_at(s, steps, ground)[1].min() >= own - 1e-9)
