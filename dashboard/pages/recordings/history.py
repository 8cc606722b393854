"""The detections of a recording's frames against time, above the frame that is open."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import xarray as xr

from ....core import search_frames
from ....core.simulation.pool import core_count
from ....core.simulation.runner import OnProgress
from ....core.studies.recorded.frames import FrameSearch, chosen_frames, frame_targets
from ...figures import history as figures
from ...figures.html.recording_words import for_page
from ...figures.html.targets import frames_sentence, look_of
from ...runtime.calls import Call, call
from ...runtime.components import Box
from ...runtime.document_updates import expect_new_models
from ...runtime.session import Session
from ...wiring.dataflow import Dataflow
from ...wiring.runs import Run, Runs
from .attempt import Attempt
from .held import Held
from .settings import Settings

_NAME = "Searching frames"


class FrameRuns(Runs):
    """One run with a bar of its own, so that opening a frame neither restarts nor resumes it."""

    bar_names = "frames-progress", "frames-run"

    def _status(self) -> str:
        run = self.runs.get(_NAME)
        return (
            f"{run.done} of {run.total}" if run and run.active and run.done else super()._status()
        )


class History:
    """``on_open(frame, look)`` hears a click: the look is that of a detection, or empty."""

    def __init__(self, session: Session, on_open: Callable[[int, dict[str, float]], None]) -> None:
        self._on_open, self._flow = on_open, Dataflow(session, "frames")
        self._runs = FrameRuns(session, self._flow.refresh)
        self._recording: Held | None = None
        self._frame, self._span = 0, (0, 0)
        self.layout = Box("stack history")
        self.layout.visible = False

    def _build(self) -> None:
        """Only when it is first needed, because most recordings have one frame."""
        flow = self._flow
        flow.given(
            "cube", lambda: (call(Held.of), self._recording.data) if self._recording else None
        )
        flow.given(
            "frames", lambda: None if self.shown is None else (call(search_frames), self.shown)
        )

        def options(_: object) -> dict[str, Any]:
            return {"why": self._why, "frame": self._frame, "span": self._span}

        cards = (
            flow.card(
                figure, "cube", "frames", options=options, on_tap=self._tapper(up), kind="frames"
            )
            for figure, up in (
                (figures.range_history, figures.range_of),
                (figures.speed_history, figures.speed_of),
            )
        )
        headline = flow.text(
            lambda _, found, why: frames_sentence(found, why),
            *("cube", "frames"),
            options=lambda _: {"why": self._why},
            kind="headline",
        )
        expect_new_models()
        self.layout.items = [Box("toolbar", headline, self._runs.bar), Box("grid", *cards)]

    @property
    def _run(self) -> Run | None:
        return self._runs.runs.get(_NAME)

    @property
    def shown(self) -> xr.Dataset | None:
        """The frames that have been searched so far."""
        result = self._run.result if self._run else None
        return result if result is not None and "frame" in result else None

    @property
    def _why(self) -> str:
        run = self._run
        return for_page(run.error) or "Stopped." if run and not run.active else "Working…"

    def follow(self, opened: Attempt, settings: Settings, may_start: bool) -> None:
        """A new run waits for ``may_start``, so that the open frame is shown first."""
        recording = self._recording = opened.recording
        self.layout.visible = has_frames = bool(recording and recording.frames > 1)
        calls: dict[str, Call] = {}
        if recording and has_frames:
            if not self.layout.items:
                self._build()
            options = replace(opened.located, frame=None)
            job = FrameSearch.of(opened.paths, options, settings.searching)
            calls[_NAME] = call(_search, job, settings.frames, recording.frames)
            self._frame, self._span = recording.frame, _span(settings.frames, recording)
        if calls != self._runs.calls:
            self._runs.want(calls if may_start else {})
        self._flow.set_visible(has_frames)
        self._flow.refresh()

    def rest(self) -> None:
        """Drop an unfinished run, unless the user has stopped it. ``follow`` starts it again."""
        self._flow.set_visible(False)
        if self._runs.running:
            self._runs.want({})

    def _tapper(self, up: figures.Quantity) -> Callable[[float, float], None]:
        def tapped(x: float, y: float) -> None:
            if (found := self.shown) is not None:
                frame, row = figures.nearest(found, up(found)[1], x, y, self._span)
                self._on_open(frame, {} if row is None else look_of(frame_targets(found)[row]))

        return tapped


def _span(frames: str, recording: Held) -> tuple[int, int]:
    try:
        first, last = chosen_frames(frames, recording.frames)[[0, -1]].tolist()
    except ValueError:  # The run says why.
        first, last = 0, recording.frames - 1
    return first, last


def _search(job: FrameSearch, frames: str, count: int, progress: OnProgress) -> xr.Dataset:
    """Always in other processes: in this one, the frames would slow every tab."""
    return job.run(frames, max(core_count(), 2), progress, count)
