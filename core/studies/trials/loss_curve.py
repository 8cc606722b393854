"""The mean loss against the number of samples, with as many trials at each point as it needs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np
import xarray as xr

from ...estimators.registry import why_not
from ...results.datasets import labelled
from ...results.statistics import loss_db
from ...scene.scenario import Scenario
from ...simulation.runner import OnProgress
from ...units import FloatArray
from .each_its_own import run_each_until_precise, with_their_ties
from .monte_carlo import Experiment
from .precision import CURVE_WITHIN_DB, MOST_TRIALS, within
from .summaries import mean_and_scatter, summarise_trials

# Below this p trials cost so little that the first look comes later, as 1/p².
_FEWEST, _COSTLY_P = 8, 320
# A loss that varies this much from draw to draw is skewed too, and few trials miss its good draws.
_WIDE_DB, _FEWEST_IF_WIDE = 0.5, 32


def loss_curve(
    s: Scenario,
    n: Iterable[int],
    trials: int | None = None,
    estimators: Iterable[str] | None = None,
    *,
    bounds: bool = False,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """What ``summarise_trials`` makes of ``monte_carlo`` at each n, from fewer trials.

    Parameters
    ----------
    trials : by default up to 128. Each method stops at each n once its loss there is known to
        0.1 dB or 5%, at 95% confidence. Methods that may tie stop together.
    estimators : one that cannot run at some n has NaN there.

    Returns
    -------
    scnr, gap, mvdr_ratio and their errors (estimator, n), as ``summarise_trials`` gives them.
    trials (estimator, n) : how many each point took. The attribute ``trials`` is the fewest.

    Example
    -------
    >>> loss_curve(Scenario.preset("textbook"), [64, 256], trials=4).trials.values.tolist()
    [[4, 4], [0, 4]]
    """
    whole = Experiment.of(s, n, estimators, (), bounds, where_usable=True)
    table = whole.empty_table(MOST_TRIALS if trials is None else trials)
    sizes = [s.replace(n=count).effective_n for count in whole.counts]
    usable = np.array([[not why_not(name, s.p, k) for k in sizes] for name in whole.estimators])
    used = np.zeros(usable.shape, int)

    def record(running: np.ndarray, trial: int, rows: FloatArray) -> None:
        table[trial], used[running] = rows, trial + 1

    def go_on(running: np.ndarray, count: int) -> np.ndarray:
        scnr, parts = mean_and_scatter(np.moveaxis(table[:count, ..., 0], 0, -1), used)
        loss, error = loss_db(scnr, np.linalg.norm(parts, axis=-1))
        open_ = running & ~is_settled(loss, error, count)
        return running & with_their_ties(open_, loss, error)

    def summarise() -> xr.Dataset:
        runs = whole.dataset(table[: used.max()])
        runs["trials"] = labelled("estimator n", used.copy(), "Training draws")
        return summarise_trials(runs).assign_attrs(study="loss_curve")

    return run_each_until_precise(
        partial(_trial, whole),
        usable,
        trials,
        first=_FEWEST * max(_COSTLY_P / s.p, 1) ** 2,
        record=record,
        go_on=go_on,
        summarise=summarise,
        progress=progress,
        workers=workers,
    )


def is_settled(loss: FloatArray, error: FloatArray, trials: int) -> np.ndarray:
    """Where a point needs no more trials.

    A spread that happens to look small would end it with too narrow an interval. So the spread is
    taken to be larger than it looks, by nearly three of its own standard errors.
    """
    steady = (trials >= _FEWEST_IF_WIDE) | (error * np.sqrt(trials) < _WIDE_DB)
    return steady & within(loss, error * (1 + 2 / np.sqrt(trials)), trials, CURVE_WITHIN_DB)


def _trial(whole: Experiment, running: np.ndarray, trial: int) -> FloatArray:
    rows = np.full(whole.shape, np.nan)
    for k in np.flatnonzero(running.any(axis=0)):
        some = replace(whole, estimators=tuple(compress(whole.estimators, running[:, k])))
        rows[running[:, k], k] = some.measure(whole.sampler.training(trial, whole.counts[k]))
    return rows
