"""Pieces of study calls that several pages share."""

from ...core import Scenario, explore
from ..calls import Call, call
from ..state import State


def one_draw(state: State) -> Call:
    return call(explore, state.scenario, state.estimators)


def apart_from(state: State, *fields: str) -> Scenario:
    """The scenario with fields that a study ignores reset, so moving them does not restart it."""
    preset = Scenario.preset(state.scenario.origin)
    return state.scenario.replace(**{name: getattr(preset, name) for name in ("title", *fields)})
