"""The sidebar's controls and their values, derived from the reading options and the settings."""

import re
from contextlib import suppress
from dataclasses import fields, replace
from typing import Any

from ....core.errors import InputError
from ....core.estimators.registry import ESTIMATORS
from ....core.recordings import ReadingOptions
from ....core.recordings.boards import BOARDS
from ....core.recordings.choice import readable_arrays
from ....core.recordings.options import AXIS_NAMES, FILE_OPTIONS, option_text
from ....core.recordings.windows import DEFAULT_WINDOW, WINDOWS
from ...figures.html.recording_words import LABELS
from ...widgets.controls import Control, button, control, fold, slider
from .attempt import Attempt
from .drops import is_capture
from .held import Held
from .settings import SPECS, Settings

# Each reading option's unit, and what stands in its empty box.
READING = {
    "variable": ("", ""),
    "chirp": (" (Hz, s, samples/s, centre Hz)", "none, or 500e3,100e-6,1e6"),
    "range_fft": (" (FMCW)", ""),
    "window": ("", ""),
    "as_int16": ("", ""),
    "channels": ("", "all, or as in 0:3,4:8"),
    "pulses": ("", "all, or as in 0:16"),
    "gates": ("", "all, or as in 100:400"),
    "frame": ("", "0"),
    "drop_bad_gates": ("", ""),
    "shape": ("", "as stored, or as in 16,403,14"),
    "order": ("", ""),
    "axes": ("", "as in pulse,range,channel"),
    "dtype": ("", "as in int16"),
    "offset": ("", "0"),
    "iq_order": ("", ""),
    "spacing": (" in wavelengths", "the file's, or 0.5"),
    "frequency": (" (Hz)", "the file's, or as in 77e9"),
    "prf": (" (Hz)", "the file's, or as in 2000"),
    "covariance": (": its n", "not a covariance matrix"),
    "positions": (" (wavelengths)", "as in 0,0;0.5,0;0,0.5"),
    "transmitters": ("", "1"),
    "sweep": (" (Hz/s, samples/s)", "for ranges, as in 30e12,5e6"),
    "config": ("", "a .cfg file"),
    "board": ("", ""),
    "calibration": ("", "gains, or a recording"),
    "bits": ("", "all, or as in 12"),
    "join": ("", ""),
}
DROP = "Drop or choose a file"
_IQ_ORDERS = {
    "": "As stored",
    "iq": "iq: I, Q, I, Q",
    "qi": "qi: Q first",
    "iiqq": "iiqq: TI capture card",
    "qqii": "qqii: the same, Q first",
}
_FIELDS = {option.name: option for option in fields(ReadingOptions)}
_MOST_CHOICES = 100
_SUGGESTED = re.compile(
    r"--(as-int16|drop-bad-gates|join)|(?:--shape ([\d,-]+) )?"
    r"--(axes|channels|pulses|gates|chirp|dtype|iq-order|frame|bits|board|transmitters) "
    r"([\w.,:+-]*\w)"
)


def _reading(name: str, **changes: Any) -> Control:
    (unit, placeholder), about = READING[name], _FIELDS[name].metadata
    label = LABELS[name] + unit
    kind = "text" if about["form"] else "switch"
    made = {"name": name, "kind": kind, "label": label, "placeholder": placeholder}
    if name in FILE_OPTIONS:
        made |= {"kind": "file", "through": DROP}
    return made | {"help": about["help"]} | changes


def reading_controls(draft: Attempt) -> list[Control]:
    arrays = readable_arrays(draft.contents) if draft.contents else []
    largest = sorted(arrays, key=lambda variable: -variable.size)[:_MOST_CHOICES]
    found = (
        f": {draft.recording.data.attrs['variable']}"
        if draft.recording and not draft.options.variable
        else ""
    )
    variables = [["", f"Automatic{found}", ""], *([v.name, str(v), ""] for v in largest)]
    names = [["", "automatic" if all(draft.axes) else "choose…", ""]]
    names += [[name, name, ""] for name in AXIS_NAMES]
    axes = [
        {
            "name": f"axis-{k}",
            "kind": "select",
            "label": f"Axis {k} ({length:,})",
            "options": names,
        }
        for k, length in enumerate(draft.shape)
    ]
    orders = [["C", "C: last axis fastest", ""], ["F", "F: first axis fastest", ""]]
    windows = [["" if name == DEFAULT_WINDOW else name, name, ""] for name in WINDOWS]
    iq_orders = [[order, label, ""] for order, label in _IQ_ORDERS.items()]
    # What a TI capture needs stands first, and what its profile settles is folded away.
    options, has_frames = draft.options, "frame" in draft.axes
    boards = [["", "choose…", ""], *([name, board.label, ""] for name, board in BOARDS.items())]
    profile = [_reading("config"), _reading("board", kind="select", options=boards)]
    is_ti = bool(options.config or options.board)
    shows_profile = is_ti or (is_capture(draft.path) and not options.dtype)
    is_beat = options.range_fft or is_ti
    gating = [
        *axes,
        *map(_reading, ("chirp", "range_fft")),
        *([_reading("window", kind="select", options=windows)] * is_beat),
        *([_reading("sweep")] * bool(is_beat or options.sweep)),
        _reading("as_int16"),
    ]
    return [
        *([_reading("variable", kind="select", options=variables)] if len(arrays) > 1 else []),
        *(profile[: 1 + is_ti] * shows_profile),
        *(gating * (not is_ti)),
        *([_reading("frame")] * has_frames),
        fold(
            "Select",
            *map(_reading, ("channels", "pulses", "gates")),
            *([_reading("frame")] * (not has_frames)),
            _reading("drop_bad_gates"),
        ),
        fold(
            "Unpack",
            _reading("shape"),
            _reading("order", kind="select", options=orders),
            *map(_reading, ("axes", "dtype", "offset")),
            _reading("iq_order", kind="select", options=iq_orders),
            _reading("bits"),
            *([_reading("join")] * bool(draft.more or options.join)),
            *(gating * is_ti),
            _reading("covariance"),
        ),
        fold(
            "Radar",
            *map(_reading, ("spacing", "positions", "transmitters", "calibration")),
            *map(_reading, ("frequency", "prf")),
            *(profile[:1] * (not shows_profile)),
            *(profile[1:] * (not is_ti)),
        ),
    ]


def reading_values(draft: Attempt) -> dict[str, str]:
    values = {f"axis-{k}": name for k, name in enumerate(draft.axes)}
    for name in READING:
        value = getattr(draft.options, name)
        is_switch = isinstance(value, bool)
        values[name] = (
            str(value).lower() if is_switch else "" if value is None else option_text(value)
        )
    return values


def reading_change(name: str, text: str) -> dict[str, Any]:
    """The option that a control's text sets."""
    return {name: text if _FIELDS[name].metadata["form"] else text == "true"}


def remedies(message: str, options: ReadingOptions) -> dict[str, dict[str, Any]]:
    """The changes that a message spells out, by their command-line form."""
    found = {}
    for match in _SUGGESTED.finditer(message):
        switch, shape, name, value = match.groups()
        change: dict[str, Any] = {"shape": shape} if shape else {}
        change |= {(switch or name).replace("-", "_"): True if switch else value}
        # Axes that go with a shape yet to be filled in, or a mere example of a type, are no remedy.
        if name == "axes" and not shape and "--shape" in message:
            continue
        if name == "dtype" and not any(map(str.isdigit, value)):
            continue
        with suppress(InputError):
            if replace(options, **change) != options:
                found[match.group()] = change
    return found


def remedy_buttons(found: dict[str, dict[str, Any]]) -> list[Control]:
    def label(change: dict[str, Any]) -> str:
        parts = (LABELS[k] + ("" if v is True else f": {v}") for k, v in change.items())
        return f"Apply {'; '.join(parts)}"

    return [button(words, label(change), primary=True) for words, change in found.items()]


def look_controls(settings: Settings, recording: Held | None) -> list[Control]:
    def plain(name: str, **changes: Any) -> Control:
        return control(name, SPECS[name], **changes)

    estimators = [
        [name, entry.label, settings.why_not(name, recording) if recording else "", entry.group]
        for name, entry in ESTIMATORS.items()
    ]
    tuning = [plain("loss"), plain("loading_db")]
    if recording and not recording.has_gates:
        return [plain("estimators", options=estimators), *tuning]
    channels, pulses, _ = recording.data.shape if recording else (2, 2, 2)
    widest = recording.widest if recording else {"angle": 90, "elevation": 0, "doppler": 0.5}
    return [
        plain("method", options=[option[:3] for option in estimators]),
        *([plain("frames", placeholder="all")] * bool(recording and recording.frames > 1)),
        *(
            slider(
                name, SPECS[name], label=f"Scan at {label}", low=-widest[name], high=widest[name]
            )
            for name, label, can_tell in (
                ("angle", "azimuth" if widest["elevation"] else "angle", channels > 1),
                ("elevation", "elevation", widest["elevation"]),
                ("doppler", "Doppler", pulses > 1),
            )
            if can_tell
        ),
        plain("inject"),
        *([plain("gate"), slider("snr_db", SPECS["snr_db"], low=0, high=60)] * settings.inject),
        fold("Training", *map(plain, ("train", "guard", "censor"))),
        fold("Estimators", plain("estimators", options=estimators), *tuning, plain("pulse_window")),
        fold(
            "Detection",
            plain("false_alarms", label="False alarms a search"),
            plain("detector", label="Scan's detector"),
            plain("pfa", label="Scan's false-alarm rate"),
        ),
    ]


def look_values(settings: Settings) -> dict[str, str]:
    return {name: spec.format(getattr(settings, name)) for name, spec in SPECS.items()}
