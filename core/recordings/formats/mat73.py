"""MAT version 7.3: HDF5 with the axes reversed, and with cells and struct arrays as references."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..contents import MAX_NESTING, Variable, check_count, counted, numeric_kind, slices_at
from ..options import ReadingOptions
from . import hdf5

_NUMERIC_CLASSES = ("double", "single", "int", "uint")


def has_signature(head: bytes) -> bool:
    return head.startswith(b"MATLAB") and hdf5.has_signature(head)


def list_variables(path: Path, options: ReadingOptions) -> tuple[list[Variable], list[str]]:
    with hdf5.open_file(path) as file:
        named = (pair for pair in hdf5.members(file) if not pair[0].startswith("#"))
        return counted(v for name, member in named for v in _walk(path, member, name, 0)), []


def _matlab_class(node: Any) -> str:
    name = node.attrs.get("MATLAB_class", "")
    return name.decode("latin-1") if isinstance(name, bytes) else str(name)


def _walk(path: Path, node: Any, name: str, depth: int) -> Iterator[Variable]:
    if node is None:
        yield Variable(name, (), hdf5.OUTSIDE)
    elif depth > MAX_NESTING:
        yield Variable(name, (), "data nested too deeply")
    elif "MATLAB_sparse" in node.attrs:
        yield Variable(name, (), "sparse")
    elif "MATLAB_empty" in node.attrs or (isinstance(node, h5py.Group) and not len(node)):
        yield Variable(name, (0, 0), "empty")
    elif isinstance(node, h5py.Group):
        for field, member in hdf5.members(node):
            if _holds_references(member) and not _matlab_class(member):
                for k, item in _referenced(member):
                    yield from _walk(path, item, f"{name}({k}).{field}", depth + 1)
            else:
                yield from _walk(path, member, f"{name}.{field}", depth + 1)
    elif _holds_references(node):
        for k, item in _referenced(node):
            yield from _walk(path, item, f"{name}{{{k}}}", depth + 1)
    else:
        holds, kind, shape = _matlab_class(node), numeric_kind(node.dtype), node.shape[::-1]
        if kind and (not holds or holds.startswith(_NUMERIC_CLASSES)):
            read = partial(read_reversed, path, node.name)
            yield Variable(name, shape, kind, read, read_at=read)
        else:
            yield Variable(name, shape, {"char": "text", "logical": holds}.get(holds, "object"))


def _holds_references(node: Any) -> bool:
    return isinstance(node, h5py.Dataset) and h5py.check_ref_dtype(node.dtype) is h5py.Reference


def _referenced(dataset: h5py.Dataset) -> Iterator[tuple[int, Any]]:
    """The members of a cell or struct array, with MATLAB's linear index."""
    check_count(dataset.size)
    for k, reference in enumerate(hdf5.read_dataset(dataset).ravel(), 1):
        yield k, hdf5.inside(dataset.file[reference])


def read_reversed(path: Path, location: str, at: dict[int, int] | None = None) -> np.ndarray:
    with hdf5.open_file(path) as file:
        dataset = file[location]
        rows = slices_at({dataset.ndim - 1 - axis: k for axis, k in at.items()}) if at else ()
        return hdf5.read_dataset(dataset, rows).T
