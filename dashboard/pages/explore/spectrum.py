"""The Spectrum tab: eigenvalues, the bulk, the shrinker and Theorem 1."""

from ....core import spectrum_details, spike_law
from ...figures import spectrum
from ...runtime.calls import call
from ...runtime.components import Box
from ...runtime.session import Session
from ...widgets.controls import control
from ...wiring.views import View
from ..scenario_calls import apart_from, one_draw
from .pinning import PinningDataflow
from .toolbar import absent, toolbar

_TARGET = ("angle", "doppler", "snr_db", "pfa")


def view(session: Session) -> View:
    flow = PinningDataflow(session, "spectrum")
    flow.instant("draw", one_draw)
    flow.instant(
        "details",
        lambda state: call(spectrum_details, apart_from(state, *_TARGET), state.estimators),
    )
    flow.simulated("law", lambda state: call(spike_law, apart_from(state, *_TARGET), state.trials))
    figures = Box(
        "grid",
        flow.card(spectrum.eigenvalues, "draw", "details", data="draw"),
        flow.card(spectrum.bulk, "details"),
        flow.card(spectrum.shrinkage_curve, "details"),
        flow.card(
            spectrum.spike_distribution, "law", options=lambda state: {"spike": state["spike"] - 1}
        ),
        flow.text(spectrum.spike_table, "draw", "details", options=absent, kind="panel"),
        flow.text(spectrum.rank_table, "draw", "details", options=absent, kind="panel"),
    )
    tools = toolbar(flow, lambda state: [control("loss"), control("spike")])
    return View.of(flow, Box("stack", tools, figures))
