"""From a file, or one file a channel, to the chosen samples as (channel, pulse, range)."""

from dataclasses import dataclass, replace
from math import prod
from typing import Any

import numpy as np

from ..errors import InputError
from ..estimators.from_data import CUBE_AXES
from ..limits import MAX_ARRAY_BYTES, MAX_DIMENSION, MAX_SAMPLES
from ..units import ComplexArray
from .choice import choose_variable
from .contents import Contents, Variable, check_size
from .counts import centre, extend_sign, restore_sign
from .faults import lost_packets
from .formats import RAW
from .formats.text_columns import are_clocks
from .joining import in_sequence
from .known_layouts import recognise
from .one_frame import can_read_frame, read_frame
from .options import ReadingOptions
from .pairing import paired
from .recognised import Recognised
from .selection import describe_indices, selected_indices
from .shaping import Layout, arrange, plan_layout

_OPTION_OF = {"channel": "channels", "pulse": "pulses", "range": "gates"}
# These formats state their channels, so one file of a set may well bring several.
_WITH_CHANNELS = ("SigMF", "WAV")
_LONGEST = MAX_ARRAY_BYTES // 16


@dataclass(frozen=True)
class Plan:
    """What to read of one file, from its header."""

    contents: Contents
    known: Recognised
    variable: Variable
    layout: Layout
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Samples:
    """Values with the file's own index along each axis, and what was assumed and noticed."""

    values: ComplexArray
    indices: tuple[np.ndarray, ...]
    notes: list[str]
    warnings: list[str]


def choose(contents: Contents, options: ReadingOptions) -> tuple[Recognised, Variable, list[str]]:
    """The options with what the file adds, the array with I and Q paired, and the notes."""
    known = recognise(contents, options)
    variable, assumed = choose_variable(contents, known.options)
    variable.check_numeric()
    if contents.following:
        others = [choose_variable(each, known.options)[0] for each in contents.following]
        variable = in_sequence([variable, *others], known.options)
    if known.options.iq_order and not known.options.covariance:
        if _has_iq_axis(variable, known.options):
            if len(known.options.iq_order) > 2:
                raise InputError(
                    f"{variable} has I and Q as an axis, so --iq-order is iq or qi. "
                    "Change it, or leave iq out of --axes."
                )
        else:
            variable = paired(variable, known.options)
    return known, variable, [*known.notes, *assumed]


def _has_iq_axis(variable: Variable, options: ReadingOptions) -> bool:
    if variable.is_complex or "iq" in (options.axes or ()):
        return not variable.is_complex
    try:
        return not options.shape and "iq" in plan_layout(variable, options).axes
    except InputError:
        return False


def plan_files(contents: Contents, options: ReadingOptions) -> list[Plan]:
    """A plan for the file, or for each of a set."""
    plans = []
    for member in contents.members or (contents,):
        known, variable, notes = choose(member, options)
        try:
            layout = plan_layout(variable, known.options, one_channel=bool(contents.members))
        except InputError as error:
            if not contents.members:
                raise
            raise InputError(
                f"Each file is read as one channel, and the options describe one file. "
                f"In {member.name}: {error}"
            ) from None
        plans.append(Plan(member, known, variable, layout, (*notes, *layout.notes)))
    return plans


def read_samples(plans: list[Plan]) -> Samples:
    """The selected channels and pulses, and the selected gates unless they are yet to be made."""
    options = plans[0].known.options
    notes = list(dict.fromkeys(note for plan in plans for note in plan.notes))
    lengths, warnings = _common_lengths(plans)
    warnings += dict.fromkeys(w for p in plans for w in (*p.known.warnings, *p.variable.warnings))
    makes_gates = bool(options.chirp or options.range_fft)
    texts = (options.channels, options.pulses, None if makes_gates else options.gates)
    if any(n > _LONGEST and not text for n, text in zip(lengths, texts, strict=True)):
        _check_size(plans[0], lengths, makes_gates)  # Before so many indices are made.
    channels, pulses, samples = (
        selected_indices(text, length, _OPTION_OF[axis])
        for text, length, axis in zip(texts, lengths, CUBE_AXES, strict=True)
    )
    _check_size(plans[0], [channels.size, pulses.size, samples.size], makes_gates)

    values, first, offsets = None, 0, []
    for plan in plans:
        count = plan.layout.length("channel")
        rows = np.flatnonzero((first <= channels) & (channels < first + count))
        if rows.size:
            wanted = dict(zip(CUBE_AXES, (channels[rows] - first, pulses, samples), strict=True))
            if stated := plan.variable.attrs.get("phase_offsets"):
                offsets += _offsets_of(plan, stated, rows, wanted["channel"], warnings)
            stored, wanted = _read(plan, wanted)
            if values is None:
                values = np.empty((channels.size, pulses.size, samples.size), complex)
            along: Any = slice(None) if samples.size == stored.shape[-1] else wanted["range"]
            for row, channel in zip(rows, wanted["channel"], strict=True):
                values[row] = stored[channel, wanted["pulse"]][:, along]
            del stored
        first += count
    assert values is not None

    if pulses.size == 1 and not (options.channels or offsets):
        clocks = np.array([are_clocks(channel)[0] for channel in values])
        if clocks.any() and not clocks.all():
            notes.append(f"Left out channel {channels[clocks][0]}: it only rises, as times do.")
            values, channels = values[~clocks], channels[~clocks]
    variable = plans[0].variable
    is_capture = plans[0].contents.format == RAW and "int" in variable.kind
    if (is_capture or options.range_fft) and (lost := lost_packets(values)).any():
        kept = ~lost.any(axis=0)
        warnings.append(_loss_warning(plans[0], lost, channels, pulses))
        values, pulses = (values[:, kept], pulses[kept]) if kept.any() else (values, pulses)
    if options.as_int16:
        restore_sign(values)
    if options.bits:
        extend_sign(values, options.bits)
    elif not (options.as_int16 or {"scale_factor", "add_offset"} & set(variable.attrs)):
        said, noticed = centre(values, variable.kind, plans[0].contents.format)
        notes, warnings = notes + said, warnings + noticed
    if offsets:
        pulse = (options.frame or 0) * lengths[1] + pulses[:, None]
        for k, (starts, degrees) in offsets:
            capture = np.searchsorted(starts, pulse * lengths[2] + samples, "right") - 1
            values[k] *= np.exp(-1j * np.radians(degrees))[capture]
        notes.append("Took out the phase offsets that the file states.")
    return Samples(values, (channels, pulses, samples), notes, warnings)


def _offsets_of(
    plan: Plan, stated: list[Any], rows: np.ndarray, channels: np.ndarray, warnings: list[str]
) -> list[tuple[int, Any]]:
    """Each of the cube's ``rows`` with the phase offsets of its channel in this file."""
    if len(stated) != plan.layout.length("channel") or not plan.variable.is_complex:
        warnings.append(
            f"The phase offsets in {plan.contents.name} were not applied, because its samples are "
            "real, or were unpacked to other channels. Give them with --calibration."
        )
        return []
    return [(row, stated[k]) for row, k in zip(rows, channels, strict=True) if stated[k]]


def _listed(word: str, indices: np.ndarray) -> str:
    *others, last = np.unique(indices).tolist()
    if len(others) > 5:
        return f"{len(others) + 1} {word}s from {others[0]} to {last}"
    return f"{word}s {', '.join(map(str, others))} and {last}" if others else f"{word} {last}"


def _loss_warning(plan: Plan, lost: np.ndarray, channels: np.ndarray, pulses: np.ndarray) -> str:
    options, spoiled = plan.known.options, lost.any(axis=0)
    turns = options.transmitters or 1
    rows, columns = np.nonzero(lost)
    chirps = pulses[columns] * turns + channels[rows] * turns // plan.layout.length("channel")
    where = _listed("chirp", chirps) + f" ({_listed('pulse', pulses[spoiled])})" * (turns > 1)
    where += f" of frame {options.frame or 0}" * (plan.layout.length("frame") > 1)
    cause = f"The capture lost packets in {where}, and holds zeros there."
    if spoiled.all():
        return f"{cause} No pulse is whole, so expect ghosts. Choose another --frame."
    return (
        f"{cause} Left out {spoiled.sum()} pulse(s), as "
        f"--pulses {describe_indices(pulses[~spoiled])} does."
    )


def _common_lengths(plans: list[Plan]) -> tuple[list[int], list[str]]:
    """The cube's lengths. Recorders stop a little apart, so the longer files of a set are cut."""
    sizes = np.array([[plan.layout.length(axis) for axis in CUBE_AXES] for plan in plans])
    first, warnings = plans[0], []
    for plan, size in zip(plans[1:], sizes[1:], strict=True):
        pair = f"{first.contents.name} and {plan.contents.name}"
        is_cut = size[2] == sizes[0, 2] or size[1] == sizes[0, 1] == 1
        ratio = size[1:].prod() / sizes[0, 1:].prod()
        if not (is_cut and 0.5 < ratio < 2):
            raise InputError(
                f"{pair} cannot be channels of one recording: they hold {sizes[0, 1]} and "
                f"{size[1]} pulses of {sizes[0, 2]} and {size[2]} samples. Name only the channels' "
                "files."
            )
        for key, what in (("sample_rate", "sample rates"), ("frequency_hz", "frequencies")):
            stated = [np.ravel(p.variable.attrs.get(key, ()))[:1] for p in (first, plan)]
            if stated[0].size and stated[1].size and stated[0] != stated[1]:
                warnings.append(f"{pair} state different {what}, so they may not be one array.")
    for plan, size in zip(plans, sizes, strict=True):
        is_told = "channel" in (plan.known.options.axes or ())
        if (
            len(plans) > 1
            and size[0] > 1
            and not (is_told or plan.contents.format in _WITH_CHANNELS)
        ):
            raise InputError(
                f"Several files are one channel each, and {plan.contents.name} holds {size[0]}. "
                "Open one recording at a time."
            )
    pulses, samples = map(int, sizes[:, 1:].min(axis=0))
    if np.any(sizes[:, 1:] != (pulses, samples)):
        warnings.append(
            f"The files differ in length, so all were cut to {pulses} pulse(s) of {samples:,} "
            "samples. That is right only if they start together."
        )
    return [int(sizes[:, 0].sum()), pulses, samples], warnings[:3]


def _slowest(plan: Plan) -> tuple[int, str] | None:
    """The axis along which a part of the file can be read alone, if there is one."""
    layout = plan.layout
    longer = [k for k, length in enumerate(layout.shape) if length > 1]
    is_in_order = plan.known.options.order == "C" or not plan.known.options.shape
    if not (plan.variable.read_span and is_in_order and longer) or layout.pair_first:
        return None
    name = layout.axes[longer[0]]
    is_whole = name in CUBE_AXES and layout.length(name) == layout.shape[longer[0]]
    return (longer[0], name) if is_whole else None


def _check_size(plan: Plan, kept: list[int], makes_gates: bool) -> None:
    """Refuse what is past the limit, and name the selection that gets under it."""
    slowest, size, remedy = _slowest(plan), 16 * prod(kept), ""
    can_read_all = not plan.variable.is_too_large
    names = [slowest[1]] if slowest else []
    if can_read_all or can_read_frame(plan.variable, plan.layout, plan.known.options):
        names = ["pulse", "range", "channel"]
    for name in names:
        most = MAX_ARRAY_BYTES * kept[CUBE_AXES.index(name)] // size
        # So that the next limit, on p or n, is met too.
        most = min(
            most, {"pulse": MAX_DIMENSION // kept[0] or 1, "range": MAX_SAMPLES}.get(name, most)
        )
        if most and not (name == "range" and makes_gates):
            remedy = f"Read a part of it, at most --{_OPTION_OF[name]} 0:{most}."
            break
    check_size(str(plan.variable), size, remedy)


def _read(plan: Plan, wanted: dict[str, np.ndarray]) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The file as (channel, pulse, range), or the stretch of it that holds the wanted indices,
    with those indices counted from its start."""
    variable, layout, options = plan.variable, plan.layout, plan.known.options
    if (frame := read_frame(variable, layout, options)) is not None:
        alone = replace(layout, shape=frame.shape, pair_first=False)
        return arrange(frame, alone, replace(options, frame=None)), wanted
    if slowest := _slowest(plan):
        axis, name = slowest
        indices = wanted[name]
        start, stop = int(indices[0]), int(indices[-1]) + 1
        if stop - start < layout.shape[axis]:
            row = prod(layout.shape[axis + 1 :])
            size = 16 * (stop - start) * row // layout.length("iq")
            check_size(
                f"That part of {variable}", size, f"Choose --{_OPTION_OF[name]} closer together."
            )
            shape = (*layout.shape[:axis], stop - start, *layout.shape[axis + 1 :])
            values = variable.span(start * row, stop * row)
            part = arrange(values, replace(layout, shape=shape), replace(options, order="C"))
            return part, wanted | {name: indices - start}
    check_size(str(variable), 16 * prod(layout.shape) // layout.length("iq"))
    return arrange(variable.values(), layout, options), wanted
