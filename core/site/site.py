"""The site: one frozen, validated, seeded description of a radar over a place."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError, unknown_name
from ..scene.presets import preset_file
from ..scene.toml_format import FileFormat, read_file, write_file
from ..terrain import Terrain, read_terrain
from ..units import ComplexArray
from . import geometry, views
from .clutter import Clutter
from .covariance import covariance_of
from .fields import FIELDS, GROUPS, TERRAINS
from .notes import notes_on_site
from .parameters import SiteParameters
from .targets import height_at

SITE_FILE = FileFormat("site", GROUPS)

FindTerrain = Callable[[str], Terrain | None]


class MissingTerrain(InputError):
    """The elevation file of this ``name`` was not given, and no path may be opened for it."""

    def __init__(self, name: str) -> None:
        self.name = name
        super().__init__(
            f"This site needs the elevation file {name[:80]}. Give that file, or choose the "
            f"terrain {' or '.join(TERRAINS)}."
        )


@dataclass(frozen=True, kw_only=True)
class Site(SiteParameters):
    """Start from ``Site.preset``, and change fields with ``replace``.

    Example
    -------
    >>> Site.preset("challenge").replace(channels=32).gates
    2334
    """

    @staticmethod
    def preset(name: str = "challenge") -> Site:
        """``challenge``, ``smooth-earth`` or ``nose``.

        Returns
        -------
        That site.

        Example
        -------
        >>> Site.preset("nose").crab
        90.0
        """
        return _read_preset(SITE_FILE.check_preset(name))

    def replace(self, **changes: Any) -> Site:
        """A copy with these fields changed. An elevation file as ``terrain`` is read at once.

        Returns
        -------
        The checked copy.

        Example
        -------
        >>> Site.preset("nose").replace(terrain="coast", altitude=2000).altitude
        2000.0
        """
        for name in changes.keys() - FIELDS.keys():
            raise unknown_name("site field", name, FIELDS)
        terrain = changes.get("terrain")
        if isinstance(terrain, Terrain):
            label = f"{terrain.label}{' (file)' * (terrain.label in TERRAINS)}"
            changes |= {"terrain": label, "tile": terrain}
        elif isinstance(terrain, str | os.PathLike) and terrain not in TERRAINS:
            if not (Path(terrain).suffix or os.path.exists(terrain)):
                raise unknown_name("terrain or file", terrain, TERRAINS)
            changes |= {"terrain": os.path.abspath(terrain), "tile": read_terrain(terrain)}
        return Site(**(vars(self) | changes))

    def covariance(self, range_km: float) -> ComplexArray:
        """The true covariance of a gate at this slant range, over the noise. It has no target.

        Returns
        -------
        The matrix (p, p), with row channel·pulses + pulse.

        Example
        -------
        >>> Site.preset("nose").covariance(5).shape
        (256, 256)
        """
        km = FIELDS["near_km"].check("range_km", range_km)
        s = self if self.near_km <= km <= self.far_km else self.replace(near_km=km, far_km=km)
        return covariance_of(s, Clutter.of(s, np.array([km])).nodes(0))

    def ground(
        self, ranges: int | None = None, azimuths: int | None = None, width: float = 360.0
    ) -> xr.Dataset:
        """The ground of the swath, without the range ambiguities that fold into it.

        Parameters
        ----------
        ranges, azimuths : how many cells. By default every gate, and enough azimuths for the beam.
        width : the degrees of azimuth around the beam.

        Returns
        -------
        height, water, visible, lit (range, azimuth) : ``lit`` is the share of a cell in view.
        cnr_db : the cell's clutter in one gate and element, over the noise. A shadow has −200.
        snr_db, area_km2 : the SNR of 1 m² there after integration, and the cell's area.

        Its coordinates are ``range_km``, ``azimuth``, ``bearing``, ``latitude`` and ``longitude``.

        Example
        -------
        >>> Site.preset("nose").ground(ranges=20, azimuths=10, width=60).cnr_db.shape
        (20, 10)
        """
        return views.ground_around(self, ranges, azimuths, width)

    def true_targets(self) -> xr.Dataset:
        """The targets as the radar sees them.

        Returns
        -------
        gate, range_km, azimuth, angle, doppler, own_doppler, snr_db, visible (target) : the gate is
            −1 outside the swath. Also each one's latitude, longitude, rcs and ``moving``.

        Example
        -------
        >>> Site.preset("challenge").true_targets().range_km.values.round(1).tolist()
        [71.3, 73.1, 69.1, 68.5, 73.4, 71.9]
        """
        return views.targets_of(self)

    def slant_range_km(self, latitude: float, longitude: float) -> float:
        """How far the ground at this point is from the radar.

        Returns
        -------
        The range in km.

        Example
        -------
        >>> Site.preset("smooth-earth").slant_range_km(32.66, -118)
        9.0
        """
        north = np.array([FIELDS["latitude"].check("latitude", latitude)])
        east = np.array([FIELDS["longitude"].check("longitude", (longitude + 180) % 360 - 180)])
        distance = geometry.sight(self, north, east)[1]
        return float(geometry.seen_at(self, distance, height_at(self, north, east))[0][0] / 1e3)

    @property
    def notes(self) -> list[str]:
        """What is generated, assumed or left out here, in plain words."""
        return notes_on_site(self)

    def to_toml(self) -> str:
        """The site as its file would hold it, with an elevation file by its name alone.

        Returns
        -------
        The text, which ``from_toml`` reads.

        Example
        -------
        >>> "crab = 90.0" in Site.preset("nose").to_toml()
        True
        """
        return SITE_FILE.write(vars(self) | {"terrain": _file_name(self.terrain)})

    @staticmethod
    def from_values(values: Mapping[str, Any], find_terrain: FindTerrain | None = None) -> Site:
        """From anyone's values, as in a link: it opens no path. The rest come from ``origin``.

        Parameters
        ----------
        find_terrain : gives the terrain of an elevation file's name, or None if there is none.

        Returns
        -------
        The checked site. It raises ``MissingTerrain`` where a terrain is not found.

        Example
        -------
        >>> Site.from_values({"origin": "nose", "pulses": 8}).p
        64
        """
        values = dict(values)
        start = Site.preset(values.pop("origin")) if "origin" in values else Site()
        name = FIELDS["terrain"].check("terrain", values.get("terrain", start.terrain))
        if name not in TERRAINS:
            if not Path(name := _file_name(name)).suffix:
                raise unknown_name("terrain or file", name, TERRAINS)
            if (found := find_terrain(name) if find_terrain else None) is None:
                raise MissingTerrain(name)
            values["terrain"] = found
        return start.replace(**values)

    @staticmethod
    def from_toml(
        content: str | bytes, source: str = "The site", find_terrain: FindTerrain | None = None
    ) -> Site:
        """``from_values`` for the text of a site file.

        Returns
        -------
        The checked site.

        Example
        -------
        >>> Site.from_toml('preset = "nose"').pulses
        32
        """
        try:
            return Site.from_values(SITE_FILE.read(content), find_terrain)
        except MissingTerrain:
            raise
        except InputError as error:
            raise InputError(f"{source}: {error}") from None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a site file, in TOML. It names an elevation file by the way there from itself.

        Returns
        -------
        None.

        Example
        -------
        >>> Site.preset("nose").save("place.toml")
        """
        terrain = self.terrain
        if os.path.isabs(terrain):
            with suppress(ValueError):  # On Windows, no way leads to another drive.
                terrain = Path(os.path.relpath(terrain, Path(path).absolute().parent)).as_posix()
        write_file(path, SITE_FILE.write(vars(self) | {"terrain": terrain}))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Site:
        """Read a site file, and the elevation file that it names.

        Returns
        -------
        The checked site.

        Example
        -------
        >>> Site.preset("nose").save("place.toml")
        >>> Site.load("place.toml") == Site.preset("nose")
        True
        """
        content = read_file(path)
        try:
            values = SITE_FILE.read(content)
            name = FIELDS["terrain"].check("terrain", values.get("terrain", "smooth"))
            file = Path(path).parent / name.replace("\\", "/")
            if name in TERRAINS or not (file.suffix or file.exists()):
                return Site.from_values(values)
            return Site.from_values(values | {"terrain": "smooth"}).replace(terrain=file)
        except InputError as error:
            raise InputError(f"{Path(path).name}: {error}") from None


def _file_name(path: str) -> str:
    """Whichever way its slashes lean."""
    return PureWindowsPath(path).name


@cache
def _read_preset(name: str) -> Site:
    return Site(**SITE_FILE.read(preset_file(name)))
