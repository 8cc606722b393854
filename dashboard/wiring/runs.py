"""Long jobs behind one progress bar: started when their call changes, and cancellable."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...core.simulation.runner import OnProgress
from ..runtime.calls import Call
from ..runtime.jobs import StreamingJob
from ..runtime.session import Session, explain
from ..widgets.controls import button
from ..widgets.form import Form
from .stages import own_name, still_computing

# Fewer trials are no match for the finished result of the quick methods, which they replace.
_STEADY_TRIALS = 24


@dataclass
class Run:
    """``stopped_at`` is the number of trials, if fewer than those asked for were enough."""

    call: Call
    waiting: bool = True
    stream: StreamingJob | None = None
    result: Any = None
    done: int = 0
    total: int = 0
    error: str = ""
    stopped_at: int | None = None

    @property
    def finished(self) -> bool:
        return self.done == self.total > 0

    @property
    def steady(self) -> bool:
        return self.finished or self.done >= _STEADY_TRIALS

    @property
    def active(self) -> bool:
        return self.waiting or self.stream is not None


class Runs:
    """Runs calls that take ``progress``, one after the other. The bar shows the name of each.

    A ``costly`` call starts only once the others are done, and the masthead says so meanwhile.
    """

    in_turn = True
    bar_names = "progress", "run"

    def __init__(self, session: Session, on_news: Callable[[], None]) -> None:
        self.runs: dict[str, Run] = {}
        self.bar = Form(session, [], self._pressed, "row simulation")
        self._session, self._on_news = session, on_news

    @property
    def calls(self) -> dict[str, Call]:
        return {name: run.call for name, run in self.runs.items()}

    @property
    def running(self) -> bool:
        return any(run.active for run in self.runs.values())

    def want(self, calls: Mapping[str, Call], resume: bool = False) -> None:
        """Drop every run of other settings, and start those that are missing."""
        for name, run in list(self.runs.items()):
            if calls.get(name) != run.call or (resume and not (run.finished or run.active)):
                self._stop(self.runs.pop(name))
        self.runs = {name: self.runs.get(name) or self._new(call) for name, call in calls.items()}
        # A tab that has just opened is in no drag, so it need not wait for one to end.
        self._advance(settle=not resume)

    def cancel(self) -> None:
        """Stop, and keep the results so far."""
        for run in self.runs.values():
            self._stop(run)
        self._advance()

    def _advance(self, settle: bool = False) -> None:
        """Start the runs whose turn has come, and bring the bar up to date."""
        runs = self.runs.values()
        for run in runs:
            if run.waiting and self._may_start(run):
                run.waiting = False
                self._start(run, settle or run.call.costly)
            if run.active and self.in_turn:
                break
        share = round(sum(run.done / max(run.total, 1) for run in runs) / max(len(runs), 1), 3)
        bar = {
            "name": self.bar_names[0],
            "kind": "progress",
            "label": self._status(),
            "share": share,
        }
        finished = all(run.finished for run in runs)
        action = "Cancel" if self.running or finished else "Run again"
        self.bar.controls = (
            [bar, button(self.bar_names[1], action, disabled=finished)] if runs else []
        )
        awaited = any(run.call.costly and run.active for run in runs)
        self._session.browser.mark_awaited(str(self.bar.name), still_computing() if awaited else "")

    def _new(self, call: Call) -> Run:
        return Run(call)

    def _may_start(self, run: Run) -> bool:
        quick = (other for other in self.runs.values() if not other.call.costly)
        return not (run.call.costly and any(other.active for other in quick))

    def _start(self, run: Run, settle: bool) -> None:
        work, show, fail = (partial(step, run) for step in (self._work, self._grew, self._failed))
        run.stream = StreamingJob(self._session, work, show, fail, settle)

    def _work(self, run: Run, progress: OnProgress) -> Any:
        return run.call.run({}, progress=progress)

    def _status(self) -> str:
        idle = "Done" if all(run.finished for run in self.runs.values()) else "Stopped"
        return next((own_name(name) for name, run in self.runs.items() if run.active), idle)

    @staticmethod
    def _stop(run: Run) -> None:
        if run.stream:
            run.stream.stop()
        run.stream, run.waiting = None, False

    def _grew(self, run: Run, result: Any, done: int, total: int) -> None:
        is_news = result is not run.result or done == total
        run.result, run.done, run.total = result, done, total
        if run.finished:
            run.stream = None
        self._advance()
        if is_news:
            self._on_news()

    def _failed(self, run: Run, error: Exception) -> None:
        run.stream, run.error = None, explain(error)
        self._advance()
        self._on_news()

    def _pressed(self, name: str, text: str, final: bool) -> None:
        if self.running:
            self.cancel()
        else:
            self.want(self.calls, resume=True)
        self._on_news()
