"""MAT version 4: a run of matrices, each behind five 32-bit integers, in either byte order."""

import struct
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..contents import Variable, check_count, join_parts
from ..options import ReadingOptions
from .binary import check_length, read_block

_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
_CLASSES = ("numbers", "text", "sparse")
_HEADER_BYTES = 20


class _Header(NamedTuple):
    dtype: np.dtype
    holds: str
    shape: tuple[int, int]
    is_complex: bool
    name_length: int


def _parse_header(data: bytes) -> _Header | None:
    for machine, order in enumerate("<>"):
        code, rows, columns, imaginary, name_length = struct.unpack(order + "5I", data)
        precision, holds = divmod(code - 1000 * machine, 10)
        if 0 <= precision < 6 and holds < 3 and imaginary < 2 and 1 < name_length < 4096:
            dtype = np.dtype(order + _TYPES[precision])
            return _Header(dtype, _CLASSES[holds], (rows, columns), imaginary == 1, name_length)
    return None


def has_signature(head: bytes) -> bool:
    header = _parse_header(head[:_HEADER_BYTES]) if len(head) > _HEADER_BYTES else None
    return header is not None and head[_HEADER_BYTES : _HEADER_BYTES + 1].isalpha()


def list_variables(path: Path, options: ReadingOptions) -> tuple[list[Variable], list[str]]:
    variables: list[Variable] = []
    length = path.stat().st_size
    with path.open("rb") as file:
        while file.tell() < length:
            check_count(len(variables))
            header = _parse_header(file.read(_HEADER_BYTES))
            if header is None:
                raise ValueError("not a matrix header")
            name = file.read(header.name_length).rstrip(b"\0").decode("latin-1")
            if header.holds == "numbers":
                kind = "complex " * header.is_complex + header.dtype.name
                read = partial(_read, path, file.tell(), header)
                variables.append(Variable(name, header.shape, kind, read))
            else:
                variables.append(Variable(name, header.shape, header.holds))
            end = file.tell() + variables[-1].size * header.dtype.itemsize * (1 + header.is_complex)
            if variables[-1].is_too_large:
                break
            check_length(path.name, end, length)
            file.seek(end)
    return variables, []


def _read(path: Path, offset: int, header: _Header) -> np.ndarray:
    if not header.is_complex:
        return read_block(path, offset, header.dtype, header.shape, "F")
    parts = read_block(path, offset, header.dtype, (*header.shape, 2), "F")
    return join_parts(parts[..., 0], parts[..., 1])
