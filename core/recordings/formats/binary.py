"""A run of plain samples at a known place in a file."""

from collections.abc import Callable
from math import prod
from pathlib import Path
from typing import Literal

import numpy as np

from ...errors import InputError

# Where frames alternate within a file, so many values are read at a time.
_BLOCK = 2**15


def check_length(name: str, needed: int, present: int) -> None:
    if present < needed:
        raise InputError(
            f"{name} is truncated: its header promises {needed:,} bytes and {present:,} are "
            "there. Copy or save it again."
        )


def read_span(path: Path, offset: int, dtype: np.dtype, start: int, stop: int) -> np.ndarray:
    """The samples from ``start`` to ``stop`` of the run at ``offset``."""
    return read_block(path, offset + start * dtype.itemsize, dtype, (stop - start,))


def read_block(
    path: Path,
    offset: int,
    dtype: np.dtype,
    shape: tuple[int, ...],
    order: Literal["C", "F"] = "C",
) -> np.ndarray:
    check_length(path.name, offset + prod(shape) * dtype.itemsize, path.stat().st_size)
    return np.fromfile(path, dtype, prod(shape), offset=offset).reshape(shape, order=order)


def gather(
    span: Callable[[int, int], np.ndarray], shape: tuple[int, ...], at: dict[int, int]
) -> np.ndarray:
    """A C-ordered array at these indices of some axes, read in spans. Every axis is kept."""

    def part(axis: int, start: int) -> np.ndarray:
        """What is wanted of the axes from ``axis`` on, of the block that begins at ``start``."""
        size, row = prod(shape[axis:]), prod(shape[axis + 1 :])
        if axis > max(at):
            return span(start, start + size)
        if axis in at:
            return part(axis + 1, start + at[axis] * row)
        if row > _BLOCK:
            return np.concatenate([part(axis + 1, start + k * row) for k in range(shape[axis])])
        index = (slice(None), *(at.get(k, slice(None)) for k in range(axis + 1, len(shape))))
        step, end = _BLOCK // row * row, start + size
        blocks = (span(k, min(k + step, end)) for k in range(start, end, step))
        return np.concatenate(
            [block.reshape(-1, *shape[axis + 1 :])[index].flatten() for block in blocks]
        )

    return part(0, 0).reshape([1 if k in at else length for k, length in enumerate(shape)])
