"""SigMF: a .sigmf-meta file beside its .sigmf-data, or both in a .sigmf archive."""

import json
import tarfile
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ..contents import Variable, check_count, join_parts, numeric_kind
from ..options import ReadingOptions
from .binary import read_block
from .raw import count_samples, sample_type

_META, _DATA = ".sigmf-meta", ".sigmf-data"
_MAX_META_BYTES = 2**26


def list_variables(path: Path, options: ReadingOptions) -> tuple[list[Variable], list[str]]:
    if path.suffix.lower() == ".sigmf":
        return _list_archive(path, options)
    with _beside(path, path.stem + _META).open("rb") as file:
        meta = json.loads(file.read(_MAX_META_BYTES))
    data = _beside(path, str(meta["global"].get("core:dataset", path.stem + _DATA)))
    variable, notes = _describe(path.stem, meta, data, 0, data.stat().st_size, options)
    return [variable], notes


def _beside(path: Path, name: str) -> Path:
    """The file called ``name``, in any letter case, in the same folder and nowhere else."""
    matches = [other for other in path.parent.iterdir() if other.name.lower() == name.lower()]
    if not matches:
        raise InputError(
            f"A SigMF recording is two files, and {name[:80]} is not beside {path.name}. "
            "Keep both in one folder, or upload both."
        )
    return min(matches, key=lambda other: other.name != name)


def _list_archive(path: Path, options: ReadingOptions) -> tuple[list[Variable], list[str]]:
    variables, notes = [], []
    with tarfile.open(path, "r:") as archive:
        files = {}
        for count, member in enumerate(archive):
            check_count(count)
            if member.isreg() and not member.issparse():
                files[member.name.lower()] = member
        for name, member in files.items():
            data = files.get(name.removesuffix(_META) + _DATA) if name.endswith(_META) else None
            if data and (stream := archive.extractfile(member)):
                meta, stem = json.loads(stream.read(_MAX_META_BYTES)), Path(member.name).stem
                variable, said = _describe(stem, meta, path, data.offset_data, data.size, options)
                variables.append(variable)
                notes += said
    if not variables:
        raise InputError(
            f"{path.name} holds no {_META} file with its {_DATA}. "
            "It is truncated, or not a SigMF archive: copy or save it again."
        )
    return variables, notes


def _describe(
    name: str, meta: Any, path: Path, start: int, length: int, options: ReadingOptions
) -> tuple[Variable, list[str]]:
    about, captures = meta["global"], meta.get("captures") or [{}]
    channels = about.get("core:num_channels", 1)
    if "core:datatype" not in about or not isinstance(channels, int) or channels < 1:
        raise InputError(
            f"{name}{_META} needs a core:datatype, and a core:num_channels of 1 or more. Mend it, "
            "or read the data file with --dtype and --shape."
        )
    if any(capture.get("core:header_bytes") for capture in captures[1:]):
        raise InputError(f"{name} has headers between its captures. Save it without them.")
    dtype = sample_type(about["core:datatype"])
    header = max(int(captures[0].get("core:header_bytes", 0)), 0)
    length -= header + max(int(about.get("core:trailing_bytes", 0)), 0)
    samples = count_samples(path.name, length, channels * dtype.itemsize)

    notes = []
    shape: tuple[int, ...] = (samples, channels)
    starts = [capture.get("core:sample_start", 0) for capture in captures]
    each, rest = divmod(samples, len(starts))
    if len(starts) > 1 and not rest and starts == list(range(0, samples, each)):
        shape = (len(starts), each, channels)
        if not (options.shape or options.axes):
            notes.append(f"Took the {len(starts)} equal captures as pulses. --axes changes that.")
    part = dtype[0] if dtype.names else dtype
    middle = 2.0 ** (8 * part.itemsize - 1) if part.kind == "u" and not options.as_int16 else 0
    if middle:
        notes.append(f"The samples are unsigned, so {middle:.0f} was taken as zero.")

    def read() -> np.ndarray:
        values = read_block(path, start + header, dtype, shape)
        if middle and dtype.names:
            return join_parts(values["real"] - middle, values["imag"] - middle)
        return values - middle if middle else values

    dims = ("pulse", "range", "channel")[-len(shape) :]
    return Variable(name, shape, str(numeric_kind(dtype)), read, dims), notes
