"""The maps: the whole scene under one layer, and a method's coverage close up."""

from dataclasses import replace
from typing import Any, cast

import numpy as np
import xarray as xr
from contourpy import LineType, contour_generator

from ....core.site import geometry
from ....core.site.relief import HALF_POWER
from ....core.site.site import Site
from ....core.studies.trials.sinr_loss import OPTIMUM
from ..chart import Axis, Image, Labels, Layer, Line, Map, Points, Shape, Style, figure
from ..common import words
from ..common.style import CYAN, SEA, WHITE, estimator_label
from . import sentences
from .frames import KM_A_DEGREE, Frame, arc, close_up, ground_width, swath, whole_scene
from .relief import draped, shaded_relief

# Of the relief and of the layer on it: at rest, and during a drag.
_RELIEF_PIXELS, _LAYER_PIXELS, _ROUGH_PIXELS = 480_000, 150_000, 12_000
_CLOSE_UP_SHARE = 0.6
_CLUTTER_SPAN_DB = 50
_LABEL_ASIDE = 12.5  # Degrees.

_OUTLINE = Style(WHITE, "short", 1, alpha=0.6)
_GATE = Style(CYAN, width=2)
_RADIO = "#a8dcff"
_TARGET = Style(WHITE, width=1.25, marker="ring", size=15)
_BUILDING = Style(WHITE, marker="square", size=6)
_FOUND, _IDEAL = Style("#eaffc2", width=1.75), Style("#ffc53d", "short", 1.5)
# More targets than this would be a heap of numbers.
_MOST_NUMBERED = 12
# Half of an aircraft that points up, from nose to tail.
_WING = np.array(
    [(0, 1), (0.1, 0.85), (0.12, 0.3), (1, -0.25), (1, -0.42), (0.12, -0.15), (0.09, -0.68),
     (0.38, -0.9), (0.38, -1), (0, -0.92)]
)  # fmt: skip
_PD_FORMULA = (
    "SINR = SNR(range, azimuth, σ) × the share that the filter keeps, against the true clutter\n"
    "Pd follows from it, at the site's false-alarm rate. A shadow has no echo."
)


@figure("The site", "The aircraft, its beam, and the ranges that it listens to.")
def site_map(
    site: Site,
    ground: xr.Dataset | None = None,
    coverage: xr.Dataset | None = None,
    *,
    layer: str = "clutter",
    estimator: str | None = None,
    range_km: float | None = None,
    view: Frame | None = None,
    rough: bool = False,
) -> Map:
    """The aircraft, its beam and the targets on the shaded ground.

    ``layer`` is clutter or shadow, from ``Site.ground``, or found, from ``coverage``.
    ``range_km`` marks a gate. ``view`` is the frame to draw, if not the whole scene.
    """
    home = whole_scene(site)
    home = home.shaped(np.clip(np.divide(*home.km), 1.2, 2.2))
    shown, pixels = view or home, _ROUGH_PIXELS if rough else _LAYER_PIXELS
    if layer == "found":
        name = estimator or (coverage.estimator.values[-1] if coverage is not None else "")
        image = _found(site, coverage, name, shown, pixels)
        edges = _edges(coverage, name)
        said: dict[str, Any] = {"formula": _PD_FORMULA}
        if coverage is not None:
            target = sentences.target_words(coverage)
            said |= {"title": f"Where {sentences.mention(name)} finds {target}"}
    else:
        image, said = {"clutter": _clutter, "shadow": _shadow}[layer](site, ground, shown, pixels)
        edges = _edges(None, "")
    relief = shaded_relief(site, shown.padded(0.04) if view else shown, _RELIEF_PIXELS)
    layers = [
        relief,
        _graticule(shown),
        _beam(site, "Main lobe", 1, site.far_km, 0.09),
        _beam(site, "Beam", HALF_POWER, site.near_km, 0.24),
        image,
        *edges,
        *_rings(site),
        _track(site, shown),
        *_marks(site, shown, range_km, legend=True),
        _aircraft(site, shown),
    ]
    basis = sentences.ground_label(site)
    if site.tile and not site.tile.covers(relief.y[[0, -1], None], relief.x[[0, -1]]).all():
        basis += "; grey is beyond it"
    return _map(home, layers, basis=basis, grip=(site.longitude, site.latitude), **said)


@figure("Coverage", "Green is where the target is found.", _PD_FORMULA)
def coverage_map(
    site: Site,
    coverage: xr.Dataset | None,
    estimator: str,
    *,
    range_km: float | None = None,
    aspects: tuple[float, ...] = (1.4,),
    room: float = 0,
    rough: bool = False,
) -> Map:
    """One method's ``map_pd`` from ``coverage``, on a scale that all methods share.

    It fills a picture of any of these ``aspects``, with ``room`` times its height above and below.
    """
    home = close_up(site, coverage)
    home = home.sized(home.km[0], home.km[1] * (1 + 2 * room))
    home = home.shaped(*aspects) if len(aspects) == 1 else home
    shown = home.shaped(*aspects)
    layers = [
        shaded_relief(
            site, shown, 2.5 * _ROUGH_PIXELS if rough else _CLOSE_UP_SHARE * _RELIEF_PIXELS
        ),
        _found(site, coverage, estimator, shown, _CLOSE_UP_SHARE * _LAYER_PIXELS),
        *_edges(coverage, estimator),
        *_marks(site, shown, range_km),
    ]
    said: dict[str, Any] = {"title": estimator_label(estimator)}
    if coverage is not None:
        said |= {"caption": sentences.area_caption(coverage, estimator)}
        said |= {"basis": sentences.basis(coverage).removeprefix("Mean of ")}
    return _map(home, layers, **said)


def _map(frame: Frame, layers: list[Layer], **said: Any) -> Map:
    x = Axis("Longitude (°)", (frame.west, frame.east))
    return Map(x, Axis("Latitude (°)", (frame.south, frame.north)), layers, **said)


def _laid(
    name: str,
    site: Site,
    values: xr.DataArray | None,
    ranges: str,
    shown: Frame,
    pixels: float,
    **look: Any,
) -> Image:
    frame = None
    if values is not None:
        sector = values["azimuth"].values[[0, -1]]
        frame = Frame.around(*swath(site, tuple(sector))).padded(0.03).within(shown.padded(0.04))
    if values is None or frame is None:
        x, y = shown.grid(4)
        return Image(name, x, y, z=np.full((len(y), len(x)), np.nan), legend=True, **look)
    x, y, z = draped(site, values, values[ranges].values, frame, pixels)
    return Image(name, x, y, z=z, legend=True, **look)


def _found(
    site: Site, coverage: xr.Dataset | None, name: str, shown: Frame, pixels: float
) -> Image:
    pd = None if coverage is None else coverage.map_pd.sel(estimator=name)
    look = {"limits": (0, 1), "palette": "found"}
    return _laid("Pd", site, pd, "map_range_km", shown, pixels, **look)


def _edges(coverage: xr.Dataset | None, name: str) -> list[Layer]:
    """Around the ground that the sentence counts: the method's, and the ideal filter's."""
    edges: list[Layer] = []
    for label, estimator, style in (("Ideal filter", OPTIMUM, _IDEAL), ("Found", name, _FOUND)):
        line = None
        if coverage is not None:
            # Ground beyond the map's cells counts as not found, which closes each line.
            x, y = (np.pad(coverage[k].values, 1, "edge") for k in ("longitude", "latitude"))
            pd = np.pad(coverage.map_pd.sel(estimator=estimator).values, 1)
            cells = np.ma.masked_array(pd, ~np.isfinite(pd + x + y))
            contours = contour_generator(x, y, cells, line_type=LineType.ChunkCombinedNan)
            line = cast(Any, contours.lines(sentences.least_pd(coverage)))[0][0]
        x, y = np.full((2, 1), np.nan) if line is None else line.T
        edges.append(Line(label, x, y, style, legend=line is not None))
    return edges


def _beam(site: Site, name: str, share: float, range_km: float, alpha: float) -> Shape:
    end = arc(site, range_km, geometry.beam_sector(site, share))
    x, y = np.r_[site.longitude, end.longitude], np.r_[site.latitude, end.latitude]
    return Shape(name, x, y, Style(_RADIO, alpha=alpha), legend=False)


def _track(site: Site, shown: Frame) -> Line:
    """Where the aircraft has flown."""
    flown = np.linspace(0.045, 1.5, 8) * 1e3 * np.sqrt(np.prod(shown.km))
    latitude, longitude = geometry.place(site, site.heading + 180, flown)
    return Line("Track", longitude, latitude, Style(WHITE, "dotted", 1.5, alpha=0.4), legend=False)


def _clutter(
    site: Site, ground: xr.Dataset | None, shown: Frame, pixels: float
) -> tuple[Image, dict[str, Any]]:
    density, top = None, 0.0
    if ground is not None:
        # A degree, and not a cell, so that a rough map and a fine one agree.
        density = ground.cnr_db - 10 * np.log10(ground.azimuth_width)
        top = 10 * np.ceil(float(np.quantile(density, 0.995)) / 10)
        density = density.clip(min=top - _CLUTTER_SPAN_DB - 10)
    look = {"limits": (top - _CLUTTER_SPAN_DB, top), "palette": "glow"}
    name = "Clutter to noise (dB per °)"
    return _laid(name, site, density, "range_km", shown, pixels, **look), {
        "title": "How strongly the ground echoes",
        "formula": "CNR = P·τ·Gt·Gr·b·e²·λ²·σ / ((4π)³r⁴·kT₀·F·L)\n"
        "σ = σ⁰ × the area of one gate and one degree of azimuth",
    }


def _shadow(
    site: Site, ground: xr.Dataset | None, shown: Frame, pixels: float
) -> tuple[Image, dict[str, Any]]:
    lit = None if ground is None else ground.lit.where(ground.area_km2 > 0)
    look = {"limits": (0, 1), "palette": "shadow"}
    title = "What the radar cannot see"
    if ground is not None:
        low, high = geometry.beam_sector(site)
        lobe = ground.sel(azimuth=slice(low, high))
        if area := float(lobe.area_km2.sum()):
            hidden = float((lobe.area_km2 * (1 - lobe.lit)).sum()) / area
            title = f"Shadow hides {hidden:.0%} of the ground in the beam"
    return _laid("Share in view", site, lit, "range_km", shown, pixels, **look), {
        "title": title,
        "formula": "Ground is dark where nearer ground stands higher in the radar's view.",
    }


def _marks(site: Site, shown: Frame, range_km: float | None, legend: bool = False) -> list[Layer]:
    outline, sector = swath(site), geometry.beam_sector(site)
    gate = arc(site, range_km, sector) if range_km else geometry.Point([np.nan], [np.nan])
    latitude, longitude, _, speed, *_ = np.reshape(site.targets, (-1, 6)).T
    longitude = (longitude - site.longitude + 180) % 360 - 180 + site.longitude
    moving = speed > 0
    marks: list[Layer] = [
        Line("Swath", outline.longitude, outline.latitude, _OUTLINE),
        Line("Gate", gate.longitude, gate.latitude, _GATE),
        Points("Buildings", longitude[~moving], latitude[~moving], _BUILDING),
        Points("Targets", longitude[moving], latitude[moving], _TARGET),
    ]
    *under, rings = (replace(k, legend=legend and shown.shows(k.x, k.y)) for k in marks)
    numbered = np.flatnonzero(moving & (moving.sum() <= _MOST_NUMBERED))
    x, y, text = longitude[numbered], latitude[numbered], [str(k + 1) for k in numbered]
    return [
        *under,
        Points("Under the numbers", x, y, Style(SEA, size=_TARGET.size, alpha=0.8), legend=False),
        rings,
        Labels("Numbers", x, y, Style(WHITE), text=text),
        *_scale_bar(shown),
    ]


def _rings(site: Site) -> list[Layer]:
    """Arcs of equal slant range, at round numbers of km. Their labels stand beside the beam."""
    (low, high), half = geometry.beam_sector(site), ground_width(site) / 2
    step, middle = _round(site.far_km / 3), (low + high) / 2
    ranges = [km for km in step * np.arange(1, 9) if site.altitude / 1e3 < km <= site.far_km]
    sector = max(middle - half, low - _LABEL_ASIDE), min(middle + half, high + _LABEL_ASIDE)
    arcs = np.reshape([arc(site, km, sector) for km in ranges], (-1, 2, 41)).swapaxes(0, 1)
    latitude, longitude = np.pad(arcs, [(0, 0), (0, 0), (0, 1)], constant_values=np.nan)
    text, faint = [f"{words.brief(km)} km" for km in ranges], Style(WHITE, width=1, alpha=0.22)
    return [
        Line("Range rings", longitude.ravel(), latitude.ravel(), faint, legend=False),
        Labels("Ranges", longitude[:, 0], latitude[:, 0], Style(WHITE), text=text),
    ]


def _graticule(shown: Frame) -> Line:
    """Meridians and parallels at round degrees, by which even a bare sea is seen to move."""
    west, east, south, north = shown.padded(0.04)
    step = _round(max(east - west, north - south) / 5)
    x, y = (step * np.arange(a // step, b // step + 1) for a, b in ((west, east), (south, north)))
    gap = np.nan, np.nan
    points = [p for k in x for p in ((k, south), (k, north), gap)]
    points += [p for k in y for p in ((west, k), (east, k), gap)]
    x, y = np.transpose(points)
    return Line("Graticule", x, y, Style(WHITE, width=1, alpha=0.06), legend=False)


def _round(most: float) -> float:
    """The greatest of 1, 2, 5, 10 and so on, up to this."""
    decade = 10 ** np.floor(np.log10(most))
    return decade * max(step for step in (1, 2, 5) if step == 1 or step * decade <= most)


def _scale_bar(shown: Frame) -> list[Layer]:
    wide, high = shown.km
    km = _round(wide / 5)
    left = shown.west + 0.035 * (shown.east - shown.west)
    right = left + km / KM_A_DEGREE / shown.squeeze
    bottom, rise = shown.south + 0.05 * high / KM_A_DEGREE, max(wide, high) / KM_A_DEGREE
    bar = bottom + 0.008 * rise * np.array([1, 0, 0, 1])
    text = [f"{words.brief(km)} km"]
    return [
        Line("Scale", [left, left, right, right], bar, Style(WHITE, width=1.25), legend=False),
        Labels(
            "Scale's length",
            [(left + right) / 2],
            bottom + 0.045 * high / KM_A_DEGREE,
            Style(WHITE),
            text=text,
        ),
    ]


def _aircraft(site: Site, shown: Frame) -> Shape:
    right, ahead = np.r_[_WING, _WING[::-1] * (-1, 1)].T
    turned = (right + 1j * ahead) * np.exp(-1j * np.radians(site.heading))
    turned *= 0.028 * np.sqrt(np.prod(shown.km)) / KM_A_DEGREE
    x, y = site.longitude + turned.real / shown.squeeze, site.latitude + turned.imag
    return Shape("Aircraft", x, y, Style(WHITE), legend=False)
