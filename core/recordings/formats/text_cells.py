"""From a line of text to cells, and from a cell to a number."""

import csv
import re

SEPARATORS = {";": "semicolons", "\t": "tabs", "|": "bars", ",": "commas", " ": "spaces"}

_LOOKALIKES = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " ", "\u3000": " ", "\u200b": None}
    | {"\ufeff": None, "\x1a": None}
)
_UNSIGNED = r"(?:(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[ed][+-]?\d+)?|nan|inf(?:inity)?)"
_PLAIN = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?"
_SPACED_SIGN = re.compile(rf"(?<=[\d.nf]) *([+-]) *(?=-?{_UNSIGNED} ?\*?[ij]\b)", re.IGNORECASE)
_PAIR = re.compile(rf"\( *({_PLAIN}) *, *({_PLAIN}) *\)", re.IGNORECASE)
_UNIT = re.compile(r" ?\*?[ij](?=\)?$)")
_HAS_DIGITS = re.compile(r"\d|nan|inf")


def tidy(line: str) -> str:
    """The line with typographic signs and spaces as their plain forms."""
    return line if line.isascii() and "\x1a" not in line else line.translate(_LOOKALIKES)


def split_cells(line: str, separator: str) -> list[str]:
    """The cells of a line, without quotes or padding, and with ``1 + 2i`` kept together."""
    if "(" in line:
        line = _PAIR.sub(r"\1+\2j", line)
    if " " in line:
        line = _SPACED_SIGN.sub(r"\1", line)
    if separator == " ":
        return [cell.strip("\"'") for cell in line.strip(" \t[];").split()]
    quoted = '"' in line
    cells = (
        next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        if quoted
        else line.split(separator)
    )
    return [cell.strip(" \t'[]") for cell in cells]


def parse_number(cell: str) -> complex | None:
    """The value of ``1.5``, ``1,5``, ``1+2i``, ``(1+2j)`` and their like; otherwise ``None``."""
    text = cell.lower()
    if "_" in text or not _HAS_DIGITS.search(text):
        return None
    if text[0] == "(" and not text.endswith(("i)", "j)")):
        return None  # To an accountant (5) is −5, and to Python it is 5.
    text = text.replace(",", ".").replace("d", "e").replace("+-", "-").replace("++", "+")
    try:
        return complex(_UNIT.sub("j", text))
    except ValueError:
        return None
