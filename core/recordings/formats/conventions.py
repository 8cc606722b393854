"""The attributes that HDF5 and netCDF files are asked for, and netCDF's packing of values."""

from typing import Any

import numpy as np

_MISSING = ("_FillValue", "missing_value")
ATTRIBUTES = (*_MISSING, "scale_factor", "add_offset", "element_spacing", "recorded_chirp")


def unpack(values: np.ndarray, attrs: dict[str, Any]) -> np.ndarray:
    """Real values with fill values as NaN, and with their scale and offset applied."""
    if values.dtype.kind not in "iuf":
        return values
    for name in _MISSING:
        if name in attrs and (missing := np.isin(values, attrs[name])).any():
            values = np.where(missing, np.nan, values)
    if "scale_factor" in attrs:
        values = values * np.float64(np.ravel(attrs["scale_factor"])[0])
    if "add_offset" in attrs:
        values = values + np.float64(np.ravel(attrs["add_offset"])[0])
    return values
