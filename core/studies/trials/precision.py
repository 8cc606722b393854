"""When a simulation has run enough trials: once its means are known to a stated precision.

A rule that looks after every trial stops when the spread happens to be small, and its intervals
then cover too seldom. This one looks a few times, never at the first trials, and judges by
the widest of many intervals, so that stopping says little about any one of them.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import xarray as xr

from ...results.datasets import scenario_of
from ...results.laws import law_of
from ...results.rates import threshold_doubt_db
from ...results.statistics import errors_for_95, loss_db
from ...simulation.runner import OnProgress, Progress
from ...units import FloatArray

# A 95% interval may reach this far from a mean loss: so many dB, or this share of it if more.
WITHIN_DB, WITHIN_SHARE = 0.02, 0.05
# A curve over n starts from a few samples, whose losses are large and vary widely.
CURVE_WITHIN_DB = 0.1
LOOKS = (6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384)
MOST_TRIALS = 128
# Trials of a smaller scene cost so little that the first look comes later, as 1/p².
_COSTLY_P, _FEWEST = 512, 12
_NEAR_DB, _THRESHOLD_WITHIN_DB = 0.5, 0.15

_Losses = tuple[FloatArray, FloatArray]


class _Rule(NamedTuple):
    measure: Callable[[xr.Dataset], _Losses]
    within_db: float = WITHIN_DB
    fewest: int = _FEWEST
    latest_start: int = MOST_TRIALS


def is_precise(result: xr.Dataset, trials: int) -> bool:
    """Whether a study may end at this partial result. One that has no rule never does."""
    rule = _RULES.get(result.attrs.get("study", ""))
    if rule is None or trials not in LOOKS:
        return False
    if trials < min(first_look(scenario_of(result).p, rule.fewest), rule.latest_start):
        return False
    loss, error = rule.measure(result)
    known = np.isfinite(loss)
    return bool(known.any() and within(loss, error, trials, rule.within_db)[known].all())


def first_look(p: int, fewest: int = _FEWEST) -> float:
    """The trials before which no rule looks."""
    return fewest * (_COSTLY_P / p) ** 2


def within(
    loss: FloatArray, error: FloatArray, trials: int, within_db: float = WITHIN_DB
) -> np.ndarray:
    """Where a loss is known well enough."""
    return errors_for_95(trials) * error <= np.maximum(within_db, WITHIN_SHARE * np.abs(loss))


class _Enough(Exception):
    pass


def until_precise(
    run: Callable[..., xr.Dataset], progress: OnProgress | None = None
) -> tuple[xr.Dataset, int | None]:
    """The result of ``run(progress=...)``, and the trials after which it stopped, if early."""

    def report(now: Progress) -> None:
        looks = now.done in LOOKS and now.done < now.total
        if looks and is_precise(result := now.partial(), now.done):
            raise _Enough(result, now.done)
        if progress:
            progress(now)

    try:
        return run(progress=report), None
    except _Enough as enough:
        return enough.args[0], enough.args[1]


def _of_trials(ratios: FloatArray) -> _Losses:
    return loss_db(ratios.mean(axis=-1), ratios.std(axis=-1, ddof=1) / np.sqrt(ratios.shape[-1]))


def _monte_carlo(result: xr.Dataset) -> _Losses:
    if "kappa" in result:  # A false-alarm rate is a mean of rare large values, and needs them all.
        return np.empty(0), np.empty(0)
    return _of_trials(result.target_scnr.values)


def _profiles(result: xr.Dataset) -> _Losses:
    mean, error = (
        np.concatenate([result[f"{axis}_scnr{part}"].values for axis in ("doppler", "angle")], -1)
        for part in ("", "_error")
    )
    return loss_db(mean, error)


def _leaderboard(result: xr.Dataset) -> _Losses:
    reach = (result.loss_high_db - result.loss_db).values
    return result.loss_db.values, reach / errors_for_95(result.attrs["trials"])


def _assessment(result: xr.Dataset) -> _Losses:
    """The methods near the best decide a brief, and their thresholds count as well."""
    loss, error = _of_trials(result.gain.values[:, 0] / result.best_gain.item())
    near = loss - 2 * error < loss.min() + _NEAR_DB
    doubt = threshold_doubt_db(law_of(result)[near, 0], scenario_of(result).pfa)
    if doubt.max() > _THRESHOLD_WITHIN_DB:
        return np.empty(0), np.empty(0)
    return (loss[near], error[near]) if result.sizes["trial"] >= 32 else (loss, error)


_RULES = {
    "monte_carlo": _Rule(_monte_carlo, within_db=CURVE_WITHIN_DB),
    "mean_scnr": _Rule(_profiles),
    "leaderboard": _Rule(_leaderboard),
    # The brief rounds its losses to 0.1 dB.
    "assess": _Rule(_assessment, within_db=0.05, fewest=6, latest_start=48),
}
