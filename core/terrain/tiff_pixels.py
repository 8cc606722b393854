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


def pixels(page: Any, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The values (band, row, column), and where the file leaves out a strip or a tile."""
    rows, columns = _chunk(page)
    check_size(name, max(rows, 2), max(columns, 2))
    down, across = -(-page.imagelength // rows), -(-page.imagewidth // columns)
    empty = np.reshape(page.databytecounts[: down * across], (down, across)) == 0
    absent = empty[np.arange(page.imagelength) // rows][:, np.arange(page.imagewidth) // columns]
    return _bands(page, name), absent


def _chunk(page: Any) -> tuple[int, int]:
    """The rows and columns of a tile or a strip."""
    if page.is_tiled:
        return page.tilelength, page.tilewidth
    return min(page.rowsperstrip, page.imagelength), page.imagewidth


def _bands(page: Any, name: str) -> np.ndarray:
    if page.bitspersample not in (1, 8 * page.dtype.itemsize):
        raise InputError(
            f"The {page.bitspersample}-bit values of {name} cannot be read. Save it with 32 bits, "
            "for example with gdal_translate -ot Float32 -co NBITS=32."
        )
    if page.compression in (LZW, ZSTD) or page.predictor == FLOATING_POINT:
        known = page.compression in (LZW, DEFLATE, OLD_DEFLATE, PACKBITS, LZMA, ZSTD)
        if known and page.bitspersample > 1:
            return _through_pillow(page, name)
    try:
        return _by_band(page.asarray(maxworkers=1, squeeze=False))
    except (ValueError, ImportError, NotImplementedError) as error:
        if page.compression in (NONE, DEFLATE, OLD_DEFLATE, PACKBITS, LZMA):
            raise
        raise _unreadable(page, name) from error


def _by_band(values: np.ndarray) -> np.ndarray:
    """From tifffile's (separate band, depth, row, column, interleaved band)."""
    return np.moveaxis(values[:, 0], -1, 1).reshape(-1, *values.shape[2:4])


def _unreadable(page: Any, name: str) -> InputError:
    compression = getattr(page.compression, "name", f"number {page.compression}")
    return InputError(
        f"The {compression} compression of {name} cannot be read. Save it with Deflate, for "
        "example with gdal_translate -co COMPRESS=DEFLATE."
    )


def _through_pillow(page: Any, name: str) -> np.ndarray:
    values, file = np.zeros(page.shaped, page.dtype), page.parent.filehandle
    (rows, columns), size, bands = _chunk(page), page.dtype.itemsize, page.shaped[-1]
    down, across = -(-page.imagelength // rows), -(-page.imagewidth // columns)
    for index, (start, count) in enumerate(zip(page.dataoffsets, page.databytecounts, strict=True)):
        plane, top, left = np.unravel_index(index, (len(values), down, across))
        part = values[plane, 0, top * rows :, left * columns :][:rows, :columns]
        if not count:
            continue
        file.seek(start)
        try:
            plain = _unpacked(file.read(count), page.compression, len(part), columns * bands * size)
        except OSError as error:
            raise _unreadable(page, name) from error
        shape = len(part), -1, bands
        if page.predictor == FLOATING_POINT:
            # A row holds each value's first byte, then each one's second, all as differences.
            planes = (
                plain.reshape(shape).cumsum(axis=1, dtype=np.uint8).reshape(len(part), size, -1)
            )
            block = planes.transpose(0, 2, 1).copy().view(page.dtype.newbyteorder(">"))
        else:
            words = plain.view(f"{page.parent.byteorder}u{size}").astype(f"u{size}")
            if page.predictor == DIFFERENCES:
                words = words.reshape(shape).cumsum(axis=1, dtype=words.dtype)
            block = words.view(page.dtype)
        part[:] = block.reshape(shape)[:, : part.shape[1]]
    return _by_band(values)


def _unpacked(packed: bytes, compression: int, rows: int, row_bytes: int) -> np.ndarray:
    """One strip's bytes. It goes to Pillow as a grey picture, so any type of height will do."""
    tags = {256: row_bytes, 257: rows, 258: 8, 259: compression, 262: 1, 273: 8, 279: len(packed)}
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())
    packed += bytes(len(packed) % 2)
    header = struct.pack("<2sHI", b"II", 42, 8 + len(packed))
    directory = struct.pack("<H", len(tags)) + entries + bytes(4)
    with Image.open(BytesIO(header + packed + directory), formats=["TIFF"]) as picture:
        return np.asarray(picture)
