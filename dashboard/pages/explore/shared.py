"""The calls and the toolbar that several tabs have in common."""

from collections.abc import Callable
from typing import Any

from ....core import Scenario, explore
from ...board import Board
from ...calls import Call, call
from ...state import State
from ...widgets.components import Box
from ...widgets.controls import Control, control
from ...widgets.form import settings_form


def one_draw(state: State) -> Call:
    return call(explore, state.scenario, state.estimators)


def apart_from(state: State, *fields: str) -> Scenario:
    """The scenario with fields that a study ignores reset, so moving them does not restart it."""
    preset = Scenario.preset(state.scenario.origin)
    return state.scenario.replace(**{name: getattr(preset, name) for name in ("title", *fields)})


def focused(state: State) -> dict[str, Any]:
    return {"estimator": state.focus}


def toolbar(board: Board, controls: Callable[[State], list[Control]] = lambda state: []) -> Box:
    """A tab's own controls, then the number of trials, the progress bar and its button."""
    form = settings_form(board.session, lambda state: [*controls(state), control("trials")], "row")
    return Box("toolbar", form, board.simulations.bar)
