"""The figures and tables of the open recording."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ....core import calibrate_pulses, check_model, compare_held_out, scan, search
from ....core.estimators.result import Tuning
from ....core.recordings.true_targets import true_targets
from ....core.studies.recorded.estimates import fit_recording
from ....core.studies.recorded.pictures import angle_doppler, range_doppler
from ....core.studies.recorded.search.study import targets
from ....core.studies.recorded.true_targets import true_target_rows
from ...figures import recording as figures
from ...figures.common.gates import folded
from ...figures.html import recording_tables as tables
from ...figures.html.recording_words import for_page
from ...figures.html.targets import look_of, target_table, true_target_table
from ...figures.pulse_errors import pulse_gains, pulse_phases
from ...figures.search import search_after, search_before, search_directions
from ...runtime.calls import Call, Result, call
from ...runtime.session import Session
from ...state.screen import State
from ...wiring.dataflow import Dataflow
from .held import Held
from .scanning import CALIBRATION, COMPARISON, SCAN, SEARCH, Scanning
from .settings import Settings

# A ring's radius, as a share of the map's width.
_RING = 0.02


class Results:
    """``on_look(**settings)`` hears clicks on the pictures and on the table of targets."""

    def __init__(self, session: Session, scanning: Scanning, on_look: Callable[..., None]) -> None:
        self._scanning, self._on_look = scanning, on_look
        self.flow = flow = Dataflow(session, "recordings", waits=True)
        self._recording: Held | None = None
        self._settings = Settings.of(session.state)

        flow.given("cube", lambda: _held(Held.of, self._recording))
        flow.given("found", lambda: _held(search, scanning.shown(SEARCH).result))
        flow.given("scan", lambda: _held(scan, scanning.shown(SCAN).result))
        flow.given("scores", lambda: _held(compare_held_out, scanning.shown(COMPARISON).result))
        cube = Result("cube")
        flow.instant("check", lambda _: call(_study, cube, check_model))
        flow.instant("fits", self._fits)
        flow.instant("map", lambda _: self._if_gates(call(_study, cube, range_doppler)))
        flow.instant("angles", self._angles)
        flow.given("pulses", lambda: _held(calibrate_pulses, scanning.shown(CALIBRATION).result))

        def why(job: str, _: Any) -> dict[str, Any]:
            return {"why": for_page(scanning.shown(job).why)}

        def searched(_: Any) -> dict[str, Any]:
            settings = self._settings
            test_target = (settings.gate, settings.doppler) if settings.inject else None
            speed = self._recording and self._recording.speed_per_doppler
            return why(SEARCH, _) | {"test_target": test_target, "speed_per_doppler": speed}

        def panel(
            table: Callable[..., str], source: str, job: str, kind: str = "estimators"
        ) -> Any:
            return flow.text(
                lambda _, result, why: table(result, why),
                "cube",
                source,
                options=partial(why, job),
                kind=f"panel {kind}",
            )

        self.headline = flow.text(
            lambda held, check, scan, found, is_searching: tables.sentence(
                held.data, check, scan, found, held.frame, is_searching
            ),
            "cube", "check", "scan", "found",
            options=lambda _: {"is_searching": scanning.is_working_on(SEARCH)},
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
            lambda _, found, why, look: target_table(found, look, why),
            "cube",
            "found",
            options=lambda _: why(SEARCH, _) | {"look": tuple(self._settings.aim.values())},
            kind="panel targets",
        )
        self.directions = flow.card(
            search_directions,
            "map",
            "found",
            options=lambda _: why(SEARCH, _) | self._sight,
            on_tap=self._tapped_directions,
            kind="rings wide low",
        )
        self.targets.on_message = partial(session.act, self._row_clicked)
        self.true_targets = panel(true_target_table, "found", SEARCH, "targets wide")
        self.true_targets.on_message = partial(session.act, self._true_row_clicked)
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

    def show(self, recording: Held, settings: Settings) -> None:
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
        self.true_targets.visible = bool(true_targets(recording.data.attrs))
        self.directions.visible = any(self._sight.values())
        self.flow.set_visible(True)
        self.flow.refresh()

    @property
    def _sight(self) -> dict[str, bool]:
        """What the array tells beyond an angle in front."""
        held = self._recording
        names = "has_height", "sees_behind"
        return {k: bool(held and held.has_gates and getattr(held.aperture, k)) for k in names}

    def _fits(self, state: State) -> Call:
        settings = self._settings.among(state)
        return call(_study, Result("cube"), fit_recording, settings.estimators, **settings.tuning)

    def _angles(self, state: State) -> Call | None:
        settings = self._settings.among(state)
        tuning = Tuning(**settings.tuning)
        chosen = settings.estimators[0], tuning, settings.elevation
        return self._if_gates(call(_study, Result("cube"), angle_doppler, *chosen))

    @property
    def _rows(self) -> list[dict[str, Any]]:
        found = self._scanning.shown(SEARCH).result
        return [] if found is None else targets(found)

    def _row_clicked(self, message: dict[str, Any]) -> None:
        self._open_row(self._rows, message)

    def _true_row_clicked(self, message: dict[str, Any]) -> None:
        found = self._scanning.shown(SEARCH).result
        self._open_row([] if found is None else true_target_rows(found), message)

    def _open_row(self, rows: list[dict[str, Any]], message: dict[str, Any]) -> None:
        for number, row in enumerate(rows):
            if str(number) == message.get("send"):
                self._on_look(**look_of(row))

    def _tapped_map(self, gate: float, doppler: float) -> None:
        """In a ring, it opens that target's scan. Elsewhere it moves the scan and test target."""
        assert self._recording
        reach = _RING * float(np.ptp(self._recording.gates))

        def distance(row: dict[str, Any]) -> float:
            across = 0 if row["doppler"] is None else folded(row["doppler"]) - doppler
            return max(abs(row["gate"] - gate) / reach, abs(across) / (3 * _RING))

        if self._settings.inject or not self._open_nearest(distance):
            moved = (
                {"doppler": _within(doppler, 0.5, 3)} if self._recording.aperture.pulses > 1 else {}
            )
            self._on_look(gate=max(round(gate), 0), **moved)

    def _tapped_directions(self, angle: float, y: float) -> None:
        assert self._recording
        widest, has_height = self._recording.widest["angle"], self._sight["has_height"]
        name, tall = ("elevation", 180) if has_height else ("gate", np.ptp(self._recording.gates))

        def distance(row: dict[str, Any]) -> float:
            across = ((row["angle"] or 0) - angle) / widest
            return max(abs(across), abs((row[name] or 0) - y) / tall / 4) / _RING

        if not self._open_nearest(distance):
            raised = {"elevation": _within(y, 90)} if has_height else {}
            self._on_look(angle=_within(angle, widest), **raised)

    def _open_nearest(self, distance: Callable[[dict[str, Any]], float]) -> bool:
        """The target whose distance from a click is least, if that is under 1."""
        row = min(self._rows, key=distance, default=None)
        if row is None or distance(row) >= 1:
            return False
        self._on_look(**look_of(row))
        return True

    def _tapped_angles(self, x: float, y: float) -> None:
        assert self._recording
        angle = _within(x, self._recording.widest["angle"])
        if self._recording.aperture.channels == 1:
            self._on_look(doppler=_within(x, 0.5, 3))
        elif self._recording.aperture.pulses == 1:
            self._on_look(angle=angle)
        else:
            self._on_look(angle=angle, doppler=_within(y, 0.5, 3))

    def _if_gates(self, study: Call) -> Call | None:
        return study if self._recording and self._recording.has_gates else None


def _within(value: float, most: float, digits: int = 0) -> float:
    """A click can land beside the plot, on its axes."""
    return round(min(max(value, -most), most), digits) + 0.0


def _study(recording: Held, study: Callable[..., Any], *args: Any, **keywords: Any) -> Any:
    return recording.kept.run(study, *args, **keywords)


def _held(maker: Callable[..., Any], result: Any) -> tuple[Call, Any] | None:
    return None if result is None else (call(maker), result)
