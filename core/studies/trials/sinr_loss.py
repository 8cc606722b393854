"""The engineer's view: SINR loss against speed, and the clutter notch that it shows."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from itertools import compress
from math import ceil

import numpy as np
import xarray as xr

from ...estimators.registry import fit_each, lookup, select
from ...estimators.response import snr_gain
from ...metrics.scnr import optimum
from ...results.datasets import axes, labelled, provenance
from ...results.statistics import RunningMean, loss_db
from ...scene.interference import truth_of
from ...scene.kinematics import doppler_per_speed, ridge_doppler
from ...scene.scenario import Scenario
from ...simulation.draw import draw_of
from ...simulation.runner import OnProgress
from ...simulation.sampler import Sampler, tuning_of
from ...simulation.steering import target_of
from ...simulation.stopwatch import seconds_to_filter
from ...units import FloatArray, as_list, from_db, to_db
from ..notes import notes_on
from ..single_draw.cuts import cut_through_target
from .each_its_own import run_each_until_precise, with_their_ties
from .precision import first_look, within

OPTIMUM = "optimum"
THRESHOLDS_DB = (5, 12)
# The first trial is left out, so that a look at one draw stays quick.
_TIMED = range(1, 4)
_STEPS, _POINTS_A_CELL, _MOST_REFINED = 200, 4, 5
_SPARSE_A_CELL, _BEND_DB = 4, 0.05

# Each method's gain at its Dopplers, and its seconds to a filter.
_Trial = tuple[list[FloatArray], list[float]]


def sinr_loss(
    s: Scenario,
    estimators: Iterable[str] | None = None,
    trials: int | None = 1,
    *,
    sparse: bool = False,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """Each filter's loss against a radar that has noise alone, over Doppler at the target's angle.

    It is the ideal filter's loss to the clutter, plus the method's own SCNR loss.

    Parameters
    ----------
    estimators : by default shrinkage and RCML-EL. ``optimum``, the ideal filter, comes first.
    trials : draws to average over. One is the draw that ``explore`` shows. With None, each
        method takes up to 128, until its loss is known to 0.02 dB or 5% at every speed, at 95%
        confidence. Methods that may tie at the target stop together.
    sparse : away from the notches, form four filters a Doppler cell, and interpolate between
        them, for the methods where each filter is costly. The loss at the target stays exact.

    Returns
    -------
    sinr_loss_db, sinr_loss_error_db (estimator, doppler) : positive for a loss. The coordinate
        ``speed`` is the Doppler in m/s, and ``ground_speed`` that relative to the ground there.
    target_loss_db, target_loss_error_db (estimator) : the same at the target.
    mdv (estimator, threshold_db) : half the width of the notch at the ground's Doppler, or failing
        that of the deepest one, in m/s. It is NaN, with a note, where no speed is usable. For the
        slowest target that is found, which depends on its strength, see ``briefing.judge``.
    usable_doppler (estimator, threshold_db) : the share of Dopplers that lose less, from 0 to 1.
    trials (estimator) : how many each method took. The attribute ``trials`` is the fewest.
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
    formed = _worth_forming(s, dopplers, best[:-1]) if sparse else np.arange(len(dopplers))
    gains, seconds = [RunningMean() for _ in names], np.full(len(names), np.nan)
    ground, per_speed = float(ridge_doppler(s, s.angle)), doppler_per_speed(s)
    drawn = 0

    def record(running: np.ndarray, trial: int, result: _Trial) -> None:
        nonlocal drawn
        for gain, row in zip(compress(gains, running), result[0], strict=True):
            gain.add(np.minimum(_filled_in(row, formed, best), best))
        seconds[running], drawn = np.fmin(seconds[running], result[1]), trial + 1

    def means() -> tuple[FloatArray, FloatArray]:
        errors = [np.zeros_like(best), *(gain.error for gain in gains)]
        return np.array([best, *(gain.mean for gain in gains)]), np.array(errors)

    def go_on(running: np.ndarray, count: int) -> np.ndarray:
        loss, error = (rows[1:] for rows in loss_db(*means()))
        open_ = running & ~within(loss, error, count).all(axis=1)
        return running & with_their_ties(open_, loss[:, -1], error[:, -1])

    def summarise() -> xr.Dataset:
        mean, spread = means()
        loss, error = loss_db(mean, spread)
        counts = [gain.count for gain in gains]
        widths = np.array(
            [[notch_widths(row[:-1], ground, db) for db in THRESHOLDS_DB] for row in mean]
        )
        blind = widths[..., 1] == 1
        widths[blind, 0], notches = np.nan, "estimator threshold_db"
        variables = {
            "sinr_loss_db": labelled("estimator doppler", loss[:, :-1], "SINR loss", "dB"),
            "sinr_loss_error_db": labelled(
                "estimator doppler", error[:, :-1], "Standard error", "dB"
            ),
            "target_loss_db": labelled("estimator", loss[:, -1], "SINR loss at the target", "dB"),
            "target_loss_error_db": labelled("estimator", error[:, -1], "Standard error", "dB"),
            "mdv": labelled(
                notches, widths[..., 0] / (2 * per_speed), "Half-width of the notch", "m/s"
            ),
            "usable_doppler": labelled(notches, 1 - widths[..., 1], "Usable Doppler fraction"),
            "seconds": labelled(
                "estimator", [np.nan, *seconds], "Least time from sample covariance to filter", "s"
            ),
            "trials": labelled("estimator", [0, *counts], "Training draws"),
        }
        over_ground = ((dopplers - ground + 0.5) % 1 - 0.5) / per_speed
        coords = axes(estimator=[OPTIMUM, *names], doppler=dopplers) | {
            "threshold_db": labelled("threshold_db", THRESHOLDS_DB, "Greatest loss allowed", "dB"),
            "speed": labelled("doppler", dopplers / per_speed, "Apparent radial speed", "m/s"),
            "ground_speed": labelled("doppler", over_ground, "Radial speed over the ground", "m/s"),
        }
        attrs = provenance(
            "sinr_loss", s, notes_on(s, names) + _no_speed([OPTIMUM, *names], blind)
        ) | {"trials": min(counts, default=drawn)}
        return xr.Dataset(variables, coords, attrs)

    return run_each_until_precise(
        partial(_trial, s, names, np.append(dopplers[formed], s.doppler)),
        np.ones(len(names), bool),
        trials,
        first=first_look(s.p),
        record=record,
        go_on=go_on,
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


def _worth_forming(s: Scenario, dopplers: FloatArray, best: FloatArray) -> np.ndarray:
    """Indices: evenly spread, closer beside the ground's Doppler, and wherever ``best`` bends."""
    index, steps = np.arange(len(dopplers)), len(dopplers) - 1
    stride = int(np.clip(steps // (_SPARSE_A_CELL * s.pulses), 1, steps // 50))
    cells = np.abs((dopplers - ridge_doppler(s, s.angle) + 0.5) % 1 - 0.5) * s.pulses
    chosen = (index % stride == 0) | (index == steps)
    chosen |= (cells < 1) & (index % ceil(stride / 2) == 0)
    level = to_db(best)
    while True:
        missed = np.abs(np.interp(index, index[chosen], level[chosen]) - level)
        if missed.max() <= _BEND_DB:
            return index[chosen]
        chosen[missed.argmax()] = True


def _filled_in(gains: FloatArray, formed: np.ndarray, best: FloatArray) -> FloatArray:
    """A filter's loss against the ideal one is smooth where neither is. The target's is last."""
    if len(gains) == len(best):
        return gains
    between = np.interp(np.arange(len(best) - 1), formed, np.sqrt(gains[:-1] / best[formed])) ** 2
    return np.append(between * best[:-1], gains[-1])


def _trial(
    s: Scenario, names: tuple[str, ...], formed: FloatArray, running: np.ndarray, trial: int
) -> _Trial:
    training = Sampler.of(s).training(trial, s.n) if trial else draw_of(s).training
    names, tuning = tuple(compress(names, running)), tuning_of(s)
    seconds, ready = [np.nan] * len(names), None
    if trial in _TIMED:
        seconds, ready = seconds_to_filter(training, names, tuning, target_of(s))
    gains = []
    for name, each in zip(names, fit_each(training, names, tuning, ready), strict=True):
        # One covariance serves every Doppler at little cost, and a fixed filter has sharp nulls.
        everywhere = each.has_covariance or not lookup(name).adapts
        dopplers = np.append(_dopplers(s), s.doppler) if everywhere else formed
        gains.append(
            snr_gain(each.response(cut_through_target(s, "doppler", dopplers)), truth_of(s))
        )
    return gains, seconds
