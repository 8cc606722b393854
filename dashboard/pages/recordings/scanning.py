"""The page's long job, with its progress bar: the search, the scan and the held-out comparison."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import xarray as xr

from ....core import InputError, compare_held_out, inject_target, scan, search
from ....core.estimators.registry import ESTIMATORS
from ....core.simulation.runner import OnProgress, Progress
from ....core.studies.recorded.recording import Recording
from ...runtime.jobs import StreamingJob
from ...runtime.session import Session, explain
from ...widgets.controls import progress_controls
from ...widgets.form import Form
from .settings import Settings

# Where each stage ends on the bar.
_SEARCHED, _SCANNED, _STEPS = 40, 85, 100


class Outcome(NamedTuple):
    """``why`` stands in the place of whichever result is missing."""

    found: xr.Dataset | None = None
    scanned: xr.Dataset | None = None
    scores: xr.Dataset | None = None
    why: str = "Working…"
    settings: Settings | None = None
    why_no_search: str = ""


class Scanning:
    """The last outcome stays up until the next arrives, but never beside another recording."""

    def __init__(self, session: Session, on_change: Callable[[], None]) -> None:
        self.outcome = Outcome()
        self.bar = Form(session, [], self._pressed, "row simulation")
        self._session, self._on_change = session, on_change
        self._wanted: tuple[Recording, Settings] | None = None
        self._stream: StreamingJob | None = None
        self._searched: Settings | None = None

    def want(self, recording: Recording, settings: Settings) -> None:
        if self._wanted == (recording, settings):
            return
        if not self._wanted or self._wanted[0] is not recording:
            self.outcome = Outcome()
        self._wanted = recording, settings
        self._stop()
        if recording.has_gates:
            same = settings.same_search(self._searched)
            known = self.outcome.found if same else None
            publish = partial(self._session.post, self._found, self._wanted)
            work = partial(_work, recording, settings, known, publish)
            self._stream = StreamingJob(self._session, work, self._grew, self._failed)
        self._describe(*(("Searching", 0) if self._stream else ("Done", 1)))

    @property
    def found(self) -> xr.Dataset | None:
        """The search, unless it is still that of earlier settings."""
        return (
            self.outcome.found
            if self._wanted and self._wanted[1].same_search(self._searched)
            else None
        )

    @property
    def current(self) -> Outcome:
        """The outcome, unless it is still that of earlier settings."""
        is_current = self._wanted and self._wanted[1] == self.outcome.settings
        return self.outcome if is_current else Outcome()

    def rest(self) -> None:
        """Stop unfinished work. The next ``want`` starts it again."""
        if self._stream:
            self._stop()
            self._wanted = None

    def _stop(self) -> None:
        if self._stream:
            self._stream.stop()
        self._stream = None

    def _found(
        self, wanted: tuple[Recording, Settings], found: xr.Dataset | None, why: str
    ) -> None:
        """The search is shown as soon as it is there, beside whatever scan is up."""
        if wanted is self._wanted and self._stream:
            self.outcome = self.outcome._replace(found=found, why_no_search=why)
            self._searched = wanted[1]
            self._on_change()

    def _grew(self, outcome: Outcome | None, done: int, total: int) -> None:
        stage = "Searching" if done < _SEARCHED else "Scanning" if done <= _SCANNED else "Comparing"
        if done == total:
            self._stop()
        self._describe("Done" if done == total else stage, done / total)
        if outcome is not None and outcome is not self.outcome:
            self.outcome = outcome
            self._on_change()

    def _failed(self, error: Exception) -> None:
        self._give_up(explain(error))

    def _give_up(self, why: str, scanned: xr.Dataset | None = None) -> None:
        self._stop()
        self.outcome = Outcome(self.found, scanned, why=why, settings=self.outcome.settings)
        self._describe("Stopped", 0)
        self._on_change()

    def _pressed(self, name: str, text: str, final: bool) -> None:
        if self._stream:
            self._give_up("Stopped.", self.current.scanned)
        else:
            self._wanted = None
            self._on_change()

    def _describe(self, status: str, share: float) -> None:
        self.bar.controls = progress_controls(status, share)


def _work(
    recording: Recording,
    settings: Settings,
    found: xr.Dataset | None,
    publish: Callable[[xr.Dataset | None, str], None],
    progress: OnProgress,
) -> Outcome:
    def stage(first: int, last: int, so_far: Any) -> Callable[[int, int], None]:
        return lambda done, total: progress(
            Progress(first + (last - first) * done // total, _STEPS + 1, lambda: so_far)
        )

    tested = inject_target(recording, **settings.test_target) if settings.inject else recording
    refusal = ""
    if found is None:
        try:
            found = search(tested, **settings.searching, progress=stage(0, _SEARCHED, None))
        except InputError as error:
            refusal = str(error)
        publish(found, refusal)
    scanned = scan(tested, **settings.scanning, progress=stage(_SEARCHED, _SCANNED, None))
    outcome = Outcome(found, scanned, settings=settings, why_no_search=refusal)
    compare = partial(
        compare_held_out,
        recording,
        **settings.look,
        **settings.tuning,
        guard=settings.guard,
        progress=stage(_SCANNED, _STEPS, outcome),
    )
    # Holding gates out leaves fewer than the scan had, which can be too few for some estimators.
    robust = [name for name in settings.estimators if not ESTIMATORS[name].singular_reason]
    why = ""
    for names in (settings.estimators, robust or ["shrinkage"]):
        try:
            return outcome._replace(scores=compare(estimators=names), why=why)
        except InputError as error:
            why = str(error)
    return outcome._replace(why=why)
