"""GeoTIFF in latitude and longitude: where its pixels lie, and what their values mean."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from tifffile import TiffFile

from ..errors import InputError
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
REPROJECT = "Save it in latitude and longitude, for example with gdalwarp -t_srs EPSG:4326."


def read(path: Path, name: str) -> Posts:
    with TiffFile(path) as file:
        if not len(file.pages):
            raise InputError(f"{name} is truncated before its image. Copy or download it again.")
        page: Any = file.pages[0]
        check_size(name, page.imagelength, page.imagewidth)
        end = max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=True)))
        if end > file.filehandle.size:
            raise cut_short(name, file.filehandle.size, end)
        if page.samplesperpixel > 1 or page.colormap is not None or page.dtype.kind not in "iuf":
            raise InputError(
                f"{name} is a picture, or has several bands. An elevation file has one band, "
                "of heights."
            )
        keys = page.geotiff_tags or {}
        latitudes, longitudes = _corners(page, keys, name)
        values = pixels(page, name)
        nodata = page.tags.valueof(GDAL_NODATA)
        described = _band_metadata(page.tags.valueof(GDAL_METADATA) or "")
    with np.errstate(over="ignore"):
        heights = values.astype(np.float32)
        if nodata and nodata.strip():
            heights[heights == np.float32(nodata.replace(",", "."))] = np.nan
        unit = _metres_a_unit(keys, described.get("unittype", ""))
        heights *= float(described.get("scale", 1)) * unit
        heights += float(described.get("offset", 0)) * unit
    heights = heights[:: 1 if latitudes[0] < latitudes[1] else -1]
    heights = heights[:, :: 1 if longitudes[0] < longitudes[1] else -1]
    notes = ("Its heights are in feet, and were converted to metres.",) if unit != 1 else ()
    span = Bounds(min(latitudes), max(latitudes), min(longitudes), max(longitudes))
    return Posts(np.ascontiguousarray(heights), span, True, notes)


def _corners(page: Any, keys: dict[str, Any], name: str) -> tuple[list[float], list[float]]:
    """The latitudes of the first and last rows' centres, and the columns' longitudes."""
    model = keys.get("GTModelTypeGeoKey")
    projection = keys.get("ProjectedCSTypeGeoKey")
    if model != GEOGRAPHIC and (model or projection):
        cited = keys.get("PCSCitationGeoKey") or keys.get("GTCitationGeoKey")
        called = str(cited or getattr(projection, "name", "")).replace("_", " ")[:80]
        code = f"EPSG:{int(projection)}" if projection and projection != 32767 else ""
        which = ", ".join(filter(None, (called, code))) or "which it does not name"
        raise InputError(f"{name} is in another projection ({which}). {REPROJECT}")
    if keys.get("GeogAngularUnitsGeoKey", DEGREES[0]) not in DEGREES:
        raise InputError(f"{name} does not measure its angles in degrees. {REPROJECT}")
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
    latitudes = [top + (row + centre) * down for row in (0, page.imagelength - 1)]
    longitudes = [left + (column + centre) * across for column in (0, page.imagewidth - 1)]
    on_earth = np.all(np.abs(latitudes) <= 90.001) and np.all(np.abs(longitudes) <= 360.001)
    if not (on_earth and across and down):
        raise InputError(
            f"{name} starts at {left:g}, {top:g} in steps of {across:g}, which are not degrees: "
            f"it is in another projection. {REPROJECT}"
        )
    return latitudes, longitudes


def _band_metadata(xml: str) -> dict[str, str]:
    """The scale, offset and unit that GDAL keeps in a tag of its own."""
    items = re.findall(r'<Item name="(\w{1,20})"[^<>]{0,200}>([^<]{0,80})<', xml)
    return {key.lower(): value.strip() for key, value in items}


def _metres_a_unit(keys: dict[str, Any], unit: str) -> float:
    for key in ("VerticalUnitsGeoKey", "VerticalCSTypeGeoKey"):
        if keys.get(key) in FEET:
            return FEET[keys[key]]
    if re.search("ft|foot|feet", unit.lower()):
        return SURVEY_FOOT if "us" in unit.lower() else FOOT
    return 1.0
