"""A generated coast: sea to the west of about 117.255° W, and hills behind the shore.

It stands in for San Diego, which the paper's data shows. It is no survey of that place.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft, ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from .surface import Floats, Terrain, bilinear

HIGHEST = 250.0
ORIGIN = (32.775, -117.255)
KM_A_DEGREE = (111.195, 111.195 * np.cos(np.radians(ORIGIN[0])))
# Each random field is a square of this many points that repeats. Their sizes in km share no
# multiple, so their sum does not repeat.
POINTS = 384
HILLS_KM, RANGES_KM, SHORE_KM = 37.0, 97.0, 71.0


class GeneratedCoast(Terrain):
    label = "a generated coast"
    notes = ("The coast is generated from a seed. It is not San Diego, nor RFView's data.",)
    steps = (HILLS_KM / POINTS / KM_A_DEGREE[0], HILLS_KM / POINTS / KM_A_DEGREE[1])

    def __init__(self, seed: int) -> None:
        self.seed = int(seed)
        self.digest = f"coast-{self.seed}"

    def sample(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, NDArray[np.bool_]]:
        north = (np.asarray(latitude, float) - ORIGIN[0]) * KM_A_DEGREE[0]
        east = ((np.asarray(longitude, float) - ORIGIN[1] + 180) % 360 - 180) * KM_A_DEGREE[1]
        north, east = np.broadcast_arrays(north, east)
        hills, ranges, shore = _fields(self.seed)
        # The paper's targets and buildings lie within 3.3 km of the origin. There the shore keeps
        # to its meridian and the land is low, as the paper has them, whatever the seed.
        away = _rise(np.hypot(north, east), 2.8, 7.0)
        wander = _repeated(shore, north / SHORE_KM, east / SHORE_KM)
        inland = east + (0.12 + 2.4 * away) * np.tanh(wander)
        land = inland > 0
        north, east, inland, away = north[land], east[land], inland[land], away[land]
        relief = _repeated(hills, north / HILLS_KM, east / HILLS_KM)
        relief *= 0.7 + 0.3 * _repeated(ranges, north / RANGES_KM, east / RANGES_KM)
        upland = (0.04 + 0.96 * away) * (0.55 * _rise(inland, 0, 1.5) + 0.45 * _rise(inland, 0, 7))
        heights = np.zeros(land.shape)
        heights[land] = 3 * _rise(inland, 0, 0.4) + (HIGHEST - 3) * upland * relief
        return heights, ~land


def generated_coast(seed: int = 0) -> Terrain:
    """The coast of this seed. It has a height everywhere, of at most 250 m."""
    return GeneratedCoast(seed)


def _rise(x: Floats, start: float, end: float) -> Floats:
    """From 0 to 1 with no corner."""
    share = np.clip((x - start) / (end - start), 0, 1)
    return share * share * (3 - 2 * share)


def _repeated(field: np.ndarray, row: Floats, column: Floats) -> Floats:
    """``field`` at positions in units of its own size."""
    return bilinear(field, row % 1 * POINTS, column % 1 * POINTS)


@lru_cache(maxsize=4)
def _fields(seed: int) -> tuple[np.ndarray, ...]:
    """Hills and their ranges, from 0 to 1, and the shore's wander, of unit variance."""
    rng = np.random.default_rng([seed, 0xC0A57])
    cycles = np.hypot(fft.fftfreq(POINTS, 1 / POINTS)[:, None], np.arange(POINTS // 2 + 1))
    cycles = cycles.astype(np.float32)

    def noise(longest: float, slope: float) -> np.ndarray:
        """Its amplitude falls as frequency to the power ``slope``, past ``longest`` cycles."""
        white = rng.standard_normal((*cycles.shape, 2), np.float32).view(np.complex64)[..., 0]
        field = fft.irfft2(white * cycles * (longest**2 + cycles**2) ** (-(slope + 1) / 2))
        return field / field.std()

    hills = _eroded(noise(5, 2.0), noise(4, 3.0), rng)
    fields = hills, 0.5 + 0.5 * np.tanh(noise(3, 2.6)), noise(4, 2.3)
    return tuple(np.pad(field, (0, 1), mode="wrap") for field in fields)


def _eroded(hardness: np.ndarray, lowland: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Hills as rivers leave them, from 0 to 1.

    Each point drains by its easiest way to the lowland. A stream's slope falls with
    the area that it drains, and a height is the sum of the slopes on the way down.
    """
    size = POINTS * POINTS
    here = np.arange(size, dtype=np.int32).reshape(POINTS, POINTS)
    steps = [(up, across) for up in (-1, 0, 1) for across in (-1, 0, 1) if up or across]
    neighbours = np.stack([np.roll(here, step, (0, 1)) for step in steps], axis=-1)
    effort = np.exp(0.7 * hardness + 0.9 * rng.standard_normal(here.shape))
    costs = effort[..., None] * np.hypot(*np.transpose(steps))
    ways = sparse.csr_array(
        (costs.ravel(), neighbours.ravel(), 8 * np.arange(size + 1, dtype="i4"))
    )
    outlets = np.flatnonzero(lowland < np.quantile(lowland, 0.015))
    below = dijkstra(ways, indices=outlets, min_only=True, return_predecessors=True)[1]
    # An outlet drains to a spare point past the end. Each jump goes twice as far as the last.
    jumps = [np.append(np.where(below < 0, size, below), size)]
    while (jumps[-1] < size).any():
        jumps.append(jumps[-1][jumps[-1]])
    area = np.ones(size + 1)
    for jump in jumps:
        area += np.bincount(jump, area, size + 1)
    height = np.append((area[:size] + 3) ** -0.62, 0)
    for jump in jumps:
        height += height[jump]
    height = ndimage.gaussian_filter(height[:size].reshape(here.shape), 0.9, mode="wrap")
    return (height / height.max()).astype(np.float32)
