"""A ready sample covariance matrix."""

import numpy as np
import xarray as xr

from ..errors import InputError
from ..limits import MAX_DIMENSION
from .contents import Variable
from .options import ReadingOptions
from .shaping import arrange, plan_layout

# Loose enough for a matrix that was printed to five digits.
_ASYMMETRY = 1e-4
_CUBE_ONLY = (
    "axes",
    "frame",
    "channels",
    "pulses",
    "gates",
    "chirp",
    "range_fft",
    "as_int16",
    "iq_order",
    "positions",
    "transmitters",
    "sweep",
    "calibration",
    "bits",
    "join",
)


def read_covariance(variable: Variable, options: ReadingOptions) -> xr.DataArray:
    """The variable as a Hermitian (row, column) matrix with its ``n`` among the attributes."""
    if misplaced := [name for name in _CUBE_ONLY if getattr(options, name)]:
        raise InputError(
            f"--{misplaced[0].replace('_', '-')} is for a cube of samples, and this is a "
            "covariance matrix. Leave it out."
        )
    square = ReadingOptions(shape=options.shape, order=options.order, axes=("channel", "range"))
    try:
        layout = plan_layout(variable, square)
    except InputError:
        if options.shape:
            raise
        layout = None
    if layout is None or layout.length("channel") != layout.length("range"):
        raise InputError(
            f"A covariance matrix is square, and {variable} is not. Leave out --covariance, "
            "or choose the matrix with --variable."
        )
    if layout.length("channel") > MAX_DIMENSION:
        raise InputError(f"{variable} is past the limit of p = {MAX_DIMENSION}. Save a sub-array.")
    matrix = arrange(variable.values(), layout, square)[:, 0].astype(complex)
    if not np.isfinite(matrix).all():
        raise InputError(f"{variable} holds NaN or infinity. Form it again from sound gates.")
    if np.abs(matrix - matrix.conj().T).max() > _ASYMMETRY * np.abs(matrix).max():
        raise InputError(
            f"{variable} is not Hermitian, so it is not a covariance matrix. If it holds "
            "snapshots, leave out --covariance and give --axes channel,range."
        )
    matrix = (matrix + matrix.conj().T) / 2
    return xr.DataArray(matrix, dims=("row", "column"), attrs={"n": options.covariance})
