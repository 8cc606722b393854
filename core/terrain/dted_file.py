"""DTED, levels 0 to 2."""

from pathlib import Path

import numpy as np
from dted import Tile
from dted.definitions import ACC_SIZE, DSI_SIZE, UHL_SIZE, VOID_DATA_VALUE

from .posts import Posts, check_size, cut_short
from .surface import Bounds

HEADER = UHL_SIZE + DSI_SIZE + ACC_SIZE


def read(path: Path, name: str) -> Posts:
    size = path.stat().st_size
    if size < HEADER:
        raise cut_short(name, size, HEADER)
    tile = Tile(path, in_memory=False, warn=False)
    columns, rows = tile.dsi.shape
    check_size(name, rows, columns)
    if size < (expected := HEADER + columns * tile.dsi.data_block_length):
        raise cut_short(name, size, expected)
    tile.load_data()
    heights = tile.data.T.astype(np.float32, order="C")
    heights[heights == VOID_DATA_VALUE] = np.nan
    # The format keeps sign and magnitude, but some producers wrote two's complement, in which
    # a few metres below sea level read as some 32 km.
    wrapped = heights < -16000
    heights[wrapped] = -32768 - heights[wrapped]
    south, west = tile.uhl.origin.latitude, tile.uhl.origin.longitude
    north = south + (rows - 1) * tile.uhl.latitude_interval / 3600
    east = west + (columns - 1) * tile.uhl.longitude_interval / 3600
    return Posts(heights, Bounds(south, north, west, east))
