"""The order of I and Q in a run of stored values."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from .contents import Variable, join_parts
from .options import ReadingOptions


def paired(variable: Variable, options: ReadingOptions) -> Variable:
    """The variable as complex samples under ``iq_order``.

    Real values pair up along the fastest axis. Complex ones are taken apart and paired anew.
    """
    order = options.iq_order
    if order is None or (order == "iq" and variable.is_complex):
        return variable
    run, shape = len(order) // 2, variable.shape
    longer = [axis for axis, length in enumerate(shape) if length > 1] or [0]
    axis = longer[0 if options.order == "F" else -1]
    if run == 1 and options.shape and 2 in shape:
        axis = len(shape) - 1 - shape[::-1].index(2)
    each = 2 if variable.is_complex else 1
    groups, rest = divmod(shape[axis] * each if shape else each, 2 * run)
    if not groups or (rest and not (len(longer) == 1 and options.may_be_cut)):
        raise InputError(
            f"--iq-order {order} takes values in groups of {2 * run}, and {variable} does not "
            "divide into those. Check the order, or that the file is not truncated."
        )

    def pair(values: np.ndarray) -> np.ndarray:
        values = np.moveaxis(values, axis if values.ndim > 1 else 0, -1)
        lead = values.shape[:-1]
        if variable.is_complex:
            values = np.stack([values.real, values.imag], axis=-1).reshape(*lead, -1)
        whole = values.shape[-1] // (2 * run) * 2 * run
        parts = values[..., :whole].reshape(*lead, -1, 2, run)
        real = int(order[0] == "q")
        joined = join_parts(parts[..., real, :], parts[..., 1 - real, :]).reshape(*lead, -1)
        return np.moveaxis(joined, -1, axis if values.ndim > 1 else 0)

    def read_span(start: int, stop: int) -> np.ndarray:
        first, last = start // run * run, -(-stop // run) * run
        values = variable.span(first * 2 // each, last * 2 // each)
        return pair(values)[start - first : stop - first]

    return replace(
        variable,
        shape=(*shape[:axis], groups * run, *shape[axis + 1 :]),
        kind=variable.kind if variable.is_complex else f"complex {variable.kind}",
        read=lambda: pair(variable.values()),
        read_span=read_span if variable.read_span and axis == longer[-1] else None,
        read_at=(lambda at: pair(variable.at(at))) if variable.read_at else None,
    )
