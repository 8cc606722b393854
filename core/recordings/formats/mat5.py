"""MAT versions 5 to 7, in either byte order, compressed or not.

SciPy lists only the top level, does not say which arrays are complex, and decodes a whole struct
to reach one field. Walking the tags here lists everything and decodes only the chosen array.
Names follow MATLAB: ``radar.cube``, ``runs(2).cube``, ``cells{3}``.
"""

import struct
from collections.abc import Iterator
from functools import partial
from math import prod
from pathlib import Path

import numpy as np

from ..contents import MAX_NESTING, Variable, check_count, join_parts
from ..options import ReadingOptions
from .binary import check_length
from .mat5_stream import ElementStream

_HEADER_BYTES = 128
_CELL, _STRUCT, _OPAQUE = 1, 2, 17
_OTHER_CLASSES = {3: "object", 4: "text", 5: "sparse", 16: "function"}
_NUMERIC_CLASSES = dict(
    enumerate("float64 float32 int8 uint8 int16 uint16 int32 uint32 int64 uint64".split(), 6)  # noqa: SIM905
)
_STORED_TYPES = {
    1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8",
}  # fmt: skip
_COMPLEX_FLAG, _LOGICAL_FLAG = 0x800, 0x200


def has_signature(head: bytes) -> bool:
    return head[124:_HEADER_BYTES] in (b"\0\1IM", b"\1\0MI")


def list_variables(path: Path, options: ReadingOptions) -> tuple[list[Variable], list[str]]:
    variables: list[Variable] = []
    length, start = path.stat().st_size, _HEADER_BYTES
    with path.open("rb") as file:
        while start < length:
            stream = ElementStream(file, start)
            for variable in _walk(stream, path, None, 0):
                variables.append(variable)
                check_count(len(variables))
                if variable.is_too_large:
                    # Reaching what follows would mean inflating the oversized array.
                    break
            else:
                check_length(path.name, stream.end, length)
            start = stream.end
    # MATLAB keeps the workspace of saved objects in a variable with no name.
    return [variable for variable in variables if variable.name], []


def _walk(stream: ElementStream, path: Path, name: str | None, depth: int) -> Iterator[Variable]:
    """The arrays in the matrix element at the stream's position, which ends up just past it."""
    _, size = stream.tag()
    end = stream.position + size
    if size == 0:
        yield Variable(name or "", (0, 0), "empty")
        return
    (flags,) = struct.unpack_from(stream.order + "I", stream.field())
    holds = flags & 0xFF
    lengths = b"" if holds == _OPAQUE else stream.field()
    shape = tuple(np.frombuffer(lengths, stream.order + "u4", min(len(lengths) // 4, 32)).tolist())
    own_name = stream.field().decode("utf-8", "replace")
    name = own_name if name is None else name

    members = _member_names(stream, name, holds, shape) if depth < MAX_NESTING else []
    for member in members:
        yield from _walk(stream, path, member, depth + 1)
    if holds in _NUMERIC_CLASSES and not flags & _LOGICAL_FLAG:
        is_complex = bool(flags & _COMPLEX_FLAG)
        read = partial(_read, path, stream.start, stream.position, shape, is_complex)
        yield Variable(name, shape, "complex " * is_complex + _NUMERIC_CLASSES[holds], read)
    elif not members:
        other = "empty" if holds in (_CELL, _STRUCT) else _OTHER_CLASSES.get(holds, "object")
        yield Variable(name, shape, "logical" if flags & _LOGICAL_FLAG else other)
    stream.skip_to(end)


def _member_names(
    stream: ElementStream, name: str, holds: int, shape: tuple[int, ...]
) -> list[str]:
    count = prod(shape)
    if holds == _CELL:
        check_count(count)
        return [f"{name}{{{k + 1}}}" for k in range(count)]
    if holds != _STRUCT:
        return []
    (width,) = struct.unpack(stream.order + "I", stream.field())
    packed = stream.field()
    fields = [packed[k : k + width].split(b"\0")[0] for k in range(0, len(packed), width or 1)]
    check_count(count * max(len(fields), 1))
    owners = [name] if count == 1 else [f"{name}({k + 1})" for k in range(count)]
    return [f"{owner}.{field.decode('utf-8', 'replace')}" for owner in owners for field in fields]


def _read(
    path: Path, start: int, position: int, shape: tuple[int, ...], is_complex: bool
) -> np.ndarray:
    with path.open("rb") as file:
        stream = ElementStream(file, start)
        stream.skip_to(position)
        parts = []
        for _ in range(1 + is_complex):
            # MATLAB stores each part in the smallest type that holds it, whatever the class.
            stored, data = stream.element(most_bytes=8 * prod(shape))
            part = np.frombuffer(data, stream.order + _STORED_TYPES[stored])
            parts.append(part.reshape(shape, order="F"))
        stream.verify()
    return join_parts(*parts) if is_complex else parts[0]
