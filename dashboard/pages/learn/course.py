"""The lessons on offer: those that come with the package, then a teacher's own."""

import os
import re
from dataclasses import dataclass
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from ....core.errors import InputError
from .lesson import Lesson, parse_lesson

FOLDER_VARIABLE = "CLUTTERSCOPE_LESSONS"
_MAX_BYTES = 100_000


@dataclass(frozen=True)
class Broken:
    """Stands in the course for a file that cannot be used."""

    label: str
    message: str


def read_course() -> dict[str, Lesson | Broken]:
    """By name, in the order of the files. A teacher's file replaces a lesson of the same name."""
    course = _read_folder(files("clutterscope.assets").joinpath("lessons"))
    if own := os.environ.get(FOLDER_VARIABLE):
        try:
            course |= _read_folder(Path(own))
        except OSError as error:
            message = f"The folder that {FOLDER_VARIABLE} names cannot be read: {error.strerror}."
            course["own-lessons"] = Broken("Own lessons", message)
    return course


def _read_folder(folder: Traversable) -> dict[str, Lesson | Broken]:
    found: dict[str, Lesson | Broken] = {}
    for file in sorted(folder.iterdir(), key=lambda file: _number_and_name(file.name)):
        if file.name.lower().endswith(".md") and not file.name.startswith("."):
            name = _number_and_name(file.name)[1]
            try:
                if name in found:
                    name = f"{name}-{len(found) + 1}"
                    raise InputError("An earlier file has the same name after its number.")
                found[name] = parse_lesson(name, _text_of(file))
            except InputError as error:
                found[name] = Broken(name, f"{file.name}: {error}")
    return found


def _number_and_name(filename: str) -> tuple[float, str]:
    """``03-My Spike.md`` gives 3 and ``my-spike``. A file without a number goes last."""
    words = re.findall(r"[^\W_]+", filename.lower().removesuffix(".md"))
    number = float(words.pop(0)) if words[1:] and words[0].isdecimal() else float("inf")
    return number, "-".join(words)[:80] or "lesson"


def _text_of(file: Traversable) -> str:
    try:
        with file.open("rb") as opened:
            content = opened.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"It cannot be read: {error.strerror}.") from None
    if len(content) > _MAX_BYTES:
        raise InputError(f"It is larger than {_MAX_BYTES // 1000} kB. Split it into lessons.")
    # Windows' editors offer UTF-16 as "Unicode", and mark it.
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        return content.decode(encoding).replace("\r\n", "\n")
    except UnicodeDecodeError:
        raise InputError("Its text is not UTF-8. Save it again with that encoding.") from None
