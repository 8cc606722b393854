"""The figures and tables of the open recording."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ....core import calibrate_pulses, check_model, compare_held_out, scan, search
from ....core.estimators.result import Tuning
from ....core.studies.recorded.estimates import fit_recording
from ....core.studies.recorded.pictures import angle_doppler, range_doppler
from ....core.studies.recorded.recording import Recording
from ....core.studies.recorded.search.study import targets
from ...figures import recording as figures
from ...figures.html import recording_tables as tables
from ...figures.html.recording_words import for_page
from ...figures.html.targets import look_of, target_table
from ...figures.pulse_errors import pulse_gains, pulse_phases
from ...figures.search import search_after, search_before
from ...runtime.calls import Call, Result, call
from ...runtime.session import Session
from ...state.screen import State
from ...wiring.dataflow import Dataflow
from .scanning import CALIBRATION, COMPARISON, SCAN, SEARCH, Scanning
from .settings import Settings

# A ring's radius, as a share of the map's width.
_RING = 0.02


class Results:
    """``on_look(**settings)`` hears clicks on the pictures and on the table of targets."""

    def __init__(self, session: Session, scanning: Scanning, on_look: Callable[..., None]) -> None:
        self._scanning, self._on_look = scanning, on_look
        self.flow = flow = Dataflow(session, "recordings")
        self._recording: Recording | None = None
        self._settings = Settings.of(session.state)

        flow.given("cube", lambda: _held(Recording.of, self._recording))
        flow.given("found", lambda: _held(search, scanning.shown(SEARCH).result))
        flow.given("scan", lambda: _held(scan, scanning.shown(SCAN).result))
        flow.given("scores", lambda: _held(compare_held_out, scanning.shown(COMPARISON).result))
        cube = Result("cube")
        flow.instant("check", lambda _: call(check_model, cube))
        flow.instant("fits", self._fits)
        flow.instant("map", lambda _: self._if_gates(call(range_doppler, cube)))
        flow.instant("angles", self._angles)
        flow.given("pulses", lambda: _held(calibrate_pulses, scanning.shown(CALIBRATION).result))

        def why(job: str, _: Any) -> dict[str, Any]:
            return {"why": for_page(scanning.shown(job).why)}

        def searched(_: Any) -> dict[str, Any]:
            settings = self._settings
            test_target = (settings.gate, settings.doppler) if settings.inject else None
            return why(SEARCH, _) | {"test_target": test_target}

        def panel(table: Callable[..., str], source: str, job: str) -> Any:
            return flow.text(
                lambda _, result, why: table(result, why),
                "cube",
                source,
                options=partial(why, job),
                kind="panel estimators",
            )

        self.headline = flow.text(
            tables.sentence,
            "cube", "check", "scan", "found",
            kind="headline",
        )  # fmt: skip
        self.spectrum = flow.card(figures.recorded_spectrum, "fits")
        self.model_check = flow.text(tables.model_check, "check", "fits", kind="panel")
        self.scan = flow.card(figures.range_scan, "map", "scan", options=partial(why, SCAN))
        self.before, self.after = (
            flow.card(
                figure, "map", "found", options=searched, on_tap=self._tapped_map, kind="rings"
            )
            for figure in (search_before, search_after)
        )
        self.targets = flow.text(
            lambda _, found, why, test_target, look: target_table(found, look, why),
            "cube",
            "found",
            options=lambda _: searched(_) | {"look": tuple(self._settings.look.values())},
            kind="panel targets",
        )
        self.targets.on_message = partial(session.act, self._row_clicked)
        self.angle_doppler = flow.card(
            figures.angle_doppler_map,
            "angles",
            options=lambda _: {"look": (self._settings.angle, self._settings.doppler)},
            on_tap=self._tapped_angles,
        )
        self.detections = panel(tables.detection_table, "scan", SCAN)
        self.held_out = panel(tables.held_out_table, "scores", COMPARISON)
        self.gains, self.phases = (
            flow.card(figure, "map", "pulses", options=partial(why, CALIBRATION))
            for figure in (pulse_gains, pulse_phases)
        )

    def show(self, recording: Recording, settings: Settings) -> None:
        self._recording, self._settings = recording, settings
        for part in (
            self.scan,
            self.before,
            self.after,
            self.targets,
            self.angle_doppler,
            self.detections,
            self.held_out,
        ):
            part.visible = recording.has_gates
        has_pulses = recording.has_gates and recording.aperture.pulses > 1
        self.gains.visible = self.phases.visible = has_pulses
        self.flow.set_visible(True)
        self.flow.refresh()

    def _fits(self, state: State) -> Call:
        settings = self._settings.among(state)
        return call(fit_recording, Result("cube"), settings.estimators, **settings.tuning)

    def _angles(self, state: State) -> Call | None:
        settings = self._settings.among(state)
        tuning = Tuning(**settings.tuning)
        return self._if_gates(call(angle_doppler, Result("cube"), settings.estimators[0], tuning))

    @property
    def _rows(self) -> list[dict[str, Any]]:
        found = self._scanning.shown(SEARCH).result
        return [] if found is None else targets(found)

    def _row_clicked(self, message: dict[str, Any]) -> None:
        for number, row in enumerate(self._rows):
            if str(number) == message.get("send"):
                self._on_look(**look_of(row))

    def _tapped_map(self, gate: float, doppler: float) -> None:
        """In a ring, it opens that target's scan. Elsewhere it moves the scan and test target."""
        assert self._recording
        reach = _RING * float(np.ptp(self._recording.gates))
        for row in [] if self._settings.inject else self._rows:
            if (
                abs(row["gate"] - gate) < reach
                and abs((row["doppler"] or doppler) - doppler) < 3 * _RING
            ):
                self._on_look(**look_of(row))
                return
        moved = {"doppler": round(doppler, 3)} if self._recording.aperture.pulses > 1 else {}
        self._on_look(gate=max(round(gate), 0), **moved)

    def _tapped_angles(self, x: float, y: float) -> None:
        assert self._recording
        if self._recording.aperture.channels == 1:
            self._on_look(doppler=round(x, 3))
        elif self._recording.aperture.pulses == 1:
            self._on_look(angle=round(x))
        else:
            self._on_look(angle=round(x), doppler=round(y, 3))

    def _if_gates(self, study: Call) -> Call | None:
        return study if self._recording and self._recording.has_gates else None


def _held(maker: Callable[..., Any], result: Any) -> tuple[Call, Any] | None:
    return None if result is None else (call(maker), result)
