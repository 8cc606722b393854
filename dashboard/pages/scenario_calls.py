"""Pieces of study calls that several pages share."""

from ...core import Scenario, explore, loss_curve, predict_scnr, scnr_cut
from ..runtime.calls import Call, call
from ..state.screen import State


def one_draw(state: State) -> Call:
    return call(explore, state.scenario, state.estimators)


def is_small(state: State) -> bool:
    """Its fits are quick enough for a first look, which cannot be cancelled."""
    s = state.scenario
    return s.p**2 * max(s.n, s.p) <= 2**31


def apart_from(state: State, *fields: str) -> Scenario:
    """The scenario with fields that a study ignores reset, so moving them does not restart it."""
    preset = Scenario.preset(state.scenario.origin)
    return state.scenario.replace(**{name: getattr(preset, name) for name in ("title", *fields)})


def cut_along(axis: str, state: State) -> Call:
    return call(scnr_cut, apart_from(state, "snr_db", "pfa"), axis, state.estimators, resolved=True)


def _counts(s: Scenario) -> list[int]:
    """From a few samples up, where methods differ; then p, 2p and 5p, and the user's own."""
    few = [4**k for k in range(1, 7) if 2 * 4**k <= s.p]
    return sorted({*few, *(max(s.p, 2) * multiple for multiple in (1, 2, 5)), s.n})


def theory_against_n(state: State) -> Call:
    first, *_, last = _counts(state.scenario)
    fine = sorted({round(first * (last / first) ** (step / 40)) for step in range(41)})
    return call(
        predict_scnr, apart_from(state, "snr_db", "pfa"), tuple(fine), _usable_at_last(state)
    )


def against_n(state: State, **more: bool) -> Call:
    scene, counts = apart_from(state, "snr_db", "pfa"), tuple(_counts(state.scenario))
    return call(loss_curve, scene, counts, state["trials"], _usable_at_last(state), **more)


def _usable_at_last(state: State) -> tuple[str, ...]:
    """A curve over n also shows the chosen methods that the present n is too small for."""
    return tuple(
        dict.fromkeys([*state.estimators, *state.changed(n=_counts(state.scenario)[-1]).estimators])
    )
