"""The attributes that HDF5 and netCDF files are asked for, and netCDF's packing of values."""

from typing import Any

import numpy as np

from ..contents import join_parts, part_fields
from ..radar import STATED
from ..true_targets import OF_A_SIMULATION

_MISSING = ("_FillValue", "missing_value")
# These describe one variable. On a group or on the file they mean nothing.
_OWN = (
    *_MISSING, "valid_min", "valid_max", "valid_range", "_Unsigned", "scale_factor", "add_offset",
    "units",
)  # fmt: skip
# What netCDF puts where nothing was written. Bytes have none, as all their values are in use.
DEFAULT_FILLS = {
    "int16": -32767, "int32": -2147483647,
    "float32": 9.969209968386869e36, "float64": 9.969209968386869e36,
}  # fmt: skip
# A count is taken for data while its neighbours, or the opposite limit, are nearly as frequent,
_MOST_OVER_PEERS = 8
# except where it fills a line or a plane of this many values.
_LEAST_RUN = 12


def is_wanted(name: str, of_variable: bool) -> bool:
    """Whether to keep an attribute of a variable, or of a group or file above it."""
    about_radar = name in ("element_spacing", "recorded_chirp", "phase_sign") or STATED.fullmatch(
        name
    )
    return bool(about_radar) or (of_variable and name in (*_OWN, *OF_A_SIMULATION))


def stated_type(dtype: np.dtype, attrs: dict[str, Any]) -> np.dtype:
    """The type with the signedness that ``_Unsigned`` gives it."""
    flag = np.ravel(attrs.get("_Unsigned", ""))[0]
    word = (flag.decode("latin-1") if isinstance(flag, bytes) else str(flag)).lower()
    if dtype.kind not in "iu" or word not in ("true", "false"):
        return dtype
    return np.dtype(f"{dtype.str[0]}{'u' if word == 'true' else 'i'}{dtype.itemsize}")


def unpack(values: np.ndarray, attrs: dict[str, Any], fill: Any = None) -> np.ndarray:
    """The values with missing ones as NaN, and with their scale and offset applied.

    ``fill`` is what the container holds where nothing was written, if no attribute says.
    """
    scale, offset = (
        _numbers(attrs, name)[:1].astype(float) for name in ("scale_factor", "add_offset")
    )
    if (parts := part_fields(values.dtype)) and (scale.size or offset.size):
        return join_parts(*(unpack(values[part], attrs) for part in parts))
    if values.dtype.kind not in "iufc":
        return values
    stored, values = values, values.view(stated_type(values.dtype, attrs))

    def like_values(name: str) -> np.ndarray:
        given = _numbers(attrs, name)
        if values.dtype.kind in "iu" and values.dtype != stored.dtype and given.dtype.kind in "iu":
            return given.astype(values.dtype)
        with np.errstate(over="ignore"):
            return given.astype(values.dtype) if values.dtype.kind == "f" else given

    missing = np.zeros(values.shape, bool)
    for name in _MISSING:
        for mark in like_values(name):
            missing |= values == mark
    if fill and "_FillValue" not in attrs and values.dtype.itemsize > 1:
        missing |= _unwritten(stored, fill)
    valid = like_values("valid_range")
    for limit, is_past in (
        (valid[:1] if valid.size == 2 else like_values("valid_min"), np.less),
        (valid[1:] if valid.size == 2 else like_values("valid_max"), np.greater),
    ):
        # Limits of another kind than the values may be in unpacked units, so they are no test.
        if limit.size and (limit.dtype.kind == "f") == (values.dtype.kind == "f"):
            missing |= is_past(values.real, limit[0])
    if missing.any():
        values = np.where(missing, np.nan, values)
    values = values * scale[0] if scale.size else values
    return values + offset[0] if offset.size else values


def _numbers(attrs: dict[str, Any], name: str) -> np.ndarray:
    values = np.ravel(attrs.get(name, ()))
    return values if values.dtype.kind in "iuf" else np.empty(0)


def _unwritten(values: np.ndarray, fill: Any) -> np.ndarray:
    """Where the fill value stands, unless it is only one count among its like, as in clipping."""
    found = values == np.asarray(fill).astype(values.dtype)
    if values.dtype.kind not in "iu" or not found.any():
        return found
    mark = int(fill)
    peers = max(np.count_nonzero(values == count) for count in (mark - 1, mark + 1, -mark))
    if np.count_nonzero(found) > _MOST_OVER_PEERS * peers:
        return found
    lines = np.zeros_like(found)
    for axis, length in enumerate(values.shape):
        if length >= _LEAST_RUN:
            lines |= found.all(axis=axis, keepdims=True)
        if found.size >= _LEAST_RUN * length:
            lines |= found.all(axis=tuple(set(range(found.ndim)) - {axis}), keepdims=True)
    return lines
