"""A check on a guessed axis order, against the target that the user asks for.

Lengths cannot tell channels from pulses, and nor can the samples: a plane wave looks like one
either way. But a target at just the angle and Doppler asked for, only with the two swapped, can.
"""

import numpy as np

from ...aperture import phasors, space_time
from ...errors import InputError
from ...estimators.registry import fit
from ...units import power
from .censoring import standing_out
from .recording import Recording

_LEAST_GATES = 16
_LEAST_STATISTIC, _LEAST_GAIN, _LEAST_COHERENCE = 30, 1.5, 0.8


def check_axis_order(
    recording: Recording, angle: float, doppler: float, elevation: float = 0.0
) -> list[str]:
    """Stop or warn where the look fits a target far better with channels and pulses swapped.

    Parameters
    ----------
    recording : whose axes may have been guessed.
    angle, doppler, elevation : the look, in degrees and in cycles per pulse.

    Returns
    -------
    A warning where the order taken is the usual one, channel, pulse, range. Any other rests on
    lengths alone, and there this raises ``InputError`` with both candidates.
    """
    attrs, snapshots = recording.data.attrs, recording.snapshots
    p, n = snapshots.shape
    aperture = recording.aperture
    is_plain = aperture.is_lattice and not (aperture.takes_turns or elevation)
    if "swapped_axes" not in attrs or n < _LEAST_GATES or not is_plain:
        return []
    spatial = phasors(aperture.elements, doppler)
    swapped = space_time(spatial, aperture.temporal(aperture.spatial_frequency(angle)))[:, 0]
    looks = np.column_stack([recording.look(angle, doppler), recording.reduce(swapped)])

    ordinary = np.flatnonzero(~standing_out(recording, n))
    estimate = fit(recording.training("shrinkage", ordinary), "shrinkage")
    weights = estimate.solve(looks)
    gains = np.maximum(np.vecdot(looks.T, weights.T).real, np.finfo(float).tiny)
    taken, other = power(weights.conj().T @ snapshots) / gains[:, None]
    gate = other.argmax()
    excess = np.vdot(snapshots[:, gate], estimate.solve(snapshots[:, gate])).real - p
    least = max(
        _LEAST_STATISTIC * max(np.median(other), 1),
        _LEAST_GAIN * taken.max(),
        _LEAST_COHERENCE * excess,
    )
    if other[gate] < least:
        return []
    message = (
        f"The axes were guessed, and gate {recording.gates[gate]} holds a target at this angle and "
        "Doppler only if channels and pulses are the other way round. Say which it is: "
        f"--axes {attrs['swapped_axes']} or --axes {attrs['assumed_axes']}."
    )
    if not attrs["assumed_axes"].removesuffix(",iq").endswith("range"):
        raise InputError(message)
    return [message]
