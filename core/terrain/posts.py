"""A file's heights as they were read, and the checks that every format shares."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..limits import MAX_TERRAIN_POSTS
from .surface import Bounds


class Posts(NamedTuple):
    """``heights`` is (latitude, longitude) from the south-west, in metres, with NaN for a void.

    ``may_hold_depths`` is false for a format that always gives the sea's surface.
    """

    heights: NDArray[np.float32]
    span: Bounds
    may_hold_depths: bool = False
    notes: tuple[str, ...] = ()


def check_size(name: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_TERRAIN_POSTS:
        raise InputError(
            f"{name} has {rows:,} × {columns:,} heights, past the limit of {MAX_TERRAIN_POSTS:,}. "
            "Crop it to the swath, or save it on a coarser grid."
        )
    if min(rows, columns) < 2:
        raise InputError(f"{name} has {rows} × {columns} heights. A tile needs at least 2 × 2.")


def cut_short(name: str, size: int, expected: int) -> InputError:
    return InputError(
        f"{name} is truncated: it has {size:,} bytes, and its header promises {expected:,}. "
        "Copy or download it again."
    )
