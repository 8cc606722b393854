"""The Compare tab's timing: the paper's table, measured on the machine that serves the page."""

import xarray as xr
from markupsafe import Markup

from ....core import timing
from ...figures import cost
from ...figures.html import markup
from ...runtime.calls import call
from ...runtime.components import Box
from ...runtime.session import Session
from ...wiring.dataflow import Dataflow
from ...wiring.views import View
from ..scenario_calls import apart_from


def view(session: Session) -> View:
    flow = Dataflow(session, "cost")
    ignored = "n", "angle", "doppler", "snr_db", "pfa"
    flow.simulated("times", lambda state: call(timing, apart_from(state, *ignored)))
    top = Box("toolbar", flow.text(_headline, "times", kind="headline"), flow.simulations.bar)
    table = flow.text(cost.timing_table, "times", kind="panel")
    return View.of(
        flow, Box("stack", top, table, flow.card(cost.times_against_n, "times", kind="tall"))
    )


def _headline(times: xr.Dataset) -> Markup:
    return markup.headline(cost.cost_sentence(times))
