"""The page's long jobs: the search, the scan, the held-out comparison and the calibration."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import xarray as xr

from ....core import InputError, calibrate_pulses, compare_held_out, inject_target, scan, search
from ....core.estimators.registry import ESTIMATORS
from ....core.simulation.runner import OnProgress, Progress
from ....core.studies.recorded.recording import Recording
from ...runtime.calls import Call, call
from ...runtime.session import Session
from ...runtime.workers import Kept
from ...wiring.runs import Runs
from ...wiring.stages import in_stages, own_name, stand_in
from .held import Held
from .settings import Settings

SEARCH, SCAN, COMPARISON, CALIBRATION = "Searching", "Scanning", "Comparing", "Calibrating"


class Outcome(NamedTuple):
    """``why`` says why there is no result, or what it leaves out."""

    result: xr.Dataset | None = None
    why: str = ""


class Scanning(Runs):
    def __init__(self, session: Session, on_news: Callable[[], None]) -> None:
        super().__init__(session, on_news)
        self._input: tuple[Held, Any] | None = None
        self._last: dict[str, Outcome] = {}

    def follow(self, recording: Held, settings: Settings) -> None:
        target = settings.inject and settings.test_target
        if self._input and self._input[0] is not recording:
            self._last = {}
        if self._input != (recording, target):
            self._input = recording, target
            # Made in the first job that needs it, and then shared with the other.
            kept = recording.kept
            self._tested = kept.worker.keep(_with_target, kept, **target) if target else kept
        quick = settings.among(replace(self._session.state, quick=True))
        calls = in_stages(self._calls(recording, quick), self._calls(recording, settings))
        if calls != self.calls and not self.running:  # Any change also resumes what was stopped.
            self.rest()
        self.want(calls if recording.has_gates else {})
        # A full result comes after its stand-in, and so replaces it.
        self._last |= {own_name(name): r.result for name, r in self.runs.items() if r.finished}

    def _calls(self, recording: Held, settings: Settings) -> dict[str, Call]:
        compared = settings.look | settings.tuning | {"guard": settings.guard}
        return {
            SEARCH: call(_search, self._tested, **settings.searching),
            SCAN: call(_scan, self._tested, **settings.scanning),
            COMPARISON: call(_compare, recording, settings.estimators, **compared),
            CALIBRATION: call(_calibrate, recording),
        }

    def rest(self) -> None:
        """Drop unfinished work. The next ``follow`` starts it again."""
        self.want({name: run.call for name, run in self.runs.items() if run.finished})

    def current(self, name: str) -> xr.Dataset | None:
        """The result for the present settings, once it is there."""
        run = self.runs.get(name)
        return run.result.result if run and run.finished else None

    def first(self, name: str) -> xr.Dataset | None:
        """The same, or until then that of the quick methods."""
        result = self.current(name)
        return self.current(stand_in(name)) if result is None else result

    def is_working_on(self, name: str) -> bool:
        return name in self.runs and self.runs[name].active

    def has_searched(self) -> bool:
        """Whether some search of this recording has ended, well or not."""
        return any(own_name(name) == SEARCH and not run.active for name, run in self.runs.items())

    def shown(self, name: str) -> Outcome:
        """The last outcome stays up until the next arrives, but never beside another recording."""
        run = self.runs.get(name)
        if run and not (run.finished or run.active):
            return Outcome(self.current(stand_in(name)), run.error or "Stopped.")
        return self._last.get(name, Outcome(why="Working…"))


def _counting(progress: OnProgress) -> Callable[[int, int], None]:
    """These studies have no partial results."""
    nothing = xr.Dataset()
    return lambda done, total: progress(Progress(done, total, lambda: nothing))


def _with_target(recording: Recording, **target: Any) -> Recording:
    return Recording.of(inject_target(recording, **target))


def _search(tested: Kept, progress: OnProgress, **keywords: Any) -> Outcome:
    try:
        return Outcome(tested.run(search, **keywords, progress=_counting(progress)))
    except InputError as error:
        return Outcome(why=str(error))


def _scan(tested: Kept, progress: OnProgress, **keywords: Any) -> Outcome:
    return Outcome(tested.run(scan, **keywords, progress=_counting(progress)))


def _calibrate(recording: Held, progress: OnProgress) -> Outcome:
    try:
        return Outcome(recording.kept.run(calibrate_pulses))
    except InputError as error:
        return Outcome(why=str(error))


def _compare(
    recording: Held, estimators: tuple[str, ...], progress: OnProgress, **keywords: Any
) -> Outcome:
    compare = partial(
        recording.kept.run, compare_held_out, **keywords, progress=_counting(progress)
    )
    # Holding gates out leaves fewer than the scan had, which can be too few for some estimators.
    robust = [name for name in estimators if not ESTIMATORS[name].singular_reason]
    why = ""
    for names in (estimators, robust or ["shrinkage"]):
        try:
            return Outcome(compare(estimators=names), why)
        except InputError as error:
            why = str(error)
    return Outcome(why=why)
