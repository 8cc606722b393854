"""From a stored array to (channel, pulse, range)."""

from dataclasses import dataclass
from math import prod
from typing import Literal

import numpy as np

from ..errors import InputError
from ..estimators.from_data import CUBE_AXES
from .axes import name_axes
from .contents import Variable, join_parts, shape_text
from .options import ReadingOptions, option_text


@dataclass(frozen=True)
class Layout:
    """How a variable becomes a cube, worked out from its header.

    Attributes
    ----------
    shape, axes : the lengths after unpacking, and a name for each.
    pair_first : whether real values are joined into I and Q before they are unpacked.
    swapped : the other candidate for ``axes``, where channels and pulses were told by length.
    """

    shape: tuple[int, ...]
    axes: tuple[str, ...]
    pair_first: bool
    notes: tuple[str, ...]
    swapped: tuple[str, ...] = ()

    def length(self, axis: str) -> int:
        return prod(n for n, name in zip(self.shape, self.axes, strict=True) if name == axis)


def plan_layout(variable: Variable, options: ReadingOptions, one_channel: bool = False) -> Layout:
    """The layout that the options and the file's own names give."""
    if variable.size == 0:
        raise InputError(f"{variable} is empty. Choose another with --variable.")
    shape, pair_first = unpacked_shape(variable, options)
    dims = () if options.shape else variable.dims
    is_complex = variable.is_complex or pair_first
    axes, notes, swapped = name_axes(shape, is_complex, dims, options.axes, one_channel)
    is_guess = not (options.axes or dims or options.as_int16)
    if is_guess and len(axes) == 4 and axes[1] == "iq" and variable.kind.startswith("uint"):
        raise InputError(
            f"The axes of {shape_text(shape)} cannot be guessed: these are a converter's counts, "
            "and the axis of length 2 may be two receivers, or I and Q. Say which it is: "
            f"--axes frame,channel,pulse,range or --axes {','.join(axes)}."
        )
    if rest := variable.size // (1 + pair_first) - prod(shape):
        slowest = -1 if options.order == "F" else 0
        what = "sample" if axes[slowest] == "range" else axes[slowest]
        notes.append(
            f"Read {shape[slowest]:,} whole {what}(s), and left out the last {rest:,} values, "
            "which do not fill another. If the capture was not cut, "
            + ("the profile is not its own." if options.config else "--shape is wrong.")
        )
    if pair_first:
        notes.append("Took the real values in pairs, as I and Q.")
    frames = Layout(shape, axes, pair_first, ()).length("frame")
    if options.frame is None and frames > 1:
        notes.append(f"Took frame 0 of {frames}. --frame chooses another.")
    elif options.frame and options.frame >= frames:
        raise InputError(
            f"There is no frame {options.frame}: the array has {frames}, numbered from 0. "
            "Choose a lower --frame, or name an axis frame in --axes."
        )
    return Layout(shape, axes, pair_first, tuple(notes), swapped)


def unpacked_shape(variable: Variable, options: ReadingOptions) -> tuple[tuple[int, ...], bool]:
    """The lengths after ``shape``, and whether real values must first be paired to fit them."""
    if options.shape is None:
        return variable.shape, False
    wanted = abs(prod(options.shape))
    # Only whole rows of a list or a table may be left over; in a cube that would be a slip.
    longer = [length for length in variable.shape if length > 1]
    is_table = len(longer) == 2 and wanted % longer[0 if options.order == "F" else 1] == 0
    is_stream = len(longer) < 2 or is_table
    is_cut = options.may_be_cut and is_stream and variable.size > wanted
    if -1 in options.shape and (variable.size % wanted == 0 or is_cut):
        pairs = not variable.is_complex and variable.shape[-1:] == (2,) and 2 not in options.shape
        pairs = pairs and (
            variable.size % (2 * wanted) == 0 or (is_cut and variable.size > 2 * wanted)
        )
        rest = variable.size // wanted // (1 + pairs)
        return tuple(rest if length == -1 else length for length in options.shape), pairs
    if -1 not in options.shape:
        if variable.size == wanted:
            return options.shape, False
        if variable.size == 2 * wanted and not variable.is_complex:
            return options.shape, True
    remedy = "Change --shape, or check that the file is not truncated."
    if (
        -1 not in options.shape
        and options.dtype
        and variable.is_complex
        and wanted == 2 * variable.size
    ):
        remedy = "The type stands for I and Q both. For real samples, give --dtype such as ri16_le."
    elif -1 not in options.shape and variable.size > wanted and variable.size % wanted == 0:
        remedy = (
            f"If it holds {variable.size // wanted} frames, put -1 at the slowest end of --shape, "
            "and name that axis frame in --axes."
        )
    raise InputError(
        f"--shape {option_text(options.shape)} needs {'a multiple of ' * (-1 in options.shape)}"
        f"{wanted} values, but {variable.name} has {variable.size} "
        f"({shape_text(variable.shape)}). {remedy}"
    )


def arrange(values: np.ndarray, layout: Layout, options: ReadingOptions) -> np.ndarray:
    """``values`` as (channel, pulse, range): a view where that is possible."""
    order: Literal["C", "F"] = "F" if options.order == "F" else "C"
    if layout.pair_first:
        twos = [axis for axis, length in enumerate(values.shape) if length == 2]
        pairs = np.moveaxis(values, twos[-1], -1) if twos else values.ravel(order).reshape(-1, 2)
        values = join_parts(pairs[..., 0], pairs[..., 1])
    if values.size > prod(layout.shape):
        values = values.ravel(order)[: prod(layout.shape)]
    wanted = ("frame", "iq", *CUBE_AXES)
    by_name = sorted(range(len(layout.axes)), key=lambda axis: wanted.index(layout.axes[axis]))
    values = values.reshape(layout.shape, order=order).transpose(by_name)
    parts = values.reshape([layout.length(name) for name in wanted])[options.frame or 0]
    if len(parts) == 1:
        return parts[0]
    return join_parts(*(parts[::-1] if options.iq_order == "qi" else parts))
