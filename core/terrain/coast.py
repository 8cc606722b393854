"""A generated coast: sea to the west of about 117.255° W, and hills behind the shore.

It stands in for San Diego, which the paper's data shows. It is no survey of that place.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from .surface import Floats, Terrain, bilinear

HIGHEST = 250.0
ORIGIN = (32.775, -117.255)
KM_A_DEGREE = (111.195, 111.195 * np.cos(np.radians(ORIGIN[0])))
# Each random field is a square of this many points that repeats. Their sizes in km share no
# multiple, so their sum does not repeat.
POINTS = 512
HILLS_KM, GULLIES_KM, SHORE_KM = 47.0, 13.3, 113.0


class GeneratedCoast(Terrain):
    label = "a generated coast"
    notes = ("The coast is generated from a seed. It is not San Diego, nor RFView's data.",)

    def __init__(self, seed: int) -> None:
        self.seed = int(seed)
        self.digest = f"coast-{self.seed}"

    def sample(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, NDArray[np.bool_]]:
        north = (np.asarray(latitude, float) - ORIGIN[0]) * KM_A_DEGREE[0]
        east = ((np.asarray(longitude, float) - ORIGIN[1] + 180) % 360 - 180) * KM_A_DEGREE[1]
        north, east = np.broadcast_arrays(north, east)
        hills, gullies, shore = _fields(self.seed)
        # The paper's targets and buildings lie within 3.3 km of the origin. There the shore keeps
        # to its meridian and the land is low, as the paper has them, whatever the seed.
        away = _rise(np.hypot(north, east), 3.0, 8.0)
        wander = _repeated(shore, north / SHORE_KM, east / SHORE_KM)
        inland = east + (0.12 + 2.4 * away) * np.tanh(wander)
        land = inland > 0
        north, east, inland, away = north[land], east[land], inland[land], away[land]
        relief = _repeated(hills, north / HILLS_KM, east / HILLS_KM)
        relief *= 0.72 + 0.28 * _repeated(gullies, north / GULLIES_KM, east / GULLIES_KM)
        upland = (0.04 + 0.96 * away) * (0.45 * _rise(inland, 0, 1.5) + 0.55 * _rise(inland, 0, 9))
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
    """Hills and gullies, from 0 to 1, and the shore's wander, of unit variance."""
    rng = np.random.default_rng([seed, 0xC0A57])
    cycles = np.hypot(fft.fftfreq(POINTS, 1 / POINTS)[:, None], np.arange(POINTS // 2 + 1))
    cycles = cycles.astype(np.float32)

    def noise(longest: float, slope: float) -> np.ndarray:
        """Its amplitude falls as frequency to the power ``slope``, past ``longest`` cycles."""
        white = rng.standard_normal((*cycles.shape, 2), np.float32).view(np.complex64)[..., 0]
        field = fft.irfft2(white * cycles * (longest**2 + cycles**2) ** (-(slope + 1) / 2))
        return field / field.std()

    def valleys(sizes: tuple[float, ...]) -> np.ndarray:
        """A smooth field's zero lines wind as rivers do. Each finer set cuts only into the
        slopes that the coarser ones left, so its valleys run down into theirs."""
        relief = np.ones((POINTS, POINTS), np.float32)
        for order, size in enumerate(sizes):
            bank = np.tanh(0.8 * np.abs(noise(size, 4.2)))
            relief *= 1 - 0.92 * 0.58**order * (1 - bank)
        return relief / relief.max()

    fields = valleys((4, 10, 22, 48)), valleys((9, 22)), noise(7, 2.2)
    return tuple(np.pad(field, (0, 1), mode="wrap") for field in fields)
