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
# A spreadsheet's error values start as comments do, but they stand in the place of a sample.
_COMMENT = re.compile(r"[ \"]*(#(?!N/A|DIV/0|VALUE!|REF!|NUM!|NAME\?|NULL!)|%|//|!|```)")
_MOST_HEADERS = 4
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
    body = [line for line in lines if not _COMMENT.match(line[1])]
    separator = _find_separator(body, name)
    body = body[_count_titles(body, separator) :]
    titles = [line for line in lines if line[0] < body[0][0]]
    columns = _numeric_columns(body, separator)
    if not columns:
        raise _no_table(name)
    table = _parse_rows(body, columns, separator, name)

    notes = [f"Skipped {len(titles)} title or header line(s)."] if titles else []
    if _has_decimal_commas(body, columns, separator, name):
        notes.append("Read commas as decimal marks.")
    first = split_cells(body[0][1], separator)
    if words := [cell for k, cell in enumerate(first) if cell and k not in columns]:
        notes.append(f"Left out {len(words)} column(s) with no numbers, as '{words[0][:40]}'.")
    headers = []
    for _, line in titles[-_MOST_HEADERS:]:
        cells = split_cells(line.lstrip("#%/! "), separator)
        # R and pandas can leave the row labels' column out of the header.
        cells = ["", *cells] if len(cells) == columns[-1] > 1 else cells
        if len(cells) > columns[-1] and all(cells[column] for column in columns[1:]):
            headers.append([cells[column] for column in columns])
    table, said = interpret_columns(table, headers, name)
    return (table if table.imag.any() else table.real.copy()), notes + said


def _values(line: str, separator: str) -> list[complex | None]:
    return [parse_number(cell) for cell in split_cells(line, separator) if cell]


def _find_separator(lines: list[Line], name: str) -> str:
    """The separator under which most of a spread of lines are all numbers."""
    sample = _spread(lines)

    def score(separator: str) -> tuple[int, int]:
        rows = [_values(line, separator) for line in sample if separator in line + " "]
        whole = sum(None not in row for row in rows)
        return whole, 0 if whole else sum(len(row) - row.count(None) for row in rows)

    best = max(SEPARATORS, key=score)
    if score(best) == (0, 0):
        raise _no_table(name)
    return best


def _spread(lines: list[Line]) -> list[str]:
    return [line for _, line in lines[:: -max(len(lines) // 12, 1)]]


def _no_table(name: str) -> InputError:
    return InputError(
        f"{name} holds no table of numbers. Write one row a line, with values such as 1.5 or "
        "1+2i separated by commas, semicolons, tabs or spaces."
    )


def _count_titles(lines: list[Line], separator: str) -> int:
    """How many lines come before the data. A data row with a slip in it is not a title."""
    typical = _values(lines[len(lines) * 3 // 4][1], separator)
    numbers = len(typical) - typical.count(None)
    for count, (_, line) in enumerate(lines[:-1]):
        values, cells = _values(line, separator), split_cells(line, separator)
        labels = [cell for cell in cells if cell]
        numbered = labels in ([str(k + first) for k in range(len(labels))] for first in (0, 1))
        if numbered and len(labels) > 1:
            # Spreadsheets and pandas number the columns. Only among whole numbers is that data.
            following = split_cells(lines[count + 1][1], separator)
            if not all(cell.lstrip("+-").isdigit() for cell in following if cell):
                continue
        found = len(values) - values.count(None)
        if found == len(values) or (len(values) == len(typical) and found >= numbers / 2):
            return count
    return len(lines) - 1


def _numeric_columns(lines: list[Line], separator: str) -> list[int]:
    """The columns that hold a number in some sampled line. Others are margins or remarks."""
    rows = (split_cells(line, separator) for line in _spread(lines))
    return sorted(
        {k for row in rows for k, cell in enumerate(row) if parse_number(cell) is not None}
    )


def _parse_rows(lines: list[Line], columns: list[int], separator: str, name: str) -> np.ndarray:
    check_size(name, 16 * len(lines) * len(columns))
    table = np.empty((len(lines), len(columns)), complex)
    for row, (number, line) in zip(table, lines, strict=True):
        cells = split_cells(line, separator)
        values = list(map(parse_number, cells))
        kept = [values[column] for column in columns if column < len(values)]
        if None in kept:
            column = columns[kept.index(None)]
            found = f"'{cells[column][:40]}' is not a number" if cells[column] else "it is empty"
            raise InputError(
                f"{name}, line {number}, column {column + 1}: {found}. "
                "Write values such as 1.5 or 1+2i, with no thousands marks, or NaN if missing."
            )
        if (count := len(values) - values.count(None)) != len(columns) or len(kept) != count:
            raise InputError(
                f"{name}, line {number} has {count} values separated by {SEPARATORS[separator]}, "
                f"where other lines have {len(columns)}. The file is truncated or its rows are "
                "uneven: mend or remove that line."
            )
        row[:] = kept
    return table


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
