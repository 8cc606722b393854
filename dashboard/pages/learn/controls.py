"""The few controls above a lesson's figure."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ....core.specs import Number
from ....core.studies.teaching.repeats import DRAWS
from ...state.screen import State
from ...widgets.controls import Control, button, control, slider
from ...widgets.form import Description, Form, live_form
from ..scenario_controls import MAIN, new_draw, scenario_slider
from .lesson import Lesson
from .lesson_session import LessonSession
from .lesson_settings import SETTINGS, setting

_MORE_DRAWS = {"draw_once": ("Draw once", 1), "draw_100": ("Draw 100", 100)}
_SLIDERS: dict[str, dict[str, Any]] = {
    "strength": {"low": 1, "high": 10},
    "spike_count": {"low": 1, "high": 16},
    "site_train": {"low": 8, "high": 512, "log": True, "step": 0.05},
    "size": {"low": 16, "high": 256},
}
_MOST_SEGMENTS = 4


def lesson_controls(session: LessonSession, lesson: Lesson) -> Form:
    def pile_up(more: int) -> None:
        session.set(draws=min(session.state["draws"] + more, int(DRAWS.high)))

    actions = {name: partial(pile_up, more) for name, (_, more) in _MORE_DRAWS.items()}
    actions["draw"] = partial(new_draw, session)

    def change(name: str, text: str, final: bool) -> None:
        if name in actions:
            actions[name]()
        else:
            session.set(final=final, **{name: setting(name).spec.parse(name, text)})

    def describe(state: State) -> Description:
        made = [each for name, own in lesson.controls.items() for each in _made(state, name, own)]
        return made, {name: SETTINGS[name].text(state) for name in lesson.controls}

    return live_form(session, describe, change, "lesson-knobs")


def play_button(session: LessonSession, lesson: Lesson) -> tuple[Form, Callable[[bool], None]]:
    """The form, and how to tell it of a guess. A play that would show the answer waits for one."""
    play = lesson.play

    def change(name: str, text: str, final: bool) -> None:
        if play:
            value = setting(play.setting).spec.parse(play.setting, text)
            session.set(final=final, **{play.setting: value})

    def allow(guessed: bool) -> None:
        if play:
            spec = setting(play.setting).spec
            made = button("play", "Play", f"Moves “{spec.label}” for you.", kind="play")
            made |= {"frames": [spec.format(value) for value in play.frames], "stops": play.stops}
            form.controls = [made | {"disabled": play.setting in lesson.reveal and not guessed}]

    form = Form(session, [], change, "lesson-play")
    form.visible = play is not None
    allow(False)
    return form, allow


def _made(state: State, name: str, given: dict[str, Any]) -> list[Control]:
    spec = SETTINGS[name].spec
    if name == "seed":
        return [button("draw", "New draw", "Fresh training samples, from the next seed.")]
    if name == "draws":
        full = state["draws"] >= DRAWS.high
        hint = f"The pile holds up to {DRAWS.high:,.0f} draws."
        return [button(n, text, hint, disabled=full) for n, (text, _) in _MORE_DRAWS.items()]
    if name in MAIN:
        return [scenario_slider(state, name) | given]
    if isinstance(spec, Number):
        # One step of the size is one pulse.
        step = {"step": state.scenario.channels} if name == "size" else {}
        return [slider(name, spec, **_SLIDERS.get(name, {}) | step | given)]
    made = control(name, spec, **given)
    if name == "loss":  # In a lesson, that word means lost signal alone.
        made["label"] = "Measure of error"
    few = made["kind"] == "select" and len(made["options"]) <= _MOST_SEGMENTS
    return [made | {"kind": "segments"} if few else made]
