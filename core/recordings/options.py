"""The reading options. ``load_cube``, the command line and the page all derive from this class."""

# ruff: noqa: RUF009

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from math import isfinite
from os import PathLike
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode

import numpy as np

from ..errors import InputError, unknown_name
from ..limits import MAX_DIMENSION, MAX_SAMPLES
from .boards import BOARDS, board_name
from .geometry import Positions, as_positions
from .selection import selection_text
from .windows import WINDOWS

AXIS_NAMES = ("channel", "pulse", "range", "frame", "iq")
MAX_AXES = 16
FILE_OPTIONS = ("positions", "config", "calibration")
_WINDOW_SYNONYMS = {
    "hanning": "hann", "blackmanharris": "blackman-harris",
    "rect": "none", "rectangular": "none", "boxcar": "none",
}  # fmt: skip


def _items(value: Any) -> list[Any]:
    items = [item.strip() for item in value.split(",")] if isinstance(value, str) else list(value)
    if not 0 < len(items) <= MAX_AXES:
        raise ValueError(value)
    return items


def _whole(value: Any, least: int = 0, most: int = 2**53) -> int:
    number = float(value)
    if not (number.is_integer() and least <= number <= most):
        raise ValueError(value)
    return int(number)


def _positive(value: Any) -> float:
    number = float(value)
    if not (isfinite(number) and number > 0):
        raise ValueError(value)
    return number


def _shape(value: Any) -> tuple[int, ...]:
    items = _items(value.lower().replace("x", ",") if isinstance(value, str) else value)
    shape = tuple(_whole(item, least=-1) for item in items)
    if 0 in shape or shape.count(-1) > 1:
        raise ValueError(value)
    return shape


def _order(value: Any) -> str:
    return {"C": "C", "F": "F"}[str(value).upper()]


def _axes(value: Any) -> tuple[str, ...]:
    names = tuple(str(item).lower() for item in _items(value))
    for name in names:
        if name not in AXIS_NAMES:
            raise unknown_name("axis", name, AXIS_NAMES)
    return names


def _chirp(value: Any) -> tuple[float, ...]:
    bandwidth, duration, sample_rate, *centre = map(float, _items(value))
    _positive(abs(bandwidth))
    if len(centre) > 1 or not all(map(isfinite, centre)):
        raise ValueError(value)
    return bandwidth, _positive(duration), _positive(sample_rate), *centre


def _iq_order(value: Any) -> str:
    order = str(value).strip().lower()
    if not re.fullmatch(r"i+q+|q+i+", order) or order.count("i") != order.count("q"):
        raise ValueError(value)
    return order


def _window(value: Any) -> str:
    name = str(value).strip().lower()
    name = _WINDOW_SYNONYMS.get(name, name)
    if name not in WINDOWS:
        raise unknown_name("window", name, WINDOWS)
    return name


def _sweep(value: Any) -> tuple[float, float]:
    slope, sample_rate = map(float, _items(value))
    _positive(abs(slope))
    return slope, _positive(sample_rate)


def _file(value: Any) -> Path | str:
    """A path stays one, and text stays a mere name: see ``ReadingOptions.with_files``."""
    if isinstance(value, PathLike):
        return Path(value)
    if not isinstance(value, str) or "\0" in value:
        raise ValueError(value)
    return value.strip()


def _positions(value: Any) -> Positions | Path | str:
    if isinstance(value, PathLike):
        return _file(value)
    is_name = isinstance(value, str) and ";" not in value and re.search(r"[^-+\d\s.,eE]", value)
    return _file(value) if is_name else as_positions(value)


def _calibration(value: Any) -> tuple[complex, ...] | Path | str:
    if isinstance(value, str) and re.fullmatch(r"[-+\d\s.eEij()]+(,[-+\d\s.eEij()]+)+", value):
        value = [complex(re.sub(r"\s", "", gain).replace("i", "j")) for gain in value.split(",")]
    if isinstance(value, str | PathLike):
        return _file(value)
    gains = np.asarray(value, complex)
    if gains.ndim != 1 or not 0 < gains.size <= MAX_DIMENSION or not np.isfinite(gains).all():
        raise ValueError(value)
    return tuple(gains.tolist())


def _option(convert: Callable[[Any], Any], form: str, text: str, default: Any = None) -> Any:
    return field(default=default, metadata={"convert": convert, "form": form, "help": text})


def _switch(text: str) -> Any:
    return _option(bool, "", text, default=False)


def _selection(what: str) -> Any:
    return _option(
        selection_text, "START:STOP", f"The {what} to keep, from 0: 0:8, ::2 or 0:3,4:8."
    )


@dataclass(frozen=True)
class ReadingOptions:
    """How to get from a file to a cube. Each field takes a Python value or command-line text."""

    variable: str | None = _option(
        str,
        "NAME",
        "The array to read. A path such as radar.cube reaches into structs and groups; "
        "two names such as I,Q are the real and imaginary parts.",
    )
    dtype: str | None = _option(
        str, "TYPE", "The sample type of raw interleaved I/Q, such as int16, float32 or ci16_be."
    )
    offset: int = _option(_whole, "BYTES", "Header bytes to skip in a raw file: 0 or more.", 0)
    shape: tuple[int, ...] | None = _option(
        _shape, "A,B,C", "Unpack a flat or packed array to these lengths. One may be -1."
    )
    order: str = _option(
        _order, "C|F", "How it was packed: C, last axis fastest, or F, first axis fastest.", "C"
    )
    axes: tuple[str, ...] | None = _option(
        _axes,
        "NAMES",
        "One name an axis, as the file's own program shows them: channel, pulse, range, frame "
        "or iq. A missing name has length 1; a repeated name merges axes.",
    )
    frame: int | None = _option(_whole, "K", "The frame to take, counted from 0.")
    channels: str | None = _selection("channels")
    pulses: str | None = _selection("pulses")
    gates: str | None = _selection("gates (after compression)")
    chirp: tuple[float, ...] | None = _option(
        _chirp,
        "BANDWIDTH,DURATION,SAMPLE_RATE[,CENTRE]",
        "Pulse compression, in Hz, s and Hz, such as 500e3,100e-6,1e6. "
        "A negative bandwidth is a down-chirp. A fourth number is its centre frequency in the "
        "samples, in Hz.",
    )
    range_fft: bool = _switch("Turn FMCW beat samples into range gates with an FFT.")
    as_int16: bool = _switch("The values are signed 16-bit counts that were stored unsigned.")
    drop_bad_gates: bool = _switch("Leave out gates that hold NaN, infinity or only zeros.")
    spacing: float | None = _option(
        _positive,
        "WAVELENGTHS",
        "The element spacing, above 0. Without it: what the file says, or else 0.5.",
    )
    covariance: int | None = _option(
        lambda value: _whole(value, 1, MAX_SAMPLES),
        "N",
        f"The array is a sample covariance matrix made from N snapshots (1 to {MAX_SAMPLES:,}).",
    )
    iq_order: str | None = _option(
        _iq_order,
        "iq|qi|iiqq|qqii",
        "The order of I and Q in the file; TI's capture card writes iiqq. "
        "It also pairs real values, such as columns I,Q,I,Q.",
    )
    window: str | None = _option(
        _window, "NAME", f"The range FFT's taper: {', '.join(WINDOWS)}. Without it: hann."
    )
    frequency: float | None = _option(
        _positive, "HZ", "The carrier frequency in Hz, for speeds. Without it: what the file says."
    )
    prf: float | None = _option(
        _positive, "HZ", "The pulse repetition frequency in Hz. Without it: what the file says."
    )
    positions: Positions | Path | str | None = _option(
        _positions,
        "A,U,F;...|FILE",
        "Each channel's across, up and forward in wavelengths, such as 0,0;0.5,0;0,0.5, or a file "
        "with one row a channel.",
    )
    transmitters: int | None = _option(
        lambda value: _whole(value, 1, MAX_DIMENSION),
        "N",
        "So many transmitters take turns; the channel axis runs through the receivers of each.",
    )
    sweep: tuple[float, float] | None = _option(
        _sweep,
        "SLOPE,SAMPLE_RATE",
        "The FMCW sweep in Hz/s and Hz, such as 30e12,5e6, which gives the range FFT's ranges. "
        "A negative slope sweeps down.",
    )
    config: Path | str | None = _option(
        _file, "FILE.cfg", "A TI mmWave profile, in place of the options that it implies."
    )
    board: str | None = _option(
        board_name, "NAME", f"The TI board, for its antennas and its samples: {', '.join(BOARDS)}."
    )
    calibration: tuple[complex, ...] | Path | str | None = _option(
        _calibration,
        "FILE",
        "The channels' complex gains, which are divided out: a list with one a channel, or a "
        "recording of one source at broadside.",
    )
    bits: int | None = _option(
        lambda value: _whole(value, 2, 32),
        "N",
        "The values are signed counts of so many bits, such as 12 or 14, in a wider type.",
    )
    join: bool = _switch("The files follow each other in time, and are not one a channel.")

    def __post_init__(self) -> None:
        for option in fields(self):
            value = getattr(self, option.name)
            unset = value is None or (isinstance(value, str) and not value.strip())
            try:
                converted = option.default if unset else option.metadata["convert"](value)
            except InputError:
                raise
            except (ValueError, TypeError, KeyError, OverflowError):
                raise InputError(
                    f"{flag(option.name)} takes {option.metadata['form']}, not "
                    f"'{str(value)[:60]}'. {option.metadata['help']}"
                ) from None
            object.__setattr__(self, option.name, converted)
        if self.chirp and self.range_fft:
            raise InputError(
                "--chirp and --range-fft both make range gates. Keep --chirp for a pulsed radar, "
                "or --range-fft for FMCW."
            )

    @property
    def may_be_cut(self) -> bool:
        """Whether ``shape`` leaves its slowest length open, so that a cut end harms no other."""
        return self.shape is not None and self.shape[-1 if self.order == "F" else 0] == -1

    @classmethod
    def from_keywords(cls, keywords: dict[str, Any]) -> "ReadingOptions":
        """The options for a caller's keywords; a misspelt one gets a suggestion."""
        known = [option.name for option in fields(cls)]
        for name in keywords:
            if name not in known:
                raise unknown_name("reading option", name, known)
        return cls(**keywords)

    def with_files(self, files: Iterable[Path]) -> "ReadingOptions":
        """With each file that an option names taken from ``files``, such as a user's uploads.

        Only a ``Path`` is ever opened. Text, which may come from a link, is a name and no more.
        """
        given = {path.name: path for path in files}
        found: dict[str, Any] = {k: given[name] for k, name in self._names() if name in given}
        return replace(self, **found)

    def with_paths(self) -> "ReadingOptions":
        """With the names of files taken as paths, for a caller who may open any."""
        found: dict[str, Any] = {option: Path(name) for option, name in self._names()}
        return replace(self, **found)

    def files(self) -> list[Path]:
        """The files that options name, and that may be opened."""
        values = (getattr(self, option) for option in FILE_OPTIONS)
        return [value for value in values if isinstance(value, Path)]

    def _names(self) -> list[tuple[str, str]]:
        values = ((option, getattr(self, option)) for option in FILE_OPTIONS)
        return [(option, value) for option, value in values if isinstance(value, str)]

    def query(self, start: "ReadingOptions") -> str:
        """The differences from ``start``, as the text of a link."""
        values = {option.name: getattr(self, option.name) for option in fields(self)}
        texts = {
            name: ""
            if value is None or value is False
            else option_text(value.name if isinstance(value, Path) else value)
            for name, value in values.items()
            if value != getattr(start, name)
        }
        return urlencode(texts, safe=",:")

    def with_query(self, query: str) -> "ReadingOptions":
        """The way back from ``query``."""
        values = {option.name: getattr(self, option.name) for option in fields(self)}
        for name, text in parse_qsl(query, keep_blank_values=True):
            values[name] = text.lower() == "true" if isinstance(values.get(name), bool) else text
        return self.from_keywords(values)

    def arguments(self) -> list[str]:
        """The command-line words that give these options. Defaults are left out."""
        words = []
        for option in fields(self):
            value = getattr(self, option.name)
            if value is True:
                words.append(flag(option.name))
            elif value != option.default:
                text = option_text(value)
                dashed = text.startswith("-")
                words += [f"{flag(option.name)}={text}"] if dashed else [flag(option.name), text]
        return words


def flag(name: str) -> str:
    """The command-line flag of a field."""
    return "--" + name.replace("_", "-")


def option_text(value: Any) -> str:
    """An option's value as an engineer would type it, with every digit kept: 500e3, 100e-6."""
    if isinstance(value, tuple):
        if isinstance(value[0], tuple):
            return ";".join(map(option_text, value))
        return ",".join(map(option_text, value))
    if isinstance(value, complex):
        return repr(value).strip("()")
    if not isinstance(value, float):
        return str(value)
    if value == 0 or 1e-3 <= abs(value) < 1e4:
        return repr(value).removesuffix(".0")
    exact = Decimal(repr(value))
    exponent = exact.adjusted() // 3 * 3
    return f"{exact.scaleb(-exponent).normalize():f}e{exponent}"
