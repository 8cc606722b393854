"""Raw interleaved I/Q, which says nothing about itself."""

import re
from functools import partial
from itertools import accumulate
from pathlib import Path

import numpy as np

from ...errors import InputError
from ..contents import Variable, numeric_kind
from ..options import ReadingOptions
from .binary import check_length

_SIGMF_TYPE = re.compile(r"([cr])(f32|f64|[iu](?:8|16|32))(?:_([lb])e)?")
_NUMPY_TYPE = re.compile(
    r"u?int(8|16|32)|float(16|32|64)|complex(64|128)|[<>]?([iu][124]|f[248]|c8|c16)"
)
# The names that SDR programs give their types, which are also the files' endings.
SDR_TYPES = {
    "cu8": "cu8", "cs8": "ci8", "sc8": "ci8", "cs16": "ci16_le", "sc16": "ci16_le",
    "cf32": "cf32_le", "fc32": "cf32_le", "cfile": "cf32_le", "cf64": "cf64_le", "fc64": "cf64_le",
}  # fmt: skip


def sample_type(name: str) -> np.dtype:
    """The type of one sample, from a NumPy name for I and Q each, or from a SigMF name."""
    text = name.strip().lower()
    text = SDR_TYPES.get(text, text)
    if match := _SIGMF_TYPE.fullmatch(text):
        domain, number, order = match.groups()
        part = np.dtype(f"{'>' if order == 'b' else '<'}{number[0]}{int(number[1:]) // 8}")
        if domain == "r":
            return part
    elif _NUMPY_TYPE.fullmatch(text):
        part = np.dtype(text)
    else:
        raise InputError(
            f"Unknown sample type '{name[:40]}'. Use the type of I and Q (int8, int16, uint16, "
            "float32, float64), or a SigMF name such as ci16_be (big-endian) or rf32_le (real)."
        )
    return part if part.kind == "c" else np.dtype([("real", part), ("imag", part)])


def count_samples(name: str, length: int, bytes_each: int) -> int:
    if length <= 0 or length % bytes_each:
        raise InputError(
            f"{name} has {max(length, 0):,} bytes of data, which is not a whole number of "
            f"{bytes_each}-byte samples. It is truncated, or its sample type or offset is wrong."
        )
    return length // bytes_each


def list_variables(path: Path, options: ReadingOptions) -> tuple[list[Variable], list[str]]:
    return list_pieces([path], options)


def list_pieces(paths: list[Path], options: ReadingOptions) -> tuple[list[Variable], list[str]]:
    """The files as one run of bytes. Each has the header that ``offset`` skips."""
    path = paths[0]
    if options.dtype is None:
        usual = SDR_TYPES.get(path.suffix.lower()[1:])
        example = f"--dtype {usual}" if usual else "--dtype (such as int16, or ri16_le if real)"
        raise InputError(
            f"{path.name} is in no format that describes itself (MAT, NumPy, HDF5, netCDF, SigMF, "
            f"WAV or text). If it is raw I/Q, give {example} and --shape. Unless it runs I, Q, I, "
            "Q, give --iq-order too: TI's capture card writes iiqq. For a TI capture, "
            "--config with its .cfg profile says all that."
        )
    dtype = sample_type(options.dtype)
    lengths = [max(each.stat().st_size - options.offset, 0) for each in paths]
    length, notes, is_ti = sum(lengths), [], bool(options.config or options.board)
    if is_ti:
        _check_bare(path, options.offset)
    if (
        (options.may_be_cut or is_ti)
        and length > dtype.itemsize
        and (rest := length % dtype.itemsize)
    ):
        length -= rest
        notes.append(f"Left out the last {rest} byte(s), which are not a whole sample.")
    shape = (count_samples(path.name, length, dtype.itemsize),)
    kind = str(numeric_kind(dtype))
    if kind.startswith("complex") and options.iq_order is None and not is_ti:
        notes.append(
            "Assumed the order I, Q, I, Q, which the data cannot confirm. --iq-order changes it: "
            "TI's capture card writes iiqq, and Q first mirrors angle and Doppler."
        )

    def read_span(start: int, stop: int) -> np.ndarray:
        data, first = np.empty((stop - start) * dtype.itemsize, "u1"), start * dtype.itemsize
        for piece, end, size in zip(paths, accumulate(lengths), lengths, strict=True):
            low, high = max(first, end - size), min(first + data.size, end)
            if low < high:
                with piece.open("rb") as file:
                    file.seek(options.offset + low - (end - size))
                    found = file.readinto(data[low - first : high - first].data)
                check_length(piece.name, high - low, found)
        return data.view(dtype)

    return [
        Variable(path.name, shape, kind, partial(read_span, 0, *shape), read_span=read_span)
    ], notes


def _check_bare(path: Path, offset: int) -> None:
    """Refuse a TI capture that has headers among its samples, which would be read as samples."""
    with path.open("rb") as file:
        file.seek(offset)
        head = file.read(64)
    if head.count(b"\xdc\x0a") >= 2 and b"\xda\x0c" in head:
        raise InputError(
            f"{path.name} has a header before each chirp, which is not read. Capture it again "
            "with lvdsStreamCfg -1 0 1 0, which sends the samples alone."
        )
    if head.startswith(b"\1\0\0\0\xb0\5\0\0" + bytes(6)):
        raise InputError(
            f"{path.name} still has the capture card's packet headers. Run it through TI's "
            "Packet_Reorder_Zerofill, and open the result."
        )
