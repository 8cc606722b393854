"""The Compare tab: every estimator on the same draws of the current scenario."""

from ....core import leaderboard
from ....core.estimators.registry import ESTIMATORS
from ...figures.leaderboard import loss_against_time, loss_intervals, standings, verdict
from ...runtime.calls import Call, call
from ...runtime.components import Box
from ...runtime.session import Session
from ...state.screen import State
from ...widgets.controls import control
from ...wiring.dataflow import Dataflow
from ...wiring.views import View
from ..scenario_calls import apart_from, is_small
from .toolbar import toolbar


def view(session: Session) -> View:
    flow = Dataflow(session, "leaderboard")
    flow.simulated("ranking", _contest)
    flow.first_look("ranking", _one_draw)
    layout = Box(
        "stack",
        toolbar(flow, lambda state: [control("entrants")]),
        flow.text(verdict, "ranking", kind="headline"),
        flow.text(standings, "ranking", kind="panel standings"),
        Box("grid", flow.card(loss_intervals, "ranking"), flow.card(loss_against_time, "ranking")),
    )
    return View.of(flow, layout)


def _contest(state: State) -> Call:
    names = state.among(ESTIMATORS) if state.quick else None
    if state["entrants"] == "chosen":
        # Those that do not hold stay in, to be listed with their reason.
        names = state.among(dict.fromkeys([*state["estimators"], *state.estimators]))
    return call(leaderboard, apart_from(state, "snr_db", "pfa", "swerling"), state.trials, names)


def _one_draw(state: State) -> Call | None:
    """Of the chosen methods alone."""
    first = _contest(state).with_argument("trials", 1).with_argument("estimators", state.estimators)
    return first if is_small(state) else None
