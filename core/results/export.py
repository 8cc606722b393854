"""Results as .nc, .mat or .npz, and tables as CSV."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any
from uuid import uuid4
from zipfile import ZipFile

import numpy as np
import xarray as xr

from ..errors import InputError

ARRAY_SUFFIXES = (".nc", ".mat", ".npz")
# A spreadsheet runs a cell that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

Table = Sequence[Mapping[str, Any]]


def encode(result: xr.Dataset, suffix: str) -> bytes:
    """The result as the bytes of a file with one of ``ARRAY_SUFFIXES``.

    MAT and NumPy files have no attributes, so there each one is a variable of its own.
    """
    # The name of a file, which the attributes may hold, need not be UTF-8.
    texts = {name: text for name, text in result.attrs.items() if isinstance(text, str)}
    result = result.assign_attrs({k: v.encode(errors="replace").decode() for k, v in texts.items()})
    if suffix == ".nc":
        return bytes(result.to_netcdf(engine="h5netcdf"))
    arrays = {name: np.asarray(value) for name, value in result.attrs.items()}
    arrays |= {name: variable.values for name, variable in result.variables.items()}
    buffer = io.BytesIO()
    if suffix == ".npz":
        # Not savez, whose own keywords differ between NumPy's versions, and could be arrays' names.
        with ZipFile(buffer, "w") as archive:
            for name, values in arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, values, allow_pickle=False)
    else:
        from scipy.io import savemat  # Slow to import, and few runs need it.

        # A list of names becomes a cell array, where a char matrix would pad them.
        cells = {k: v.astype(object) for k, v in arrays.items() if v.dtype.kind == "U" and v.ndim}
        savemat(buffer, arrays | cells, oned_as="column")
    return buffer.getvalue()


def encode_table(rows: Table, columns: Iterable[str]) -> bytes:
    """CSV that a spreadsheet opens as UTF-8, and in which text never runs as a formula."""
    text = io.StringIO()
    writer = csv.writer(text)
    names = list(columns)
    for row in (names, *([row[name] for name in names] for row in rows)):
        writer.writerow(
            f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
            for cell in row
        )
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig", "replace")


def as_table(result: xr.Dataset, variables: Sequence[str]) -> tuple[Table, list[str]]:
    """Some variables as rows, one for each point of their axes, and the names of the columns."""
    frame = result[list(variables)].drop_vars("finds_rank", errors="ignore").to_dataframe()
    frame = frame.reset_index().rename(columns={"range": "gate"})
    rows: Any = frame.to_dict("records")
    return rows, list(frame.columns)


def check_destination(path: str | PathLike[str], overwrite: bool) -> Path:
    """Refuse a place that cannot be written to, before any work is spent on its content."""
    path = Path(path)
    if path.suffix.lower() not in (*ARRAY_SUFFIXES, ".csv"):
        raise InputError(f"Cannot tell a format from {path.name}. End it .nc, .mat, .npz or .csv.")
    return check_place(path, overwrite)


def check_place(path: Path, overwrite: bool) -> Path:
    """The same for a file of any format."""
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{path} is not a file in an existing folder. Choose another name.")
    if path.exists() and not overwrite:
        raise InputError(f"{path} already exists. Choose another name, or give --force.")
    return path


def save(path: str | PathLike[str], content: bytes, *, overwrite: bool = False) -> None:
    """Write a file whole or not at all."""
    path = Path(path)
    # Beside it and not in a temporary folder, whose private access rights the file would keep.
    draft = path.parent / f".clutterscope-{uuid4().hex}"
    try:
        draft.write_bytes(content)
        os.replace(draft, check_place(path, overwrite))
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()
