"""A TI mmWave profile: the commands of a .cfg file, as the mmWave SDK takes them."""

import re
from dataclasses import dataclass
from math import isfinite
from pathlib import Path

from ..errors import InputError
from .side_files import read_text

# How many numbers each command may have. The first SDKs had no subframe in two of them.
_COUNTS = {
    "profileCfg": (14,), "chirpCfg": (8,), "frameCfg": (7,), "channelCfg": (3,), "adcCfg": (2,),
    "adcbufCfg": (5, 4), "bpmCfg": (4, 3), "dfeDataOutputMode": (1,),
}  # fmt: skip
_SPELLING = {name.lower(): name for name in _COUNTS}
_MOST_CHIRPS, _MOST_SAMPLES = 512, 2**16
_BY_HAND = "Describe the capture with --dtype, --shape, --axes and --sweep instead."

Commands = dict[str, list[list[float]]]


@dataclass(frozen=True)
class Profile:
    """One kind of chirp, sent by transmitters in turn. Units are Hz and s.

    Attributes
    ----------
    frequency : at the middle of the samples, where the range FFT takes its phase.
    chirps : the transmitters of each chirp in a round, counted from 0.
    rounds, frames : to a frame, and in all; 0 frames is no end.
    has_image : the upper half of the spectrum is the image band, and holds no echoes.
    q_first, is_interleaved : how the device's own buffer is laid out.
    is_coded : binary phase modulation is on.
    platform : what the comment of TI's visualizer names, such as xWR18xx.
    """

    name: str
    frequency: float
    slope: float
    sample_rate: float
    samples: int
    chirp_period: float
    chirps: tuple[tuple[int, ...], ...]
    receivers: tuple[int, ...]
    rounds: int
    frames: int
    frame_period: float
    bits: int
    is_real: bool
    has_image: bool
    q_first: bool
    is_interleaved: bool
    is_coded: bool
    has_calibration: bool
    platform: str


def is_profile(path: Path) -> bool:
    try:
        return "profilecfg" in read_text(path, "config").lower()
    except InputError:
        return False


def read_profile(path: Path | str) -> Profile:
    text = read_text(path, "config")
    name = Path(path).name
    commands = _commands(text, name)

    def last(command: str, default: list[float] | None = None) -> list[float]:
        if command not in commands and default is None:
            raise InputError(
                f"{name} has no {command} line. --config takes a .cfg profile of TI's mmWave SDK, "
                "with profileCfg, chirpCfg, frameCfg and channelCfg."
            )
        return commands[command][-1] if command in commands else default or []

    def check(is_sound: bool, command: str, what: str) -> None:
        if not is_sound:
            raise InputError(f"In {name}, {command} gives {what}. Mend that line.")

    if (mode := last("dfeDataOutputMode", [1])[0]) != 1:
        kind = "advanced frames, with subframes" if mode == 3 else "a continuous wave"
        raise InputError(f"{name} sets up {kind}, which --config does not read. {_BY_HAND}")
    last("profileCfg")
    first, final, loops, frames, period = last("frameCfg")[:5]
    check(_are_whole(first, final) and first <= final < _MOST_CHIRPS, "frameCfg", "no chirps")
    check(_are_whole(loops, frames) and loops > 0, "frameCfg", "no whole number of loops")
    last("chirpCfg")
    shape, masks = _chirps(commands, range(int(first), int(final) + 1), name)
    _, start, idle, adc_start, ramp, _, _, slope, _, samples, rate = shape[:11]
    check(_are_whole(samples) and 1 < samples <= _MOST_SAMPLES, "profileCfg", "no sample count")
    check(min(start, ramp, rate, abs(slope)) > 0 <= idle, "profileCfg", "no sweep")
    receiving, sending = last("channelCfg")[:2]
    check(receiving in range(1, 16), "channelCfg", "receivers other than RX1 to RX4")
    check(sending in range(1, 8), "channelCfg", "transmitters other than TX1 to TX3")
    for mask in masks:
        check(mask in range(8), "chirpCfg", "transmitters other than TX1 to TX3")
        check(not int(mask) & ~int(sending), "chirpCfg", "a transmitter that channelCfg turns off")
    width, form = last("adcCfg", [2, 1])
    check(width in range(3) and form in range(4), "adcCfg", "an unknown sample format")
    is_buffer_real, q_first, is_apart, _ = last("adcbufCfg", [0, 0, 1, 1])[-4:]
    is_coded = bool(last("bpmCfg", [0, 0, 0])[-3])
    turn = len(masks) if is_coded else _shortest_round(masks)
    gains = re.findall(r"(?im)^\s*compRangeBiasAndRxChanPhase\s+\S+(.*)", text)
    platform = re.search(r"(?i)platform\W*(xwr\w+)", text)
    return Profile(
        name=name,
        frequency=start * 1e9 + slope * 1e12 * (adc_start * 1e-6 + samples / rate / 2e3),
        slope=slope * 1e12,
        sample_rate=rate * 1e3,
        samples=int(samples),
        chirp_period=(idle + ramp) * 1e-6,
        chirps=tuple(map(_set_bits, masks[:turn])),
        receivers=_set_bits(receiving),
        rounds=int(loops) * len(masks) // turn,
        frames=int(frames),
        frame_period=period * 1e-3,
        bits=12 + 2 * int(width),
        is_real=form in (0, 3) or bool(is_buffer_real),
        has_image=form == 2,
        q_first=bool(q_first),
        is_interleaved=not is_apart,
        is_coded=is_coded,
        has_calibration=bool(gains and re.search(r"\.\d*[1-9]", gains[-1])),
        platform=platform[1].lower() if platform else "",
    )


def _commands(text: str, name: str) -> Commands:
    """The numbers of each line that matters, since the last flushCfg."""
    commands: Commands = {}
    for number, line in enumerate(text.splitlines(), 1):
        word, *values = re.split(r"%|#|//", line)[0].split() or [""]
        if word.lower() == "flushcfg":
            commands = {}
        elif word.lower() in ("advframecfg", "subframecfg"):
            commands.setdefault("dfeDataOutputMode", [[3]])
        elif command := _SPELLING.get(word.lower()):
            try:
                numbers = [float(value) for value in values]
            except ValueError:
                numbers = []
            if len(numbers) not in _COUNTS[command] or not all(map(isfinite, numbers)):
                raise InputError(
                    f"{name}, line {number}: {command} takes {_COUNTS[command][0]} numbers with "
                    f"spaces between them, and has '{' '.join(values)[:80]}'. Mend that line. "
                    "Only profiles for the xWR14, 16, 18 and 68 families are read."
                )
            commands.setdefault(command, []).append(numbers)
    return commands


def _chirps(commands: Commands, indices: range, name: str) -> tuple[list[float], list[float]]:
    """The one profileCfg that these chirps use, and the transmitter mask of each."""
    shapes = {numbers[0]: numbers for numbers in commands["profileCfg"]}
    chirps = []
    for index in indices:
        chirp = next((c for c in commands["chirpCfg"][::-1] if c[0] <= index <= c[1]), None)
        if chirp is None or chirp[2] not in shapes:
            lacking = "chirpCfg" if chirp is None else "profileCfg"
            raise InputError(f"{name} sends chirp {index}, but has no {lacking} for it. Add one.")
        chirps.append(chirp)
    # Power, phase shifter and filters may differ: they change no range or speed.
    sweeps = {tuple(shapes[chirp[2]][k] for k in (1, 2, 3, 4, 7, 9, 10)) for chirp in chirps}
    if len(sweeps) > 1 or any(any(chirp[3:7]) for chirp in chirps):
        raise InputError(
            f"{name} varies the frequency, slope or timing of its chirps, which --config does not "
            f"read. {_BY_HAND}"
        )
    return shapes[chirps[0][2]], [chirp[7] for chirp in chirps]


def _shortest_round(masks: list[float]) -> int:
    return next(k for k in range(1, len(masks) + 1) if masks == masks[:k] * (len(masks) // k))


def _set_bits(mask: float) -> tuple[int, ...]:
    return tuple(k for k in range(4) if int(mask) >> k & 1)


def _are_whole(*values: float) -> bool:
    return all(value >= 0 and value == int(value) for value in values)
