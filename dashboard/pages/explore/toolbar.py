"""A tab's toolbar, and the options that several tabs give their figures."""

from collections.abc import Callable
from typing import Any

from ...runtime.components import Box
from ...state.screen import State
from ...widgets.controls import Control, control
from ...widgets.form import settings_form
from ...wiring.dataflow import Dataflow


def focused(state: State) -> dict[str, Any]:
    return {"estimator": state.focus}


def absent(state: State) -> dict[str, Any]:
    return {"absent": state.absent()}


def toolbar(flow: Dataflow, controls: Callable[[State], list[Control]] = lambda state: []) -> Box:
    """A tab's own controls, then the number of trials, the progress bar and its button."""
    form = settings_form(flow.session, lambda state: [*controls(state), control("trials")], "row")
    return Box("toolbar", form, flow.simulations.bar)
