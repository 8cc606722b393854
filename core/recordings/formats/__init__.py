"""The file formats. A new one is a module with a ``list_variables`` function, and a line here."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError
from ..contents import Contents, Variable, damage_explained
from ..options import ReadingOptions
from . import (
    hdf5,
    mat4,
    mat5,
    mat73,
    netcdf3,
    npy,
    npz,
    octave_hdf5,
    octave_text,
    raw,
    sigmf,
    sigmf_files,
    text,
    wav,
)

HDF5, RAW = "HDF5 or netCDF-4", "raw I/Q"


class Format(NamedTuple):
    """A format's file endings, its reader, and (where it has a signature) a test of a file's
    first bytes. The reader returns the variables, and notes on what it assumed."""

    suffixes: tuple[str, ...]
    list_variables: Callable[[Path, ReadingOptions], tuple[list[Variable], list[str]]]
    has_signature: Callable[[bytes], bool] | None = None


FORMATS = {
    "MAT v7.3": Format((".mat",), mat73.list_variables, mat73.has_signature),
    "MAT v5 to v7": Format((".mat",), mat5.list_variables, mat5.has_signature),
    HDF5: Format(
        (".h5", ".hdf5", ".hdf", ".he5", ".nc", ".nc4"), hdf5.list_variables, hdf5.has_signature
    ),
    "netCDF-3": Format((".nc", ".cdf"), netcdf3.list_variables, netcdf3.has_signature),
    "NumPy array": Format((".npy",), npy.list_variables, npy.has_signature),
    "NumPy archive": Format((".npz",), npz.list_variables, npz.has_signature),
    "MAT v4": Format((".mat",), mat4.list_variables, mat4.has_signature),
    "Octave text": Format((".mat",), octave_text.list_variables, octave_text.has_signature),
    "Octave HDF5": Format((), octave_hdf5.list_variables),
    "WAV": Format((".wav", ".wave", ".rf64"), wav.list_variables, wav.has_signature),
    "SigMF": Format((".sigmf-meta", ".sigmf-data", ".sigmf"), sigmf.list_variables),
    "text": Format((".csv", ".tsv", ".txt", ".asc"), text.list_variables),
    RAW: Format((".bin", ".iq", ".raw", *(f".{end}" for end in raw.SDR_TYPES)), raw.list_variables),
}


def open_file(path: Path, options: ReadingOptions) -> Contents:
    """List one file's variables with their shapes and types, from its headers alone."""
    name = _identify(path, _first_bytes(path), options)
    with damage_explained(f"{path.name} ({name})"):
        # A path through Octave's own groups, such as cube.value, gives the array as it is stored.
        is_stored_path = (options.variable or "").endswith((".value", "/value"))
        if name == HDF5 and not is_stored_path and octave_hdf5.is_octave(path):
            name = "Octave HDF5"
        variables, notes = FORMATS[name].list_variables(path, options)
    return Contents(path.name, name, tuple(variables), tuple(notes))


def _first_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            cause = "is a folder, not a file" if path.is_dir() else "does not exist"
            raise InputError(f"{path} {cause}. Check the file's name.")
        with path.open("rb") as file:
            head = file.read(8192)
    except OSError as error:
        raise InputError(f"{path.name} cannot be opened: {error.strerror}.") from None
    if not head:
        raise InputError(f"{path.name} is empty. Copy or save it again.")
    return head


def _identify(path: Path, head: bytes, options: ReadingOptions) -> str:
    """The content decides where it can, and the ending where a format has no signature."""
    suffix = path.suffix.lower()
    claimed = [name for name, known in FORMATS.items() if suffix in known.suffixes]
    signed = [
        n for n, known in FORMATS.items() if known.has_signature and known.has_signature(head)
    ]
    if options.dtype or options.offset:
        if set(signed) & set(claimed):
            raise InputError(
                f"{path.name} states its own sample type. Leave out --dtype and --offset, "
                "which are for raw files."
            )
        return RAW
    if claimed == ["SigMF"] or sigmf_files.is_archive(path):
        return "SigMF"
    if signed:
        return signed[0]
    if hdf5.has_user_block(path):
        return HDF5
    if head.startswith(b"Octave-1-") or (suffix == ".mat" and head.startswith(b"\x1f\x8b")):
        raise InputError(
            f"{path.name} is in Octave's own binary or zipped format. Load it in Octave, and "
            "write it again with save -v7."
        )
    if head.startswith((b"\x1f\x8b\x08", b"\xfd7zXZ\0")) and not claimed:
        raise InputError(f"{path.name} is compressed. Unpack it, and open the file inside.")
    starts_as_pickle = head.startswith((b"\x80\2", b"\x80\3", b"\x80\4", b"\x80\5"))
    if suffix in (".pkl", ".pickle") or (starts_as_pickle and claimed != [RAW]):
        raise InputError(
            f"{path.name} is a Python pickle. Pickles can run code, so they are never loaded. "
            "Save the array with numpy.save."
        )
    if not claimed:
        return "text" if text.is_text(head) else RAW
    if FORMATS[claimed[0]].has_signature:
        found = "it holds text" if text.is_text(head) else "it is truncated, damaged or misnamed"
        raise InputError(
            f"{path.name} is not a {suffix} file: {found}. Save it again, name a text table "
            ".csv, or read raw samples with --dtype and --shape."
        )
    return claimed[0]
