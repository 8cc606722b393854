"""CSV and other text tables, as people, MATLAB, NumPy and spreadsheets write them."""

import codecs
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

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
# A spreadsheet's error values start as comments do, but they stand in the place of a sample.
_COMMENT = re.compile(r"[ \"]*(#(?!N/A|DIV/0|VALUE!|REF!|NUM!|NAME\?|NULL!)|%|//|!|```)")
_MOST_HEADERS = 4
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")

# An object, or lists within lists that are not a table with one row a line.
_JSON = re.compile(r'\A[\s\ufeff]*(\{\s*"|\[\s*\{|\[\s*\[(\s*\[|[ \t\r]*\n|[^\n]*?\] *, *\[))')
# The start of a line shows its separator, however long it is.
_SNIFFED = 2000

Line = tuple[int, str]


class Sheet(NamedTuple):
    """A text's numbers as (row, column), with NaN for a cell that is none.

    Attributes
    ----------
    headers : the lines above the numbers that have a cell for each column.
    faults : for each column with such a cell, the line and the message for its first.
    """

    table: np.ndarray
    headers: list[list[str]]
    notes: list[str]
    faults: dict[int, tuple[int, str]]

    def check_cells(self, used: Iterable[int]) -> None:
        if faults := [self.faults[column] for column in used if column in self.faults]:
            raise InputError(min(faults, key=lambda fault: fault[0])[1])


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
    """The (row, column) samples of a text, real where none is complex, and what was assumed."""
    sheet = read_sheet(text, name)
    real, imag, said = interpret_columns(sheet.table, sheet.headers, name)
    sheet.check_cells(real + imag)
    table = sheet.table[:, real]
    if imag:
        table.imag = sheet.table.real[:, imag]
    return (table if table.imag.any() else table.real.copy()), sheet.notes + said


def read_sheet(text: str, name: str, numbers_columns: bool = True) -> Sheet:
    """With ``numbers_columns``, a first row of 0, 1, 2, ... may be a header."""
    if name.lower().endswith((".json", ".jsonl", ".ndjson")) or _JSON.match(text):
        raise InputError(
            f"JSON is not read, and {name} holds it. Load it in the program that wrote it, and "
            "save the numbers as .npy, .mat or a CSV table."
        )
    lines = [
        (number, line)
        for number, line in enumerate(map(tidy, re.split(r"\r\n|\r|\n", text)), 1)
        if line.strip(" \t,;|\"'[]")
    ]
    body = [line for line in lines if not _COMMENT.match(line[1])]
    separator = _find_separator(body, name)
    body = body[_count_titles(body, separator, numbers_columns) :]
    titles = [line for line in lines if line[0] < body[0][0]]
    columns = _numeric_columns(body, separator)
    if not columns:
        raise _no_table(name)
    table, faults = _parse_rows(body, columns, separator, name)

    notes = [f"Skipped {len(titles)} title or header line(s)."] if titles else []
    if _has_decimal_commas(body, columns, separator, name):
        notes.append("Read commas as decimal marks.")
    first, numeric = split_cells(body[0][1], separator), set(columns)
    if words := [cell for k, cell in enumerate(first) if cell and k not in numeric]:
        notes.append(f"Left out {len(words)} column(s) with no numbers, as '{words[0][:40]}'.")
    headers = []
    for _, line in titles[-_MOST_HEADERS:]:
        cells = split_cells(line.lstrip("#%/! "), separator)
        # R and pandas can leave the row labels' column out of the header.
        cells = ["", *cells] if len(cells) == columns[-1] > 1 else cells
        if len(cells) > columns[-1] and all(cells[column] for column in columns[1:]):
            headers.append([cells[column] for column in columns])
    return Sheet(table, headers, notes, faults)


def _values(line: str, separator: str) -> list[complex | None]:
    return [parse_number(cell) for cell in split_cells(line, separator) if cell]


def _find_separator(lines: list[Line], name: str) -> str:
    """The separator under which most of a spread of lines are all numbers."""
    sample = _spread(lines)

    def score(separator: str) -> tuple[int, int]:
        starts = (_start(line, separator) for line in sample)
        rows = [_values(start, separator) for start in starts if separator in start + " "]
        whole = sum(None not in row for row in rows if row)
        return whole, 0 if whole else sum(len(row) - row.count(None) for row in rows)

    best = max(SEPARATORS, key=score)
    if score(best) == (0, 0):
        raise _no_table(name)
    return best


def _start(line: str, separator: str) -> str:
    """A long line's first cells. It is cut before a value, and not inside one such as (1, 2)."""
    if len(line) <= _SNIFFED:
        return line
    start = line[:_SNIFFED].rpartition(separator)[0]
    for opening, is_open in ('"', start.count('"') % 2), ("(", start.rfind("(") > start.rfind(")")):
        start = start.rpartition(opening)[0] if is_open else start
    return start.rstrip(" +-")


def _spread(lines: list[Line]) -> list[str]:
    return [line for _, line in lines[:: -max(len(lines) // 12, 1)]]


def _no_table(name: str) -> InputError:
    return InputError(
        f"{name} holds no table of numbers. Write one row a line, with values such as 1.5 or "
        "1+2i separated by commas, semicolons, tabs or spaces."
    )


def _count_titles(lines: list[Line], separator: str, numbers_columns: bool) -> int:
    """How many lines come before the data. A data row with a slip in it is not a title."""
    typical: list[complex | None] = []
    for count, (_, line) in enumerate(lines[:-1]):
        labels = [cell for cell in split_cells(line, separator) if cell]
        numbered = any(all(x == str(k) for k, x in enumerate(labels, first)) for first in (0, 1))
        if numbers_columns and numbered and len(labels) > 1:
            # Spreadsheets and pandas number the columns. Only among whole numbers is that data.
            following = split_cells(lines[count + 1][1], separator)
            if not all(cell.lstrip("+-").isdigit() for cell in following if cell):
                continue
        if all(parse_number(cell) is not None for cell in labels[:_SNIFFED]):
            return count
        values = list(map(parse_number, labels))
        typical = typical or _values(lines[len(lines) * 3 // 4][1], separator)
        found, numbers = (len(row) - row.count(None) for row in (values, typical))
        if len(values) == len(typical) and found >= numbers / 2:
            return count
    return len(lines) - 1


def _numeric_columns(lines: list[Line], separator: str) -> list[int]:
    """The columns that hold a number in some sampled line. Others are margins or remarks."""
    found: set[int] = set()
    for line in _spread(lines):
        cells = enumerate(split_cells(line, separator))
        found.update([k for k, cell in cells if k not in found and parse_number(cell) is not None])
    return sorted(found)


def _parse_rows(
    lines: list[Line], columns: list[int], separator: str, name: str
) -> tuple[np.ndarray, dict[int, tuple[int, str]]]:
    check_size(name, 16 * len(lines) * len(columns))
    table = np.empty((len(lines), len(columns)), complex)
    faults: dict[int, tuple[int, str]] = {}
    sampled = (enumerate(split_cells(line, separator)) for line in _spread(lines))
    # A remark may happen to be a number. Only a number in a column of nothing is a value too many.
    known = {k for cells in sampled for k, cell in cells if cell} | set(columns)
    for row, (number, line) in zip(table, lines, strict=True):
        cells = split_cells(line, separator)
        kept = [parse_number(cells[column]) for column in columns if column < len(cells)]
        count = len(kept)
        if len(cells) > count:
            count += sum(parse_number(c) is not None for k, c in enumerate(cells) if k not in known)
        if count != len(columns) or len(kept) != count:
            raise InputError(
                f"{name}, line {number} has {count} values separated by {SEPARATORS[separator]}, "
                f"where other lines have {len(columns)}. The file is truncated or its rows are "
                "uneven: mend or remove that line."
            )
        for k in [k for k, value in enumerate(kept) if value is None] if None in kept else ():
            cell, kept[k] = cells[columns[k]], np.nan
            found = f"'{cell[:40]}' is not a number" if cell else "it is empty"
            message = (
                f"{name}, line {number}, column {columns[k] + 1}: {found}. "
                "Write values such as 1.5 or 1+2i, with no thousands marks, or NaN if missing."
            )
            faults.setdefault(k, (number, message))
        row[:] = kept
    return table, faults


def _has_decimal_commas(lines: list[Line], columns: list[int], separator: str, name: str) -> bool:
    """Whether numbers hold commas. Beside decimal points, those could be thousands marks."""

    def first_line_with(mark: str, sign: str) -> int | None:
        for number, line in lines:
            if sign in line:
                cells = split_cells(line, separator)
                if any(mark in cells[column] for column in columns):
                    return number
        return None

    comma = first_line_with(",", '"' if separator == "," else ",")
    if comma and (point := first_line_with(".", ".")):
        raise InputError(
            f"{name} has a comma inside a number on line {comma} and a point on line {point}, so "
            "one of them may mark thousands. Save it with one decimal mark and no thousands marks."
        )
    return comma is not None
