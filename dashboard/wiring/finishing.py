"""A button that waits for a screen's simulations, so that its file never holds a first look."""

from collections.abc import Callable
from typing import Any

from .dataflow import Dataflow


def when_finished(
    flow: Dataflow, act: Callable[[dict[str, Any]], None], noun: str
) -> Callable[[], None]:
    """The button's action. ``act`` gets each simulation's result, unless one is stopped first."""
    simulations, wanted = flow.simulations, False

    def act_if_ready(*_: Any) -> None:
        nonlocal wanted
        if wanted and all(run.finished for run in simulations.runs.values()):
            wanted = False
            act({name: run.result for name, run in simulations.runs.items()})
        elif not simulations.running:
            wanted = False

    def ask() -> None:
        nonlocal wanted
        flow.refresh(resume=True)
        wanted = True
        act_if_ready()
        if wanted:
            flow.session.tell(
                f"The {noun} will be saved as soon as the simulation is done.", "note"
            )

    simulations.bar.param.watch(act_if_ready, "controls")
    return ask
