"""CSV and other text tables, as people, MATLAB, NumPy and spreadsheets write them."""

import codecs
import re
from pathlib import Path

import numpy as np

from ...errors import InputError
from ..contents import Variable, check_size
from ..options import ReadingOptions
from .text_cells import SEPARATORS, parse_number, split_cells, tidy
from .text_columns import interpret_columns

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMMENT = ("#", "%", "//", "!")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")

Line = tuple[int, str]


def decode(data: bytes) -> str:
    """Text in whichever Unicode form it marks or shows. Numbers read alike in every code page."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    head = data[:4096]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[0::2], "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros):
            return data.decode(encoding, "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def is_text(head: bytes) -> bool:
    return not _CONTROL.search(decode(head))


def list_variables(path: Path, options: ReadingOptions) -> tuple[list[Variable], list[str]]:
    check_size(path.name, path.stat().st_size)
    data = path.read_bytes()
    if not is_text(data[:4096]):
        raise InputError(
            f"{path.name} is not text. If it is raw interleaved I/Q, give --dtype and --shape."
        )
    table, notes = parse_table(decode(data), path.name)
    return [Variable(path.name, table.shape, table.dtype.name, lambda: table)], notes


def parse_table(text: str, name: str) -> tuple[np.ndarray, list[str]]:
    """The (row, column) numbers of a text, real where none is complex, and what was assumed."""
    lines = [
        (number, line)
        for number, line in enumerate(map(tidy, re.split(r"\r\n|\r|\n", text)), 1)
        if line.strip(" \t,;|\"'[]")
    ]
    body = [line for line in lines if not line[1].lstrip(' "').startswith(_COMMENT)]
    separator = _find_separator(body, name)
    body = body[_count_titles(body, separator) :]
    titles = [line for line in lines if line[0] < body[0][0]]
    table, columns = _parse_rows(body, separator, name)

    notes = [f"Skipped {len(titles)} title or header line(s)."] if titles else []
    if _has_decimal_commas(body, separator, name):
        notes.append("Read commas as decimal marks.")
    header = split_cells(titles[-1][1].lstrip("#%/! "), separator) if titles else []
    names = header[columns] if len(header) >= columns.stop else header
    table, said = interpret_columns(table, names)
    return (table if table.imag.any() else table.real.copy()), notes + said


def _values(line: str, separator: str) -> list[complex | None]:
    return [parse_number(cell) for cell in split_cells(line, separator) if cell]


def _find_separator(lines: list[Line], name: str) -> str:
    """The separator under which most of a spread of lines are all numbers."""
    sample = [line for _, line in lines[:: -max(len(lines) // 12, 1)]]

    def score(separator: str) -> tuple[int, int]:
        rows = [_values(line, separator) for line in sample if separator in line + " "]
        whole = sum(None not in row for row in rows)
        return whole, 0 if whole else sum(len(row) - row.count(None) for row in rows)

    best = max(SEPARATORS, key=score)
    if score(best) == (0, 0):
        raise InputError(
            f"{name} holds no table of numbers. Write one row a line, with values such as 1.5 or "
            "1+2i separated by commas, semicolons, tabs or spaces."
        )
    return best


def _count_titles(lines: list[Line], separator: str) -> int:
    """How many lines come before the data. A data row with a slip in it is not a title."""
    width = len(_values(lines[len(lines) * 3 // 4][1], separator))
    for count, (_, line) in enumerate(lines[:-1]):
        values, cells = _values(line, separator), split_cells(line, separator)
        labels = [cell for cell in cells if cell]
        numbered = labels in ([str(k + first) for k in range(len(labels))] for first in (0, 1))
        if numbered and len(labels) > 1:
            # Spreadsheets and pandas number the columns. Only among whole numbers is that data.
            following = split_cells(lines[count + 1][1], separator)
            if not all(cell.lstrip("+-").isdigit() for cell in following if cell):
                continue
        words = values.count(None)
        if not words or (len(values) == width and words < width / 2):
            return count
    return len(lines) - 1


def _parse_rows(lines: list[Line], separator: str, name: str) -> tuple[np.ndarray, slice]:
    """The table, and which cells of a line it came from: empty margins are left out."""
    filled = [k for k, cell in enumerate(split_cells(lines[0][1], separator)) if cell]
    columns = slice(filled[0], filled[-1] + 1)
    width = columns.stop - columns.start
    check_size(name, 16 * len(lines) * width)
    table = np.empty((len(lines), width), complex)
    for row, (number, line) in zip(table, lines, strict=True):
        cells = split_cells(line, separator)
        values = [parse_number(cell) for cell in cells[columns]]
        if None in values:
            column = columns.start + values.index(None)
            found = f"'{cells[column][:40]}' is not a number" if cells[column] else "it is empty"
            raise InputError(
                f"{name}, line {number}, column {column + 1}: {found}. "
                "Write values such as 1.5 or 1+2i, or NaN for a missing one."
            )
        if len(values) < width or any(cells[: columns.start]) or any(cells[columns.stop :]):
            raise InputError(
                f"{name}, line {number} has {sum(map(bool, cells))} values separated by "
                f"{SEPARATORS[separator]}, where line {lines[0][0]} has {width}. "
                "The file is truncated or its rows are uneven: mend or remove that line."
            )
        row[:] = values
    return table, columns


def _has_decimal_commas(lines: list[Line], separator: str, name: str) -> bool:
    """Whether numbers hold commas. Beside decimal points, those could be thousands marks."""
    suspects = (line for line in lines if ('"' if separator == "," else ",") in line[1])
    comma = next((n for n, line in suspects if "," in "".join(split_cells(line, separator))), None)
    point = next((number for number, line in lines if "." in line), None) if comma else None
    if point:
        raise InputError(
            f"{name} has a comma inside a number on line {comma} and a point on line {point}, so "
            "one of them may mark thousands. Save it with one decimal mark and no thousands marks."
        )
    return comma is not None
