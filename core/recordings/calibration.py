"""The channels' complex gains: from a list, or from a recording of one source at broadside."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from ..errors import InputError
from ..limits import MAX_SAMPLES
from ..units import ComplexArray, power
from .geometry import of_channels
from .options import ReadingOptions
from .side_files import Table, given_path, small_table

Reader = Callable[[Path, ReadingOptions], xr.DataArray]

_MOST_PULSES = 256
# The transmitter leaks into so many gates of a range FFT, at its start and at its end.
_LEAKAGE_GATES = 3
# A reflector's gate stands this far above the median, and a source above the next direction.
_REFLECTOR, _ONE_SOURCE = 4, 10
_LEAST_GAIN = 1e-3
_POLAR = re.compile(r"(?<![a-z])(phase|mag|amp|abs|db|deg|rad|angle)")


def calibrate(
    cube: xr.DataArray, count: int, options: ReadingOptions, read: Reader
) -> tuple[list[str], list[str]]:
    """Divide each channel by its gain, in place. Returns notes and warnings.

    ``count`` is the number of channels in the file, and ``read`` loads another recording.
    """
    given, channels = options.calibration, cube["channel"].values
    warnings: list[str] = []
    assert given is not None
    if isinstance(given, tuple):
        gains, source = of_channels(np.array(given), channels, count, "--calibration"), "the list"
    else:
        path = given_path(given, "calibration")
        source = path.name
        # A list may have a column of channel numbers beside its two parts.
        if table := small_table(path, "calibration", max(3 * count, 48)):
            gains = of_channels(
                _listed(table, source, (count, channels.size)), channels, count, source
            )
        else:
            gains, source, warnings = _measured(cube, path, options, read)
    size = np.abs(gains)
    if (bad := ~(np.isfinite(size) & (size > _LEAST_GAIN * np.median(size)))).any():
        raise InputError(
            f"By {source}, channel {channels[bad][0]} has no gain to divide by. Mend that, or "
            "leave the channel out with --channels."
        )
    cube.values /= gains[:, None, None]
    turn = np.abs(np.angle(gains / gains[0], deg=True)).max()
    return [
        f"Divided out the channels' gains, from {source}. They span "
        f"{20 * np.log10(size.max() / size.min()):.1f} dB, and turn by up to {turn:.0f} degrees."
    ], warnings


def _listed(table: Table, name: str, counts: tuple[int, int]) -> ComplexArray:
    values, names = table
    header = " ".join(names).replace("in-phase", "")
    is_polar = not values.imag.any() and bool(_POLAR.search(header))
    if 1 in values.shape and not is_polar:
        return values.ravel()
    if values.shape[1] != 2 and len(values) == 2 and values.shape[1] in counts:
        values = values.T
    if values.shape[1] != 2 or values.imag.any() or is_polar:
        raise InputError(
            f"{name} is no list of complex gains. Write one a line, as 0.9+0.1j, or as two "
            "columns of real and imaginary parts."
        )
    is_swapped = bool(names) and bool(re.match(r"im|q\b|quad", names[0]))
    real, imag = values.real.T[:: -1 if is_swapped else 1]
    return real + 1j * imag


def _measured(
    cube: xr.DataArray, path: Path, options: ReadingOptions, read: Reader
) -> tuple[ComplexArray, str, list[str]]:
    """The strongest direction in the recording, over the phases that broadside would give."""
    makes_gates = bool(options.range_fft or options.chirp or options.config or options.board)
    whole = replace(
        options,
        calibration=None,
        frame=None,
        pulses=f"0:{_MOST_PULSES}",
        gates=None if makes_gates else f"0:{MAX_SAMPLES}",
    )
    try:
        reference = read(path, whole)
    except InputError as error:
        raise InputError(f"In the calibration recording: {error}") from None
    if not np.isin(cube["channel"], reference["channel"]).all() or (
        not options.channels and reference.sizes["channel"] != cube.sizes["channel"]
    ):
        raise InputError(
            f"{path.name} has {reference.sizes['channel']} channel(s), and the recording has "
            f"{cube.sizes['channel']}. Calibrate with a recording from the same array."
        )
    reference, source = reference.sel(channel=cube["channel"].values), path.name
    values = reference.values
    if makes_gates or values.shape[1] > 1:
        level = power(values).sum(axis=(0, 1))
        if reference.attrs["phase_sign"] < 0 and level.size > 4 * _LEAKAGE_GATES:
            level[:_LEAKAGE_GATES] = level[1 - _LEAKAGE_GATES :] = 0
        if level.max() > _REFLECTOR * np.median(level):
            values = values[..., level > level.max() / _REFLECTOR]
            source = f"gate {int(reference['range'][level.argmax()])} of {path.name}"
    snapshots = values.reshape(len(values), -1)
    strengths, directions = np.linalg.eigh(snapshots @ snapshots.conj().T)
    gains = directions[:, -1]
    if "forward" in cube.coords:
        gains = gains * np.exp(-2j * np.pi * cube["forward"].values)
    if "time_offset" in cube.coords:
        steps = np.diff(reference["pulse"].values) == 1
        turn = np.angle(np.vdot(values[:, :-1][:, steps], values[:, 1:][:, steps]))
        gains = gains * np.exp(-1j * turn * cube["time_offset"].values)
    warnings = []
    if len(gains) > 1 and strengths[-1] < _ONE_SOURCE * strengths[-2]:
        warnings.append(
            f"In {source}, the strongest source is only "
            f"{10 * np.log10(strengths[-1] / strengths[-2]):.1f} dB above the next, or the noise, "
            "so the calibration may be wrong. Record one strong source at broadside."
        )
    return gains * np.exp(-1j * np.angle(gains[0])) * np.sqrt(len(gains)), source, warnings
