"""NumPy's .npz archives, compressed or not."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO
from zipfile import ZipFile

from ...errors import InputError
from ..contents import Variable, check_count
from ..options import ReadingOptions
from .npy import describe

# Each member reopens the archive and reads its whole directory, so the cost is quadratic.
MAX_MEMBERS = 500


def has_signature(head: bytes) -> bool:
    return head.startswith((b"PK\3\4", b"PK\5\6"))


def list_variables(path: Path, options: ReadingOptions) -> tuple[list[Variable], list[str]]:
    with ZipFile(path) as archive:
        members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
    if not members:
        raise InputError(
            f"{path.name} is a zip archive with no NumPy arrays in it. "
            "Unpack it, or save a spreadsheet as CSV."
        )
    check_count(len(members), MAX_MEMBERS)
    return [
        describe(member.filename[:-4], partial(_open, path, member.filename), member.file_size)
        for member in members
    ], []


@contextmanager
def _open(path: Path, member: str) -> Iterator[IO[bytes]]:
    with ZipFile(path) as archive, archive.open(member) as stream:
        yield stream
