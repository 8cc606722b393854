"""Forward-only reading of one top-level element of a MAT v5 file, inflated only as far as read."""

import struct
import zlib
from typing import IO

_COMPRESSED = 15
_CHUNK = 2**20


class ElementStream:
    """The element whose tag is at byte ``start``. ``position`` counts its decoded bytes."""

    def __init__(self, file: IO[bytes], start: int) -> None:
        file.seek(126)
        self.order = "<" if file.read(2) == b"IM" else ">"
        file.seek(start)
        kind, size = struct.unpack(self.order + "II", file.read(8))
        self.start, self.end = start, start + 8 + size
        self.position = 0
        self._file = file
        self._inflater = zlib.decompressobj() if kind == _COMPRESSED else None
        self._inflated = 0

    def skip_to(self, position: int) -> None:
        """Move forward. This costs nothing unless something is read afterwards."""
        if position < self.position:
            raise ValueError("an element overruns its parent")
        self.position = position

    def tag(self) -> tuple[int, int]:
        """The type and byte count of the next element."""
        (word,) = struct.unpack(self.order + "I", self._read(4))
        if word >> 16:  # Up to four bytes of data share eight with their tag.
            return word & 0xFFFF, word >> 16
        return word, struct.unpack(self.order + "I", self._read(4))[0]

    def element(self, most_bytes: int) -> tuple[int, bytearray]:
        """The type and data of the next element."""
        begin = self.position
        kind, size = self.tag()
        if size > most_bytes:
            raise ValueError("an element is larger than its header allows")
        data = self._read(size)
        self.position += (begin - self.position) % 8
        return kind, data

    def field(self) -> bytes:
        """The next part of an array's header: flags, lengths or names."""
        return bytes(self.element(most_bytes=_CHUNK)[1])

    def verify(self) -> None:
        """Reach zlib's checksum if it is near, so that a damaged array is not taken for data."""
        for _ in range(64):
            if self._inflater is None or self._inflater.eof:
                return
            self._inflate(_CHUNK)

    def _read(self, count: int) -> bytearray:
        if self._inflater is None:
            self._file.seek(self.start + self.position)
            data = bytearray(self._file.read(count))
        else:
            while self._inflated < self.position:
                self._inflate(min(self.position - self._inflated, _CHUNK))
            data = bytearray()
            while len(data) < count:
                data += self._inflate(min(count - len(data), _CHUNK))
        if len(data) < count:
            raise EOFError
        self.position += count
        return data

    def _inflate(self, most: int) -> bytes:
        assert self._inflater is not None
        if self._inflater.eof:
            raise EOFError
        packed = self._inflater.unconsumed_tail or self._file.read(2**16)
        data = self._inflater.decompress(packed, most)
        if not packed and not data:
            raise EOFError
        self._inflated += len(data)
        return data
