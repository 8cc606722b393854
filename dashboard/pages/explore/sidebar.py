"""The seven main controls and what the scene assumes, with all other settings folded below."""

from functools import partial

from ....core.scene.fields import GROUPS
from ...figures.html.radar_facts import assumptions, moved_noise, radar_facts
from ...runtime.components import Box
from ...runtime.session import Session
from ...state.screen import State
from ...widgets.controls import Control, button, control, facts, fold, note
from ...widgets.form import settings_form
from ...widgets.upload import Upload
from ..scenario_changes import pinned_facts, preset_box, toggle_pin
from ..scenario_controls import MAIN, estimator_checks, new_draw, scenario_slider
from .files import Files


def sidebar(session: Session, files: Files) -> Box:
    actions = {"draw": partial(new_draw, session), "pin": partial(toggle_pin, session)}
    return Box(
        "sidebar own-width",
        preset_box(session, "Scenario", stories=True),
        settings_form(session, _controls, "stack scenario", actions),
        Upload(session, "Open a scenario or sweep…", files.open, held=False, kind="compact"),
    )


def _controls(state: State) -> list[Control]:
    def group(name: str) -> list[Control]:
        return [control(field) for field in GROUPS[name]]

    s = state.scenario
    pin = button(
        "pin",
        "Unpin" if state["pinned"] else "Pin these curves",
        "Keeps this scenario's curves as faint lines while the controls move.",
    )
    return [
        *(scenario_slider(state, name) for name in MAIN),
        button("draw", "New draw", "Fresh training samples, from the next seed."),
        note("assumed", f"Assumes {'; '.join(assumptions(s))}. {moved_noise(s)}".strip()),
        *pinned_facts(state),
        fold("Methods", estimator_checks(state), *group("processing")),
        fold(
            "More settings",
            pin,
            fold("Radar", *group("radar"), facts("What follows", radar_facts(state.scenario))),
            fold("Clutter", *group("clutter")),
            fold("Training data", *group("training")),
            fold("Title and seed", control("title"), control("seed")),
        ),
    ]
