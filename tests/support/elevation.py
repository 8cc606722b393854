"""Elevation files, written from each format's own description."""

import numpy as np
import tifffile


def island(latitude, longitude, middle=(10.5, 20.5)):
    """A lopsided cone of 800 m in a sea at 0, so that any flip or shift shows."""
    north, east = latitude - middle[0], longitude - middle[1]
    return np.maximum(800 - 4000 * np.hypot(north - 0.05, 0.7 * (east + 0.1)), 0)


def write_hgt(path, heights_at, south, west, side=1201):
    latitude, longitude = np.linspace(south + 1, south, side), np.linspace(west, west + 1, side)
    np.rint(heights_at(latitude[:, None], longitude)).astype(">i2").tofile(path)
    return path


def geotiff_tags(left, top, step, keys=None, nodata=None, down=None):
    """``keys`` adds to or replaces those of a geographic grid whose pixels are areas."""
    keys = {1024: 2, 1025: 1, 2048: 4326} | (keys or {})
    directory = [1, 1, 0, len(keys), *(x for k in sorted(keys) for x in (k, 0, 1, keys[k]))]
    tags = [(34735, "H", len(directory), directory)]
    if down is None:
        tags += [(33550, "d", 3, (step, step, 0)), (33922, "d", 6, (0, 0, 0, left, top, 0))]
    else:
        tags += [(34264, "d", 16, (step, 0, 0, left, 0, down, 0, top, *[0] * 7, 1))]
    return tags + ([(42113, "s", 0, nodata)] if nodata else [])


def write_geotiff(path, values, left=20.0, top=11.0, step=0.01, tags=None, **options):
    tifffile.imwrite(path, values, extratags=tags or geotiff_tags(left, top, step), **options)
    return path
