"""Which part of the earth a map shows, and the outlines on it."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ....core.site import geometry
from ....core.site.site import Site
from ....core.units import FloatArray

KM_A_DEGREE = 111.2
_PICTURED_GATES = 420
_A_CHANCE = 0.1


class Frame(NamedTuple):
    """In degrees. Longitudes run on past ±180, as those around the aircraft do."""

    west: float
    east: float
    south: float
    north: float

    @classmethod
    def around(cls, latitude: FloatArray, longitude: FloatArray) -> "Frame":
        ends = longitude.min(), longitude.max(), latitude.min(), latitude.max()
        return cls(*map(float, ends))

    @property
    def middle(self) -> geometry.Point:
        return geometry.Point((self.south + self.north) / 2, (self.west + self.east) / 2)

    @property
    def squeeze(self) -> float:
        return max(float(np.cos(np.radians(self.middle.latitude))), 0.02)

    @property
    def km(self) -> tuple[float, float]:
        """Its width and height."""
        wide = (self.east - self.west) * self.squeeze
        return KM_A_DEGREE * wide, KM_A_DEGREE * (self.north - self.south)

    def sized(self, wide: float, high: float) -> "Frame":
        """So many km about the same middle."""
        (y, x), across, up = self.middle, wide / self.squeeze, high
        across, up = across / KM_A_DEGREE / 2, up / KM_A_DEGREE / 2
        return Frame(x - across, x + across, y - up, y + up)

    def padded(self, share: float) -> "Frame":
        margin = max(share * max(self.km), 0.02)
        return self.sized(*(side + 2 * margin for side in self.km))

    def shaped(self, *aspects: float) -> "Frame":
        """All that a picture shows which holds this frame, at any of these widths over heights."""
        wide, high = self.km
        return self.sized(max(wide, high * max(aspects)), max(high, wide / min(aspects)))

    def shows(self, longitude: Any, latitude: Any) -> bool:
        """Whether any of these points lies in it."""
        x, y = np.asarray(longitude), np.asarray(latitude)
        return bool(np.any((self.west < x) & (x < self.east) & (self.south < y) & (y < self.north)))

    def within(self, other: "Frame") -> "Frame | None":
        west, east = max(self.west, other.west), min(self.east, other.east)
        south, north = max(self.south, other.south), min(self.north, other.north)
        return Frame(west, east, south, north) if west < east and south < north else None

    def grid(self, pixels: float) -> tuple[FloatArray, FloatArray]:
        """The longitudes and latitudes of about so many square pixels."""
        aspect = np.clip(np.divide(*self.km), 0.02, 50)
        counts = (max(round(np.sqrt(pixels * aspect**power)), 2) for power in (1, -1))
        across, up = ((np.arange(count) + 0.5) / count for count in counts)
        return (
            self.west + (self.east - self.west) * across,
            self.south + (self.north - self.south) * up,
        )


def arc(site: Site, range_km: float, sector: tuple[float, float]) -> geometry.Point:
    """The points at sea level that lie at this slant range, between two azimuths."""
    distance = geometry.ground_distance(site, min(1e3 * range_km, site.reach))
    return geometry.place(site, geometry.bearing_of(site, np.linspace(*sector, 41)), distance)


def swath(site: Site, sector: tuple[float, float] | None = None) -> geometry.Point:
    """The closed outline of the gates, by default within the beam's main lobe."""
    sector = sector or geometry.beam_sector(site)
    near, far = arc(site, site.near_km, sector), arc(site, site.far_km, sector)
    return geometry.Point(*(np.r_[a, b[::-1], a[0]] for a, b in zip(near, far, strict=True)))


def whole_scene(site: Site) -> Frame:
    latitude, longitude = swath(site)
    return Frame.around(np.r_[latitude, site.latitude], np.r_[longitude, site.longitude]).padded(
        0.06
    )


def close_up(site: Site, coverage: xr.Dataset | None = None) -> Frame:
    """The swath, or the part where some filter has a chance, if that is a small one."""
    whole = Frame.around(*swath(site)).padded(0.03)
    if coverage is None or coverage.target_pd.isnull().any():
        return whole
    hopeful = (coverage.map_pd > _A_CHANCE).any("estimator").values
    if not hopeful.any():
        return whole
    part = Frame.around(coverage.latitude.values[hopeful], coverage.longitude.values[hopeful])
    part = part.sized(*(max(1.2 * side, 0.2 * max(whole.km)) for side in part.km))
    return part if max(part.km) < 0.6 * max(whole.km) else whole


def ground_width(site: Site) -> float:
    """The degrees of azimuth that are worth drawing: the main lobe, and a few sidelobes."""
    low, high = geometry.beam_sector(site)
    return round(min(max(4.5 * (high - low), 24), 170))


def first_range(site: Site) -> float:
    """The range in km to look into first: the first target's, or else one amid the swath.

    That one leans to the near end, where the ground changes fastest with range.
    """
    ranges = (site.slant_range_km(t.latitude, t.longitude) for t in site.targets[:1])
    inside = (km for km in ranges if site.near_km <= km <= site.far_km)
    return round(next(inside, 2 / (1 / site.near_km + 1 / site.far_km)), 3)


def gates_around(site: Site, range_km: float) -> dict[str, Any]:
    """``near_km`` and ``far_km`` of as many gates as a picture can show one by one."""
    depth = min(_PICTURED_GATES * site.gate_depth / 1e3, site.far_km - site.near_km)
    near = min(max(range_km - depth / 2, site.near_km), site.far_km - depth)
    ends = (min(max(round(km, 3), site.near_km), site.far_km) for km in (near, near + depth))
    return dict(zip(("near_km", "far_km"), ends, strict=True))
