"""The small files that options name: a profile, positions or gains."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from .contents import Contents
from .formats import open_file
from .formats.text import decode, is_text, read_sheet
from .formats.text_cells import tidy
from .options import ReadingOptions, flag

_MOST_BYTES = 2**20
# A counter with no name is told from the words of a title by the name that follows it.
_COUNTER = re.compile(
    r"(?:n|no|index|channel|ch|element|antenna|rx) |#? (?:across|up|x|re|real|im|imag|i|gain)\b"
)


class Table(NamedTuple):
    """Numbers as (row, column), and each column's header in lower case, where there is one."""

    values: np.ndarray
    names: list[str]


def given_path(file: Path | str, option: str) -> Path:
    """Text may come from a link, so it is never opened."""
    if isinstance(file, str):
        raise InputError(
            f"{flag(option)} names '{file[:80]}', which was not given with the recording. "
            "Upload it too, or in Python pass a Path."
        )
    try:
        if file.exists():
            return file
    except OSError:
        pass
    raise InputError(
        f"{flag(option)} names {str(file)[:200]}, which does not exist. Check its name."
    )


def read_text(file: Path | str, option: str) -> str:
    path = given_path(file, option)
    try:
        with path.open("rb") as stream:
            data = stream.read(_MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path.name} cannot be opened: {error.strerror}.") from None
    if len(data) > _MOST_BYTES or not is_text(data[:4096]):
        raise InputError(f"{flag(option)} takes a short text file, and {path.name} is not one.")
    return tidy(decode(data))


def small_table(path: Path, option: str, most: int) -> Table | None:
    """The file's one array, if it has no more than ``most`` values. Larger ones are recordings."""
    if path.is_dir() or not path.stat().st_size <= _MOST_BYTES:
        return None
    with path.open("rb") as stream:
        head = stream.read(4096)
    if is_text(head) and path.suffix.lower() not in (".mat", ".sigmf-meta", ".sigmf-collection"):
        sheet = read_sheet(read_text(path, option), path.name, numbers_columns=False)
        if sheet.table.size > most:
            return None
        sheet.check_cells(range(sheet.table.shape[1]))
        table = Table(sheet.table, [name.lower() for name in (sheet.headers or [[]])[-1]])
    else:
        try:
            contents = open_file(path, ReadingOptions())
        except InputError:
            return None
        if (values := _only_array(contents, most)) is None:
            return None
        table = Table(values, [])
    return _without_counter(table)


def _only_array(contents: Contents, most: int) -> np.ndarray | None:
    arrays = [variable for variable in contents.variables if variable.read and variable.size > 1]
    if not arrays or any(variable.size > most for variable in arrays):
        return None
    arrays = [variable for variable in arrays if variable.is_complex] or arrays
    if len(arrays) > 1:
        raise InputError(f"{contents.name} holds {len(arrays)} arrays. Save the one list alone.")
    values = np.squeeze(arrays[0].values()).astype(complex)
    return values.reshape(len(values), -1) if values.ndim <= 2 else None


def _without_counter(table: Table) -> Table:
    """A first column that its header calls a channel's number gives the order, and no more."""
    values, names = table
    if len(names) < 2 or not _COUNTER.match(" ".join(names)):
        return table
    if np.any(np.sort(values[:, 0]) - values[:, 0].real.min() != np.arange(len(values))):
        return table
    return Table(values[np.argsort(values[:, 0].real, kind="stable"), 1:], names[1:])
