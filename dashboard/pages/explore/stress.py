"""The Stress tab: one study at a time of what the paper's model leaves out."""

from typing import Any

import xarray as xr
from markupsafe import Markup

from ....core import stress
from ....core.studies.stress.departures import why_meaningless
from ...figures import stress as figures
from ...figures import tracking
from ...figures.html import markup
from ...runtime.calls import Call, call
from ...runtime.components import Box
from ...runtime.session import Session
from ...state.screen import State
from ...widgets.controls import Control, control
from ...widgets.form import settings_form
from ...wiring.views import View
from ..scenario_calls import apart_from, is_small
from .pinning import PinningDataflow
from .toolbar import absent

_ABOUT = {
    "discretes": "Point reflectors at random angles and Dopplers, outside the target's main lobe.",
    "target_leak": "The target's echo is in some training gates, so the filter learns to null it.",
    "heavy_tails": "The clutter's power varies from gate to gate, in training data and test cell.",
    "clutter_motion": "Wind spreads the clutter in Doppler, which widens its ridge.",
    "channel_mismatch": "Each channel's phase error varies with direction, which raises the rank.",
    "correlated_gates": "Neighbouring gates are alike, so n snapshots are worth fewer than n.",
    "pulse_phase": "Each pulse has its own phase error, so runs of pulses are no longer alike.",
    "tracking": "The tracker lets old snapshots fade, and follows only the leading eigenvectors.",
}
_COUNTS, _POWERS_DB = (0, 1, 2, 4, 8, 16), (0, 10, 20, 30, 40, 50)
# Fields that a study sets itself or does not use.
_IGNORED = {
    "heavy_tails": ("heavy_tails",),
    "clutter_motion": ("clutter_motion",),
    "channel_mismatch": ("mismatch",),
    "correlated_gates": ("gate_correlation",),
    "tracking": ("snr_db", "pfa", "swerling"),
}


def view(session: Session) -> View:
    flow = PinningDataflow(session, "stress")
    flow.simulated("sweep", _sweep)
    flow.first_look("sweep", _ends, in_texts=False)
    flow.simulated("stream", _stream)

    def placed(state: State) -> dict[str, Any]:
        return {"place": state["place"]}

    def detected(state: State) -> dict[str, Any]:
        return placed(state) | {"detector": state["detector"]}

    sweep = Box(
        "stack",
        flow.text(_sweep_headline, "sweep", options=detected, kind="headline"),
        Box(
            "grid",
            flow.card(figures.stress_loss, "sweep", options=placed),
            flow.card(figures.stress_gap, "sweep", options=placed),
            flow.card(figures.stress_pd, "sweep", options=detected),
            flow.card(figures.stress_pfa, "sweep", options=detected),
            flow.card(figures.stress_rank, "sweep", options=placed, kind="wide"),
            flow.text(
                figures.ends_table,
                "sweep",
                options=lambda state: detected(state) | absent(state),
                kind="panel standings wide",
            ),
        ),
    )
    stream = Box(
        "stack",
        flow.text(_stream_headline, "stream", kind="headline"),
        Box(
            "grid",
            flow.card(tracking.loss_over_time, "stream", kind="wide"),
            flow.card(tracking.gap_over_time, "stream", kind="wide"),
        ),
    )
    refusal = flow.text(
        markup.headline, options=lambda state: {"sentence": _why_not(state)}, kind="headline"
    )

    def follow() -> None:
        state = session.state
        sweep.visible, stream.visible = bool(_sweep(state)), bool(_stream(state))
        refusal.visible = bool(_why_not(state))

    session.follow(follow)
    tools = Box("toolbar", settings_form(session, _controls, "row"), flow.simulations.bar)
    return View.of(flow, Box("stack", tools, refusal, sweep, stream))


def _controls(state: State) -> list[Control]:
    if state["study"] == "tracking":
        drift = control("drift", disabled=not state["terrain"])
        return [control("study"), control("new_jammer_db"), drift, control("runs")]
    own = []
    if state["study"] == "discretes":
        own = [
            "place",
            "across",
            "discrete_db" if state["across"] == "number" else "discrete_count",
        ]
    return [control(name) for name in ("study", *own, "detector", "trials")]


def _why_not(state: State) -> str:
    return why_meaningless(state["study"], state.scenario)


def _sweep(state: State) -> Call | None:
    study = state["study"]
    if study == "tracking" or _why_not(state):
        return None
    levels = {}
    if study == "discretes" and state["across"] == "number":
        levels = {"counts": _COUNTS, "powers_db": state["discrete_db"]}
    elif study == "discretes":
        levels = {"counts": state["discrete_count"], "powers_db": _POWERS_DB}
    scene = apart_from(state, *_IGNORED.get(study, ()))
    return call(
        getattr(stress, study), scene, **levels, trials=state.trials, estimators=state.estimators
    )


def _ends(state: State) -> Call | None:
    """One trial, at the sweep's first level and its last."""
    if not (sweep := _sweep(state)) or not is_small(state):
        return None
    if state["study"] == "target_leak":
        return sweep.with_argument("gates", (1, state["n"])).with_argument("trials", 1)
    name = "levels"
    if state["study"] == "discretes":
        name = "counts" if state["across"] == "number" else "powers_db"
    first, *_, last = sweep.argument(name)
    return sweep.with_argument(name, (first, last)).with_argument("trials", 1)


def _stream(state: State) -> Call | None:
    if state["study"] != "tracking":
        return None
    scene = apart_from(state, *_IGNORED["tracking"])
    changes = {"jammer_db": state["new_jammer_db"], "drift": state["drift"]}
    return call(stress.tracking, scene, state["runs"], state.estimators, **changes)


def _headline(sentence: str, result: xr.Dataset) -> Markup:
    return markup.headline(sentence, f"{_ABOUT[result.attrs['study']]} {markup.notes_of(result)}")


def _sweep_headline(result: xr.Dataset, place: str, detector: str) -> Markup:
    return _headline(figures.stress_sentence(result, place, detector), result)


def _stream_headline(result: xr.Dataset) -> Markup:
    return _headline(tracking.tracking_sentence(result), result)
