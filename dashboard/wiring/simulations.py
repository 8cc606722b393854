"""A screen's Monte Carlo runs: all at once, shared between tabs, and stopped when precise.

Its studies of one draw run here too if they hold a costly method, which keeps them out of a drag.
"""

from collections.abc import Callable, Mapping
from threading import Lock
from typing import Any

import xarray as xr

from ...core.results.datasets import trials_of
from ...core.simulation.runner import OnProgress, Progress
from ..runtime.calls import Call
from ..runtime.session import Session
from . import shared_runs
from .runs import Run, Runs
from .stages import own_name

_HEAD_START = 16


class Simulations(Runs):
    """``turns`` lists sources that go first, in order. Others wait until those are well on."""

    in_turn = False

    def __init__(self, session: Session, on_news: Callable[[], None]) -> None:
        super().__init__(session, on_news)
        self.turns: list[list[str]] = []
        self._until_precise, self._painted, self._turn = False, False, Lock()
        self._held = False

    def want(self, calls: Mapping[str, Call], resume: bool = False) -> None:
        """The costly calls that are new then wait for ``painted``."""
        self._painted = False
        if (until_precise := self._session.state["trials"] is None) != self._until_precise:
            super().want({})
            self._until_precise = until_precise
        super().want(calls, resume)

    def painted(self) -> None:
        """The screen shows the quick methods at the present settings."""
        self._painted = True
        if any(run.waiting for run in self.runs.values()):
            self._advance()

    def hold(self, held: bool) -> None:
        """No run starts while a drag lasts, however slowly the hand moves."""
        was, self._held = self._held, held
        if was and not held:
            self._advance()

    def _may_start(self, run: Run) -> bool:
        if self._held or (run.call.costly and not self._painted):
            return False
        turn = {id(each): self._turn_of(own_name(name)) for name, each in self.runs.items()}
        for other in (each for each in self.runs.values() if each.active):
            before = turn[id(other)] < turn[id(run)] and other.done < _HEAD_START
            quicker = turn[id(other)] == turn[id(run)] and run.call.costly > other.call.costly
            if before or quicker:
                return False
        return True

    def _turn_of(self, name: str) -> int:
        return next((k for k, names in enumerate(self.turns) if name in names), len(self.turns))

    def _new(self, call: Call) -> Run:
        """A result that some tab already has waits for no turn."""
        if outcome := shared_runs.known(call, self._until_precise):
            return Run(call, False, None, outcome.result, 1, 1, stopped_at=outcome.stopped_at)
        return Run(call)

    def _work(self, run: Run, progress: OnProgress) -> Any:
        if run.call.instant:
            # It cannot be stopped halfway, so one runs at a time, and only if it is still wanted.
            with self._turn:
                progress(Progress(0, 1, xr.Dataset))
                return run.call.run({})
        result, run.stopped_at = shared_runs.simulate(run.call, self._until_precise, progress)
        return result

    def _failed(self, run: Run, error: Exception) -> None:
        super()._failed(run, error)
        self._session.tell(run.error)

    def _status(self) -> str:
        runs = self.runs.values()
        if all(run.finished for run in runs):
            shown = [run for name, run in self.runs.items() if name == own_name(name)]
            counts = [count for run in shown for count in _trials_of(run) if count]
            if any(map(_ended_early, shown)):
                return f"Done in {' to '.join(map(str, sorted({min(counts), max(counts)})))} trials"
        return "Simulating" if self.running else super()._status()


def _trials_of(run: Run) -> tuple[int, ...]:
    if run.stopped_at:
        return (run.stopped_at,)
    return (
        trials_of(run.result) if isinstance(run.result, xr.Dataset) and not run.call.instant else ()
    )


def _ended_early(run: Run) -> bool:
    """It was stopped at its precision, or was left to stop itself."""
    return bool(run.stopped_at) or (run.call.argument("trials", 0) is None and any(_trials_of(run)))
