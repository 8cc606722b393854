"""Which files of a drop are samples, and which say how to read them."""

import re
from collections.abc import Mapping
from pathlib import Path

from ....core.errors import InputError
from ....core.recordings import ReadingOptions
from ....core.recordings.options import FILE_OPTIONS

_WORDS = {
    "positions": {"positions", "geometry"},
    "calibration": {"calibration", "calib", "cal", "gains", "boresight", "broadside"},
}
_TEXT, _CAPTURE = (".csv", ".tsv", ".txt"), (".bin", ".raw", ".dat")
_MOST_TABLE_BYTES = 2**16


def named_files(options: ReadingOptions) -> dict[str, str]:
    """The name of the file that each option asks for."""
    values = {option: getattr(options, option) for option in FILE_OPTIONS}
    return {option: name for option, name in values.items() if isinstance(name, str)}


def is_capture(path: Path) -> bool:
    """Whether a TI profile could be for this file."""
    return path.suffix.lower() in _CAPTURE


def sorted_out(paths: list[Path], wanted: Mapping[str, str]) -> tuple[list[Path], dict[str, Path]]:
    """The samples, and the file for each reading option. ``wanted`` names files that are missing.

    A file's name says what it is for only beside other files, or if it is a small table.
    """
    roles = {path: _certain_role(path, wanted) for path in paths}
    guesses = {path: _likely_role(path) for path in paths if not roles[path]}
    if not all(guesses.values()) or all(map(_is_small_text, guesses)):
        roles |= guesses
    found: dict[str, Path] = {}
    for path, role in roles.items():
        if role in found and path.stem != found[role].stem:
            raise InputError(
                f"{found[role].name} and {path.name} are both for --{role}. Drop one of them."
            )
        if role and path.suffix.lower() != ".sigmf-data":
            found[role] = path
    return [path for path, role in roles.items() if not role], found


def _is_small_text(path: Path) -> bool:
    return path.suffix.lower() in _TEXT and path.stat().st_size <= _MOST_TABLE_BYTES


def _certain_role(path: Path, wanted: Mapping[str, str]) -> str:
    if path.suffix.lower() == ".cfg" or (
        _is_small_text(path) and b"profileCfg" in path.read_bytes()
    ):
        return "config"
    name = path.name.replace(".sigmf-data", ".sigmf-meta")
    return next((option for option, each in wanted.items() if each in (name, path.name)), "")


def _likely_role(path: Path) -> str:
    words = set(re.findall(r"[a-z]+", path.stem.lower()))
    return next((option for option, known in _WORDS.items() if words & known), "")
