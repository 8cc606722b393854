"""From an elevation file, packed or not, to a terrain."""

import gzip
import os
import re
import tarfile
import zipfile
from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import IO, Any

from ..errors import InputError
from ..limits import MAX_TERRAIN_POSTS
from .posts import Posts
from .surface import Terrain

# A format's module, its name, its endings and its first bytes. Each is imported when first met.
FORMATS = (
    ("geotiff", "GeoTIFF", (".tif", ".tiff"), (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")),
    ("dted_file", "DTED", (".dt0", ".dt1", ".dt2"), (b"UHL1",)),
    ("srtm", "SRTM", (".hgt",), ()),
)
ENDINGS = tuple(ending for _, _, endings, _ in FORMATS for ending in endings)
# Beside the heights, ASTER's and ALOS's downloads hold masks and counts in the same format.
HEIGHTS_NAME = re.compile(r"(?<![a-z])(dem|dsm|dtm)\.\w+$", re.IGNORECASE)
MAX_UNPACKED_BYTES = 8 * MAX_TERRAIN_POSTS
_TAR_MARK = slice(257, 262)


def read_terrain(path: str | os.PathLike[str], name: str | None = None) -> Terrain:
    """Read SRTM .hgt, DTED, or GeoTIFF in latitude and longitude.

    It may be gzipped, or in a zip or tar archive.

    Parameters
    ----------
    name : the file's own name, if it is stored under another. It places an SRTM tile.

    Returns
    -------
    A terrain whose ``notes`` say what was filled or assumed.
    """
    from .repair import repaired

    path = Path(path)
    name = name or path.name
    try:
        with path.open("rb") as file:
            start = file.read(_TAR_MARK.stop)
    except OSError as error:
        raise InputError(f"Cannot open the elevation file {name}: {error.strerror}.") from error
    if start.startswith((b"PK\3\4", b"PK\5\6", b"\x1f\x8b\x08")) or start[_TAR_MARK] == b"ustar":
        with TemporaryDirectory(prefix="clutterscope-") as folder:
            plain = Path(folder, "tile")
            inner = _explained(name, "archive", lambda: _unpack(path, name, start, plain))
            return repaired(_read(plain, inner), name)
    return repaired(_read(path, name), name)


def _read(path: Path, name: str) -> Posts:
    with path.open("rb") as file:
        start = file.read(4)
    signed = [entry for entry in FORMATS if start in entry[3]]
    named = [entry for entry in FORMATS if name.lower().endswith(entry[2])]
    if not signed + named:
        raise InputError(
            f"{name} is not an elevation file that can be read. Use SRTM .hgt, DTED, or GeoTIFF "
            "in latitude and longitude."
        )
    module, kind, _, _ = (signed + named)[0]
    reader = import_module(f".{module}", __package__)
    return _explained(name, f"{kind} file", lambda: reader.read(path, name))


def _explained(name: str, kind: str, read: Callable[[], Any]) -> Any:
    try:
        return read()
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Each library has its own ways to fail on a damaged file.
        raise InputError(
            f"{name} is a damaged or truncated {kind} ({str(error).strip()[:120]}). "
            "Copy or download it again."
        ) from error


def _unpack(path: Path, name: str, start: bytes, plain: Path) -> str:
    """Writes the archive's one tile to ``plain``, and returns that tile's name."""
    if start.startswith(b"PK"):
        with zipfile.ZipFile(path) as archive:
            chosen = _the_tile(archive.namelist(), name)
            if archive.getinfo(chosen).file_size > MAX_UNPACKED_BYTES:
                raise _too_large(name)
            with archive.open(chosen) as member:
                _copy(member, plain, name)
        return PurePosixPath(chosen).name
    if start[_TAR_MARK] != b"ustar":
        with gzip.open(path) as stream:
            _copy(stream, plain, name)
        with plain.open("rb") as file:
            if file.read(_TAR_MARK.stop)[_TAR_MARK] != b"ustar":
                return name[:-3] if name.lower().endswith(".gz") else name
        path = plain.rename(plain.with_name("archive"))
    with tarfile.open(path, "r:") as bundle:
        files = {each.name: each for each in bundle if each.isfile()}
        content = bundle.extractfile(files[chosen := _the_tile(files, name)])
        assert content
        _copy(content, plain, name)
    return PurePosixPath(chosen).name


def _the_tile(members: Iterable[str], name: str) -> str:
    names = {member: PurePosixPath(member).name for member in members}
    # macOS adds a hidden twin of each file.
    tiles = [m for m, n in names.items() if n.lower().endswith(ENDINGS) and n[0] != "."]
    tiles = list(filter(HEIGHTS_NAME.search, tiles)) or tiles
    if len(tiles) != 1:
        listed = ", ".join(names[member] for member in tiles[:4])
        raise InputError(
            f"{name} holds {len(tiles)} elevation files ({listed}). Unpack it, and choose one."
            if tiles
            else f"{name} holds no elevation file: none ends in {', '.join(ENDINGS)}."
        )
    return tiles[0]


def _copy(stream: IO[bytes] | gzip.GzipFile, plain: Path, name: str) -> None:
    with plain.open("wb") as file:
        while chunk := stream.read(2**20):
            file.write(chunk)
            if file.tell() > MAX_UNPACKED_BYTES:
                raise _too_large(name)


def _too_large(name: str) -> InputError:
    return InputError(
        f"{name} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MiB. "
        "Crop it to the swath, or save it on a coarser grid."
    )
