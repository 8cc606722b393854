"""Files that follow each other in time, as one array."""

import re
from dataclasses import replace
from itertools import pairwise
from math import prod
from pathlib import Path

import numpy as np

from ..errors import InputError
from .contents import Variable
from .options import ReadingOptions
from .shaping import plan_layout

_NUMBERED = re.compile(r"(.*\D)(\d{1,9})(\.\w+)")
_CARD = re.compile(r"(adc_data.*|.*_raw)_\d{1,9}\.bin", re.IGNORECASE)


def is_split_capture(paths: list[Path], options: ReadingOptions) -> bool:
    """Whether these are the pieces into which TI's capture card cuts a long capture."""
    if options.config or options.board:
        return bool(_numbers(paths))
    holds_channels = "channel" in (options.axes or ())
    return holds_channels and bool(_numbers(paths)) and all(_CARD.fullmatch(p.name) for p in paths)


def check_series(paths: list[Path]) -> None:
    for (path, number), (_, following) in pairwise(zip(paths, _numbers(paths), strict=False)):
        if following != number + 1 and _CARD.fullmatch(path.name):
            raise InputError(
                f"The piece after {path.name} is missing, so the later frames would be out of "
                "step. Add it, or name only the files before it."
            )


def earlier_piece(path: Path) -> Path | None:
    """The file that the card wrote before this one, by its name. It may not be there."""
    match = _NUMBERED.fullmatch(path.name)
    if not (match and _CARD.fullmatch(path.name) and int(match[2])):
        return None
    return path.with_name(f"{match[1]}{int(match[2]) - 1}{match[3]}")


def _numbers(paths: list[Path]) -> list[int]:
    """The files' numbers, where their names differ in nothing else."""
    matches = [match for path in paths if (match := _NUMBERED.fullmatch(path.name))]
    is_series = len(matches) == len(paths) and len({(m[1], m[3]) for m in matches}) == 1
    return [int(match[2]) for match in matches] if is_series else []


def in_sequence(parts: list[Variable], options: ReadingOptions) -> Variable:
    """The arrays end to end along their slowest time: frames, else pulses, else samples.

    Where ``axes`` has a first name ``frame`` more than they have axes, each is one frame.
    """
    first = parts[0]
    if options.shape:
        axis = len(first.shape) - 1 if options.order == "F" else 0
        longer = [k for k, length in enumerate(first.shape) if length > 1]
        axis = longer[0] if len(longer) == 1 else axis
    elif options.axes and options.axes[0] == "frame" and len(options.axes) == len(first.shape) + 1:
        parts, axis = [_as_frame(part) for part in parts], 0
    else:
        layout = plan_layout(first, replace(options, frame=None))
        times = [name for name in ("frame", "pulse") if layout.length(name) > 1]
        is_told = "frame" in (options.axes or ()) or "frame" in first.dims
        name = "frame" if is_told else (*times, "range")[0]
        axis = layout.axes.index(name) if name in layout.axes else 0
    first = parts[0]
    for part in parts:
        others = [(*v.shape[:axis], *v.shape[axis + 1 :], v.kind) for v in (first, part)]
        if others[0] != others[1] or len(part.shape) != len(first.shape):
            raise InputError(
                f"{part} of {part.kind} cannot follow {first} of {first.kind}: they may differ "
                f"only along axis {axis}. Join the files of one recording."
            )
    ends = np.cumsum([0] + [part.shape[axis] for part in parts]).tolist()
    row = prod(first.shape[axis + 1 :])

    def read_span(start: int, stop: int) -> np.ndarray:
        spans = []
        for part, begin in zip(parts, ends, strict=False):
            low, high = max(start - begin * row, 0), min(stop - begin * row, part.size)
            if low < high:
                whole = part.read_span is None
                spans.append(part.values().ravel()[low:high] if whole else part.span(low, high))
        return np.concatenate(spans)

    # What each file says of its own pulses' times or phases does not hold for the whole.
    attrs = {k: v for k, v in first.attrs.items() if k not in ("pulse_time_s", "phase_offsets")}
    is_unaligned = any("phase_offsets" in part.attrs for part in parts)
    return replace(
        first,
        shape=(*first.shape[:axis], ends[-1], *first.shape[axis + 1 :]),
        read=lambda: np.concatenate([part.values() for part in parts], axis),
        attrs=attrs,
        read_span=read_span if prod(first.shape[:axis]) == 1 else None,
        read_at=None,
        warnings=first.warnings
        + ("The joined files' phase offsets were not applied.",) * is_unaligned,
    )


def _as_frame(part: Variable) -> Variable:
    return replace(part, shape=(1, *part.shape), read=lambda: part.values()[None], dims=())
