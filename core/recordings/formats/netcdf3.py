"""Classic netCDF. It has no complex type, so I and Q are an axis or two variables."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ..contents import Variable, check_count, numeric_kind
from ..options import ReadingOptions
from .conventions import ATTRIBUTES, unpack


def has_signature(head: bytes) -> bool:
    return head.startswith((b"CDF\1", b"CDF\2", b"CDF\5"))


def list_variables(path: Path, options: ReadingOptions) -> tuple[list[Variable], list[str]]:
    with _open(path) as file:
        check_count(len(file.variables))
        return [_describe(path, file, name) for name in file.variables], []


def _open(path: Path) -> Any:
    from scipy.io import netcdf_file  # Slow to import, and few files need it.

    with path.open("rb") as file:
        if file.read(4) == b"CDF\5":
            raise InputError(f"{path.name} is CDF-5. Convert it with: nccopy -k nc4 IN OUT")
    # Without the memory map, opening would read every variable.
    return netcdf_file(path, mmap=True)


def _describe(path: Path, file: Any, name: str) -> Variable:
    stored = file.variables[name]
    kind = numeric_kind(stored.data.dtype)
    if kind is None:
        return Variable(name, stored.shape, "text")
    attrs = {
        key: getattr(owner, key)
        for owner in (file, stored)
        for key in ATTRIBUTES
        if hasattr(owner, key)
    }
    read = partial(_read, path, name, attrs)
    return Variable(name, stored.shape, kind, read, stored.dimensions, attrs)


def _read(path: Path, name: str, attrs: dict[str, Any]) -> np.ndarray:
    with _open(path) as file:
        return unpack(np.array(file.variables[name].data), attrs)
