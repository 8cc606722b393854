"""Which part of the earth a map shows, and the outlines on it."""

from typing import NamedTuple

import numpy as np

from ....core.site import geometry
from ....core.site.site import Site
from ....core.units import FloatArray

KM_A_DEGREE = 111.2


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


def close_up(site: Site) -> Frame:
    return Frame.around(*swath(site)).padded(0.03)


def ground_width(site: Site) -> float:
    """The degrees of azimuth that are worth drawing: the main lobe, and a few sidelobes."""
    low, high = geometry.beam_sector(site)
    return round(min(max(4.5 * (high - low), 24), 170))
