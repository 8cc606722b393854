"""WAV and RF64: whole or floating-point samples, with the channels in turn."""

import re
import struct
from pathlib import Path

import numpy as np

from ...errors import InputError
from ..contents import Variable, check_count
from ..options import ReadingOptions
from .binary import read_block

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
# What a recorder leaves in the place of a length that it does not know yet.
_UNKNOWN_LENGTHS = (0, 0x7FFFFFFF, 0xFFFFFFFF)
_MOST_PADDING = 4096


def has_signature(head: bytes) -> bool:
    return head.startswith((b"RIFF", b"RIFX", b"RF64", b"BW64")) and head[8:12] == b"WAVE"


def list_variables(path: Path, options: ReadingOptions) -> tuple[list[Variable], list[str]]:
    order, form, start, promised = _header(path)
    coding, channels, rate, _, block = struct.unpack_from(order + "HHIIH", form)
    if coding == _EXTENSIBLE:
        (coding,) = struct.unpack_from(order + "I", form, 24)
    width = block // channels
    if (coding, width) not in {(_FLOAT, 4), (_FLOAT, 8), *((_PCM, w) for w in (1, 2, 3, 4, 8))}:
        raise InputError(f"{path.name} is a compressed WAV file. Save it as PCM or floating point.")
    present = path.stat().st_size - start
    is_known = promised not in _UNKNOWN_LENGTHS
    is_stale = not is_known or (
        present - promised >= block and not _is_trailer(path, order, start + promised)
    )
    samples = (present if is_stale else min(promised, present)) // block
    notes = []
    if is_stale:
        stated = f"only {promised // block:,} samples" if is_known else "no length"
        notes.append(
            f"The header states {stated}, as where a recorder is stopped before it can finish. "
            f"Read all {samples:,} samples."
        )
    elif present < promised:
        notes.append(f"The file is truncated: read {samples:,} of {promised // block:,} samples.")
    if channels == 2 and not (options.iq_order or options.axes):
        notes.append(
            "Took left and right as two channels. If they are I and Q, give --iq-order iq."
        )
    letter = "f" if coding == _FLOAT else "i"
    dtype = np.dtype(f"{order}{letter}{4 if width == 3 else width}")

    def read_span(first: int, stop: int) -> np.ndarray:
        at, count = start + first * width, stop - first
        if width == 1:  # The format's bytes are unsigned, about 128.
            return (read_block(path, at, np.dtype("u1"), (count,)) ^ 128).view("i1")
        if width != 3:
            return read_block(path, at, dtype, (count,))
        padded = np.zeros((count, 4), "u1")
        high = slice(1, 4) if order == "<" else slice(0, 3)
        padded[:, high] = read_block(path, at, np.dtype("u1"), (count, 3))
        return padded.view(dtype)[:, 0] >> 8

    variable = Variable(
        path.name,
        (samples, channels),
        dtype.name,
        lambda: read_span(0, samples * channels).reshape(samples, channels),
        ("range", "channel"),
        {"sample_rate": rate},
        read_span,
    )
    return [variable], notes


def _is_trailer(path: Path, order: str, at: int) -> bool:
    """Whether what follows the stated samples is a chunk, a tag or padding, and no more samples."""
    with path.open("rb") as file:
        file.seek(at)
        head = file.read(_MOST_PADDING + 1)
    left = path.stat().st_size - at
    if left <= _MOST_PADDING and not any(head):
        return True
    for tail in (head, head[1:]) if at % 2 else (head,):
        if re.match(rb"ID3[\2-\4]\0|APETAGEX", tail) or (tail.startswith(b"TAG") and left < 130):
            return True
        if re.fullmatch(rb"[A-Za-z_][\w ]{3}.{4}", tail[:8], re.DOTALL):
            (size,) = struct.unpack_from(order + "I", tail, 4)
            if size <= left - 8 or tail.startswith(b"LIST"):
                return True
    return False


def _header(path: Path) -> tuple[str, bytes, int, int]:
    """The byte order, the format chunk, and the start and stated length of the samples."""
    with path.open("rb") as file:
        order = ">" if file.read(12).startswith(b"RIFX") else "<"
        chunks: dict[bytes, bytes] = {}
        count = 0
        while True:
            check_count(count := count + 1)
            name, size = struct.unpack(order + "4sI", file.read(8))
            start = file.tell()
            if name == b"data":
                if b"ds64" in chunks:
                    (size,) = struct.unpack_from("<Q", chunks[b"ds64"], 8)
                return order, chunks[b"fmt "], start, size
            chunks[name] = file.read(min(size, 64))
            file.seek(start + size + size % 2)
