"""What a table's columns mean: a row counter to drop, and I and Q columns to join."""

import re

import numpy as np

from ..contents import PART_NAMES, join_parts

_COUNTERS = ("", "index", "idx", "#", "n", "no", "row", "gate", "range", "sample", "time", "t")


def interpret_columns(table: np.ndarray, names: list[str]) -> tuple[np.ndarray, list[str]]:
    """The samples in ``table``, given its column ``names`` (perhaps none), and what was assumed."""
    notes = []
    names = [re.sub(r"\s*[(\[]\D*[)\]]$", "", name).lower() for name in names]
    if len(names) == table.shape[1] - 1:
        names = ["", *names]
    if len(names) != table.shape[1]:
        return table, []
    first = table[:, 0]
    counts_up = not first.imag.any() and bool(np.all(np.diff(first.real) > 0))
    if len(names) > 1 and counts_up and re.split(r"[ _]", names[0])[0] in _COUNTERS:
        table, names = table[:, 1:], names[1:]
        notes.append("The first column counts the rows, so it was left out.")
    pairs = _part_columns(names)
    if pairs and not table.imag.any():
        real, imag = map(list, zip(*pairs, strict=True))
        table = join_parts(table.real[:, real], table.real[:, imag])
        notes.append("Joined the I and Q columns into complex samples.")
    return table, notes


def _part_columns(names: list[str]) -> list[tuple[int, int]]:
    """(I, Q) column numbers, where every column is one part of a pair by its name."""
    words = [re.findall(r"[a-z]+|\d+", re.sub(r"in.?phase", "i", name)) for name in names]
    for real, imag in (*PART_NAMES, ("i", "quadrature")):
        reals = [
            (k, [w for w in name if w != real]) for k, name in enumerate(words) if real in name
        ]
        imags = [
            (k, [w for w in name if w != imag]) for k, name in enumerate(words) if imag in name
        ]
        if len(reals) == len(imags) == len(names) / 2:
            pairs = list(zip(reals, imags, strict=True))
            if all(i != q and rest == other for (i, rest), (q, other) in pairs):
                return [(i, q) for (i, _), (q, _) in pairs]
    return []
