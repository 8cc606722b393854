"""The Compare tab's timing: the paper's table, measured on the machine that serves the page."""

import xarray as xr
from markupsafe import Markup

from ....core import timing
from ....core.studies.timing import paper_counts
from ...figures import cost
from ...figures.html import markup
from ...runtime.calls import Call, call
from ...runtime.components import Box
from ...runtime.session import Session
from ...state.screen import State
from ...wiring.dataflow import Dataflow
from ...wiring.views import View
from ..scenario_calls import apart_from, is_small


def view(session: Session) -> View:
    flow = Dataflow(session, "cost")
    flow.simulated("times", _times)
    flow.first_look("times", _one_size)
    top = Box("toolbar", flow.text(_headline, "times", kind="headline"), flow.simulations.bar)
    table = flow.text(cost.timing_table, "times", kind="panel")
    return View.of(
        flow, Box("stack", top, table, flow.card(cost.times_against_n, "times", kind="tall"))
    )


def _times(state: State) -> Call:
    return call(timing, apart_from(state, "n", "angle", "doppler", "snr_db", "pfa"))


def _one_size(state: State) -> Call | None:
    first = _times(state).with_argument("n", tuple(paper_counts(state.scenario)[:1]))
    return first.with_argument("trials", 1) if is_small(state) else None


def _headline(times: xr.Dataset) -> Markup:
    return markup.headline(cost.cost_sentence(times))
