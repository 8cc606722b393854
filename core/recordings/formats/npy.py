"""NumPy's .npy files."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy_format

from ..contents import Variable, numeric_kind
from ..options import ReadingOptions
from .binary import check_length, gather, read_span


def has_signature(head: bytes) -> bool:
    return head.startswith(b"\x93NUMPY")


def list_variables(path: Path, options: ReadingOptions) -> tuple[list[Variable], list[str]]:
    return [describe(path.name, lambda: path.open("rb"), path.stat().st_size, path)], []


def describe(
    name: str,
    open_stream: Callable[[], AbstractContextManager[IO[bytes]]],
    length: int,
    path: Path | None = None,
) -> Variable:
    """The variable for a stream of ``length`` bytes in the .npy format.

    With the ``path`` of a file that is just this stream, parts of it can be read alone.
    """
    with open_stream() as stream:
        old = npy_format.read_magic(stream) == (1, 0)
        read_header = npy_format.read_array_header_1_0 if old else npy_format.read_array_header_2_0
        shape, is_fortran, dtype = read_header(stream)
        start = stream.tell()

    def read() -> np.ndarray:
        check_length(name, start + variable.size * dtype.itemsize, length)
        with open_stream() as stream:
            return npy_format.read_array(stream, allow_pickle=False)

    kind = numeric_kind(dtype)
    if kind is None:
        other = "text" if dtype.kind in "SU" else dtype.name
        return Variable(name, shape, "pickled objects (never loaded)" if dtype.hasobject else other)
    span = partial(read_span, path, start, dtype) if path and not is_fortran else None

    def read_at(indices: dict[int, int]) -> np.ndarray:
        """In Fortran order, which is C order with the axes reversed."""
        assert path is not None
        reversed_at = {len(shape) - 1 - axis: index for axis, index in indices.items()}
        return gather(partial(read_span, path, start, dtype), shape[::-1], reversed_at).T

    at = read_at if path and is_fortran else None
    variable = Variable(name, shape, kind, read, read_span=span, read_at=at)
    return variable
