"""Which files make up a recording that was saved as one file a channel."""

import os
import re
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from ..errors import InputError
from ..limits import MAX_DIMENSION
from .formats import sigmf_files

Paths = str | PathLike[str] | Iterable[str | PathLike[str]]

_NOT_SAMPLES = (
    ".md", ".log", ".json", ".cfg", ".ini", ".xml", ".yaml", ".yml", ".toml", ".db",
    ".py", ".m", ".grc", ".png", ".jpg", ".pdf", ".hdr",
)  # fmt: skip


def as_paths(given: Paths) -> list[Path]:
    try:
        paths = [Path(given)] if isinstance(given, str | PathLike) else [Path(p) for p in given]
    except TypeError:
        raise InputError("A recording is a file's path, a folder's, or a list of paths.") from None
    if not paths:
        raise InputError("No file was given. Name a file, a folder or one file a channel.")
    return paths


def channel_files(given: Paths, others: Iterable[Path] = ()) -> tuple[list[Path], list[str]]:
    """The files to read, in the order of their channels, and notes on those left out.

    Parameters
    ----------
    given : a file, a folder, a SigMF collection or several files. A TI profile is no channel.
    others : files that options name, which are no channels either.

    Returns
    -------
    The paths, in natural order (rx2 before rx10) or as a collection lists them, and the notes.
    """
    paths, named = as_paths(given), {os.path.abspath(path) for path in others}
    paths = [path for path in paths if path.suffix.lower() != ".cfg"]
    if not paths:
        raise InputError("A .cfg profile holds no samples. Give its capture with it.")
    paths = [path for path in paths if os.path.abspath(path) not in named] or paths
    notes: list[str] = []
    if len(paths) == 1 and paths[0].is_dir():
        paths, notes = _in_folder(paths[0], named)
    if len(set(paths)) < len(paths):
        raise InputError("One file is given twice. Name each channel's file once.")
    paths = sigmf_files.recordings_among(sorted(paths, key=_natural))
    if len(paths) > MAX_DIMENSION:
        raise InputError(f"{len(paths)} files are more than {MAX_DIMENSION} channels. Name fewer.")
    return paths, notes


def _natural(path: Path) -> list[str | int]:
    parts = re.split(r"([0-9]+)", str(path).casefold())
    return [int(part) if k % 2 else part for k, part in enumerate(parts)]


def _in_folder(folder: Path, named: set[str]) -> tuple[list[Path], list[str]]:
    """Its SigMF recordings, or else the files of the kind that takes the most room."""
    files = [path for path in folder.iterdir() if path.is_file() and path.name[0] != "."]
    files = [path for path in files if os.path.abspath(path) not in named]
    if described := [path for path in files if sigmf_files.is_description(path)]:
        return described, []
    kinds: dict[str, list[Path]] = {}
    for path in files:
        if path.suffix.lower() not in _NOT_SAMPLES and path.stem.lower() != "readme":
            kinds.setdefault(re.sub(r"\d+$", "", path.suffix.lower()), []).append(path)
    if not kinds:
        raise InputError(f"{folder} is a folder with no recordings in it. Check its name.")
    chosen = max(kinds.values(), key=lambda paths: sum(path.stat().st_size for path in paths))
    others = sorted(set(files) - set(chosen))
    note = (
        f"Left out {len(others)} other file(s) in the folder, as {others[0].name}."
        if others
        else ""
    )
    return chosen, [note] if note else []
