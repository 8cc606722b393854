"""HDF5, and netCDF-4, which is HDF5 with named dimensions.

Only what lies inside the file is read. Links, external storage and virtual datasets can name any
path on the machine, so they are never followed.
"""

from collections.abc import Iterator
from functools import partial
from math import prod
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ...errors import InputError
from ..contents import (
    MAX_NESTING,
    Variable,
    check_count,
    check_size,
    counted,
    numeric_kind,
    slices_at,
)
from ..options import ReadingOptions
from .conventions import is_wanted, stated_type, unpack

OUTSIDE = "a link to other data (never followed)"
# Locks fail on many network drives, and nothing is written. But a file that this process has open
# opens again only with the same locking, and one that is being written only for shared reading.
_WAYS_TO_OPEN: tuple[dict[str, Any], ...] = (
    {"locking": False},
    {},
    {"locking": True},
    {"locking": "best-effort"},
    {"locking": False, "swmr": True},
    {"swmr": True},
)


def has_signature(head: bytes) -> bool:
    return any(head.startswith(b"\x89HDF\r\n\x1a\n", at) for at in (0, 512, 1024, 2048, 4096))


def has_user_block(path: Path) -> bool:
    """Whether the signature stands further in, behind a block of 512·2ᵏ bytes of anything."""
    with path.open("rb") as file:
        for power in range(9, path.stat().st_size.bit_length()):
            file.seek(2**power)
            if has_signature(file.read(8)):
                return True
    return False


def open_file(path: Path) -> h5py.File:
    """The file for reading, whoever else has it open."""
    errors = []
    for way in _WAYS_TO_OPEN:
        try:
            return h5py.File(path, "r", **way)
        except OSError as error:
            errors.append(error)
    if any("already open" in str(error) for error in errors):
        raise InputError(
            f"{path.name} is open for writing in another program, or was never closed. Close it "
            "there, or if that program has ended, run: h5clear -s FILE."
        )
    raise errors[0]


def list_variables(path: Path, options: ReadingOptions) -> tuple[list[Variable], list[str]]:
    with open_file(path) as file:
        return counted(_walk(path, file, "", [], {file.id})), []


def members(group: h5py.Group) -> Iterator[tuple[str, Any]]:
    """A group's members by name, with ``None`` in the place of whatever lies outside."""
    check_count(len(group))
    for name in group:
        is_here = isinstance(group.get(name, getlink=True), h5py.HardLink)
        yield name, inside(group[name]) if is_here else None


def inside(node: Any) -> Any:
    """The node, or ``None`` if its values are stored in other files."""
    return None if isinstance(node, h5py.Dataset) and (node.is_virtual or node.external) else node


def read_dataset(dataset: h5py.Dataset, rows: Any = ()) -> np.ndarray:
    """A dataset's values. A chunk is inflated whole, so it counts against the limit too."""
    check_size("One chunk of this array", prod(dataset.chunks or ()) * dataset.dtype.itemsize)
    pipeline = dataset.id.get_create_plist()
    for k in range(pipeline.get_nfilters()):
        if not h5py.h5z.filter_avail(code := pipeline.get_filter(k)[0]):
            raise InputError(
                f"The array is compressed with HDF5 filter {code}, which is not installed. "
                "Save it with gzip, or with no compression."
            )
    return np.asarray(dataset[rows])


def _walk(
    path: Path, group: h5py.Group, prefix: str, above: list[dict[str, Any]], seen: set[Any]
) -> Iterator[Variable]:
    """``above`` has the attributes of each group that holds this one, from the top."""
    groups = [*above, _attributes(group)]
    attrs = {key: value for each in groups for key, value in each.items()}
    levels = {key: len(above) - k for k, each in enumerate(groups) for key in each}
    for name, member in members(group):
        if member is None:
            yield Variable(prefix + name, (), OUTSIDE)
        elif isinstance(member, h5py.Group):
            if member.id not in seen and member.name.count("/") < MAX_NESTING:
                seen.add(member.id)
                yield from _walk(path, member, f"{prefix}{name}.", groups, seen)
        elif isinstance(member, h5py.Dataset) and not _is_bare_dimension(member):
            # An array type, such as a pair of floats, adds its own axes to the dataset's.
            dtype, inner = member.dtype.base, member.dtype.shape
            kind = numeric_kind(dtype) if member.shape is not None else None
            if kind is None:
                other = "text" if h5py.check_string_dtype(member.dtype) else "other data"
                yield Variable(prefix + name, member.shape or (), other)
                continue
            stated, dims, shape = _attributes(member), _dimensions(member), member.shape + inner
            own = attrs | stated
            yield Variable(
                prefix + name,
                shape,
                numeric_kind(stated_type(dtype, own)) or kind,
                partial(_read, path, member.name, own),
                dims and dims + ("",) * len(inner),
                own,
                partial(_read_span, path, member.name, own, prod(shape[1:]))
                if member.ndim
                else None,
                partial(_read_at, path, member.name, own) if member.ndim else None,
                {key: level for key, level in levels.items() if key not in stated},
            )


def _attributes(node: Any) -> dict[str, Any]:
    of_variable = isinstance(node, h5py.Dataset)
    return {name: node.attrs[name] for name in node.attrs if is_wanted(str(name), of_variable)}


def _is_bare_dimension(dataset: h5py.Dataset) -> bool:
    label = dataset.attrs.get("NAME")
    return isinstance(label, bytes) and label.startswith(b"This is a netCDF dimension")


def _dimensions(dataset: h5py.Dataset) -> tuple[str, ...]:
    # The attributes are read directly: the library's dimension-scale calls trust their layout.
    labels = dataset.attrs.get("DIMENSION_LABELS", ())
    names = [label.decode("latin-1") if isinstance(label, bytes) else label for label in labels]
    if not any(names):
        names = [
            dataset.file[scales[0]].name.rpartition("/")[2] if len(scales) else ""
            for scales in dataset.attrs.get("DIMENSION_LIST", ())
        ]
    return tuple(map(str, names)) if len(names) == dataset.ndim else ()


def _read(path: Path, location: str, attrs: dict[str, Any], rows: Any = ()) -> np.ndarray:
    with open_file(path) as file:
        dataset = file[location]
        fill = dataset.fillvalue if dataset.dtype.kind in "iuf" else None
        return unpack(read_dataset(dataset, rows), attrs, fill)


def _read_at(path: Path, location: str, attrs: dict[str, Any], at: dict[int, int]) -> np.ndarray:
    return _read(path, location, attrs, slices_at(at))


def _read_span(
    path: Path, location: str, attrs: dict[str, Any], row: int, start: int, stop: int
) -> np.ndarray:
    first, last = start // row, -(-stop // row)
    check_size("One row of this array", 8 * row)
    values = _read(path, location, attrs, slice(first, last))
    return values.ravel()[start - first * row : stop - first * row]
