"""Pages and tabs: built when first opened, and told when they are seen."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

from ...core.errors import InputError
from ...core.scene.scenario import Scenario
from ..runtime.components import Box, Text
from ..runtime.document_updates import expect_new_models
from ..runtime.session import Session, explain
from .dataflow import Dataflow

if TYPE_CHECKING:
    from ...core.site.site import Site


@dataclass(frozen=True)
class View:
    """
    Attributes
    ----------
    script : the Python that repeats what is on screen, for "Copy as Python".
    scenario : the one on show, or the site, where that is not the session's.
    """

    layout: Any
    set_visible: Callable[[bool], None]
    script: Callable[[], str]
    scenario: Callable[[], "Scenario | Site | None"] = lambda: None

    @classmethod
    def of(cls, flow: Dataflow, layout: Any) -> "View":
        return cls(layout, flow.set_visible, flow.script)


def modules(package: str, names: Iterable[str]) -> dict[str, Callable[[Session], View]]:
    """Builders from the ``view`` functions of these modules, each imported when first opened."""

    def build(name: str, session: Session) -> View:
        return import_module(f".{name}", package).view(session)

    return {name: partial(build, name) for name in names}


def switcher(
    session: Session, option: str, builders: Mapping[str, Callable[[Session], View]]
) -> View:
    """Shows the view that the option names. The others keep their plots and zoom, but rest.

    A view that fails to build says why in its place, and is tried again when next opened.
    """
    # A slot is made when first needed, inside the spare one, so that no other is drawn again.
    slots: dict[str, Box] = {}
    holders: dict[str, Box] = {}
    layout = spare = Box("slot")
    built: dict[str, View] = {}
    seen, failed = False, None

    def build(name: str) -> None:
        nonlocal failed, spare
        expect_new_models()
        try:
            built[name] = builders[name](session)
            content = built[name].layout
        except Exception as error:
            failed, message = name, explain(error)
            built.pop(name, None)
            session.tell(message)
            content = Text(f"This screen could not be opened. {message}", "failed")
        if name in slots:
            slots[name].items = [content]
        else:
            slots[name], holder, spare = Box("slot", content), spare, Box("slot")
            spare.visible = False
            holder.param.update(items=[slots[name], spare], visible=True)
            holders[name] = holder

    def script() -> str:
        if (current := session.state[option]) not in built:
            raise InputError("This screen could not be opened, so it has no script.")
        return built[current].script()

    def scenario() -> "Scenario | Site | None":
        current = built.get(session.state[option])
        return current.scenario() if current else None

    def follow() -> None:
        nonlocal failed
        current = session.state[option]
        failed = failed if seen and failed == current else None
        if seen and current not in built and not failed:
            build(current)
        on_the_way = current in slots
        for name, slot in slots.items():
            slot.visible, holders[name].visible = name == current, on_the_way
            on_the_way &= name != current
            if name in built:
                session.attempt(built[name].set_visible, seen and name == current)

    def set_visible(visible: bool) -> None:
        nonlocal seen
        seen = visible
        follow()

    session.watch(follow)
    return View(layout, set_visible, script, scenario)
