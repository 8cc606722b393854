"""Presenter mode: the same brief, one part at a time and large. Step 0 is the whole screen."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from ...runtime.components import Box, Text
from ...runtime.session import Session
from ...state.options import SLIDES
from ...state.screen import State
from ...widgets.controls import Control, button
from ...widgets.form import settings_form
from .exhibits import RECORDING_SLIDE, SITE_SLIDE, absent

_WHOLE = {"sidebar", "conclusion", "pinned", "answer", "decision", "headlines", "table"}
# The parts on show at each step of ``SLIDES``.
_SHOWN = {
    0: _WHOLE | {"pictures", "after"},
    7: {"answer", "decision"},
    1: {"pictures"},
    6: {"explainer"},
    2: {"pictures", "after"},
    3: {"table"},
    4: {"answer", "headlines"},
    SITE_SLIDE: {"site"},
    RECORDING_SLIDE: {"recording"},
    5: {"conclusion", "pinned"},
}
# They stand on every slide that is about the scenario.
_FOOTNOTES = {"radar", "warning"}
# A clicker sends PageDown and PageUp.
_FORWARD, _BACKWARD = "ArrowRight PageDown Space", "ArrowLeft PageUp Shift+Space"


def _talk(session: Session) -> tuple[list[int], int]:
    """The slides that have something to show, and the place of the present one among them."""
    slide = session.state["slide"]
    skipped = absent(session) - {slide} if slide else set()
    order = [each for each in SLIDES if each not in skipped]
    return order, order.index(slide)


def present(session: Session, layout: Box, parts: Mapping[str, Any]) -> None:
    resting = list(layout.css_classes)

    def follow() -> None:
        step, pinned = session.state["slide"], session.state["pinned"]
        footnotes = set() if step in (SITE_SLIDE, RECORDING_SLIDE) else _FOOTNOTES
        for name, part in parts.items():
            shown = name in _SHOWN[step] | footnotes
            part.visible = shown and (name != "pinned" or pinned is not None)
        mode = ["presenting"] if step else ["comparing"] if pinned else []
        layout.css_classes = [*resting, *mode]

    session.follow(follow)


def presenter_bar(session: Session) -> Box:
    heading = Text(kind="slide-title")

    def follow() -> None:
        order, step = _talk(session)
        heading.show(f"{step} of {len(order) - 1}: {SLIDES[order[step]]}" if step else "")

    def move(steps: int) -> None:
        order, step = _talk(session)
        session.set(slide=order[min(max(step + steps, 0), len(order) - 1)])

    session.follow(follow)
    actions = {
        "back": lambda: move(-1),
        "next": lambda: move(1),
        "leave": lambda: session.set(slide=0),
    }
    return Box("presenter", heading, settings_form(session, _buttons, "row", actions))


def _buttons(state: State) -> list[Control]:
    """Present turns into Next in place, and so keeps the keyboard's focus."""
    step, forward = state["slide"], partial(button, "next", primary=True, key=_FORWARD)
    if not step:
        return [
            forward("Present", "Step through the story with a clicker, Space or the arrow keys.")
        ]
    return [
        button("leave", "Leave (Esc)", key="Escape"),
        button("back", "← Back", key=_BACKWARD),
        forward("Next →", disabled=step == list(SLIDES)[-1]),
    ]
