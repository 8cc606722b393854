"""A group of controls. Values travel as text, and the server alone decides what is valid."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import param

from ..runtime.components import Component, renderer
from ..runtime.document_updates import expect_result
from ..runtime.session import Session
from ..state.screen import SPECS, State, parse
from .controls import Control

# A form's controls, and the value of each as text.
Description = tuple[list[Control], dict[str, str]]


class Form(Component):
    """Controls whose values the caller keeps.

    ``on_change(name, text, final)`` hears each change, and buttons with empty text. ``final`` is
    False during a drag. If it raises, the page shows the message and the control springs back.
    """

    controls = param.List([])  # type: ignore[assignment]
    values = param.Dict({}, doc="Each control's value, as text.")
    handled = param.Integer(0, doc="The last message seen; the browser ignores older echoes.")
    _esm = renderer("form")

    def __init__(
        self,
        session: Session,
        controls: list[Control],
        on_change: Callable[[str, str, bool], None],
        kind: str = "stack",
    ) -> None:
        super().__init__(f"form {kind}", controls=controls)

        def hear(message: dict[str, Any]) -> None:
            try:
                on_change(str(message["name"]), str(message["text"]), bool(message["final"]))
            finally:
                self.handled = int(message["serial"])
            if message.get("slid") and session.browser.busy:
                expect_result()

        self.on_message = partial(session.act, hear)


def live_form(
    session: Session,
    describe: Callable[[State], Description],
    on_change: Callable[[str, str, bool], None],
    kind: str = "stack",
) -> Form:
    """A form whose controls and values follow the session's state."""
    form = Form(session, [], on_change, kind)

    def follow() -> None:
        controls, values = describe(session.state)
        if controls != form.controls:
            form.controls = controls
        form.values = values

    session.follow(follow)
    return form


def settings_form(
    session: Session,
    controls: list[Control] | Callable[[State], list[Control]],
    kind: str = "stack",
    actions: Mapping[str, Callable[[], None]] | None = None,
) -> Form:
    """A form that sets the session's state and follows it. ``actions`` serves its buttons."""

    def change(name: str, text: str, final: bool) -> None:
        if actions and name in actions:
            actions[name]()
        else:
            session.set(final=final, **{name: parse(name, text)})

    def describe(state: State) -> Description:
        return with_values(controls(state) if callable(controls) else controls, state)

    return live_form(session, describe, change, kind)


def with_values(controls: list[Control], state: State) -> Description:
    return controls, {name: state.text(name) for name in _names(controls) if name in SPECS}


def _names(controls: list[Control]) -> Iterator[str]:
    for each in controls:
        yield from _names(each["controls"]) if "controls" in each else [each["name"]]
