"""From a file and reading options to a labelled cube."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..aperture import HALF_WAVE
from ..errors import InputError
from ..estimators.from_data import CUBE_AXES
from ..estimators.sample_space import spanned_space
from ..limits import MAX_DIMENSION
from ..scene.kinematics import SPEED_OF_LIGHT
from ..units import ComplexArray, FloatArray
from .calibration import calibrate
from .channel_files import Paths
from .channels import describe_channels
from .compression import compress, is_mirrored, range_fft
from .contents import Contents, Variable
from .covariance import read_covariance
from .echoes import shows_echoes
from .faults import sound_gates
from .known_layouts import recognise
from .listing import open_recording
from .neighbours import numbers_beside
from .options import MAX_AXES, ReadingOptions, option_text
from .radar import frame_times, is_even, passed_over, stated_radar, stated_ranges
from .samples import Plan, choose, plan_files, read_samples
from .selection import selected_indices
from .shaping import plan_layout, unpacked_shape
from .true_targets import carried_over
from .windows import DEFAULT_WINDOW, correlation_of, taper

_AS_STORED: dict[str, Any] = dict.fromkeys(
    ("variable", "dtype", "offset", "shape", "order", "axes", "iq_order", "as_int16", "bits")
)


def load_cube(path: Paths, **options: Any) -> xr.DataArray:
    """Read a recording as a complex (channel, pulse, range) array.

    Parameters
    ----------
    path : a MAT, Octave, NumPy, HDF5, netCDF, SigMF, WAV, raw I/Q or text file. A list of files
        or a folder gives one channel a file, in natural order; the options then describe one file.
    variable : the array's name, a path such as ``"radar.cube"``, or two parts as ``"I,Q"``.
    dtype, offset : the sample type and header bytes of a raw file.
    iq_order : ``"iq"``, ``"qi"``, ``"iiqq"`` or ``"qqii"``. It also pairs real values.
    shape, order : unpack a flat or packed array, in ``"C"`` or ``"F"`` order.
    axes, frame : one name an axis (channel, pulse, range, frame, iq), and the frame to take.
    channels, pulses, gates : a slice, a list of indices, or text such as ``"0:3,4:8"``.
    chirp : (bandwidth, duration, sample rate) in Hz, s and Hz, for pulse compression, and
        optionally the chirp's centre frequency in Hz.
    range_fft, as_int16, drop_bad_gates : switches, as on the command line.
    window : the taper of the range FFT, ``"hann"`` unless given; ``"none"`` leaves it out.
    spacing : the element spacing in wavelengths.
    frequency, prf : the carrier and the pulse repetition frequency in Hz, over the file's own.
    covariance : n, where the array is a ready covariance matrix. The result is then that
        (row, column) matrix, with the attribute ``n``, for ``fit_recording``.
    positions : each channel's across, up and forward in wavelengths, as rows, text or a file.
    transmitters : how many take turns; the channels run through the receivers of each.
    sweep : (slope, sample rate) in Hz/s and Hz, for the ranges of the range FFT.
    config, board : a TI profile's path and the board's name, in place of what they imply.
    calibration : the channels' complex gains, a file of them, or a recording at broadside.
    bits : the width of signed counts that are stored in a wider type.
    join : the files follow each other in time.

    Returns
    -------
    The cube. Its coordinates are the file's own indices, whatever was selected; ``range_km`` and
    ``pulse_time`` are there where the file gives them. Along ``channel``, ``across``, ``up``
    and ``forward`` are there where the array is known, and ``time_offset``, in pulse intervals,
    where transmitters take turns. Its attributes:

    notes, warnings : what was assumed and what looks wrong, one a line.
    element_spacing : in wavelengths.
    frequency, prf : in Hz, where known. Doppler counts in cycles per pulse of the file.
    phase_sign : 1 where a closing target has a positive Doppler, and −1 in an FMCW beat signal.
    frames : how many the file has, if several.
    frame_time, frame_period : in s, where known: from frame 0 to this one, and between frames.
    uneven_pulses : 1 where the pulses kept are not evenly spaced, and otherwise 0.
    window, gate_correlation : after a range FFT, its taper, and the correlation that this brings
        between gates 1, 2, … apart.
    resolution_gates, pulse_gates : after a chirp, the gates to a resolution cell and to the pulse.
    lost_dimensions : how many of the p hold nothing, where a mean was taken out.
    assumed_axes, swapped_axes : where only their lengths told channels from pulses, the ``axes``
        that were taken and the other way round.

    Example
    -------
    >>> np.save("mine.npy", cube.values)
    >>> load_cube("mine.npy", pulses="0:4").shape
    (8, 4, 400)
    """
    reading = ReadingOptions.from_keywords(options).with_paths()
    return read_recording(open_recording(path, reading), reading)


def read_recording(contents: Contents, options: ReadingOptions) -> xr.DataArray:
    """``load_cube`` for a recording that is already listed.

    Parameters
    ----------
    contents : from ``open_recording``.
    options : how to read it.

    Returns
    -------
    What ``load_cube`` returns.
    """
    warnings: list[str] = []
    options = replace(options, config=options.config or contents.profile)
    if recognise(contents, options).options.covariance:
        if contents.members:
            raise InputError(
                "A covariance matrix is one file. Name one, or leave out --covariance."
            )
        known, variable, notes = choose(contents, options)
        variable.check_readable()
        recording = read_covariance(variable, known.options).assign_attrs(known.attrs)
    else:
        plans = plan_files(contents, options)
        variable = plans[0].variable
        recording, notes, warnings = _read_cube(plans, options)
    texts = {
        "source": contents.name,
        "variable": variable.name,
        "notes": "\n".join([*contents.notes, *notes]),
        "warnings": "\n".join(warnings),
    }
    # A file's name need not be UTF-8, and results must be saved and shown all the same.
    recording.attrs |= {key: text.encode(errors="replace").decode() for key, text in texts.items()}
    return recording


def stored_axes(
    contents: Contents, options: ReadingOptions
) -> tuple[tuple[int, ...], tuple[str, ...]]:
    """The lengths that ``axes`` has to name, and their names: empty where those are unclear."""
    known, variable, _ = choose(contents, options)
    if known.options.covariance:
        return (), ()
    shape = unpacked_shape(variable, known.options)[0][:MAX_AXES]
    try:
        whole = replace(known.options, frame=None)
        return shape, plan_layout(variable, whole, one_channel=bool(contents.members)).axes
    except InputError:
        return shape, ("",) * len(shape)


def remarks(labelled: xr.DataArray | xr.Dataset, kind: str) -> list[str]:
    """The ``notes`` or ``warnings`` of a recording or result, as a list."""
    return str(labelled.attrs.get(kind, "")).splitlines()


def _read_cube(
    plans: list[Plan], given: ReadingOptions
) -> tuple[xr.DataArray, list[str], list[str]]:
    plan, samples = plans[0], read_samples(plans)
    options, variable = plan.known.options, plan.variable
    (channels, pulses, gates), notes, warnings = samples.indices, samples.notes, samples.warnings

    (in_file,) = _stated(variable, "element_spacing", 1) or (None,)
    spacing = options.spacing or plan.known.spacing or in_file or HALF_WAVE
    if spacing < 0:
        raise InputError(f"The file gives an element spacing of {spacing:g}. Give --spacing.")
    attrs: dict[str, Any] = {"element_spacing": spacing}
    if swapped := plan.layout.swapped:
        attrs |= {"assumed_axes": ",".join(plan.layout.axes), "swapped_axes": ",".join(swapped)}

    is_beat = options.range_fft or _stated(variable, "phase_sign", 1) == (-1,)
    attrs["phase_sign"] = -1 if is_beat else 1
    times = _describe_radar(plan, pulses, attrs, notes, warnings)
    pulses = _pulse_numbers(plan, pulses, attrs)
    attrs |= _describe_frames(plan)
    of_channels = describe_channels(plans, samples, attrs)
    values = samples.values
    del samples

    values = _make_gates(values, plan, attrs, notes, warnings)
    if options.chirp or options.range_fft:
        gates = selected_indices(options.gates, values.shape[-1], "gates")
        if gates.size < values.shape[-1]:
            values = values.take(gates, axis=-1)
    coords: dict[str, Any] = dict(zip(CUBE_AXES, (channels, pulses, gates), strict=True))
    coords |= of_channels
    if (range_km := _range_km(plan, gates)) is not None:
        coords["range_km"] = ("range", range_km, {"long_name": "Range", "units": "km"})
    if times is not None:
        coords["pulse_time"] = ("pulse", times, {"long_name": "Time of the pulse", "units": "s"})
    attrs |= carried_over(variable.attrs, notes)
    cube = xr.DataArray(values, coords, CUBE_AXES, "cube", attrs)
    cube, dropped = sound_gates(cube, options.drop_bad_gates)
    if options.calibration:
        count = sum(each.layout.length("channel") for each in plans)
        # The two recordings are read alike, whatever the order of I and Q was chosen from.
        given = replace(given, iq_order=options.iq_order) if given.config else given
        said, noticed = calibrate(cube, count, given, _read_reference)
        notes, warnings = notes + said, warnings + noticed
    if channels.size * pulses.size <= MAX_DIMENSION and (space := spanned_space(cube.values)):
        cube.attrs["lost_dimensions"] = space.lost
        notes.append(space.note)
    return cube, notes, warnings + dropped


def _read_reference(path: Path, options: ReadingOptions) -> xr.DataArray:
    """A calibration recording: saved like the recording itself, or in a form that needs no help."""
    bare = ReadingOptions(pulses=options.pulses, gates=options.gates)
    with suppress(InputError):
        contents = open_recording(path, bare)
        if any("phase_sign" in variable.attrs for variable in contents.variables):
            return read_recording(contents, bare)
    try:
        return read_recording(open_recording(path, options), options)
    except InputError as error:
        plain = replace(options, **_AS_STORED)
        try:
            return read_recording(open_recording(path, plain), plain)
        except InputError:
            raise error from None


def _make_gates(
    values: ComplexArray, plan: Plan, attrs: dict[str, Any], notes: list[str], warnings: list[str]
) -> ComplexArray:
    """The samples as range gates. What there is to say goes into the last three arguments."""
    options = plan.known.options
    if options.range_fft:
        attrs["window"] = window = options.window or DEFAULT_WINDOW
        if window != "none":
            attrs["gate_correlation"] = correlation_of(taper(window, values.shape[-1]))
        values, said = range_fft(values, window, bool(options.sweep and options.sweep[0] < 0))
        notes += said
        if options.sweep and is_mirrored(values, plan.layout.length("range")):
            order = (options.iq_order or "iq")[::-1]
            warnings.append(
                "The strongest echoes lie in the last gates, as near ones do when I and Q are "
                f"swapped. If so, range, speed and angle are mirrored: give --iq-order {order}."
            )
        return values
    if options.window not in (None, "none"):
        warnings.append("No window was applied, because --window is for --range-fft.")
    if options.sweep:
        warnings.append("--sweep was not used, because it is for --range-fft.")
    if options.chirp:
        bandwidth, duration, sample_rate = options.chirp[:3]
        attrs["resolution_gates"] = sample_rate / max(abs(bandwidth), 1 / duration)
        attrs["pulse_gates"] = round(duration * sample_rate)
        return compress(values, options.chirp)
    if chirp := plan.known.chirp or _stated(plan.variable, "recorded_chirp", 3):
        if shows_echoes(values, chirp):
            warnings.append(
                f"This recording is not pulse-compressed. Give --chirp {option_text(chirp)}."
            )
        else:
            notes.append(
                "The file names a pulse, but the samples show no echo of it: the radar may only "
                "have listened. They were left as they are."
            )
    return values


def _pulse_numbers(plan: Plan, pulses: np.ndarray, attrs: dict[str, Any]) -> np.ndarray:
    """A cube that was saved without some of its pulses keeps their gaps, and so its Dopplers."""
    if "phase_sign" not in plan.variable.attrs:
        return pulses
    saved = numbers_beside(plan.contents, plan.variable, "pulse")
    steps = np.diff(saved)
    if saved.size != plan.layout.length("pulse") or np.any((steps < 1) | (saved[1:] % 1 != 0)):
        return pulses
    if np.any(steps > 1) and saved[-1] < 2**31:
        pulses = saved[pulses].astype(int)
        attrs["uneven_pulses"] = int(pulses.size > 2 and not is_even(np.diff(pulses)))
    return pulses


def _describe_frames(plan: Plan) -> dict[str, Any]:
    frames, period = plan.layout.length("frame"), plan.known.frame_period
    if frames == 1:
        return {}
    times = np.arange(frames) * period if period else None
    times = frame_times(plan.contents, plan.variable, frames) if times is None else times
    if times is None:
        return {"frames": frames}
    attrs = {"frames": frames, "frame_time": float(times[plan.known.options.frame or 0])}
    return attrs | ({"frame_period": times[-1] / (frames - 1)} if is_even(np.diff(times)) else {})


def _describe_radar(
    plan: Plan, pulses: np.ndarray, attrs: dict[str, Any], notes: list[str], warnings: list[str]
) -> FloatArray | None:
    """Put the carrier, the PRF and the pulses' evenness into ``attrs``; return their times."""
    known = plan.known
    stated = known.radar or stated_radar(plan.contents, plan.variable, plan.layout.length("pulse"))
    for name in ("frequency", "prf"):
        if value := getattr(known.options, name) or getattr(stated, name):
            attrs[name] = value
        else:
            notes += passed_over(plan.contents, plan.variable, name)
    times = None if stated.pulse_times is None else stated.pulse_times[pulses]
    steps = np.diff(pulses if times is None else times)
    attrs["uneven_pulses"] = int(steps.size > 1 and not is_even(steps))
    if times is not None and steps.size > 1 and not is_even(steps / np.diff(pulses)):
        warnings.append(
            f"The file's pulses are unevenly spaced, from {steps.min():.4g} to {steps.max():.4g} s "
            "apart, and steering vectors take them as even. Keep an even run with --pulses."
        )
    return times


def _stated(variable: Variable, name: str, count: int) -> tuple[float, ...]:
    """An attribute that holds ``count`` finite numbers; otherwise nothing."""
    values = np.ravel(variable.attrs.get(name, ()))
    sound = values.size == count and values.dtype.kind in "iuf" and np.isfinite(values).all()
    return tuple(map(float, values)) if sound else ()


def _range_km(plan: Plan, gates: np.ndarray) -> FloatArray | None:
    """The range of each gate. A compressed gate has that of the sample at which it starts."""
    known = plan.known
    if known.options.range_fft:
        if not known.options.sweep:
            return None
        slope, sample_rate = known.options.sweep
        beat = gates * sample_rate / plan.layout.length("range")
        return beat / abs(slope) * SPEED_OF_LIGHT / 2e3
    if known.delay and known.sample_rate:
        rate = known.options.chirp[2] if known.options.chirp else known.sample_rate
        return (known.delay + gates / rate) * SPEED_OF_LIGHT / 2e3
    stored = stated_ranges(plan.contents, plan.variable, plan.layout.length("range"))
    return None if stored is None else stored[gates]
