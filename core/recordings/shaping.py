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
    """

    shape: tuple[int, ...]
    axes: tuple[str, ...]
    pair_first: bool
    notes: tuple[str, ...]

    def length(self, axis: str) -> int:
        return prod(n for n, name in zip(self.shape, self.axes, strict=True) if name == axis)


def plan_layout(variable: Variable, options: ReadingOptions) -> Layout:
    """The layout that the options and the file's own names give."""
    if variable.size == 0:
        raise InputError(f"{variable} is empty. Choose another with --variable.")
    shape, pair_first = unpacked_shape(variable, options)
    dims = () if options.shape else variable.dims
    axes, notes = name_axes(shape, variable.is_complex or pair_first, dims, options.axes)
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
    return Layout(shape, axes, pair_first, tuple(notes))


def unpacked_shape(variable: Variable, options: ReadingOptions) -> tuple[tuple[int, ...], bool]:
    """The lengths after ``shape``, and whether real values must first be paired to fit them."""
    if options.shape is None:
        return variable.shape, False
    wanted = abs(prod(options.shape))
    if -1 in options.shape and variable.size % wanted == 0:
        pairs = not variable.is_complex and variable.shape[-1:] == (2,) and 2 not in options.shape
        pairs = pairs and variable.size % (2 * wanted) == 0
        rest = variable.size // wanted // (1 + pairs)
        return tuple(rest if length == -1 else length for length in options.shape), pairs
    if -1 not in options.shape:
        if variable.size == wanted:
            return options.shape, False
        if variable.size == 2 * wanted and not variable.is_complex:
            return options.shape, True
    raise InputError(
        f"--shape {option_text(options.shape)} needs {'a multiple of ' * (-1 in options.shape)}"
        f"{wanted} values, but {variable.name} has {variable.size} "
        f"({shape_text(variable.shape)}). Change --shape, or check that the file is not truncated."
    )


def arrange(values: np.ndarray, layout: Layout, options: ReadingOptions) -> np.ndarray:
    """``values`` as (channel, pulse, range): a view where that is possible."""
    order: Literal["C", "F"] = "F" if options.order == "F" else "C"
    if layout.pair_first:
        twos = [axis for axis, length in enumerate(values.shape) if length == 2]
        pairs = np.moveaxis(values, twos[-1], -1) if twos else values.ravel(order).reshape(-1, 2)
        values = join_parts(pairs[..., 0], pairs[..., 1])
    wanted = ("frame", "iq", *CUBE_AXES)
    by_name = sorted(range(len(layout.axes)), key=lambda axis: wanted.index(layout.axes[axis]))
    values = values.reshape(layout.shape, order=order).transpose(by_name)
    parts = values.reshape([layout.length(name) for name in wanted])[options.frame or 0]
    return join_parts(*parts) if len(parts) == 2 else parts[0]
