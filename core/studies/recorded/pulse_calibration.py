"""A transmitter's errors from pulse to pulse, measured on a recording's own clutter."""

from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError
from ...estimators.calibration import PRIOR_SPREAD, pulse_errors, why_no_calibration
from ...estimators.from_data import training_of
from ...estimators.held_out import folds_of
from ...linalg.threads import one_thread
from ...results.datasets import labelled
from ...units import ComplexArray, FloatArray, power, to_db
from .recording import Recording

_FOLDS = 8
# Below this, the gains that are measured are in good part those of the noise.
_LEAST_LEVERAGE = 4
_MOST_ERROR_DEGREES = 2


def calibrate_pulses(cube: Any) -> xr.Dataset:
    """Each pulse's gain and phase error, by Toeplitz self-calibration on the clutter.

    They are the errors themselves: divide each pulse by its own to correct it. A common gain and a
    linear phase cannot be told, and are taken out.

    Parameters
    ----------
    cube : (channel, pulse, range), as from ``load_cube``.

    Returns
    -------
    gain_db, phase (pulse) : the phase is in degrees. Each ``*_error`` is a standard error.
    reliable : false, with a warning, where the clutter is too weak to tell.

    Example
    -------
    >>> calibrate_pulses(cube).phase.dims
    ('pulse',)
    """
    with one_thread():
        recording = Recording.of(cube)
        samples = recording.cube.values.reshape(-1, recording.count)
        training = training_of(samples, recording.aperture)
        if reason := why_no_calibration(training):
            raise InputError(f"The pulses cannot be calibrated. {reason}")
        if recording.space and recording.space.temporal.shape[1] < recording.aperture.pulses:
            raise InputError(
                f"The pulses cannot be calibrated. {recording.space.cause} was taken out, which "
                "mixes them. Use the samples from before then."
            )
        found = pulse_errors(training)
        rests = [rest for rest, _ in folds_of(training, _FOLDS)]
        fitted = [found.gains, *(pulse_errors(rest, found.gains).gains for rest in rests)]
        (gains, *others), ramp_error = _levelled(np.array(fitted), recording)
        moved = np.log(others / gains)
    # The jackknife, and for the phases no less than the likelihood's own bound.
    gain_error, phase_error = np.sqrt(len(rests) - 1) * np.std([moved.real, moved.imag], axis=1)
    gain_error = np.hypot(gain_error, ramp_error)
    phase_error = np.degrees(np.maximum(phase_error, found.phase_errors))
    doubt = float(np.median(phase_error))
    reliable = found.leverage >= _LEAST_LEVERAGE and doubt <= _MOST_ERROR_DEGREES
    warning = (
        "The clutter is too weak, or too spread in Doppler, to tell the pulse errors. "
        "These values may be noise, so do not correct the data by them."
    )
    variables = {
        "gain_db": labelled("pulse", 2 * to_db(np.abs(gains)), "Gain error", "dB"),
        "gain_db_error": labelled("pulse", 20 / np.log(10) * gain_error, "Standard error", "dB"),
        "phase": labelled("pulse", np.degrees(np.angle(gains)), "Phase error", "degree"),
        "phase_error": labelled("pulse", phase_error, "Standard error", "degree"),
        "reliable": labelled("", reliable, "The clutter is strong enough to tell"),
    }
    coords = {"pulse": labelled("pulse", recording.cube["pulse"].values, "Pulse")}
    attrs = recording.provenance("calibrate_pulses", [warning] * (not reliable))
    return xr.Dataset(variables, coords, attrs)


def _levelled(gains: ComplexArray, recording: Recording) -> tuple[ComplexArray, FloatArray]:
    """The gains (fit, pulse) with the ramp of the pulses' powers, and its error in each ln gain.

    Clutter of few Dopplers is as easy to predict under a ramp as without, so the fit cannot tell.
    The powers' ramp is noisy, and counts as far as its size or the other errors make it likely.
    """
    time = np.arange(gains.shape[1]) - (gains.shape[1] - 1) / 2
    slope_of = time / (time @ time)
    gains = gains / np.exp(np.outer(np.log(np.abs(gains)) @ slope_of, time))
    powers = power(recording.cube.values).sum(axis=0, dtype=float)
    mean = powers.mean(axis=1)
    slope = np.log(mean / power(gains[0])) @ slope_of / 2
    by_gate = slope_of / mean @ powers / 2  # What each gate adds to the slope. Its mean is 0.
    products = by_gate @ by_gate, 2 * max(by_gate[1:] @ by_gate[:-1], 0)
    spread = max(sum(products), products[0] / recording.independent_share)
    noise = spread / recording.count**2 + np.finfo(float).tiny
    likely = np.sum(np.log(np.abs(gains[0])) ** 2) / (len(time) - 2) / (time @ time)
    likely = max(likely, slope**2 - 4 * noise)
    possible = max(likely, PRIOR_SPREAD**2 / (time @ time))
    error = np.sqrt(noise * possible / (noise + possible))
    return gains * np.exp(slope * likely / (likely + noise) * time), error * np.abs(time)
