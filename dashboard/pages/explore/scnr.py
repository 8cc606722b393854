"""The Loss tab's second view: the loss against n, Doppler and angle, and what the filter does."""

from functools import partial

from ....core import beam_pattern, mean_scnr
from ....core.scene.scenario import Scenario
from ...figures import angle_doppler, scnr
from ...runtime.calls import call
from ...runtime.components import Box
from ...runtime.session import Session
from ...state.screen import State
from ...widgets.controls import control
from ...wiring.views import View
from ..scenario_calls import against_n, apart_from, cut_along, one_draw, theory_against_n
from ..scenario_controls import focus_select, place_target
from .pinning import PinningDataflow
from .toolbar import focused, toolbar


def view(session: Session) -> View:
    flow = PinningDataflow(session, "scnr")
    flow.instant("draw", one_draw)
    flow.instant(
        "beam", lambda state: call(beam_pattern, _scene(state), state.estimators, resolved=True)
    )
    for axis in ("doppler", "angle"):
        flow.instant(f"{axis}_cut", partial(cut_along, axis))
    flow.instant("theory", theory_against_n)
    flow.simulated(
        "mean",
        lambda state: call(mean_scnr, _scene(state), state.trials, state.estimators, resolved=True),
    )
    flow.simulated("summary", partial(against_n, bounds=True))

    def reduced(state: State) -> dict[str, str]:
        return {"reduction": state["reduction"]}

    tap = partial(place_target, session)
    figures = Box(
        "grid",
        flow.card(scnr.scnr_profile, "doppler_cut", "mean", options=reduced),
        flow.card(scnr.gap_against_doppler, "mean", options=reduced),
        flow.card(scnr.scnr_profile, "angle_cut", "mean", options=reduced),
        flow.card(angle_doppler.scnr_map, "draw", "mean", options=focused, on_tap=tap),
        flow.card(angle_doppler.beam, "beam", options=focused, on_tap=tap, kind="wide"),
        flow.card(scnr.scnr_against_n, "theory", "summary"),
        flow.card(scnr.gap_against_n, "summary"),
        flow.card(scnr.scnr_bounds, "theory", "summary", options=focused),
        flow.card(scnr.mvdr_against_n, "summary"),
    )
    tools = toolbar(flow, lambda state: [control("reduction"), focus_select(state)])
    return View.of(flow, Box("stack", tools, figures))


def _scene(state: State) -> Scenario:
    return apart_from(state, "snr_db", "pfa")
