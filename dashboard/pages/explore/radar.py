"""Your radar: one form, and one answer to take away."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ....core.scene.fields import FIELDS
from ....core.scene.kinematics import doppler_per_speed, ridge_doppler
from ....core.scene.scenario import Scenario
from ...figures.brief.findings import Findings
from ...figures.common import words
from ...figures.html import answer
from ...figures.html.radar_facts import radar_facts
from ...runtime.components import Box, Text
from ...runtime.jobs import LatestJob
from ...runtime.session import Session
from ...state.screen import State
from ...widgets.controls import Control, button, control, facts, fold, group, note
from ...widgets.form import settings_form
from ...wiring.dataflow import Dataflow
from ...wiring.finishing import when_finished
from ...wiring.views import View
from ..brief import studies
from ..scenario_changes import preset_box
from ..scenario_controls import estimator_checks

_ASKED = {
    "Radar": (
        *("channels", "pulses", "frequency", "prf", "speed", "spacing"),
        *("transmit_elements", "look_angle", "pulse_phase", "pulse_gain_db", "mismatch", "crab"),
    ),
    "Ground": ("cnr_db", "scene_width", "clutter_motion", "heavy_tails"),
    "Target": ("angle", "doppler", "snr_db"),
    "Requirements": ("required_percent", "pfa", "required_loss_db", "n"),
}
_ON_THE_FORM = (*(name for names in _ASKED.values() for name in names), "jammers", "terrain")
_REWORDED: dict[str, dict[str, str]] = {
    "mismatch": {"label": "Mismatch"},
    "cnr_db": {"label": "Strength, CNR"},
    "clutter_motion": {"label": "Motion in wind"},
    "angle": {"label": "Angle"},
    "doppler": {"label": "Doppler", "unit": "× PRF"},
    "snr_db": {"label": "Strength, SNR"},
    "required_loss_db": {"label": "Loss allowed"},
    "n": {"label": "Gates at hand"},
}


def view(session: Session) -> View:
    flow, writing = Dataflow(session, "radar"), LatestJob(session)
    studies.declare_verdict(flow)

    def text(write: Callable[..., str], kind: str, tell_early: bool = False) -> Text:
        def written(first: Any, verdict: Any, needs: Any, s: Scenario, early: bool) -> str:
            found = Findings(s, studies.steadier(first, verdict), needs)
            return write(found, early) if tell_early else write(found)

        def options(state: State) -> dict[str, Any]:
            return {"s": state.scenario, "early": state.quick}

        return flow.text(written, "first_verdict", "verdict", "needs", options=options, kind=kind)

    def download(content: str) -> None:
        session.tell("")
        session.browser.download("answer.html", content.encode())

    def save(results: dict[str, Any]) -> None:
        writing.run(partial(_write, session.state, results), download)

    saving = settings_form(
        session,
        [button("answer", "Save the answer", "One HTML file, with every setting.", primary=True)],
        "row",
        {"answer": when_finished(flow, save, "answer")},
    )
    form = Box(
        "panel radar-form",
        preset_box(session, "Start from"),
        settings_form(session, _controls, "stack asking"),
    )
    result = Box(
        "stack answer",
        text(answer.summary, "summary", tell_early=True),
        flow.text(
            answer.rests_on, options=lambda state: {"s": state.scenario, "asked": _ON_THE_FORM}
        ),
        Box("toolbar", saving, flow.simulations.bar),
        text(answer.methods_table, "panel standings"),
        text(answer.notes, ""),
    )
    return View.of(flow, Box("columns your-radar", form, result))


def _controls(state: State) -> list[Control]:
    s = state.scenario

    def asked(title: str, *more: Control) -> Control:
        own = (control(name) | _REWORDED.get(name, {}) for name in _ASKED[title])
        return group(title, *own, *more)

    offset = (s.doppler - ridge_doppler(s, s.angle) + 0.5) % 1 - 0.5
    moving = f"It moves at {words.brief(abs(offset) / doppler_per_speed(s))} m/s over the ground."
    return [
        asked("Radar"),
        asked("Ground", control("terrain")),
        control("jammers"),
        asked("Target", note("target_speed", moving)),
        asked("Requirements"),
        fold("Methods", estimator_checks(state, "brief_estimators")),
        fold(
            "Everything else",
            *(control(name) for name in FIELDS if name not in (*_ON_THE_FORM, "origin")),
            control("trials"),
            facts("What follows", radar_facts(s)),
        ),
    ]


def _write(state: State, results: dict[str, Any]) -> str:
    verdict = studies.verdict_call("runs", state).run(results)
    return answer.answer_file(Findings(state.scenario, verdict, results["needs"]))
