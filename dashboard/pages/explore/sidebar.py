"""The seven main controls, with all other settings folded below them."""

from functools import partial

from ....core.errors import unknown_name
from ....core.scene.fields import GROUPS
from ...figures.html.radar_facts import radar_facts
from ...runtime.components import Box
from ...runtime.session import Session
from ...state.screen import State
from ...state.stories import STORIES, story_of
from ...widgets.controls import Control, button, control, facts, fold, segments
from ...widgets.form import Form, live_form, settings_form
from ...widgets.upload import Upload
from ..scenario_changes import pinned_facts, preset_box, toggle_pin
from ..scenario_controls import MAIN, estimator_checks, new_draw, scenario_slider
from .files import Files


def sidebar(session: Session, files: Files) -> Box:
    actions = {"draw": partial(new_draw, session), "pin": partial(toggle_pin, session)}
    form = settings_form(session, _controls, "stack scenario", actions)
    upload = Upload(session, "Open a scenario or sweep…", files.open, held=False, kind="compact")
    return Box("sidebar", _stories(session), preset_box(session), form, upload)


def _stories(session: Session) -> Form:
    def tell(control: str, name: str, final: bool) -> None:
        if name not in STORIES:
            raise unknown_name("story", name, STORIES)
        session.set(**STORIES[name].changes)

    offered = segments("story", "Stories", {name: story.label for name, story in STORIES.items()})
    return live_form(
        session, lambda state: ([offered], {"story": story_of(state)}), tell, "stories"
    )


def _controls(state: State) -> list[Control]:
    def group(name: str) -> list[Control]:
        return [control(field) for field in GROUPS[name]]

    return [
        *(scenario_slider(state, name) for name in MAIN),
        button("draw", "New draw", "Fresh training samples, from the next seed.", primary=True),
        button(
            "pin",
            "Unpin" if state["pinned"] else "Pin",
            "Keeps this scenario's curves as faint lines while the controls move.",
        ),
        *pinned_facts(state),
        fold("Estimators", estimator_checks(state), *group("processing")),
        fold("Radar", *group("radar"), facts("What follows", radar_facts(state.scenario))),
        fold("Clutter", *group("clutter")),
        fold("Training data", *group("training")),
        fold("Title and seed", control("title"), control("seed")),
    ]
