"""What every terrain answers, and the one that is a grid of measured heights."""

from abc import ABC, abstractmethod
from hashlib import blake2b
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError

Floats = NDArray[np.float64]


class Bounds(NamedTuple):
    """In degrees. ``east`` passes 180 where a tile crosses that meridian."""

    south: float
    north: float
    west: float
    east: float

    def __str__(self) -> str:
        west, east = (
            (side + 180) % 360 - 180 if abs(side) > 180 else side for side in (self.west, self.east)
        )
        return (
            f"{_degrees(self.south, 'NS')} to {_degrees(self.north, 'NS')} and "
            f"{_degrees(west, 'EW')} to {_degrees(east, 'EW')}"
        )


def _degrees(angle: float, sides: str) -> str:
    angle = round(angle, 2)
    return f"{abs(angle):g}° {sides[int(angle < 0)]}"


class Terrain(ABC):
    """Ground over latitude and longitude, in degrees. Two with the same contents are equal.

    ``label`` names it on screen, ``notes`` say what was assumed or repaired, and ``digest`` is a
    short text that stands for its contents. ``steps`` are the degrees of latitude and longitude
    between the points at which it has a height of its own.
    """

    label: str
    digest: str
    steps = (0.0, 0.0)
    notes: tuple[str, ...] = ()
    bounds = Bounds(-90.0, 90.0, -180.0, 180.0)
    nbytes = 0

    @abstractmethod
    def sample(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, NDArray[np.bool_]]:
        """``heights`` and ``water`` together, for the cost of one."""

    def heights(self, latitude: ArrayLike, longitude: ArrayLike) -> Floats:
        """Metres above sea level. Over the sea it is the surface, 0."""
        return self.sample(latitude, longitude)[0]

    def water(self, latitude: ArrayLike, longitude: ArrayLike) -> NDArray[np.bool_]:
        return self.sample(latitude, longitude)[1]

    def covers(self, latitude: ArrayLike, longitude: ArrayLike) -> NDArray[np.bool_]:
        """Which points have a height. Asking for any other is refused."""
        return np.ones(np.broadcast(latitude, longitude).shape, bool)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Terrain) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"<Terrain: {self.label}>"


class Tile(Terrain):
    """Heights at evenly spaced posts, joined bilinearly.

    Parameters
    ----------
    posts, sea : (latitude, longitude), from the south-west corner.
    span : where the outermost posts stand. The tile reaches half a step further.
    """

    def __init__(
        self,
        posts: NDArray[np.float32],
        sea: NDArray[np.bool_],
        span: Bounds,
        label: str,
        notes: tuple[str, ...] = (),
    ) -> None:
        self.posts, self.sea = np.ascontiguousarray(posts), np.ascontiguousarray(sea)
        self.span, self.label, self.notes = span, label, notes
        self.nbytes = posts.nbytes + sea.nbytes
        self.steps = (
            (span.north - span.south) / (posts.shape[0] - 1),
            (span.east - span.west) / (posts.shape[1] - 1),
        )
        up, across = self.steps[0] / 2, self.steps[1] / 2
        self.bounds = Bounds(
            span.south - up, span.north + up, span.west - across, span.east + across
        )
        contents = blake2b(self.posts.data, digest_size=12)
        contents.update(np.packbits(self.sea).data)
        contents.update((np.round([*span, *posts.shape], 7) + 0.0).tobytes())
        self.digest = contents.hexdigest()

    def covers(self, latitude: ArrayLike, longitude: ArrayLike) -> NDArray[np.bool_]:
        south, north, west, east = self.bounds
        latitude = np.asarray(latitude)
        eastwards = (np.asarray(longitude) - west) % 360
        return (latitude >= south) & (latitude <= north) & (eastwards <= east - west)

    def sample(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, NDArray[np.bool_]]:
        north, east = np.broadcast_arrays(np.asarray(latitude, float), np.asarray(longitude, float))
        if not self.covers(north, east).all():
            raise self._left(north, east)
        rows, columns = self.posts.shape
        row = np.clip((north - self.span.south) / self.steps[0], 0, rows - 1)
        column = np.clip((east - self.bounds.west) % 360 / self.steps[1] - 0.5, 0, columns - 1)
        heights = bilinear(self.posts, row, column)
        water = bilinear(self.sea, row, column) > 0.5
        return np.where(water, 0.0, heights), water

    def _left(self, latitude: Floats, longitude: Floats) -> InputError:
        middle = (self.bounds.west + self.bounds.east) / 2
        longitude = (longitude - middle + 180) % 360 - 180 + middle
        asked = Bounds(latitude.min(), latitude.max(), longitude.min(), longitude.max())
        return InputError(
            f"The swath leaves the tile {self.label}, which covers {self.span}. The swath spans "
            f"{asked}. Move the aircraft, shorten the swath, or use a larger tile."
        )


def bilinear(grid: np.ndarray, row: Floats, column: Floats) -> Floats:
    """``grid`` between its points, at fractional indices that lie within it."""
    rows, columns = grid.shape
    below = np.minimum(row.astype(np.intp), rows - 2)
    left = np.minimum(column.astype(np.intp), columns - 2)
    up, across = row - below, column - left
    flat, corner = grid.ravel(), below * columns + left
    lower = flat[corner] * (1 - across) + flat[corner + 1] * across
    upper = flat[corner + columns] * (1 - across) + flat[corner + columns + 1] * across
    return lower + (upper - lower) * up
