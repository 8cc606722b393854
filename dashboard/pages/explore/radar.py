"""Your radar: one form, and one answer to take away."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ....core.scene.fields import FIELDS
from ....core.scene.kinematics import doppler_at, ground_speed, unambiguous_speed
from ....core.scene.scenario import Scenario
from ....core.specs import Number
from ...figures.brief.findings import Findings
from ...figures.common import words
from ...figures.html import answer
from ...figures.html.radar_facts import radar_facts
from ...runtime.components import Box, Text
from ...runtime.jobs import LatestJob
from ...runtime.session import Session
from ...state.screen import State, parse
from ...widgets.controls import Control, button, control, facts, fold, group
from ...widgets.form import Description, live_form, settings_form, with_values
from ...wiring.dataflow import Dataflow
from ...wiring.finishing import when_finished
from ...wiring.views import View
from ..brief import studies
from ..scenario_changes import preset_box
from ..scenario_controls import estimator_checks, warning

_ASKED = {
    "Radar": (
        *("channels", "pulses", "frequency", "prf", "speed", "spacing"),
        *("transmit_elements", "look_angle", "pulse_phase", "pulse_gain_db", "mismatch", "crab"),
    ),
    "Ground": ("cnr_db", "scene_width", "clutter_motion", "heavy_tails"),
    "Target": ("angle", "doppler", "snr_db", "swerling"),
    "Requirements": ("required_percent", "pfa", "required_loss_db", "n"),
}
_ON_THE_FORM = (*(name for names in _ASKED.values() for name in names), "jammers", "terrain")
_REWORDED: dict[str, Control] = {
    "mismatch": {"label": "Mismatch"},
    "cnr_db": {"label": "Strength, CNR"},
    "clutter_motion": {"label": "Motion in wind"},
    "angle": {"label": "Angle"},
    "doppler": {"label": "Doppler", "unit": "× PRF"},
    "snr_db": {"label": "Strength, SNR"},
    "swerling": {"label": "Echo", "options": [["0", "Steady", ""], ["1", "Fluctuating", ""]]},
    "pfa": {"label": "False alarms, Pfa"},
    "required_loss_db": {"label": "Loss allowed"},
    "n": {"label": "Gates at hand"},
}
_SPEED = Number(
    "Speed", "Over the ground, towards the radar. It sets the Doppler.", -1e4, 1e4, "m/s"
)


def view(session: Session) -> View:
    flow, writing = Dataflow(session, "radar"), LatestJob(session)
    studies.declare_verdict(flow)

    def text(write: Callable[..., str], kind: str, tell_early: bool = False) -> Text:
        def written(
            first: Any, verdict: Any, needs: Any, curves: Any, s: Scenario, early: bool
        ) -> str:
            found = Findings(s, studies.steadier(first, verdict), needs, curves=curves)
            return write(found, early) if tell_early else write(found)

        def options(state: State) -> dict[str, Any]:
            return {"s": state.scenario, "early": state.quick}

        return flow.text(
            written, "first_verdict", "verdict", "needs", "curves", options=options, kind=kind
        )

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
        live_form(session, _describe, partial(_change, session), "stack asking"),
    )
    result = Box(
        "stack reply",
        text(answer.summary, "summary", tell_early=True),
        warning(flow, "flush"),
        flow.text(
            answer.rests_on, options=lambda state: {"s": state.scenario, "asked": _ON_THE_FORM}
        ),
        Box("toolbar", saving, flow.simulations.bar),
        text(answer.methods_table, "panel standings"),
        text(answer.notes, ""),
    )
    return View.of(flow, Box("columns your-radar", form, result))


def _describe(state: State) -> Description:
    controls, values = with_values(_controls(state), state)
    return controls, values | {"target_speed": f"{round(ground_speed(state.scenario), 2) + 0:g}"}


def _change(session: Session, name: str, text: str, final: bool) -> None:
    if name != "target_speed":
        session.set(final=final, **{name: parse(name, text)})
        return
    asked = _SPEED.parse("speed", text)
    session.set(doppler=round(doppler_at(session.state.scenario, asked), 6))
    if abs(asked) > (most := unambiguous_speed(session.state.scenario)):
        seen = words.number(ground_speed(session.state.scenario), ".3g")
        session.tell(
            f"Speeds wrap at ±{words.brief(most)} m/s, "
            f"so this radar sees {words.number(asked, 'g')} m/s as {seen}.",
            "note",
        )


def _controls(state: State) -> list[Control]:
    s = state.scenario

    def asked(title: str, *more: Control, first: Sequence[Control] = ()) -> Control:
        own = (control(name) | _REWORDED.get(name, {}) for name in _ASKED[title])
        return group(title, *first, *own, *more)

    return [
        asked("Radar"),
        asked("Ground", control("terrain")),
        control("jammers"),
        asked("Target", first=[control("target_speed", _SPEED)]),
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
    curves = studies.curves_call(state).run(results)
    return answer.answer_file(Findings(state.scenario, verdict, results["needs"], curves=curves))
