"""The brief's few controls, under plain names."""

from collections.abc import Callable
from functools import partial

from markupsafe import Markup

from ....core.scene.fields import EXAMPLE
from ....core.scene.kinematics import doppler_per_speed
from ....core.specs import Number
from ...figures.brief.findings import one_in
from ...runtime.components import Box, Text
from ...runtime.session import Session
from ...state.screen import SPECS, State
from ...state.stories import OPENING
from ...widgets.controls import Control, button, control, fold, slider
from ...widgets.form import Description, Form, live_form, settings_form
from ...wiring.dataflow import Dataflow
from ..scenario_changes import preset_box, toggle_pin
from ..scenario_controls import estimator_checks, scenario_slider, scenario_upload

_FALSE_ALARM_RATES = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)


def sidebar(flow: Dataflow, save_report: Callable[[], None]) -> Box:
    session = flow.session

    pin = partial(toggle_pin, session)
    bar = flow.simulations.bar
    bar.css_classes = [*bar.css_classes, "narrow"]
    return Box(
        "sidebar",
        preset_box(session, "Scenario"),
        settings_form(
            session,
            _other_scene,
            actions={
                "paper": lambda: session.set(**OPENING),
                "example": lambda: session.set(preset=EXAMPLE),
            },
        ),
        _heading("Requirements"),
        settings_form(session, _requirements),
        _heading("Target"),
        settings_form(session, _target),
        _speed(session),
        settings_form(
            session, lambda state: [fold("Methods", estimator_checks(state, "brief_estimators"))]
        ),
        settings_form(session, _actions, actions={"pin": pin, "report": save_report}),
        scenario_upload(session),
        bar,
    )


def _other_scene(state: State) -> list[Control]:
    if state["preset"] == EXAMPLE:
        return [button("paper", "Show the paper's scene", "Its radar, with a perfect transmitter.")]
    return [button("example", "Show the example", "A scene that was chosen to hold a decision.")]


def _heading(text: str) -> Text:
    return Text(Markup("<h2>{}</h2>").format(text), "group")


def _requirements(state: State) -> list[Control]:
    rates = sorted({*_FALSE_ALARM_RATES, state["pfa"]}, reverse=True)
    alarms = [[SPECS["pfa"].format(rate), one_in(rate), ""] for rate in rates]
    return [
        slider("required_percent", high=99),
        control("pfa", kind="select", label="False alarms allowed", help="", options=alarms),
        slider("required_loss_db", low=0.1, high=6, step=0.1),
        scenario_slider(state, "n") | {"label": "Samples at hand"},
    ]


def _target(state: State) -> list[Control]:
    strength = {"label": "Strength", "help": "How far its echo is above the noise alone."}
    return [
        scenario_slider(state, "snr_db") | strength,
        scenario_slider(state, "angle") | {"label": "Direction"},
    ]


def _speed(session: Session) -> Form:
    """The target's Doppler, in metres a second."""

    def scaled() -> tuple[Number, float]:
        scale = doppler_per_speed(session.state.scenario)
        top = float(f"{0.5 / scale:.3g}")
        about = "As the moving radar measures it. Faster targets fold back into this span."
        return Number("Apparent speed", about, -top, top, "m/s", top / 100), scale

    def change(name: str, text: str, final: bool) -> None:
        spec, scale = scaled()
        doppler = round(spec.parse("The speed", text) * scale, 6)
        session.set(final=final, doppler=min(max(doppler, -0.5), 0.5))

    def describe(state: State) -> Description:
        spec, scale = scaled()
        speed = f"{state['doppler'] / scale:.3g}"
        return [slider("apparent_speed", spec)], {"apparent_speed": speed}

    return live_form(session, describe, change)


def _actions(state: State) -> list[Control]:
    return [
        control("brief_site"),
        button(
            "pin",
            "Unpin" if state["pinned"] else "Pin this scenario",
            "Keeps its numbers on screen, to compare another scenario with.",
        ),
        button("report", "Save the report", "One HTML file that opens anywhere, and prints."),
    ]
