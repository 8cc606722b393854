"""The height of the ground, and where it is sea: generated, or from an elevation file."""

from .coast import generated_coast
from .reading import read_terrain
from .surface import Bounds, Terrain

__all__ = ["Bounds", "Terrain", "generated_coast", "read_terrain"]
