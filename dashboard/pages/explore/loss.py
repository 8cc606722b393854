"""The Loss tab: the clutter notch, the loss against n, and each method's samples and time."""

from ....core import plan, sinr_loss
from ....core.studies.briefing.assessment import PLAN_TRIALS
from ...figures import notch, scnr
from ...runtime.calls import Call, call
from ...runtime.components import Box
from ...runtime.session import Session
from ...state.screen import State
from ...widgets.controls import control
from ...wiring.views import View
from ..scenario_calls import against_n, apart_from, theory_against_n
from .pinning import PinningDataflow
from .toolbar import absent, toolbar


def view(session: Session) -> View:
    flow = PinningDataflow(session, "notch")
    flow.instant("first", lambda state: _notch(state, 1))
    flow.instant("theory", theory_against_n)
    flow.simulated("mean", lambda state: _notch(state, state["trials"]))
    flow.simulated("summary", against_n)
    flow.simulated("needs", _needs)
    flow.apart("needs")
    layout = Box(
        "stack",
        toolbar(flow, lambda state: [control("required_loss_db", label="Loss allowed")]),
        flow.text(notch.notch_sentence, "first", "mean", kind="headline"),
        Box(
            "grid",
            flow.card(notch.sinr_against_speed, "first", "mean"),
            flow.card(scnr.scnr_against_n, "theory", "summary"),
        ),
        flow.text(
            notch.notch_table, "first", "mean", "needs", options=absent, kind="panel standings"
        ),
    )
    return View.of(flow, layout)


def _notch(state: State, trials: int | None) -> Call:
    scene = apart_from(state, "snr_db", "pfa")
    return call(sinr_loss, scene, state.estimators, trials, sparse=True)


def _needs(state: State) -> Call:
    scene = apart_from(state, "n", "snr_db", "pfa")
    return call(plan, scene, state["required_loss_db"], state.estimators, PLAN_TRIALS)
