"""Monte Carlo runs: started when their call changes, shown as they grow, cancellable."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..runtime.calls import Call
from ..runtime.jobs import StreamingJob
from ..runtime.session import Session, explain
from ..widgets.controls import progress_controls
from ..widgets.form import Form
from . import shared_runs


@dataclass
class Run:
    call: Call
    until_precise: bool = False
    stream: StreamingJob | None = None
    result: Any = None
    done: int = 0
    total: int = 0
    error: str = ""
    stopped_at: int | None = None

    @property
    def finished(self) -> bool:
        return self.done == self.total > 0


class Simulations:
    def __init__(self, session: Session, on_news: Callable[[], None]) -> None:
        self.runs: dict[str, Run] = {}
        self.bar = Form(session, [], self._pressed, "row simulation")
        self._session, self._on_news = session, on_news

    @property
    def running(self) -> bool:
        return any(run.stream for run in self.runs.values())

    def want(self, calls: Mapping[str, Call], resume: bool = False) -> None:
        """Drop every run of other settings, and start those that are missing."""
        until_precise = self._session.state["trials"] is None
        for name, run in list(self.runs.items()):
            same = calls.get(name) == run.call and run.until_precise == until_precise
            if not same or (resume and not run.finished and not run.stream):
                self._stop(self.runs.pop(name))
        for name in [name for name in calls if name not in self.runs]:
            run = self.runs[name] = Run(calls[name], until_precise)
            if outcome := shared_runs.known(run.call, until_precise):
                (run.result, run.stopped_at), run.done, run.total = outcome, 1, 1
                continue
            work = partial(shared_runs.simulate, run.call, until_precise)
            show, fail = partial(self._grew, run), partial(self._failed, run)
            # A tab that has just opened is in no drag, so it need not wait for one to end.
            run.stream = StreamingJob(self._session, work, show, fail, settle=not resume)
        self._describe()

    def cancel(self) -> None:
        """Stop, and keep the trials so far."""
        for run in self.runs.values():
            self._stop(run)
        self._describe()

    @staticmethod
    def _stop(run: Run) -> None:
        if run.stream:
            run.stream.stop()
        run.stream = None

    def _grew(self, run: Run, result: Any, done: int, total: int) -> None:
        run.result, run.done, run.total = result, done, total
        if run.finished:
            (run.result, run.stopped_at), run.stream = result, None
        self._describe()
        self._on_news()

    def _failed(self, run: Run, error: Exception) -> None:
        run.stream, run.error = None, explain(error)
        self._session.tell(run.error)
        self._describe()
        self._on_news()

    def _pressed(self, name: str, text: str, final: bool) -> None:
        if self.running:
            self.cancel()
        else:
            self.want({name: run.call for name, run in self.runs.items()}, resume=True)
        self._on_news()

    def _describe(self) -> None:
        runs = self.runs.values()
        share = sum(run.done / max(run.total, 1) for run in runs) / max(len(runs), 1)
        finished = all(run.finished for run in runs)
        status = "Simulating" if self.running else "Done" if finished else "Stopped"
        controls = progress_controls(status, share) if runs else []
        if finished and any(run.stopped_at for run in runs):
            counts = [count for run in runs if (count := run.stopped_at or _trials_of(run.result))]
            span = " to ".join(map(str, sorted({min(counts), max(counts)})))
            controls[0]["label"] = f"Done in {span} trials"
        self.bar.controls = controls


def _trials_of(result: Any) -> int:
    return result.attrs.get("trials") or result.sizes.get("trial", 0)
