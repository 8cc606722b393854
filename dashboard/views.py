"""Pages and tabs: built when first opened, and told when they are seen."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any

from .board import Board
from .session import Session
from .widgets.components import Box


@dataclass(frozen=True)
class View:
    """
    Attributes
    ----------
    script : the Python that repeats what is on screen, for "Copy as Python".
    """

    layout: Any
    set_visible: Callable[[bool], None]
    script: Callable[[], str]

    @classmethod
    def of(cls, board: Board, layout: Any) -> "View":
        return cls(layout, board.set_visible, board.script)


def modules(package: str, names: Iterable[str]) -> dict[str, Callable[[Session], View]]:
    """Builders from the ``view`` functions of these modules, each imported when first opened."""

    def build(name: str, session: Session) -> View:
        return import_module(f".{name}", package).view(session)

    return {name: partial(build, name) for name in names}


def switcher(
    session: Session, option: str, builders: Mapping[str, Callable[[Session], View]]
) -> View:
    """Shows the view that the option names. The others keep their plots and zoom, but rest."""
    slots = {name: Box("slot") for name in builders}
    built: dict[str, View] = {}
    seen = False

    def follow() -> None:
        current = session.state[option]
        if seen and current not in built:
            built[current] = builders[current](session)
            slots[current].items = [built[current].layout]
        for name, slot in slots.items():
            slot.visible = name == current
            if name in built:
                built[name].set_visible(seen and name == current)

    def set_visible(visible: bool) -> None:
        nonlocal seen
        seen = visible
        follow()

    session.watch(follow)
    return View(
        Box("slot", *slots.values()), set_visible, lambda: built[session.state[option]].script()
    )
