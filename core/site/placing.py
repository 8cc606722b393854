"""Finds the aircraft a place from which its beam lies on a tile."""

from math import ceil

import numpy as np

from ..errors import InputError
from ..terrain import Terrain
from . import geometry
from .site import Site

_CLEARANCE = 500.0


def placed_over(site: Site, tile: Terrain) -> tuple[Site, str]:
    """The site on this terrain, and a sentence on what had to change: empty if nothing did.

    It stays where it is if it can. Otherwise the beam is aimed at the tile's land, from the same
    side as before. The swath gets shorter, and then nearer, only if the tile is too small.
    """
    start = site.replace(terrain=tile)
    if _fits(start):
        return start, ""
    south, north, west, east = tile.bounds
    shares = (np.arange(96) + 0.5) / 96
    grid = np.broadcast_arrays(
        south + (north - south) * shares[:, None], west + (east - west) * shares
    )
    heights, water = tile.sample(*grid)
    middle = np.mean(grid, axis=(1, 2))
    land = middle if water.all() else np.array([each[~water].mean() for each in grid])
    altitude = max(site.altitude, 100 * ceil((heights.max() + _CLEARANCE) / 100))
    for near, far in _swaths(site, altitude - float(np.median(heights))):
        sized = start.replace(altitude=altitude, near_km=near, far_km=far)
        for aim in (land, (land + middle) / 2, middle):
            if _fits(moved := _aimed(sized, geometry.Point(*aim), tile)):
                return moved, _changes(site, moved, tile)
    raise InputError(
        f"{tile.label} covers only {tile.bounds}, which is less than this radar's beam at any "
        "range. Use a larger tile, a lower altitude or more transmit elements."
    )


def _swaths(site: Site, height: float) -> list[tuple[float, float]]:
    """Near and far ranges, ever smaller, that reach the ground from this height."""
    middle, half = (site.near_km + site.far_km) / 2, (site.far_km - site.near_km) / 2
    found = []
    for step in range(16):
        depth = half * 0.8**step
        near = max(middle * 0.75 ** max(step - 2, 0) - depth, 1.05 * height / 1e3)
        found.append((round(near, 3), round(near + 2 * depth, 3)))
    return found


def _aimed(site: Site, aim: geometry.Point, tile: Terrain) -> Site:
    """The targets go along, and keep their places in the beam."""
    moved = site
    for _ in range(4):
        latitude, longitude = ((each.min() + each.max()) / 2 for each in _corners(moved))
        moved = moved.replace(
            latitude=round(float(np.clip(moved.latitude + aim.latitude - latitude, -89, 89)), 4),
            longitude=_east(moved.longitude + aim.longitude - longitude),
        )
    targets = []
    for target in site.targets:
        there = geometry.place(moved, *geometry.sight(site, target.latitude, target.longitude))
        if abs(there.latitude) <= 89 and tile.covers(*there):
            place = {
                "latitude": round(float(there.latitude), 4),
                "longitude": _east(there.longitude),
            }
            targets.append(target._replace(**place))
    return moved.replace(targets=targets)


def _corners(site: Site) -> geometry.Point:
    """Points along the near and far ends of the main lobe's ground."""
    bearings = geometry.bearing_of(site, np.linspace(*geometry.beam_sector(site), 41))
    slant = np.minimum(1e3 * np.array([[site.near_km], [site.far_km]]), site.reach)
    return geometry.place(site, bearings, geometry.ground_distance(site, slant))


def _east(longitude: float) -> float:
    return round((float(longitude) + 180) % 360 - 180, 4)


def _fits(site: Site) -> bool:
    try:
        site.ground(2, 2, 1)
    except InputError:
        return False
    return True


def _changes(before: Site, after: Site, tile: Terrain) -> str:
    along = ", with its targets" * bool(after.targets)
    said = [f"The beam did not fit {tile.label}, so the aircraft was moved to look at it{along}."]
    if after.altitude != before.altitude:
        said.append(f"It now flies at {after.altitude:,.0f} m.")
    if (after.near_km, after.far_km) != (before.near_km, before.far_km):
        said.append(f"Its swath is now {after.near_km:.3g} to {after.far_km:.3g} km.")
    if lost := len(before.targets) - len(after.targets):
        said.append(f"Of the {len(before.targets)} targets, {lost} fell off the tile.")
    if hidden := int((~after.true_targets().visible).sum()):
        said.append(f"Hills hide {hidden} of the {len(after.targets)} targets there.")
    return " ".join(said)
