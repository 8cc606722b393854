"""Run numbered trials here, on all cores or on a cluster, and hand back their results in order.

A trial's result depends on its number alone, and BLAS always runs on one thread, so the numbers
do not depend on how the trials are shared out.
"""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import xarray as xr

from ..limits import MAX_TRIALS
from ..linalg.threads import one_thread
from ..specs import Number
from . import pool
from .cluster import cluster
from .user_code import with_user_methods

Result = TypeVar("Result")

TRIALS = Number("Trials", "Independent training draws.", 1, MAX_TRIALS, whole=True)
_WORKERS = Number("Workers", "Processes that run trials.", 1, 1024, whole=True)

# Long enough to hide the cost of a message, short enough for a cancel to take effect at once.
_BATCH_SECONDS = 0.1
# Starting the worker processes takes about this long, so shorter jobs stay in this one.
_START_SECONDS = 1.5
# A trial this long is mostly LAPACK, which a few threads can share with no time to start.
_THREADED_SECONDS, _MOST_THREADS = 0.02, 4


@dataclass(frozen=True)
class Progress:
    """Passed to a study's ``progress`` callback. Raising from the callback stops the study.

    ``partial()`` builds the result of the ``done`` trials so far.
    """

    done: int
    total: int
    partial: Callable[[], xr.Dataset]


OnProgress = Callable[[Progress], None]


def run_trials(
    job: Callable[[int], Result],
    trials: range,
    *,
    record: Callable[[int, Result], None],
    summarise: Callable[[int], xr.Dataset],
    progress: OnProgress | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> xr.Dataset:
    """Call ``record(trial, job(trial))`` for each trial in order; return ``summarise(count)``.

    Parameters
    ----------
    job : must be picklable.
    workers : 1 stays in this process. None uses all cores once the job is long enough to gain.
    scheduler : the address of a Dask scheduler, which then runs every trial.
    """
    if workers is not None:
        workers = _WORKERS.check("workers", workers)
    with closing(_results(with_user_methods(job), trials, workers, scheduler)) as results:
        for trial, result in zip(trials, results, strict=True):
            record(trial, result)
            if progress:
                progress(Progress(trial + 1, trials.stop, partial(summarise, trial + 1)))
    return summarise(trials.stop)


def workers_for(seconds: float) -> int:
    """For work that takes one core so long, and holds the GIL, so that threads cannot share it."""
    count = pool.core_count()
    return (
        count if seconds > (_BATCH_SECONDS if pool.is_started(count) else 2 * _START_SECONDS) else 1
    )


def _results(
    job: Callable[[int], Result], trials: range, workers: int | None, scheduler: str | None
) -> Generator[Result, None, None]:
    if scheduler is not None:
        with cluster(scheduler) as (submit, slots):
            yield from _shared_out(job, trials, submit, slots)
        return
    count = workers or pool.core_count()
    while trials and (count == 1 or workers is None):
        results, seconds = _run_batch(job, trials[:1])
        yield from results
        trials = trials[1:]
        left, warm = seconds * len(trials), pool.is_started(count)
        if count > 1 and not warm and seconds > _THREADED_SECONDS and left < 6 * _START_SECONDS:
            threads = min(count, _MOST_THREADS)
            with ThreadPoolExecutor(threads) as executor:
                yield from _shared_out(job, trials, executor.submit, threads)
            return
        if count > 1 and left > (_BATCH_SECONDS if warm else 2 * _START_SECONDS):
            break
    if trials:
        yield from _shared_out(job, trials, partial(pool.submit, count), count)


def _shared_out(
    job: Callable[[int], Result], trials: range, submit: Callable[..., Any], slots: int
) -> Generator[Result, None, None]:
    """Few batches are in flight, so memory stays flat and other jobs get their turn."""
    pending: deque[Any] = deque()
    size = 1
    try:
        while trials or pending:
            while trials and len(pending) < 2 * slots:
                take = max(1, min(size, len(trials) // (2 * slots)))
                pending.append(submit(_run_batch, job, trials[:take]))
                trials = trials[take:]
            results, seconds = pending.popleft().result()
            size = min(int(_BATCH_SECONDS * len(results) / max(seconds, 1e-6)), 256)
            yield from results
    finally:
        for future in pending:
            future.cancel()


def _run_batch(job: Callable[[int], Result], trials: range) -> tuple[list[Result], float]:
    with one_thread():
        start = time.perf_counter()
        return [job(trial) for trial in trials], time.perf_counter() - start
