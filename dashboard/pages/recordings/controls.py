"""The sidebar's controls and their values, derived from the reading options and the settings."""

import re
from contextlib import suppress
from dataclasses import fields, replace
from typing import Any

from ....core.errors import InputError
from ....core.estimators.registry import ESTIMATORS
from ....core.recordings import ReadingOptions
from ....core.recordings.choice import readable_arrays
from ....core.recordings.options import AXIS_NAMES, flag, option_text
from ....core.studies.recorded.recording import Recording
from ...widgets.controls import Control, button, control, fold, slider
from .opening import Attempt
from .settings import SPECS, Settings

# Each reading option's label, and what stands in its empty box.
READING = {
    "variable": ("Variable", ""),
    "chirp": ("Chirp (Hz, s, samples/s)", "none, or 500e3,100e-6,1e6"),
    "range_fft": ("Range FFT (FMCW)", ""),
    "as_int16": ("Unsigned counts are int16", ""),
    "channels": ("Channels", "all, or as in 0:3,4:8"),
    "pulses": ("Pulses", "all, or as in 0:16"),
    "gates": ("Gates", "all, or as in 100:400"),
    "frame": ("Frame", "0"),
    "drop_bad_gates": ("Drop bad gates", ""),
    "shape": ("Shape", "as stored, or as in 16,403,14"),
    "order": ("Order", ""),
    "axes": ("Axes", "as in pulse,range,channel"),
    "dtype": ("Raw sample type", "as in int16"),
    "offset": ("Raw header bytes", "0"),
    "spacing": ("Element spacing in wavelengths", "the file's, or 0.5"),
    "covariance": ("A covariance matrix: its n", "not a covariance matrix"),
}
_FIELDS = {option.name: option for option in fields(ReadingOptions)}
_MOST_CHOICES = 100
_SUGGESTED = re.compile(
    r"--(as-int16|drop-bad-gates)|--(axes|channels|pulses|chirp) ([\w.,:+-]*\w)"
)


def _reading(name: str, **changes: Any) -> Control:
    (label, placeholder), about = READING[name], _FIELDS[name].metadata
    kind = "text" if about["form"] else "switch"
    made = {"name": name, "kind": kind, "label": label, "placeholder": placeholder}
    return made | {"help": f"{flag(name)}: {about['help']}"} | changes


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
    return [
        *([_reading("variable", kind="select", options=variables)] if len(arrays) > 1 else []),
        *axes,
        *map(_reading, ("chirp", "range_fft", "as_int16")),
        fold("Select", *map(_reading, ("channels", "pulses", "gates", "frame", "drop_bad_gates"))),
        fold(
            "Unpack",
            _reading("shape"),
            _reading("order", kind="select", options=orders),
            *map(_reading, ("axes", "dtype", "offset", "spacing", "covariance")),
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
    for match in _SUGGESTED.finditer("" if "--shape" in message else message):
        switch, name, value = match.groups()
        change = {switch.replace("-", "_"): True} if switch else {name: value}
        with suppress(InputError):
            if replace(options, **change) != options:
                found[match.group()] = change
    return found


def remedy_buttons(found: dict[str, dict[str, Any]]) -> list[Control]:
    return [button(words, f"Apply {words}", primary=True) for words in found]


def look_controls(settings: Settings, recording: Recording | None) -> list[Control]:
    def plain(name: str, **changes: Any) -> Control:
        return control(name, SPECS[name], **changes)

    estimators = [
        [name, entry.label, settings.why_not(name, recording) if recording else ""]
        for name, entry in ESTIMATORS.items()
    ]
    if recording and not recording.has_gates:
        return [plain("estimators", options=estimators)]
    return [
        slider("angle", SPECS["angle"]),
        slider("doppler", SPECS["doppler"]),
        plain("inject"),
        *([plain("gate"), slider("snr_db", SPECS["snr_db"], low=0, high=60)] * settings.inject),
        fold("Estimators", plain("estimators", options=estimators)),
        fold("Detection", plain("detector"), plain("guard"), plain("pfa")),
    ]


def look_values(settings: Settings) -> dict[str, str]:
    return {name: spec.format(getattr(settings, name)) for name, spec in SPECS.items()}
