"""The brief's studies: a first look at once, then simulation, for this scenario and the pinned."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from ....core import plan
from ....core.estimators.registry import RECOMMENDED
from ....core.limits import MAX_TRIALS
from ....core.studies.briefing.assessment import PLAN_TRIALS, assess, most_trials, planned
from ....core.studies.briefing.echoes import echoes
from ....core.studies.briefing.margins import (
    PULSE_TRIALS,
    by_pulse_error,
    by_samples,
    curve_trials,
    detection_by_samples,
)
from ....core.studies.briefing.verdicts import judge
from ...figures.brief.findings import Findings
from ...runtime.calls import Call, Result, call
from ...runtime.components import Text
from ...state.screen import State
from ...wiring.dataflow import Dataflow
from ..scenario_calls import apart_from

# The start of the sources' names, for the scenario on show and for the pinned one.
SIDES = ("", "pinned_")
_SHOWN = ("first_verdict", "verdict", "needs", "pulse_costs")
# Fewer trials have such wide intervals that every verdict would flash "unclear".
_STEADY_TRIALS = 6


def side_of(state: State, side: str) -> State | None:
    """The state as that side sees it. Both are held to the same false-alarm rate."""
    if not side:
        return state
    pinned = state["pinned"]
    return pinned and state.changed(scenario=pinned, pfa=state["pfa"])


def verdict_call(runs: str, state: State) -> Call:
    pd = round(state["required_percent"] / 100, 9)
    loss_db = state["required_loss_db"]
    return call(judge, Result(runs), state["snr_db"], state["pfa"], pd=pd, loss_db=loss_db)


def _methods(state: State) -> tuple[str, ...]:
    """The recommended one first, as the command lists them."""
    return state.among(sorted(state["brief_estimators"], key=lambda name: name != RECOMMENDED))


def _runs(state: State, **more: int) -> Call:
    return call(assess, apart_from(state, "snr_db", "pfa"), estimators=_methods(state), **more)


def _all_runs(state: State) -> Call:
    asked = state["trials"]
    if _methods(state) != _methods(replace(state, quick=False)):  # It only stands in.
        return _runs(state, trials=_STEADY_TRIALS)
    return (
        _runs(state, trials=max(asked, _STEADY_TRIALS))
        if asked
        else _runs(state, trials=most_trials(state.scenario, _methods(state)))
    )


def _needs(state: State) -> Call:
    scene = apart_from(state, "n", "snr_db", "pfa")
    return call(
        plan,
        scene,
        state["required_loss_db"],
        planned(scene, _methods(state)),
        PLAN_TRIALS,
    )


def _margin(study: Callable[..., Any], state: State, trials: int, *ignored: str) -> Call:
    """With every method at once: there is no time for it to run twice."""
    scene, methods = (
        apart_from(state, "snr_db", "pfa", *ignored),
        _methods(replace(state, quick=False)),
    )
    return call(study, scene, methods, min(state["trials"] or MAX_TRIALS, trials))


def curves_call(state: State) -> Call:
    return call(detection_by_samples, Result("by_samples"), state["snr_db"], state["pfa"])


def picture_call(state: State) -> Call:
    return call(echoes, apart_from(state, "pfa"), _methods(state))


def declare(flow: Dataflow) -> None:
    flow.instant("picture", picture_call)
    for side in SIDES:
        for name, add, source in (
            ("first_run", flow.instant, partial(_runs, trials=1)),
            ("first_verdict", flow.instant, partial(verdict_call, f"{side}first_run")),
            ("runs", flow.simulated, _all_runs),
            ("verdict", flow.instant, partial(verdict_call, f"{side}runs")),
            ("needs", flow.simulated, _needs),
            ("pulse_costs", flow.simulated, partial(_margin, by_pulse_error, trials=PULSE_TRIALS)),
        ):
            add(side + name, partial(_on_side, side, source))
        flow.apart(f"{side}needs", f"{side}pulse_costs")
    _declare_curves(flow)
    flow.simulations.turns = [
        ["picture", *(side + name for side in SIDES for name in ("first_run", "runs"))],
        ["by_samples"],
    ]


def declare_verdict(flow: Dataflow) -> None:
    """Only who meets the requirements, and with how many samples."""
    flow.instant("first_run", partial(_runs, trials=1))
    flow.instant("first_verdict", partial(verdict_call, "first_run"))
    flow.simulated("runs", _all_runs)
    flow.instant("verdict", partial(verdict_call, "runs"))
    flow.simulated("needs", _needs)
    flow.apart("needs")
    _declare_curves(flow)
    flow.simulations.turns = [["first_run", "runs"], ["needs"]]


def _declare_curves(flow: Dataflow) -> None:
    flow.simulated(
        "by_samples", lambda state: _margin(by_samples, state, curve_trials(state.scenario), "n")
    )
    flow.instant("curves", curves_call)
    flow.apart("by_samples")


def _on_side(side: str, source: Callable[[State], Call], state: State) -> Call | None:
    seen = side_of(state, side)
    return source(seen) if seen else None


def text(flow: Dataflow, write: Callable[[Findings, Findings | None], str], kind: str) -> Text:
    """A text from the best findings so far, of the scenario on show and of any pinned one."""

    def written(*results: Any, scenarios: list[Any], awaited: str) -> str:
        pinned = scenarios[1] and _best(scenarios[1], *results[len(_SHOWN) : -1])
        found = _best(scenarios[0], *results[: len(_SHOWN)])
        return write(replace(found, curves=results[-1], awaited=awaited), pinned)

    def scenarios(state: State) -> dict[str, Any]:
        late = (name for name in state["brief_estimators"] if name not in _methods(state))
        return {
            "scenarios": [(seen := side_of(state, side)) and seen.scenario for side in SIDES],
            "awaited": next(late, ""),
        }

    names = [side + name for side in SIDES for name in _SHOWN]
    return flow.text(written, *names, "curves", options=scenarios, kind=kind)


def steadier(first_verdict: Any, verdict: Any) -> Any:
    """The first look, until the simulation has enough trials to replace it."""
    ready = verdict is not None and verdict.attrs["trials"] >= _STEADY_TRIALS
    return verdict if ready else first_verdict


def _best(s: Any, first_verdict: Any, verdict: Any, needs: Any, pulse_costs: Any) -> Findings:
    return Findings(s, steadier(first_verdict, verdict), needs, pulse_costs)
