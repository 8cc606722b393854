"""Octave's ``save -hdf5``: a group a variable, with a ``type`` and a ``value``, axes reversed."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import h5py

from ..contents import MAX_NESTING, Variable, counted, numeric_kind
from ..options import ReadingOptions
from . import hdf5, mat73
from .octave_text import numeric_type


def is_octave(path: Path) -> bool:
    with hdf5.open_file(path) as file:
        return any(_is_variable(member) for _, member in hdf5.members(file))


def list_variables(path: Path, options: ReadingOptions) -> tuple[list[Variable], list[str]]:
    with hdf5.open_file(path) as file:
        named = hdf5.members(file)
        return counted(v for name, member in named for v in _walk(path, member, name, 0)), []


def _is_variable(node: Any) -> bool:
    return isinstance(node, h5py.Group) and "OCTAVE_NEW_FORMAT" in node.attrs


def _parts(node: Any) -> tuple[str, Any]:
    """A variable's type name and value."""
    parts = dict(hdf5.members(node)) if _is_variable(node) else {}
    label = parts.get("type")
    if not isinstance(label, h5py.Dataset) or label.shape:
        return "other data", None
    return bytes(label[()]).rstrip(b"\0").decode("latin-1"), parts.get("value")


def _elements(cell: Any) -> list[Any]:
    """A cell array's members, which are named _0, _1, … beside its ``dims``."""
    numbered = {int(key[1:]): item for key, item in hdf5.members(cell) if key[1:].isdecimal()}
    return [numbered[k] for k in sorted(numbered)]


def _walk(path: Path, node: Any, name: str, depth: int) -> Iterator[Variable]:
    holds, value = _parts(node)
    if depth > MAX_NESTING:
        yield Variable(name, (), "data nested too deeply")
    elif isinstance(value, h5py.Group) and holds == "cell":
        for k, item in enumerate(_elements(value), 1):
            yield from _walk(path, item, f"{name}{{{k}}}", depth + 1)
    elif isinstance(value, h5py.Group) and holds.endswith("struct"):
        for field, member in hdf5.members(value):
            cell = _parts(member)[1]
            is_array = holds == "struct" and isinstance(cell, h5py.Group)
            items = _elements(cell) if is_array else [member]
            for k, item in enumerate(items, 1):
                owner = name if len(items) == 1 else f"{name}({k})"
                yield from _walk(path, item, f"{owner}.{field}", depth + 1)
    elif not isinstance(value, h5py.Dataset):
        yield Variable(name, (), holds if isinstance(value, h5py.Group) else hdf5.OUTSIDE)
    elif "OCTAVE_EMPTY_MATRIX" in value.attrs:
        yield Variable(name, (0, 0), "empty")
    elif numeric_type(holds) and (kind := numeric_kind(value.dtype)):
        yield Variable(
            name, value.shape[::-1], kind, partial(mat73.read_reversed, path, value.name)
        )
    else:
        yield Variable(name, value.shape[::-1], "text" if "string" in holds else holds)
