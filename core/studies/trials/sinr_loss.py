"""The engineer's view: SINR loss against speed, and the clutter notch that it shows."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from math import ceil

import numpy as np
import xarray as xr

from ...estimators.registry import fit, select
from ...estimators.response import snr_gain
from ...metrics.scnr import optimum
from ...results.datasets import axes, labelled, provenance
from ...results.statistics import RunningMean, loss_db
from ...scene.interference import truth_of
from ...scene.kinematics import doppler_per_speed, ridge_doppler
from ...scene.scenario import Scenario
from ...simulation.draw import draw_of
from ...simulation.runner import TRIALS, OnProgress, run_trials
from ...simulation.sampler import Sampler, tuning_of
from ...simulation.steering import target_of
from ...simulation.stopwatch import seconds_to_filter
from ...units import FloatArray, as_list, from_db
from ..notes import notes_on
from ..single_draw.cuts import cut_through_target

OPTIMUM = "optimum"
THRESHOLDS_DB = (5, 12)
# The first trial is left out, so that a look at one draw stays quick.
_TIMED = range(1, 4)
_STEPS, _POINTS_A_CELL, _MOST_REFINED = 200, 4, 5


def sinr_loss(
    s: Scenario,
    estimators: Iterable[str] | None = None,
    trials: int = 1,
    *,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """Each filter's loss against a radar that has noise alone, over Doppler at the target's angle.

    It is the ideal filter's loss to the clutter, plus the method's own SCNR loss.

    Parameters
    ----------
    estimators : by default shrinkage and RCML-EL. ``optimum``, the ideal filter, comes first.
    trials : draws to average over. One is the draw that ``explore`` shows.

    Returns
    -------
    sinr_loss_db, sinr_loss_error_db (estimator, doppler) : positive for a loss. The coordinate
        ``speed`` is the Doppler in m/s, and ``ground_speed`` that relative to the ground there.
    target_loss_db (estimator) : the same at the target.
    mdv (estimator, threshold_db) : the minimum detectable velocity, in m/s. It is half the width
        of the notch at the ground's Doppler, or failing that of the deepest one. It is NaN, with a
        note, where no speed is usable.
    usable_doppler (estimator, threshold_db) : the share of Dopplers that lose less, from 0 to 1.
    seconds (estimator) : from the sample covariance to one filter; NaN after a single draw.

    Example
    -------
    >>> notch = sinr_loss(Scenario.preset("ward"), ["staggered"])
    >>> round(notch.mdv.sel(estimator="optimum", threshold_db=5).item(), 1)
    2.7
    """
    asked = (
        None if estimators is None else [name for name in as_list(estimators) if name != OPTIMUM]
    )
    names = select(asked, s.p, s.effective_n) if asked != [] else ()
    dopplers, truth = _dopplers(s), truth_of(s)
    steering = cut_through_target(s, "doppler", np.append(dopplers, s.doppler))
    best = truth.noise_power * optimum(truth, steering) / s.p
    gain, seconds = RunningMean(), np.full(1 + len(names), np.nan)
    ground, per_speed = float(ridge_doppler(s, s.angle)), doppler_per_speed(s)

    def record(trial: int, result: tuple[FloatArray, list[float]]) -> None:
        gain.add(np.vstack([best, np.minimum(result[0], best)]))
        np.fmin(seconds, [np.nan, *result[1]], out=seconds)

    def summarise(count: int) -> xr.Dataset:
        loss, error = loss_db(gain.mean, gain.error)
        widths = np.array(
            [[notch_widths(row[:-1], ground, db) for db in THRESHOLDS_DB] for row in gain.mean]
        )
        blind = widths[..., 1] == 1
        widths[blind, 0], notches = np.nan, "estimator threshold_db"
        variables = {
            "sinr_loss_db": labelled("estimator doppler", loss[:, :-1], "SINR loss", "dB"),
            "sinr_loss_error_db": labelled(
                "estimator doppler", error[:, :-1], "Standard error", "dB"
            ),
            "target_loss_db": labelled("estimator", loss[:, -1], "SINR loss at the target", "dB"),
            "mdv": labelled(
                notches, widths[..., 0] / (2 * per_speed), "Half-width of the notch", "m/s"
            ),
            "usable_doppler": labelled(notches, 1 - widths[..., 1], "Usable Doppler fraction"),
            "seconds": labelled(
                "estimator", seconds.copy(), "Least time from sample covariance to filter", "s"
            ),
        }
        over_ground = ((dopplers - ground + 0.5) % 1 - 0.5) / per_speed
        coords = axes(estimator=[OPTIMUM, *names], doppler=dopplers) | {
            "threshold_db": labelled("threshold_db", THRESHOLDS_DB, "Greatest loss allowed", "dB"),
            "speed": labelled("doppler", dopplers / per_speed, "Apparent radial speed", "m/s"),
            "ground_speed": labelled("doppler", over_ground, "Radial speed over the ground", "m/s"),
        }
        attrs = provenance(
            "sinr_loss", s, notes_on(s, names) + _no_speed([OPTIMUM, *names], blind)
        ) | {"trials": count}
        return xr.Dataset(variables, coords, attrs)

    return run_trials(
        partial(_trial, s, names),
        range(TRIALS.check("trials", trials)),
        record=record,
        summarise=summarise,
        progress=progress,
        workers=workers,
    )


def _no_speed(names: list[str], blind: np.ndarray) -> list[str]:
    """One note, at the loosest threshold at which some filter has no usable speed."""
    for db, column in list(zip(THRESHOLDS_DB, blind.T, strict=True))[::-1]:
        if column.any():
            who = "even the ideal filter" if column[0] else ", ".join(np.array(names)[column])
            return [f"No speed is usable for {who}: every one loses over {db} dB."]
    return []


def notch_widths(gain: FloatArray, ground: float, threshold_db: float) -> tuple[float, float]:
    """The width of the clutter notch, and that of all notches together, in pulse rates.

    ``gain`` is SINR over SNR on evenly spaced Dopplers from −0.5 to 0.5, which wrap around.
    """
    # In a notch the amplitude rises in a straight line, so that is what is interpolated.
    spare = np.sqrt(gain[:-1]) - np.sqrt(from_db(-threshold_db))
    count, blocked = len(spare), spare < 0
    if blocked.all() or not blocked.any():
        return float(blocked.all()), float(blocked.all())
    nearest = round((ground + 0.5) * count) % count
    spare = np.roll(spare, -(nearest if blocked[nearest] else spare.argmin()))
    low, high = np.minimum(spare, np.roll(spare, -1)), np.maximum(spare, np.roll(spare, -1))
    shares = np.clip(-low / np.maximum(high - low, 1e-30), 0, 1)
    clear = np.flatnonzero(spare >= 0)
    notch = shares[: clear[0]].sum() + shares[clear[-1] :].sum()
    return float(notch / count), float(shares.sum() / count)


def _dopplers(s: Scenario) -> FloatArray:
    half = _STEPS * min(ceil(_POINTS_A_CELL * s.pulses / (2 * _STEPS)), _MOST_REFINED)
    return np.arange(-half, half + 1) / (2 * half)


def _trial(s: Scenario, names: tuple[str, ...], trial: int) -> tuple[FloatArray, list[float]]:
    training = Sampler.of(s).training(trial, s.n) if trial else draw_of(s).training
    steering = cut_through_target(s, "doppler", np.append(_dopplers(s), s.doppler))
    seconds = [np.nan] * len(names)
    if trial in _TIMED:
        seconds = seconds_to_filter(training, names, tuning_of(s), target_of(s))
    responses = (fit(training, name, tuning_of(s)).response(steering) for name in names)
    gains = [snr_gain(response, truth_of(s)) for response in responses]
    return np.reshape(gains, (len(names), steering.vectors.shape[1])), seconds
