"""Arrays that their format gives only whole, unpacked once so that parts can be read alone."""

import os
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from .contents import Contents, Variable, slices_at

_LEAST_VALUES = 2**16


def read_once(contents: Contents, folder: Path, prefix: str = "") -> Contents:
    """The same contents. The first to read such an array saves it in ``folder``, and from then on
    every process maps that file."""

    def mapped(variable: Variable, path: Path) -> Variable:
        if variable.read_span or variable.read_at or variable.size < _LEAST_VALUES:
            return variable
        read = partial(_mapped, variable, path)
        return replace(variable, read=read, read_at=lambda at: np.array(read()[slices_at(at)]))

    def parts(group: tuple[Contents, ...], mark: str) -> tuple[Contents, ...]:
        return tuple(read_once(each, folder, f"{prefix}{mark}{k}-") for k, each in enumerate(group))

    variables = (
        mapped(variable, folder / f"{prefix}{k}.npy") if variable.read else variable
        for k, variable in enumerate(contents.variables)
    )
    return replace(
        contents,
        variables=tuple(variables),
        members=parts(contents.members, "m"),
        following=parts(contents.following, "f"),
    )


def _mapped(variable: Variable, path: Path) -> np.ndarray:
    if path.exists():
        return np.load(path, mmap_mode="r")
    values, draft = variable.values(), path.with_suffix(f".{os.getpid()}.npy")
    with suppress(OSError):  # Without room on the disk, it is only slower.
        np.save(draft, values)
        os.replace(draft, path)
    return values
