"""What a TI profile and a board's name imply for a capture. The user's own options prevail."""

from dataclasses import replace
from math import prod
from typing import Any

import numpy as np

from ..errors import InputError
from ..units import power
from .boards import BOARDS, Antennas, Board
from .contents import Contents, Variable
from .formats import RAW
from .options import ReadingOptions
from .pairing import paired
from .recognised import Recognised
from .selection import describe_indices
from .ti_profile import Profile, read_profile
from .windows import taper

_PLATFORMS = {
    "xwr14xx": "xwr1443", "xwr16xx": "xwr1642", "xwr18xx": "xwr1843", "xwr68xx": "xwr6843",
    "xwr64xx": "xwr6843", "xwr68xx_aop": "xwr6843aop",
}  # fmt: skip
_CHIRPS_LOOKED_AT = 48
# An echo stands this far above the median gate, near enough to the strongest, and above its image.
_OVER_MEDIAN, _UNDER_STRONGEST, _OVER_IMAGE = 4, 1e-3, 4


def sample_type(options: ReadingOptions) -> str:
    return "ri16_le" if options.config and read_profile(options.config).is_real else "int16"


def recognise_capture(contents: Contents, options: ReadingOptions) -> Recognised | None:
    config = options.config or contents.profile
    if not (config or options.board):
        return None
    if options.chirp or options.covariance:
        other = "--chirp" if options.chirp else "--covariance"
        raise InputError(f"--config and --board are for FMCW beat samples. Leave out {other}.")
    if any("phase_sign" in variable.attrs for variable in contents.variables):
        raise InputError(
            f"{contents.name} is a saved cube, and has its gates and antennas already. "
            "Leave out --config and --board."
        )
    known = Recognised(options)
    if config:
        return _with_profile(contents, read_profile(config), known)
    board = BOARDS[str(options.board)]
    implied: dict[str, Any] = {"range_fft": True}
    if contents.format == RAW:
        inner = "channel,range" if board.lanes == 2 else "channel,range,channel"
        if not options.shape:
            lengths = "CHANNELS,SAMPLES" if board.lanes == 2 else "TRANSMITTERS,SAMPLES,4"
            raise InputError(
                "--board does not say how long a chirp or a frame is. Give the capture's profile "
                f"with --config, or --shape -1,PULSES,{lengths}."
            )
        if len(options.shape) == inner.count(",") + 3:
            implied["axes"] = f"frame,pulse,{inner}"
        if contents.variables[0].is_complex:
            implied["iq_order"] = "i" * board.lanes + "q" * board.lanes
    return replace(known, options=_filled(options, implied), antennas=Antennas(board))


def _filled(options: ReadingOptions, implied: dict[str, Any]) -> ReadingOptions:
    return replace(options, **{k: v for k, v in implied.items() if not getattr(options, k)})


def _with_profile(contents: Contents, profile: Profile, known: Recognised) -> Recognised:
    """What there is to say goes into ``known``."""
    options, turns = known.options, len(profile.chirps)
    board = _board(profile, known)
    implied: dict[str, Any] = {
        "range_fft": True,
        "sweep": (profile.slope, profile.sample_rate),
        "frequency": profile.frequency,
        "prf": 1 / (turns * profile.chirp_period),
        "transmitters": turns,
        "bits": profile.bits if profile.bits < 16 else None,
        "gates": f"0:{profile.samples // 2}" if profile.has_image else None,
    }
    known.notes.append(
        f"Read {profile.name} for the {board.label}: {profile.rounds} pulses from "
        f"{', '.join('+'.join(f'TX{k + 1}' for k in chirp) or 'none' for chirp in profile.chirps)}"
        f" to {len(profile.receivers)} receiver(s), with {profile.samples} samples about "
        f"{profile.frequency / 1e9:.2f} GHz."
    )
    receivers, live = profile.receivers, list(range(len(profile.receivers)))
    if contents.format == RAW and not options.shape:
        unpacking, receivers, live = _unpacking(contents.variables[0], profile, board, known)
        implied |= unpacking
    slots = _usable_chirps(profile, known)
    if len(slots) * len(live) < turns * len(receivers):
        implied["channels"] = describe_indices(k * len(receivers) + r for k in slots for r in live)
    if profile.has_calibration and not options.calibration:
        known.notes.append(
            f"The gains in {profile.name} (compRangeBiasAndRxChanPhase) were not applied. "
            "--calibration takes gains, or a capture of one reflector at broadside."
        )
    return replace(
        known,
        options=_filled(options, implied),
        antennas=Antennas(board, tuple(chirp or (0,) for chirp in profile.chirps), receivers),
        frame_period=profile.frame_period if profile.frame_period > 0 else None,
    )


def _board(profile: Profile, known: Recognised) -> Board:
    """The board named, or else the most likely one."""
    used = {k for chirp in profile.chirps for k in chirp}
    if not (name := known.options.board):
        usual = "xwr1642" if used == {0, 1} else "xwr1843"
        name = _PLATFORMS.get(profile.platform, "xwr6843" if profile.frequency < 70e9 else usual)
        known.warnings.append(
            f"No board was named, so the {BOARDS[name].label} was assumed, from {profile.name}. "
            f"On another board the results are wrong. Confirm it with --board {name}, or name "
            f"one of {', '.join(other for other in BOARDS if other != name)}."
        )
    board = BOARDS[name]
    if used and max(used) >= len(board.transmitters):
        raise InputError(
            f"{profile.name} uses TX{max(used) + 1}, which the {board.label} does not have. "
            "Check --board."
        )
    if not board.band_ghz[0] <= profile.frequency / 1e9 <= board.band_ghz[1]:
        known.warnings.append(
            f"{profile.name} sweeps about {profile.frequency / 1e9:.1f} GHz, which the "
            f"{board.label} cannot. Check --board and --config."
        )
    return board


def _usable_chirps(profile: Profile, known: Recognised) -> list[int]:
    """The chirps of a round that make one array: not those that mix transmitters, or are silent."""
    sent = [k for k, chirp in enumerate(profile.chirps) if chirp] or [0]
    if profile.is_coded or (len(sent) > 1 and max(map(len, profile.chirps)) > 1):
        how = "binary phase modulation (BPM)" if profile.is_coded else "transmitters that fire "
        known.warnings.append(
            f"{profile.name} uses {how}{'' if profile.is_coded else 'together'}, which is not "
            "decoded. Only the channels of one chirp in each round make an array, so angles are "
            "coarser than the board allows."
        )
        return sent[:1]
    if len(profile.chirps[sent[0]]) > 1:
        known.notes.append("The transmitters fire together, so only the receivers give angles.")
    return sent


def _unpacking(
    stream: Variable, profile: Profile, board: Board, known: Recognised
) -> tuple[dict[str, Any], tuple[int, ...], list[int]]:
    """The options that unpack the file, the receiver in each of its places, and those in use."""
    turns, receivers, live = len(profile.chirps), profile.receivers, None
    if board.lanes == 2:
        chirp, axes = (len(receivers), profile.samples), "channel,range"
        shape: tuple[int, ...] = (profile.rounds, turns * len(receivers), profile.samples)
        if profile.is_interleaved:
            known.warnings.append(
                f"adcbufCfg in {profile.name} interleaves the receivers, which this board's "
                "captures do not. They were read one after another. Check --board."
            )
    else:
        chirp, axes = (profile.samples, 4), "channel,range,channel"
        shape = (profile.rounds, turns, *chirp)
    _check_length(stream, profile, prod(shape), known)
    implied: dict[str, Any] = {"shape": (-1, *shape), "axes": f"frame,pulse,{axes}"}
    order = "i" * board.lanes + "q" * board.lanes if stream.is_complex else None
    start = paired(stream, ReadingOptions(shape=(-1, *shape), iq_order=order))
    count = min(_CHIRPS_LOOKED_AT, start.size // prod(chirp))
    beats = start.span(0, count * prod(chirp)).reshape(count, *chirp)
    if board.lanes == 4:
        # All four lanes are stored, and those with no receiver hold zeros.
        beats, filled = beats.swapaxes(1, 2), np.flatnonzero(beats.any(axis=(0, 1))).tolist()
        live = filled if len(filled) == len(receivers) else list(receivers)
        receivers = tuple(receivers[live.index(k)] if k in live else k for k in range(4))
    if order and not known.options.iq_order:
        implied["iq_order"] = _order(order, beats, profile, known) if profile.q_first else order
    return implied, receivers, live or list(range(len(receivers)))


def _check_length(stream: Variable, profile: Profile, each: int, known: Recognised) -> None:
    frames, rest = divmod(stream.size, each)
    if not frames:
        raise InputError(
            f"A frame of {profile.name} has {each:,} samples, and {stream.name} holds only "
            f"{stream.size:,}. The capture is cut short, or was made with another profile or board."
        )
    if profile.frames and (frames, rest) != (profile.frames, 0):
        (known.warnings if rest or frames > profile.frames else known.notes).append(
            f"{profile.name} asks for {profile.frames} frame(s), and the capture holds "
            f"{stream.size / each:.6g}. It was stopped early, lost packets that were not filled "
            "in, or was made with another profile."
        )


def _order(i_first: str, beats: np.ndarray, profile: Profile, known: Recognised) -> str:
    """The order where the profile puts Q first. The SDK obeys that, and mmWave Studio does not.

    The wrong order mirrors the ranges, so the nearest strong echo tells.
    """
    q_first, half = i_first[::-1], 2 ** (profile.bits - 1)
    real, imag = ((part + half) % (2 * half) - half for part in (beats.real, beats.imag))
    beats = real + 1j * imag
    beats = (beats - beats.mean(axis=(0, 2), keepdims=True)) * taper("hann", profile.samples)
    level = power(np.fft.fft(beats.conj() if profile.slope < 0 else beats)).mean(axis=(0, 1))
    gates = np.arange(2, profile.samples // 2)
    under_i, under_q = level[gates], level[-gates]
    least = max(_OVER_MEDIAN * np.median(level), _UNDER_STRONGEST * level.max())
    image = _OVER_IMAGE * np.minimum(under_i, under_q)
    echoes = np.flatnonzero(np.maximum(under_i, under_q) > np.maximum(least, image))
    if echoes.size and under_i[echoes[0]] > under_q[echoes[0]]:
        known.warnings.append(
            f"adcbufCfg in {profile.name} puts Q first, but I was taken first, as mmWave Studio "
            f"writes it: the nearest echo is then in gate {gates[echoes[0]]}. Confirm it with "
            f"--iq-order {i_first}, or give --iq-order {q_first}."
        )
        return i_first
    (known.notes if echoes.size else known.warnings).append(
        f"Took Q first, as adcbufCfg in {profile.name} says"
        + (", and as the echoes confirm." if echoes.size else ", though no echo confirms it.")
        + f" mmWave Studio writes I first, which is --iq-order {i_first}."
    )
    return q_first
