"""GeoTIFF in latitude and longitude: where its pixels lie, and what their values mean."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from tifffile import TiffFile

from ..errors import InputError
from ..limits import MAX_TERRAIN_POSTS
from .posts import Posts, check_size, cut_short
from .surface import Bounds
from .tiff_pixels import pixels

PIXEL_SCALE, TIE_POINT, TRANSFORMATION, GDAL_METADATA, GDAL_NODATA = (
    33550,
    33922,
    34264,
    42112,
    42113,
)
GEOGRAPHIC, PIXEL_IS_POINT, DEGREES = 2, 2, (9102, 9122)
FOOT, SURVEY_FOOT = 0.3048, 1200 / 3937
# By EPSG code: the units themselves, and the vertical systems that are in feet.
FEET = {9002: FOOT, 8228: FOOT, 9003: SURVEY_FOOT, 6360: SURVEY_FOOT, 5702: SURVEY_FOOT}
PARTS_OF_A_METRE = {
    "dm": ("decimetres", 0.1),
    "cm": ("centimetres", 0.01),
    "mm": ("millimetres", 1e-3),
}
# The EPSG codes of Greenwich, and of the old systems that count longitude from elsewhere.
GREENWICH, OTHER_MERIDIANS = 8901, (*range(4801, 4822), *range(4901, 4905))
_MOST_PAGES = 64
REPROJECT = "Save it in latitude and longitude, for example with gdalwarp -t_srs EPSG:4326."


def read(path: Path, name: str) -> Posts:
    with _quiet(), TiffFile(path) as file:
        if not len(file.pages):
            raise InputError(f"{name} is truncated before its image. Copy or download it again.")
        pages: list[Any] = list(islice(file.pages, _MOST_PAGES))
        first, page = pages[0], _finest_within_limit(pages, name)
        end = max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=True)))
        if end > file.filehandle.size:
            raise cut_short(name, file.filehandle.size, end)
        has_alpha = tuple(page.extrasamples) in ((1,), (2,))
        bands = page.samplesperpixel - has_alpha
        if bands > 1 or page.colormap is not None or page.dtype.kind not in "iuf":
            raise InputError(
                f"{name} is a picture, or has several bands. An elevation file has one band, "
                "of heights."
            )
        keys = first.geotiff_tags or {}
        latitudes, longitudes = _corners(first, page, keys, name)
        values, absent = pixels(page, name)
        heights, void = _metres(values[0], first, keys), absent | (has_alpha and values[-1] == 0)
        for mask in pages:
            if mask.is_mask and mask.shape == heights.shape:
                void |= pixels(mask, name)[0][0] == 0
        notes = _notes(first, page, keys)
    heights[void] = np.nan
    heights = heights[:: 1 if latitudes[0] < latitudes[1] else -1]
    heights = heights[:, :: 1 if longitudes[0] < longitudes[1] else -1]
    span = Bounds(min(latitudes), max(latitudes), min(longitudes), max(longitudes))
    return Posts(np.ascontiguousarray(heights), span, True, notes)


@contextmanager
def _quiet() -> Iterator[None]:
    """tifffile complains of GDAL's usual no-data value for floats, which is read here instead."""

    def other(record: logging.LogRecord) -> bool:
        return "GDAL_NODATA" not in record.getMessage()

    logger = logging.getLogger("tifffile")
    logger.addFilter(other)
    try:
        yield
    finally:
        logger.removeFilter(other)


def _finest_within_limit(pages: list[Any], name: str) -> Any:
    """The image, or if that is too large, one of the coarser copies that many files hold."""
    copies = [pages[0], *(page for page in pages if page.is_reduced and not page.is_mask)]
    within = [page for page in copies if page.imagelength * page.imagewidth <= MAX_TERRAIN_POSTS]
    page = max(within, key=lambda page: page.imagewidth, default=pages[0])
    check_size(name, page.imagelength, page.imagewidth)
    return page


def _metres(values: np.ndarray, page: Any, keys: dict[str, Any]) -> np.ndarray:
    nodata, described = page.tags.valueof(GDAL_NODATA), _band_metadata(page)
    with np.errstate(over="ignore"):
        heights = values.astype(np.float32)
        if nodata and nodata.strip():
            heights[heights == np.float32(nodata.replace(",", "."))] = np.nan
        unit = _unit(page, keys)[1]
        heights *= float(described.get("scale", 1)) * unit
        heights += float(described.get("offset", 0)) * unit
    return heights


def _notes(first: Any, page: Any, keys: dict[str, Any]) -> tuple[str, ...]:
    notes, (unit, metres) = [], _unit(first, keys)
    if page is not first:
        notes.append(
            f"Its {first.imagelength:,} × {first.imagewidth:,} heights are past the limit of "
            f"{MAX_TERRAIN_POSTS:,}, so its own coarser copy of {page.imagelength:,} × "
            f"{page.imagewidth:,} is used."
        )
    if metres != 1:
        notes.append(f"Its heights are in {unit}, and were converted to metres.")
    if page.bitspersample <= 8 and "scale" not in _band_metadata(first):
        notes.append(
            "Its values have 8 bits, as a shaded picture's have. They are taken as metres: "
            "check that this is the file of heights."
        )
    return tuple(notes)


def _corners(
    page: Any, copy: Any, keys: dict[str, Any], name: str
) -> tuple[list[float], list[float]]:
    """The latitudes of the first and last rows' centres, and the columns' longitudes, in this
    ``copy`` of the page."""
    model = keys.get("GTModelTypeGeoKey")
    projection = keys.get("ProjectedCSTypeGeoKey")
    if model != GEOGRAPHIC and (model or projection):
        cited = keys.get("PCSCitationGeoKey") or keys.get("GTCitationGeoKey")
        if not cited or str(cited).startswith(("unknown", "unnamed")):
            cited = getattr(keys.get("ProjCoordTransGeoKey") or projection, "name", "")
        called = str(cited).replace("_", " ")[:80]
        code = f"EPSG:{int(projection)}" if projection and projection != 32767 else ""
        which = ", ".join(filter(None, (called, code))) or "which it does not name"
        raise InputError(f"{name} is in another projection ({which}). {REPROJECT}")
    if keys.get("GeogAngularUnitsGeoKey", DEGREES[0]) not in DEGREES:
        raise InputError(f"{name} does not measure its angles in degrees. {REPROJECT}")
    meridian = keys.get("GeogPrimeMeridianGeoKey", GREENWICH)
    if keys.get("GeographicTypeGeoKey") in OTHER_MERIDIANS or meridian not in (GREENWICH, 32767):
        raise InputError(f"{name} does not count its longitudes from Greenwich. {REPROJECT}")
    scale, tie, matrix = map(page.tags.valueof, (PIXEL_SCALE, TIE_POINT, TRANSFORMATION))
    if scale is not None and tie is not None:
        across, down = scale[0], -scale[1]
        left, top = tie[3] - tie[0] * across, tie[4] - tie[1] * down
    elif matrix is not None:
        across, shear, _, left, tilt, down, _, top = matrix[:8]
        if shear or tilt:
            raise InputError(f"The grid of {name} is rotated from north. {REPROJECT}")
    else:
        raise InputError(f"{name} is a TIFF that does not say where its grid lies. {REPROJECT}")
    centre = 0.0 if keys.get("GTRasterTypeGeoKey") == PIXEL_IS_POINT else 0.5

    def ends(start: float, step: float, count: int, kept: int) -> list[float]:
        return [start + step * (centre - 0.5 + (k + 0.5) * count / kept) for k in (0, kept - 1)]

    latitudes = ends(top, down, page.imagelength, copy.imagelength)
    longitudes = ends(left, across, page.imagewidth, copy.imagewidth)
    on_earth = np.all(np.abs(latitudes) <= 90.001) and np.all(np.abs(longitudes) <= 360.001)
    if not (on_earth and across and down):
        raise InputError(
            f"{name} starts at {left:g}, {top:g} in steps of {across:g}, which are not degrees: "
            f"it is in another projection. {REPROJECT}"
        )
    return latitudes, longitudes


def _band_metadata(page: Any) -> dict[str, str]:
    """The scale, offset and unit that GDAL keeps in a tag of its own."""
    xml = page.tags.valueof(GDAL_METADATA) or ""
    items = re.findall(r'<Item name="(\w{1,20})"[^<>]{0,200}>([^<]{0,80})<', xml)
    return {key.lower(): value.strip() for key, value in items}


def _unit(page: Any, keys: dict[str, Any]) -> tuple[str, float]:
    """The heights' unit, and its length in metres."""
    for key in ("VerticalUnitsGeoKey", "VerticalCSTypeGeoKey"):
        if keys.get(key) in FEET:
            return "feet", FEET[keys[key]]
    unit = _band_metadata(page).get("unittype", "").lower()
    if re.search("ft|foot|feet", unit):
        return "feet", SURVEY_FOOT if "us" in unit else FOOT
    for short, (name, metres) in PARTS_OF_A_METRE.items():
        if unit == short or unit.startswith(name[:5]):
            return name, metres
    return "metres", 1.0
