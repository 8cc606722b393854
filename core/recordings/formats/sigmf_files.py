"""Where SigMF keeps its parts: beside each other, named by a collection, or in an archive."""

import json
import re
import tarfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple
from zipfile import ZipFile, is_zipfile

from ...errors import InputError
from ..contents import check_count, check_size, damage_explained

META, DATA, COLLECTION = ".sigmf-meta", ".sigmf-data", ".sigmf-collection"
_ARCHIVE = re.compile(r"\.sigmf(\.tar)?(\.(gz|xz|bz2|zip))?$", re.IGNORECASE)
_MAX_META_BYTES = 2**26


class Part(NamedTuple):
    """A file, on disk or in an archive."""

    name: str
    size: int
    open: Callable[[], AbstractContextManager[IO[bytes]]]

    def json(self) -> Any:
        with self.open() as stream:
            return json.loads(stream.read(_MAX_META_BYTES))


def is_archive(path: Path) -> bool:
    return bool(_ARCHIVE.search(path.name))


def is_description(path: Path) -> bool:
    return path.suffix.lower() in (META, COLLECTION)


def on_disk(path: Path) -> Part:
    return Part(path.name, path.stat().st_size, lambda: path.open("rb"))


def beside(path: Path, name: str) -> Path:
    """The file called ``name``, in any letter case, in the same folder and nowhere else."""
    matches = [other for other in path.parent.iterdir() if other.name.lower() == name.lower()]
    if not matches:
        raise InputError(
            f"A SigMF recording is several files, and {name[:80]} is not beside {path.name}. "
            "Keep them in one folder, or upload them together."
        )
    return min(matches, key=lambda other: other.name != name)


def data_name(meta: Any, stem: str) -> str:
    return str(meta["global"].get("core:dataset", stem + DATA))


def stream_names(collection: Any) -> list[str]:
    """The recordings that a collection lists: as objects, or as (name, hash) in older files."""
    streams = collection["collection"].get("core:streams")
    if not streams:
        raise InputError("The SigMF collection has no core:streams. Open its recordings instead.")
    names = [str(entry["name"] if isinstance(entry, dict) else entry[0]) for entry in streams]
    return [name.removesuffix(META) for name in names]


def collection_of(path: Path) -> Any:
    """The collection beside a recording that lists it, or ``None``."""
    for other in sorted(path.parent.iterdir()):
        if other.suffix.lower() == COLLECTION and other.is_file():
            with suppress(ValueError, KeyError, TypeError, AttributeError):
                collection = on_disk(other).json()
                if path.stem.lower() in map(str.lower, stream_names(collection)):
                    return collection
    return None


def recordings_among(paths: list[Path]) -> list[Path]:
    """One path a recording: a collection stands for its streams, and metadata for its data."""
    collections = [p for p in paths if p.suffix.lower() == COLLECTION and p.is_file()]
    if len(collections) > 1:
        raise InputError(f"There are {len(collections)} SigMF collections. Open one at a time.")
    for path in collections:
        with damage_explained(path.name):
            return [beside(path, name + META) for name in stream_names(on_disk(path).json())]
    described = set()
    for path in paths:
        if len(paths) > 1 and path.suffix.lower() == META and path.is_file():
            with damage_explained(path.name):
                described.add((path.parent, data_name(on_disk(path).json(), path.stem).lower()))
    return [path for path in paths if (path.parent, path.name.lower()) not in described]


def archived(path: Path) -> dict[str, Part]:
    """An archive's plain files by their lower-case names. Nothing is unpacked to disk."""
    if path.suffix.lower() == ".zip" and is_zipfile(path):
        with ZipFile(path) as zipped:
            check_count(len(zipped.infolist()))
            return {
                m.filename.lower(): Part(m.filename, m.file_size, partial(_unzip, path, m.filename))
                for m in zipped.infolist()
            }
    parts = {}
    with tarfile.open(path) as archive:
        for count, member in enumerate(archive):
            check_count(count)
            if path.suffix.lower() != ".sigmf":
                # Reaching the next member means inflating this one.
                check_size(f"The content of {path.name}", member.offset_data + member.size)
            if member.isreg() and not member.issparse():
                opener = partial(_untar, path, member)
                parts[member.name.lower()] = Part(member.name, member.size, opener)
    return parts


@contextmanager
def _unzip(path: Path, name: str) -> Iterator[IO[bytes]]:
    with ZipFile(path) as archive, archive.open(name) as stream:
        yield stream


@contextmanager
def _untar(path: Path, member: tarfile.TarInfo) -> Iterator[IO[bytes]]:
    with tarfile.open(path) as archive:
        stream = archive.extractfile(member)
        assert stream is not None
        yield stream
