"""Work off the event loop: quick jobs where the latest request wins, and long ones that stream."""

from collections.abc import Callable
from functools import partial
from threading import Event, Thread
from time import monotonic
from typing import Any

from ...core.simulation.runner import OnProgress, Progress
from .session import Session, explain

# A long job waits this long for the settings to hold still, so that a drag starts none.
_SETTLE_SECONDS = 0.3
_REPORT_SECONDS = 0.5


class LatestJob:
    """Runs one job at a time. Of those that arrive meanwhile only the last is kept, and it runs."""

    def __init__(self, session: Session, waits: bool = False) -> None:
        """A job that only ``waits`` for a worker takes none of the threads that all tabs share."""
        self._session, self._waits = session, waits
        self._running = False
        self._waiting: Callable[[], None] | None = None

    @property
    def has_more(self) -> bool:
        """Another job waits behind the one that runs, or that is being shown."""
        return self._waiting is not None

    def run(
        self,
        work: Callable[[], Any],
        show: Callable[[Any], None],
        fail: Callable[[Exception], None] | None = None,
    ) -> None:
        """``work`` runs in a thread; ``show`` or ``fail``, by default a message, on the loop."""
        fail = fail or (lambda error: self._session.tell(explain(error)))
        self._waiting = partial(self._work, work, show, fail)
        if not self._running:
            self._next()

    def _next(self) -> None:
        job, self._waiting = self._waiting, None
        self._running = job is not None
        if job and self._waits:
            Thread(target=job, daemon=True).start()
        elif job:
            self._session.queue.submit(job)

    def _work(self, work: Callable[[], Any], show: Any, fail: Any) -> None:
        if self._session.closed.is_set():
            return
        try:
            outcome = partial(show, work())
        except Exception as error:
            outcome = partial(fail, error)
        self._session.post(self._finish, outcome)

    def _finish(self, outcome: Callable[[], None]) -> None:
        try:
            outcome()
        finally:
            self._next()


class _Stopped(Exception):
    pass


class StreamingJob:
    """One long job in a thread of its own. After ``stop`` nothing more of it is shown."""

    def __init__(
        self,
        session: Session,
        work: Callable[[OnProgress], Any],
        show: Callable[[Any, int, int], None],
        fail: Callable[[Exception], None],
        settle: bool = True,
    ) -> None:
        """``show(result, done, total)`` gets partial results; the last has done == total."""
        self._session, self._stopped = session, Event()
        self._show, self._delay = show, _SETTLE_SECONDS * settle
        self._total, self._due, self._began = 1, 0.0, monotonic()
        Thread(target=self._work, args=(work, fail), daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()

    def _work(self, work: Callable[[OnProgress], Any], fail: Callable[[Exception], None]) -> None:
        if self._stopped.wait(self._delay):
            return
        try:
            result = work(self._report)
        except _Stopped:
            return
        except Exception as error:
            self._session.post(self._unless_stopped, fail, error)
        else:
            self._session.post(self._unless_stopped, self._show, result, self._total, self._total)

    def _report(self, progress: Progress) -> None:
        if self._stopped.is_set() or self._session.closed.is_set():
            raise _Stopped
        self._total, start = progress.total, monotonic()
        # One trial has no error bar, and the last comes with the result itself.
        if start >= self._due and 2 <= progress.done < progress.total:
            report = progress.partial(), progress.done, progress.total
            self._session.post(self._unless_stopped, self._show, *report)
            # As trials pile up, a redraw changes less and costs more, so they come less often.
            now = monotonic()
            pause = min(max(_REPORT_SECONDS, (now - self._began) / 8), 10 * _REPORT_SECONDS)
            self._due = now + max(pause, 20 * (now - start), progress.done / 2000)

    def _unless_stopped(self, callback: Callable[..., None], *args: Any) -> None:
        if not self._stopped.is_set():
            callback(*args)
