"""A TIFF's pixels, in the compressions that elevation files are published in.

By itself tifffile reads neither LZW nor the floating-point predictor, which most such files use.
Pillow, which Matplotlib and Bokeh bring along, unpacks the bytes of those.
"""

import struct
from io import BytesIO
from typing import Any

import numpy as np
from PIL import Image

from ..errors import InputError
from .posts import check_size

NONE, LZW, DEFLATE, OLD_DEFLATE, PACKBITS, LZMA, ZSTD = 1, 5, 8, 32946, 32773, 34925, 50000
DIFFERENCES, FLOATING_POINT = 2, 3


def pixels(page: Any, name: str) -> np.ndarray:
    """(row, column). A strip or tile that the file leaves out has the nodata value."""
    rows, columns = page.chunks
    check_size(name, max(rows, 2), max(columns, 2))
    if page.compression in (LZW, ZSTD) or page.predictor == FLOATING_POINT:
        known = page.compression in (LZW, DEFLATE, OLD_DEFLATE, PACKBITS, LZMA, ZSTD)
        if known and page.bitspersample == 8 * page.dtype.itemsize:
            return _through_pillow(page, name)
    try:
        return page.asarray(maxworkers=1)
    except (ValueError, ImportError, NotImplementedError) as error:
        if page.compression in (NONE, DEFLATE, OLD_DEFLATE, PACKBITS, LZMA):
            raise
        raise _unreadable(page, name) from error


def _unreadable(page: Any, name: str) -> InputError:
    compression = getattr(page.compression, "name", f"number {page.compression}")
    return InputError(
        f"The {compression} compression of {name} cannot be read. Save it with Deflate, for "
        "example with gdal_translate -co COMPRESS=DEFLATE."
    )


def _through_pillow(page: Any, name: str) -> np.ndarray:
    values = np.full(page.shape, page.nodata, page.dtype)
    (rows, columns), size = page.chunks, page.dtype.itemsize
    across, file = -(-page.imagewidth // columns), page.parent.filehandle
    for index, (start, count) in enumerate(zip(page.dataoffsets, page.databytecounts, strict=True)):
        top, left = index // across * rows, index % across * columns
        part = values[top : top + rows, left : left + columns]
        if not count:
            continue
        file.seek(start)
        try:
            plain = _unpacked(file.read(count), page.compression, len(part), columns * size)
        except OSError as error:
            raise _unreadable(page, name) from error
        if page.predictor == FLOATING_POINT:
            # A row holds each value's first byte, then each one's second, all as differences.
            planes = plain.cumsum(axis=1, dtype=np.uint8).reshape(len(part), size, columns)
            block = planes.transpose(0, 2, 1).copy().view(page.dtype.newbyteorder(">"))[..., 0]
        else:
            words = plain.view(f"{page.parent.byteorder}u{size}").astype(f"u{size}")
            if page.predictor == DIFFERENCES:
                words = words.cumsum(axis=1, dtype=words.dtype)
            block = words.view(page.dtype)
        part[:] = block[:, : part.shape[1]]
    return values


def _unpacked(packed: bytes, compression: int, rows: int, row_bytes: int) -> np.ndarray:
    """One strip's bytes. It goes to Pillow as a grey picture, so any type of height will do."""
    tags = {256: row_bytes, 257: rows, 258: 8, 259: compression, 262: 1, 273: 8, 279: len(packed)}
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())
    packed += bytes(len(packed) % 2)
    header = struct.pack("<2sHI", b"II", 42, 8 + len(packed))
    directory = struct.pack("<H", len(tags)) + entries + bytes(4)
    with Image.open(BytesIO(header + packed + directory), formats=["TIFF"]) as picture:
        return np.asarray(picture)
