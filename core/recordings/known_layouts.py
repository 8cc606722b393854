"""Files whose layout is known, so that they need no options."""

import re
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..scene.kinematics import SPEED_OF_LIGHT
from .contents import Contents
from .options import ReadingOptions, option_text
from .radar import Radar
from .recognised import Recognised
from .ti_capture import recognise_capture

MOUNTAIN_TOP_SAMPLE_RATE = 1e6
MOUNTAIN_TOP_BANDWIDTH = 500e3


def recognise(contents: Contents, options: ReadingOptions) -> Recognised:
    layouts = recognise_capture, _mountain_top, _export, _ipix
    found = (layout(contents, options) for layout in layouts)
    return next(filter(None, found), Recognised(options))


def _export(contents: Contents, options: ReadingOptions) -> Recognised | None:
    """One of our own exports: its sample covariance and n give the same estimates again."""
    n = contents.numbers("n") if contents.find("sample_covariance") else np.empty(0)
    if n.size != 1 or options.variable not in (None, "sample_covariance"):
        return None
    saved = {name: contents.numbers(name) for name in ("effective_n", "dimensions")}
    attrs = {name: int(v[0]) for name, v in saved.items() if v.size == 1 and 1 <= v[0] < 1e9}
    options = replace(options, variable="sample_covariance", covariance=options.covariance or n[0])
    notes = [f"Took the saved sample covariance, n = {options.covariance}."]
    return Recognised(options, notes, attrs=attrs)


def _ipix(contents: Contents, options: ReadingOptions) -> Recognised | None:
    """McMaster's IPIX sea clutter: the last axis holds I and Q of two receivers."""
    data = next((v for v in contents.variables if v.dims[-2:] == ("nrange", "nadc")), None)
    if not data or data.shape[-1] != 4 or len(data.dims) < 3:
        return None
    if options.shape or options.axes or options.variable not in (None, data.name):
        return None
    shape = (*data.shape[:-1], 2, 2)
    axes = ("pulse", *("channel",) * (len(data.dims) - 3), "range", "channel", "iq")
    names = ("like_I", "like_Q", "cross_I", "cross_Q")
    places = [int(k) for name in names for k in contents.numbers(f"adc_{name}")[:1]]
    orders: dict[tuple[int, ...], str] = {
        (0, 1, 2, 3): "iq",
        (2, 3, 0, 1): "iq",
        (1, 0, 3, 2): "qi",
        (3, 2, 1, 0): "qi",
    }
    order = {tuple(places): options.iq_order} if options.iq_order else orders
    if tuple(places) not in order:
        start = f"--shape {option_text(shape)} --axes {','.join(axes[:-2])}"
        raise InputError(
            f"{data} has 4 converters along nadc, and the file does not say which are I and Q. "
            f"Say whether they run I, Q, I, Q or I, I, Q, Q: {start},channel,iq or "
            f"{start},iq,channel."
        )
    options = replace(
        options, variable=data.name, shape=shape, axes=axes, iq_order=order[tuple(places)]
    )
    return Recognised(
        options,
        ["Recognised the IPIX layout. Its channels are polarisations, so they give no angle."],
    )


def _mountain_top(contents: Contents, options: ReadingOptions) -> Recognised | None:
    """Matrices cpi1, cpi2, ... of (pulse x gate, channel), with one metadata value each."""
    found = [v for v in contents.variables if re.fullmatch(r"cpi\d{1,6}", v.name) and v.read]
    cpis = sorted((v for v in found if len(v.shape) == 2), key=lambda v: int(v.name[3:]))
    names = [variable.name for variable in cpis]
    if not cpis or options.covariance or options.variable not in (None, *names):
        return None
    position = names.index(options.variable) if options.variable else 0
    cpi, notes = cpis[position], []
    if len(cpis) > 1 and not options.variable:
        notes.append(
            f"The file holds {len(cpis)} CPIs; took the first, {cpi.name}. "
            f"--variable {names[1]} chooses the next."
        )

    def setting(name: str) -> float | None:
        values = contents.numbers(name)
        index = 0 if values.size == 1 else position
        return float(values[index]) if index < values.size and 0 < values[index] < 1e15 else None

    options = replace(options, variable=cpi.name)
    rows, channels = cpi.shape
    if not (options.shape or options.axes):
        pulses = int(setting("npulses") or 0)
        if not pulses or rows % pulses:
            raise InputError(
                f"{cpi} looks like a Mountain Top CPI, but npulses is missing or does not divide "
                f"its {rows} rows. Give --shape PULSES,-1,{channels} --axes pulse,range,channel."
            )
        shape, axes = (pulses, rows // pulses, channels), ("pulse", "range", "channel")
        options = replace(options, shape=shape, axes=axes, order="C")
        notes.append(
            f"Recognised the Mountain Top layout: {channels} channels, {pulses} pulses, "
            f"{rows // pulses} samples at an assumed 1 MHz."
        )
    frequency, metres = setting("fxmit"), setting("dx_ant_spc")
    delay, duration, interval = setting("trecord"), setting("tpulse"), setting("pri")
    return Recognised(
        options,
        notes,
        spacing=metres * frequency / SPEED_OF_LIGHT if metres and frequency else None,
        delay=delay * 1e-6 if delay else None,
        sample_rate=MOUNTAIN_TOP_SAMPLE_RATE,
        # The duration went through single precision on its way into the file.
        chirp=(MOUNTAIN_TOP_BANDWIDTH, float(f"{duration:.6g}"), MOUNTAIN_TOP_SAMPLE_RATE)
        if duration
        else None,
        radar=Radar(frequency, float(f"{1 / interval:.6g}") if interval else None),
    )
