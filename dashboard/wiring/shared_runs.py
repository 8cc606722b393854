"""Simulations that all browser tabs share: each is run once, and its result kept for a while."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from inspect import signature
from threading import Lock
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import xarray as xr

from ...core.cache import ByteCache
from ...core.estimators.registry import ESTIMATORS
from ...core.simulation.pool import core_count
from ...core.simulation.runner import OnProgress, Progress
from ...core.studies.trials import precision
from ..runtime.calls import Call

RESULTS = ByteCache(64 * 2**20)
_FOLLOW_SECONDS = 0.1


class Outcome(NamedTuple):
    """``stopped_at`` is the number of trials, if fewer than those asked for were enough."""

    result: Any
    stopped_at: int | None = None

    @property
    def nbytes(self) -> int:
        return self.result.nbytes


@dataclass
class _SharedRun:
    """Whoever holds ``turn`` simulates, and leaves its last partial result for the others."""

    turn: Lock = field(default_factory=Lock)
    latest: Progress = field(default_factory=lambda: Progress(0, 1, xr.Dataset))


_runs: WeakValueDictionary[Hashable, _SharedRun] = WeakValueDictionary()
_lock = Lock()


def known(call: Call, until_precise: bool) -> Outcome | None:
    return RESULTS.find(_key(call, until_precise))


def simulate(call: Call, until_precise: bool, progress: OnProgress) -> Outcome:
    """Run the call, or follow the tab that is running it, and take over if that one stops."""
    key = _key(call, until_precise)
    with _lock:
        run = _runs.setdefault(key, _SharedRun())

    def report(now: Progress) -> None:
        def shared() -> xr.Dataset:
            result = now.partial()
            run.latest = Progress(now.done, now.total, lambda: result)
            return result

        progress(Progress(now.done, now.total, shared))

    while not run.turn.acquire(timeout=_FOLLOW_SECONDS):
        progress(run.latest)
    try:
        if (outcome := RESULTS.find(key)) is None:
            outcome = _run(call, until_precise, report)
            if isinstance(outcome.result, xr.Dataset):
                RESULTS.put(key, outcome)
        return outcome
    finally:
        run.turn.release()


def _run(call: Call, until_precise: bool, progress: OnProgress) -> Outcome:
    # In worker processes where the study allows: in this one, trials slow every session.
    pooled = "workers" in signature(call.function).parameters
    more = {"workers": max(core_count(), 2)} if pooled else {}
    run = partial(call.run, {}, **more)
    if until_precise:
        return Outcome(*precision.until_precise(run, progress))
    return Outcome(run(progress=progress))


def _key(call: Call, until_precise: bool) -> Hashable:
    """A call whose arguments cannot be hashed is shared with none."""
    methods = tuple(entry.function for entry in ESTIMATORS.values())
    key = call.function, call.args, tuple(call.kwargs.items()), until_precise, methods
    with suppress(TypeError):
        hash(key)
        return key
    return object()
