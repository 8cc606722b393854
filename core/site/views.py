"""A site's ground and targets as labelled data, for a map."""

from __future__ import annotations

from math import ceil
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError
from ..specs import Number
from ..units import FloatArray, to_db
from . import geometry
from .clutter import ray_azimuths
from .notes import notes_on_site
from .parameters import SiteParameters
from .radar_equation import beam, columns, elements, point_echo, unit_echo
from .relief import surface, trace
from .targets import sightings

# What stands for no echo at all.
FLOOR_DB = -200.0

_RANGES = Number("Ranges", "", 1, 2**16, whole=True)
_AZIMUTHS = Number("Azimuths", "", 2, 2**12, whole=True)
_WIDTH = Number("Width", "", 0.01, 360, "°")
_MOST_CELLS = 2**22
_POINTS_A_LOBE = 8


def variable(dims: str, data: Any, long_name: str, units: str = "1") -> xr.Variable:
    return xr.Variable(dims.split(), np.asarray(data), {"long_name": long_name, "units": units})


def decibels(power: FloatArray) -> FloatArray:
    return np.maximum(to_db(power), FLOOR_DB)


def ground_around(
    s: SiteParameters, ranges: int | None, azimuths: int | None, width: float
) -> xr.Dataset:
    """``Site.ground``."""
    width = _WIDTH.check("width", width)
    if azimuths is None and width == 360 and s.elevation:
        # The model's own rays, so that the cells add up to the gate's covariance.
        rays = ray_azimuths(s)[:-1]
    else:
        lobes = np.radians(width) * s.transmit_elements * s.spacing
        enough = min(max(ceil(width), ceil(4 * lobes), 16), 1440)
        count = _AZIMUTHS.check("azimuths", enough if azimuths is None else azimuths)
        middle = 0 if width == 360 else np.mean(geometry.beam_sector(s))
        rays = middle + width * ((np.arange(count) + 0.5) / count - 0.5)
    rows = _MOST_CELLS // len(rays) if ranges is None else _RANGES.check("ranges", ranges)
    if min(rows, s.gates) * len(rays) > _MOST_CELLS:
        raise InputError(f"A map may have {_MOST_CELLS:,} cells. Ask for fewer ranges or azimuths.")
    return ground_of(s, rows, rays)


def ground_of(s: SiteParameters, rows: int, azimuths: FloatArray) -> xr.Dataset:
    """At these azimuths, and on ``rows`` ranges or else every gate."""
    rows, widths = min(rows, s.gates), np.gradient(azimuths)
    gates = s.gates / rows
    slant = 1e3 * s.near_km + s.gate_depth * (gates * (np.arange(rows) + 0.5) - 0.5)
    depth = gates * s.gate_depth
    rays = trace(s, azimuths, slant[-1] + depth, depth / 2 if rows < s.gates else 0)
    sigma, height, area, lit = (x.T for x in rays.cells(s, slant, depth))
    slant, bearings = slant[:, None], geometry.bearing_of(s, azimuths)
    sine, there = geometry.depression_sine(s, slant, height), area > 0
    points = geometry.place(s, bearings, geometry.ground_distance(s, slant, height))
    water = surface(s.elevation, *points)[1] & there if s.elevation else np.zeros_like(there)
    patterns = np.transpose(
        [_mean_pattern(s, *ray) for ray in zip(azimuths, widths, sine.T, strict=True)]
    )
    clutter = sigma / gates * np.radians(widths) * patterns * unit_echo(s, slant) * columns(s, sine)
    target = s.p * point_echo(s, slant, sine, azimuths) * (lit > 0)
    latitude, longitude, height = (np.where(there, x, np.nan) for x in (*points, height))
    both = "range azimuth"
    variables = {
        "height": variable(both, height, "Height above sea level", "m"),
        "water": variable(both, water, "Sea"),
        "visible": variable(both, lit > 0, "In the radar's view"),
        "lit": variable(both, lit, "Share of the cell that is in view"),
        "cnr_db": variable(both, decibels(clutter), "Clutter over noise, a gate and element", "dB"),
        "snr_db": variable(both, decibels(target), "SNR of 1 m², after integration", "dB"),
        "area_km2": variable(both, area * np.radians(widths) / 1e6, "Area of the cell", "km²"),
    }
    coords = {
        "range_km": variable("range", slant[:, 0] / 1e3, "Slant range", "km"),
        "azimuth": variable("azimuth", azimuths, "Azimuth from broadside", "degree"),
        "azimuth_width": variable("azimuth", widths, "Width of the cell", "degree"),
        "bearing": variable("azimuth", bearings, "Bearing from north", "degree"),
        "latitude": variable(both, latitude, "Latitude", "degree"),
        "longitude": variable(both, longitude, "Longitude", "degree"),
    }
    return xr.Dataset(variables, coords, {"notes": "\n".join(notes_on_site(s))})


def _mean_pattern(s: SiteParameters, azimuth: float, width: float, sine: FloatArray) -> FloatArray:
    """Over a cell, which may be wider than a sidelobe."""
    parts = ceil(np.radians(width) * (s.transmit_elements * s.spacing + 1) * _POINTS_A_LOBE)
    turns = np.radians(azimuth + width * ((np.arange(parts)[:, None] + 0.5) / parts - 0.5))
    return (beam(s, geometry.cosine(sine) * np.sin(turns)) * elements(np.cos(turns))).mean(axis=0)


def targets_of(s: SiteParameters) -> xr.Dataset:
    """``Site.true_targets``."""
    seen = sightings(s)
    latitude, longitude, rcs, speed, *_ = np.reshape(s.targets, (-1, 6)).T
    table = {
        "latitude": (latitude, "Latitude", "degree"),
        "longitude": (longitude, "Longitude", "degree"),
        "rcs": (rcs, "Cross-section", "m²"),
        "moving": (speed > 0, "It moves", "1"),
        "visible": (seen.visible, "In the radar's view", "1"),
        "gate": (seen.gate, "Range gate, or −1 outside the swath", "1"),
        "range_km": (seen.range_km, "Slant range", "km"),
        "azimuth": (seen.azimuth, "Azimuth from broadside", "degree"),
        "angle": (seen.angle, "Steering angle", "degree"),
        "doppler": (geometry.wrapped(seen.doppler), "Doppler", "cycles/pulse"),
        "own_doppler": (seen.own_doppler, "Doppler of its own motion", "cycles/pulse"),
        "snr_db": (decibels(s.p * seen.power), "SNR after integration", "dB"),
    }
    return xr.Dataset({name: variable("target", *column) for name, column in table.items()})
