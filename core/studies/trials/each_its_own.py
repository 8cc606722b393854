"""Trials for several methods at once, in which each stops when its own loss is precise.

One method's loss can vary a hundred times more than another's, and a fit can cost ten times more.
All see the same draws, and those that may tie go on together, so their comparison stays paired.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from ...simulation.runner import TRIALS, OnProgress, Progress, run_trials
from ...units import FloatArray
from .precision import LOOKS, MOST_TRIALS


def run_each_until_precise(
    job: Callable[[np.ndarray, int], Any],
    wanted: np.ndarray,
    trials: int | None,
    *,
    first: float,
    record: Callable[[np.ndarray, int, Any], None],
    go_on: Callable[[np.ndarray, int], np.ndarray],
    summarise: Callable[[], xr.Dataset],
    progress: OnProgress | None,
    workers: int | None,
) -> xr.Dataset:
    """Call ``record(running, trial, job(running, trial))``, as ``run_trials`` does.

    ``running`` is a mask like ``wanted``, and ``go_on(running, count)`` gives the next one, from
    the ``first`` count on. A number of ``trials`` is obeyed, and nothing stops sooner.
    """
    most = MOST_TRIALS if trials is None else TRIALS.check("trials", trials)
    looks = [look for look in LOOKS if first <= look < most and trials is None]

    def report(now: Progress) -> None:
        if progress:
            progress(Progress(now.done, most, summarise))

    running, done = wanted, 0
    for stop in [*looks, most]:
        run_trials(
            partial(job, running),
            range(done, stop),
            record=partial(record, running),
            summarise=lambda count: xr.Dataset(),
            progress=report,
            workers=workers,
        )
        if (done := stop) == most or not (running := go_on(running, stop)).any():
            break
    return summarise()


def with_their_ties(open_: np.ndarray, loss: FloatArray, error: FloatArray) -> np.ndarray:
    """The ``open_`` methods, along the first axis, and each that one of them may tie with."""
    near = np.abs(loss[:, None] - loss) <= 3 * np.hypot(error[:, None], error)
    return open_ | (near & open_).any(axis=1)
