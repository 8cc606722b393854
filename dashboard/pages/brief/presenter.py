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
    5: {"conclusion", "pinned"},
}
_ALWAYS = {"radar", "warning"}
# A clicker sends PageDown and PageUp.
_FORWARD, _BACKWARD = "ArrowRight PageDown Space", "ArrowLeft PageUp Shift+Space"
_ORDER = list(SLIDES)
_LAST = len(SLIDES) - 1


def _position(state: State) -> int:
    return _ORDER.index(state["slide"])


def present(session: Session, layout: Box, parts: Mapping[str, Any]) -> None:
    resting = list(layout.css_classes)

    def follow() -> None:
        step, pinned = session.state["slide"], session.state["pinned"]
        for name, part in parts.items():
            shown = name in _SHOWN[step] | _ALWAYS
            part.visible = shown and (name != "pinned" or pinned is not None)
        mode = ["presenting"] if step else ["comparing"] if pinned else []
        layout.css_classes = [*resting, *mode]

    session.follow(follow)


def presenter_bar(session: Session) -> Box:
    heading = Text(kind="slide-title")

    def follow() -> None:
        step = _position(session.state)
        heading.show(f"{step} of {_LAST}: {SLIDES[_ORDER[step]]}" if step else "")

    def move(steps: int) -> None:
        session.set(slide=_ORDER[min(max(_position(session.state) + steps, 0), _LAST)])

    session.follow(follow)
    actions = {"back": lambda: move(-1), "next": lambda: move(1), "leave": lambda: move(-_LAST)}
    return Box("presenter", heading, settings_form(session, _buttons, "row", actions))


def _buttons(state: State) -> list[Control]:
    """Present turns into Next in place, and so keeps the keyboard's focus."""
    step, forward = _position(state), partial(button, "next", primary=True, key=_FORWARD)
    if not step:
        return [
            forward("Present", "Step through the story with a clicker, Space or the arrow keys.")
        ]
    return [
        button("leave", "Leave (Esc)", key="Escape"),
        button("back", "← Back", key=_BACKWARD),
        forward("Next →", disabled=step == _LAST),
    ]
