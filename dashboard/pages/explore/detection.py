"""The Detection tab: Pd, and whether each detector keeps its false-alarm rate."""

from functools import partial

from ....core import (
    at_equal_false_alarms,
    detection_curves,
    false_alarm_map,
    monte_carlo,
    operating_point,
)
from ...figures import angle_doppler, detection
from ...runtime.calls import Call, Result, call
from ...runtime.components import Box
from ...runtime.session import Session
from ...state.screen import State
from ...widgets.controls import Control, control
from ...wiring.views import View
from ..scenario_calls import apart_from, one_draw
from ..scenario_controls import focus_select, place_target
from .pinning import PinningDataflow
from .toolbar import absent, focused, toolbar


def view(session: Session) -> View:
    flow, runs = PinningDataflow(session, "detection"), Result("runs")
    flow.instant("draw", one_draw)
    flow.simulated("runs", _at_target)
    flow.simulated("rates", _everywhere)
    flow.instant("curves", lambda state: call(detection_curves, runs, state.focus))
    flow.instant("fair", lambda state: call(at_equal_false_alarms, runs, state["pfa"]))
    flow.instant("point", lambda state: call(operating_point, runs, state["snr_db"], state["pfa"]))

    def detector(state: State) -> dict[str, str]:
        return {"detector": state["detector"]}

    figures = Box(
        "grid",
        flow.card(detection.pd_surface, "draw", options=lambda state: {"theory": True}),
        flow.card(detection.pd_against_snr, "draw", "curves", options=detector),
        flow.card(detection.achieved_pfa, "draw", "curves"),
        flow.card(
            angle_doppler.false_alarms,
            "rates",
            options=lambda state: detector(state) | {"target": state.scenario},
            on_tap=partial(place_target, session),
        ),
        flow.card(detection.pd_at_equal_pfa, "fair", options=focused),
        flow.text(detection.operating_table, "point", options=absent, kind="panel whole"),
    )
    return View.of(flow, Box("stack", toolbar(flow, _controls), figures))


def _controls(state: State) -> list[Control]:
    discretes = control("with_discretes", label="Discretes", disabled=not state["discretes"])
    return [
        control("detector"),
        focus_select(state),
        control("swerling", label="Target"),
        discretes,
    ]


def _at_target(state: State) -> Call:
    scene = apart_from(state, "snr_db", "pfa")
    return call(monte_carlo, scene, trials=state.trials, estimators=state.estimators)


def _everywhere(state: State) -> Call:
    scene = apart_from(state, "snr_db", "angle", "doppler", "swerling")
    return call(false_alarm_map, scene, state.trials, state.focus, resolved=True)
