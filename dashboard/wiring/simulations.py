"""A screen's Monte Carlo runs: all at once, shared between tabs, and stopped when precise."""

from collections.abc import Mapping
from typing import Any

from ...core.simulation.runner import OnProgress
from ..runtime.calls import Call
from . import shared_runs
from .runs import Run, Runs


class Simulations(Runs):
    in_turn = False
    _until_precise = False

    def want(self, calls: Mapping[str, Call], resume: bool = False) -> None:
        if (until_precise := self._session.state["trials"] is None) != self._until_precise:
            super().want({})
            self._until_precise = until_precise
        super().want(calls, resume)

    def _start(self, run: Run, settle: bool) -> None:
        if outcome := shared_runs.known(run.call, self._until_precise):
            (run.result, run.stopped_at), run.done, run.total = outcome, 1, 1
        else:
            super()._start(run, settle)

    def _work(self, run: Run, progress: OnProgress) -> Any:
        result, run.stopped_at = shared_runs.simulate(run.call, self._until_precise, progress)
        return result

    def _failed(self, run: Run, error: Exception) -> None:
        super()._failed(run, error)
        self._session.tell(run.error)

    def _status(self) -> str:
        runs = self.runs.values()
        if all(run.finished for run in runs) and any(run.stopped_at for run in runs):
            counts = [count for run in runs if (count := run.stopped_at or _trials_of(run.result))]
            return f"Done in {' to '.join(map(str, sorted({min(counts), max(counts)})))} trials"
        return "Simulating" if self.running else super()._status()


def _trials_of(result: Any) -> int:
    return result.attrs.get("trials") or result.sizes.get("trial", 0)
