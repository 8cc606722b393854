"""One frame of a stored array, in little more memory than that frame takes."""

from math import prod

import numpy as np

from .contents import Variable, check_size, join_parts
from .formats.binary import gather
from .options import ReadingOptions
from .shaping import Layout


def read_frame(variable: Variable, layout: Layout, options: ReadingOptions) -> np.ndarray | None:
    """The stored values of ``options.frame``, with every axis kept. ``None`` where the format, or
    the way in which it is unpacked, cannot give one frame alone."""
    axes = [k for k, name in enumerate(layout.axes) if name == "frame"]
    if not can_read_frame(variable, layout, options):
        return None
    lengths = [layout.shape[k] for k in axes]
    at = dict(zip(axes, map(int, np.unravel_index(options.frame or 0, lengths)), strict=True))
    shape = tuple(1 if k in at else length for k, length in enumerate(layout.shape))
    check_size(f"One frame of {variable}", 16 * prod(shape) // layout.length("iq"))
    if variable.read_at and not options.shape:
        return variable.at(at)
    if options.shape and options.order == "F":
        last = len(shape) - 1
        return gather(variable.span, layout.shape[::-1], {last - k: i for k, i in at.items()}).T
    if layout.pair_first:
        pairs = gather(variable.span, (*layout.shape, 2), at)
        return join_parts(pairs[..., 0], pairs[..., 1])
    return gather(variable.span, layout.shape, at)


def can_read_frame(variable: Variable, layout: Layout, options: ReadingOptions) -> bool:
    if layout.length("frame") == 1:
        return False
    if not options.shape:
        return bool(variable.read_at or variable.read_span)
    if options.order == "F":
        is_flat = sum(length > 1 for length in variable.shape) < 2
        return bool(variable.read_span) and is_flat and not layout.pair_first
    pairs_are_last = 2 not in variable.shape or variable.shape[-1] == 2
    return bool(variable.read_span) and (pairs_are_last or not layout.pair_first)
