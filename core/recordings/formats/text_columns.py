"""What a table's header says of its columns: a row counter, I and Q pairs, and their order."""

import re

import numpy as np

from ...errors import InputError
from ..contents import PART_NAMES

_COUNTERS = ("", "index", "idx", "n", "no", "row", "gate", "range", "sample", "time", "t")
_CLOCKS = {"time", "timestamp", "datetime", "date", "epoch", "utc", "seconds", "elapsed"}
# Noise runs one way over so many rows less than once in 10⁸ tables.
_LEAST_RISING = 12
_UNIT = re.compile(r"[(\[](?!re|im)[^\d)\]]{0,40}[)\]]$")

Words = tuple[str, ...]


def interpret_columns(
    table: np.ndarray, headers: list[list[str]], name: str
) -> tuple[list[int], list[int], list[str]]:
    """The columns that hold samples, those of their imaginary parts if any, and what was assumed.

    ``headers`` are the lines above it that have a cell for each column: names, units and so on.
    """
    lines = [[_words(cell) for cell in header] for header in headers] or [[()] * table.shape[1]]
    names = next((line for line in lines if _part_columns(line)), lines[0])
    notes, partners = [], []
    if not table.imag.any() and (parts := _part_columns(names)):
        real, imag = parts
        if set(real) != set(imag):
            raise InputError(
                f"{name} has {len(real)} I and {len(imag)} Q columns, which do not pair up by "
                "name. Give each I column its Q column."
            )
        notes.append("Joined the I and Q columns into complex samples.")
        if others := len(names) - 2 * len(real):
            notes.append(f"Left out {others} column(s) that are neither I nor Q.")
        names = list(real)
        kept, partners = ([part[each] for each in names] for part in parts)
    else:
        kept = list(range(len(names)))
        is_counter = headers and len(names) > 1 and (*names[0], "")[0] in _COUNTERS
        if is_counter and _counts_up(table[:, 0]):
            del kept[0]
            notes.append("The first column counts the rows, so it was left out.")
        kept, said = _without_clocks(table, names, kept)
        names, notes = [names[k] for k in kept], notes + said
    order = _numbered_order(names)
    if order != sorted(order):
        kept, partners = [kept[k] for k in order], partners and [partners[k] for k in order]
        notes.append("Sorted the columns by the numbers in their names.")
    return kept, partners, notes


def are_clocks(rows: np.ndarray) -> np.ndarray:
    """Which rows only ever rise, as times and counters do and no signal does. NaN is skipped."""
    if rows.shape[1] < _LEAST_RISING:
        return np.zeros(len(rows), bool)
    highest = np.fmax.accumulate(rows.real, axis=1)
    rises = np.count_nonzero(highest[:, 1:] > highest[:, :-1], axis=1)
    return (
        (rises >= _LEAST_RISING - 1) & ~(rows.real < highest).any(axis=1) & ~rows.imag.any(axis=1)
    )


def _without_clocks(
    table: np.ndarray, names: list[Words], columns: list[int]
) -> tuple[list[int], list[str]]:
    """Without the columns that tell the time, by their names or by their values."""
    is_named = np.array([not _CLOCKS.isdisjoint(words) for words in names])
    is_clock = are_clocks(table.T) | (is_named & ~table.imag.any(axis=0))
    kept = [k for k in columns if not is_clock[k]]
    if len(kept) in (0, len(columns)):
        return columns, []
    count = len(columns) - len(kept)
    return kept, [f"Left out {count} column(s) of times or row numbers, which are no channels."]


def _words(cell: str) -> Words:
    text = re.sub(r"in.?phase", "i", _UNIT.sub("", cell.lower())).replace("quadrature", "q")
    return tuple(re.findall(r"[^\W\d_]+|\d{1,9}", text))


def _counts_up(column: np.ndarray) -> bool:
    return not column.imag.any() and bool(np.all(np.diff(column.real[~np.isnan(column)]) > 0))


def _part_columns(names: list[Words]) -> tuple[dict[Words, int], dict[Words, int]] | None:
    """The I columns and the Q columns, each by the rest of its name, if any two make a pair."""

    def columns(part: str) -> dict[Words, int]:
        found: dict[Words, int] = {}
        for column, words in enumerate(names):
            if part in words:
                rest = tuple(word for word in words if word != part)
                found[(*rest, str(len(found))) if rest in found else rest] = column
        return found

    for real, imag in PART_NAMES:
        parts = columns(real), columns(imag)
        if set(parts[0]) & set(parts[1]):
            return parts
    return None


def _numbered_order(names: list[Words]) -> list[int]:
    """The columns' order by number, where the names are such as ch2, ch0, ch1."""
    numbers = [[int(word) for word in words if word.isdecimal()] for words in names]
    stems = {tuple(word for word in words if not word.isdecimal()) for words in names}
    if len(stems) > 1 or any(len(found) != 1 for found in numbers):
        return []
    return sorted(range(len(names)), key=numbers.__getitem__)
