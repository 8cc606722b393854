"""SRTM .hgt: one degree of big-endian 16-bit heights from the north-west, placed by its name."""

import re
from pathlib import Path

import numpy as np

from ..errors import InputError
from .posts import Posts
from .surface import Bounds

# Posts stand a whole number of arc seconds apart, or half of one. Beyond 50° some tiles of one
# arc second keep only every second column.
_SQUARES = [(3600 // step + 1,) * 2 for step in range(1, 361) if 3600 % step == 0]
ROWS = {2 * rows * columns: rows for rows, columns in (*_SQUARES, (7201, 7201), (3601, 1801))}
CORNER = re.compile(r"([NS])(\d\d)[_-]?([EW])(\d\d\d)", re.IGNORECASE)


def read(path: Path, name: str) -> Posts:
    size = path.stat().st_size
    if size not in ROWS:
        sizes = " or ".join(f"{2 * side**2:,} ({side} × {side})" for side in (1201, 3601))
        raise InputError(
            f"{name} has {size:,} bytes, and a usual SRTM tile has {sizes}. It may be "
            "truncated: copy or download it again."
        )
    corner = CORNER.search(name)
    south = int(corner[2]) * (1 if corner[1] in "Nn" else -1) if corner else 90
    west = int(corner[4]) * (1 if corner[3] in "Ee" else -1) if corner else 180
    if not (-90 <= south < 90 and -180 <= west < 180):
        raise InputError(
            f"Only its name says where an SRTM tile lies, and {name} does not. Name it for its "
            "south-west corner, such as N32W118.hgt."
        )
    heights = np.fromfile(path, ">i2").reshape(ROWS[size], -1)[::-1].astype(np.float32)
    heights[heights == -32768] = np.nan
    return Posts(heights, Bounds(south, south + 1, west, west + 1))
