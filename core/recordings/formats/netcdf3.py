"""Classic netCDF. It has no complex type, so I and Q are an axis or two variables."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ..contents import Variable, check_count, numeric_kind, slices_at
from ..counts import is_wrapped
from ..options import ReadingOptions
from .conventions import DEFAULT_FILLS, is_wanted, stated_type, unpack

_SEEN_UNSIGNED = np.str_("true")
_LEAST_BYTES, _MOST_LOOKED_AT = 64, 2**16


def has_signature(head: bytes) -> bool:
    return head.startswith((b"CDF\1", b"CDF\2", b"CDF\5"))


def list_variables(path: Path, options: ReadingOptions) -> tuple[list[Variable], list[str]]:
    with _open(path) as file:
        check_count(len(file.variables))
        variables = [_describe(path, file, name) for name in file.variables]
    return variables, [
        f"Took the bytes of {v.name[:80]} as unsigned, since they crowd both ends as signed."
        for v in variables
        if v.attrs.get("_Unsigned") is _SEEN_UNSIGNED
    ]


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
    # SciPy keeps a file's and a variable's attributes among the object's own.
    attrs = {
        key: value
        for owner in (file, stored)
        for key, value in vars(owner).items()
        if is_wanted(key, owner is stored)
    }
    # The format has one byte type, and older writers do not say when they mean it as unsigned.
    if kind == "int8" and "_Unsigned" not in attrs and stored.data.size >= _LEAST_BYTES:
        some = stored.data.flat[:: stored.data.size // _MOST_LOOKED_AT | 1]
        if is_wrapped(some, -128, 256) and {-128, 127} <= set(some.tolist()):
            attrs["_Unsigned"] = _SEEN_UNSIGNED
    read = partial(_read, path, name, attrs)
    kind = stated_type(stored.data.dtype, attrs).name
    inherited = {key: 0 for key in attrs if key not in vars(stored)}
    return Variable(name, stored.shape, kind, read, stored.dimensions, attrs, None, read, inherited)


def _read(
    path: Path, name: str, attrs: dict[str, Any], at: dict[int, int] | None = None
) -> np.ndarray:
    with _open(path) as file:
        values = np.array(file.variables[name].data[slices_at(at) if at else ...])
    return unpack(values, attrs, DEFAULT_FILLS.get(values.dtype.name))
