"""A test target of known strength, added to a recording."""

from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError
from ...estimators.registry import fit_spectrum
from ...recordings import remarks
from ...recordings.selection import describe_indices
from ...specs import Number
from ...units import from_db
from .recording import Recording

STRENGTH = Number("Test target SNR", "Over the noise power that shrinkage finds, in dB.", -30, 100)


def inject_target(
    cube: Any, *, gate: int, angle: float, doppler: float, snr_db: float, elevation: float = 0.0
) -> xr.DataArray:
    """A copy of the cube with h·a added at one gate, where |h|²‖a‖²/σ̂² is ``snr_db``.

    σ̂² is the noise power that ``shrinkage`` finds in the recording.

    Parameters
    ----------
    cube : (channel, pulse, range), as from ``load_cube``.
    gate, angle, doppler : the file's gate number, degrees from broadside and cycles per pulse.
    snr_db : after integration, in the dimensions that the data has.
    elevation : in degrees above the level.

    Returns
    -------
    The cube (channel, pulse, range) with the target, and a note that says so.

    Example
    -------
    >>> tested = inject_target(cube, gate=30, angle=-40, doppler=0.4, snr_db=30)
    >>> search(tested).gate[0].item()
    30
    """
    snr_db = STRENGTH.check("snr_db", snr_db)
    recording = Recording.of(cube)
    look = recording.look(angle, doppler, elevation)
    if gate not in recording.gates:
        raise InputError(
            f"There is no gate {gate} for the test target. "
            f"Choose within {describe_indices(recording.gates, most_runs=6)}."
        )
    noise = fit_spectrum(recording.spectrum, "shrinkage").noise_power
    injected = recording.cube.copy()
    target = np.sqrt(from_db(snr_db) * noise / np.vdot(look, look).real) * recording.lift(look)
    injected.loc[{"range": gate}] += target.reshape(injected.shape[:2])
    note = f"A test target of {snr_db:g} dB SNR was added at gate {gate:g}."
    return injected.assign_attrs(notes="\n".join([*remarks(injected, "notes"), note]))
