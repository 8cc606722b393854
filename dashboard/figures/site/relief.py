"""The ground as a picture, and values over range and azimuth laid onto it."""

from functools import partial

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy import ndimage

from ....core.cache import ByteCache
from ....core.site import geometry
from ....core.site.relief import surface
from ....core.site.site import Site
from ....core.terrain import Terrain
from ....core.terrain.surface import bilinear
from ....core.units import FloatArray
from ..chart import Backdrop
from .frames import Frame

# Muted, so that the layers above them carry the colour.
_DEEP, _SHALLOW, _SURF = (18, 48, 79), (30, 86, 120), (150, 195, 205)
_LAND = np.array([(72, 96, 80), (98, 114, 88), (138, 134, 106), (168, 152, 128), (214, 206, 194)])
_NO_DATA, _SMOOTH = (34, 41, 52), (44, 56, 54)
_SLOPE_SHOWN = 0.3
_PICTURES = ByteCache(24 * 2**20)


def shaded_relief(site: Site, frame: Frame, pixels: float) -> Backdrop:
    """Lit from the north-west, with slopes scaled so that both plains and mountains show."""
    x, y = frame.grid(pixels)
    terrain = site.elevation
    if terrain is None:
        rgba = np.full((len(y), len(x), 4), (*_SMOOTH, 255), np.uint8)
    else:
        key = terrain.digest, frame, pixels
        rgba = _PICTURES.get(key, partial(_picture, terrain, x, y[:, None], frame.km[1] / len(y)))
    return Backdrop("Relief", x, y, rgba=rgba)


def _picture(terrain: Terrain, x: FloatArray, y: FloatArray, km: float) -> NDArray[np.uint8]:
    height, water = surface(terrain, *np.broadcast_arrays(np.clip(y, -90, 90), x))
    known = terrain.covers(y, x)
    height, land = height.astype(np.float32), ~water & known
    # Between its points a terrain is made of flat faces, which would show as squares close up.
    blur = 0.4 * np.divide(terrain.steps, (y[1, 0] - y[0, 0], x[1] - x[0]))
    smooth = ndimage.gaussian_filter(height, np.minimum(blur, 25)) if blur.max() > 0.6 else height
    northward, eastward = np.gradient(smooth, 1e3 * km)
    sun = (eastward - northward) / np.sqrt(2)
    some = np.s_[:: max(np.count_nonzero(land) // 5000, 1)]
    if land.any():
        low, high = np.quantile(height[land][some], (0, 0.998))
        sun *= _SLOPE_SHOWN / max(sun[land][some].std(), 0.012)
        height = (height - low) / max(high - low, 150)
    stops = np.linspace(0, 1, len(_LAND))
    ramp = np.transpose([np.interp(np.linspace(0, 1, 256), stops, each) for each in _LAND.T])
    ground = ramp.astype(np.float32)[(255 * height.clip(0, 1)).astype(np.uint8)]
    ground *= (1 + 0.55 * np.tanh(sun))[..., None]
    dry = (~water).astype(np.float32)
    reach = max(round(np.sqrt(dry.size) / 22), 1)
    shallows = 2 * ndimage.uniform_filter(ndimage.uniform_filter(dry, reach), reach)[..., None]
    sea = np.array(_DEEP, np.float32) + np.subtract(
        _SHALLOW, _DEEP, dtype=np.float32
    ) * shallows.clip(0, 1)
    shore = ndimage.gaussian_filter(dry, 0.7)[..., None]
    colour = sea + (ground - sea) * shore
    colour += (np.array(_SURF, np.float32) - colour) * (1.7 * shore * (1 - shore))
    colour[~known] = _NO_DATA
    return np.dstack([colour.clip(0, 255), np.full_like(dry, 255)]).astype(np.uint8)


def draped(
    site: Site, values: xr.DataArray, range_km: FloatArray, frame: Frame, pixels: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Longitudes, latitudes, and ``values`` (range, azimuth) there: NaN outside the swath."""
    x, y = frame.grid(pixels)
    latitude, longitude = np.broadcast_arrays(np.clip(y[:, None], -90, 90), x)
    bearing, distance = geometry.sight(site, latitude[:, :1], x)
    azimuths = values["azimuth"].values
    half = (azimuths[1] - azimuths[0]) / 2
    azimuth = (geometry.azimuth_of(site, bearing) - azimuths[0] + half) % 360 + azimuths[0] - half
    inside = (azimuth <= azimuths[-1] + half) & (distance <= 1e3 * site.far_km)
    height = (
        surface(site.elevation, latitude[inside], longitude[inside])[0] if site.elevation else 0
    )
    slant = geometry.seen_at(site, distance[inside], height)[0] / 1e3
    row = np.interp(slant, range_km, np.arange(len(range_km)))
    column = np.interp(azimuth[inside], azimuths, np.arange(len(azimuths)))
    found = bilinear(np.pad(values.values, (0, 1), "edge"), row, column)
    depth = site.gate_depth / 2e3
    laid = np.full(inside.shape, np.nan)
    in_swath = (slant >= site.near_km - depth) & (slant <= site.far_km + depth)
    laid[inside] = np.where(in_swath, found, np.nan)
    return x, y, laid
