"""A study's result as a netCDF file, and back. A file from anyone is safe to load."""

from __future__ import annotations

import re
from math import prod
from os import PathLike
from pathlib import Path

import h5py
import numpy as np
import xarray as xr

from ..errors import InputError, unknown_name
from ..estimators.registry import ESTIMATORS, NAME
from ..limits import MAX_ARRAY_BYTES
from ..metrics.detectors import DETECTORS
from ..recordings.formats import hdf5
from .datasets import RESULT_FORMAT, scenario_of
from .export import encode
from .laws import LABELS, outdated

_FOREIGN = "It is not a Clutterscope result. Choose a netCDF file that Clutterscope wrote."
# A result has a few dozen variables and attributes, and its only lists of text are names.
_MOST_ENTRIES = 256

_PER_TRIAL = ("estimator", "n", "trial")
_MONTE_CARLO = {
    **dict.fromkeys(("target_scnr", "rank", "noise_power", "mvdr_variance"), _PER_TRIAL),
    **dict.fromkeys(("true_rank", "true_noise_power", "true_mvdr_variance"), ()),
    **{name: (name,) for name in ("n", "trial")},
}
_DETECTION = {
    **dict.fromkeys(("kappa", "gain"), ("detector", *_PER_TRIAL)),
    "pd": ("detector", "n", "snr_db", "pfa"),
    "false_alarm_rate": ("detector", "n", "pfa"),
    **{name: (name,) for name in ("snr_db", "pfa")},
}
_OPTIONAL = {"scnr_bound": _PER_TRIAL, **dict.fromkeys(LABELS, _DETECTION["kappa"])}


def netcdf_bytes(result: xr.Dataset) -> bytes:
    """Any study's result as the content of a netCDF file, its scenario and versions included."""
    return encode(result, ".nc")


def load_result(
    path: str | PathLike[str], study: str | None = None, *, max_bytes: int = MAX_ARRAY_BYTES
) -> xr.Dataset:
    """Read a simulated study's result, such as the file that ``clutterscope sweep`` writes.

    Its scenario and its estimators' names are checked. All other text in it is the file's own.

    Parameters
    ----------
    study : refuse the result of any other study. A sweep's is ``monte_carlo``.
    max_bytes : refuse, from the header, a result that would take more memory.

    Returns
    -------
    The Dataset as the study returned it.

    Example
    -------
    >>> monte_carlo(Scenario.preset("textbook"), trials=2).to_netcdf("runs.nc", engine="h5netcdf")
    >>> load_result("runs.nc").sizes["trial"]
    2
    """
    path = Path(path)
    try:
        with path.open("rb"):
            pass
    except OSError as error:
        raise InputError(f"Cannot read {path.name}: {error.strerror}.") from None
    try:
        _check_header(path, study, max_bytes)
        with path.open("rb") as file:
            result = xr.load_dataset(
                file,
                engine="h5netcdf",
                mask_and_scale=False,
                decode_times=False,
                decode_timedelta=False,
            )
        for variable in result.variables.values():
            variable.attrs.pop("_FillValue", None)
        _check_content(result)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    except Exception as error:  # HDF5 and xarray report a damaged file in many ways.
        raise InputError(f"{path.name}: {_FOREIGN}") from error
    if (notes := outdated(result)) and notes[0] not in result.attrs["notes"]:
        result.attrs["notes"] = f"{notes[0]}\n{result.attrs['notes']}"
    return result.drop_encoding()


def _check_header(path: Path, study: str | None, max_bytes: int) -> None:
    with hdf5.open_file(path) as file:
        nodes = [file, *(member for _, member in hdf5.members(file))]
        # Clutterscope stores plain arrays. Links and external storage could name any path on this
        # machine, and a compressed chunk can inflate to any size.
        if len(nodes) > _MOST_ENTRIES or not all(
            isinstance(node, h5py.Dataset)
            and not node.id.get_create_plist().get_nfilters()
            and (node.dtype.kind in "iufc" or node.size <= _MOST_ENTRIES)
            for node in nodes[1:]
        ):
            raise InputError(_FOREIGN)
        for node in nodes:
            sizes = (prod(node.attrs.get_id(name).shape or ()) for name in node.attrs)
            if len(node.attrs) > _MOST_ENTRIES or max(sizes, default=0) > _MOST_ENTRIES:
                raise InputError(_FOREIGN)
        if (found := np.asarray(file.attrs["result_format"]).item()) != RESULT_FORMAT:
            raise InputError(
                f"It has format {found!r:.20}, and this Clutterscope reads format "
                f"{RESULT_FORMAT}. Upgrade Clutterscope to open it."
            )
        if study is not None and (found := file.attrs["study"]) != study:
            raise InputError(f"It holds the study {found!r:.40}. Choose a result of {study}.")
        size = sum(
            max(node.size, prod(node.chunks or ())) * node.dtype.itemsize for node in nodes[1:]
        )
        if size > max_bytes:
            raise InputError(
                f"It would take {size / 2**20:,.0f} MiB, and the limit is "
                f"{max_bytes / 2**20:,.0f} MiB. Use a result with fewer trials."
            )
        # HDF5 makes up the values that were never written, so a small file could fill the memory.
        if sum(node.nbytes for node in nodes[1:]) > path.stat().st_size + 2**20:
            raise InputError(_FOREIGN)


def _check_content(result: xr.Dataset) -> None:
    texts = (result.attrs[name] for name in ("study", "scenario", "versions", "notes"))
    if not all(isinstance(text, str) for text in texts):
        raise InputError(_FOREIGN)
    scenario_of(result)
    for dim, known in (("estimator", ESTIMATORS), ("detector", DETECTORS)):
        for name in result[dim].values if dim in result.dims else ():
            # A result of a user's own method opens without that method.
            if name not in known and not (dim == "estimator" and re.fullmatch(NAME, name)):
                raise unknown_name(dim, name, known)
    if result.attrs["study"] != "monte_carlo":
        return
    layout = _MONTE_CARLO | (_DETECTION if "detector" in result.dims else {})
    layout |= {name: dims for name, dims in _OPTIONAL.items() if name in result}
    for name, dims in layout.items():
        values = result.variables.get(name)
        if (
            values is None
            or values.dims != dims
            or not all(isinstance(values.attrs.get(key), str) for key in ("long_name", "units"))
            or values.dtype.kind not in "if"
            or not (values.size and _is_whole(values))
            or (name == "target_scnr" and np.isnan(values.values).all(axis=(1, 2)).any())
        ):
            raise InputError(f"Its variable {name} is missing or damaged. Run the sweep again.")
    if not all(index.is_unique for index in result.indexes.values()):
        raise InputError("One of its axes repeats a value. Run the sweep again.")


def _is_whole(values: xr.Variable) -> bool:
    """NaN may only mark what a method cannot give at some n, and so fills all of its trials."""
    finite = np.isfinite(values.values)
    if "n" not in values.dims[:-1]:
        return bool(finite.all())
    return bool((finite.all(axis=-1) | np.isnan(values.values).all(axis=-1)).all())
