"""Explore: the scenario's controls beside a set of tabs."""

from functools import partial

from ...runtime.components import Box
from ...runtime.session import Session
from ...state.screen import State, parse
from ...state.tabs import TAB_OF, TABS, VIEWS
from ...widgets.controls import segments
from ...widgets.form import Description, Form, live_form
from ...wiring.dataflow import Dataflow
from ...wiring.views import View, modules, switcher
from ..scenario_controls import warning
from . import sweep
from .files import Files
from .sidebar import sidebar


def view(session: Session) -> View:
    files = Files(session)
    builders = modules(__name__, TAB_OF) | {"sweep": partial(sweep.view, files=files)}
    tabs = switcher(session, "tab", builders)
    banner = Dataflow(session, "scene")

    def set_visible(visible: bool) -> None:
        tabs.set_visible(visible)
        banner.set_visible(visible)

    content = Box("content", _strip(session, files), warning(banner), tabs.layout)
    return View(Box("split explore", sidebar(session, files), content), set_visible, tabs.script)


def _strip(session: Session, files: Files) -> Form:
    def describe(state: State) -> Description:
        shown = state["tab"]
        views = dict(VIEWS[TAB_OF[shown]])
        if not (files.sweep or shown == "sweep"):
            views.pop("sweep", None)
        controls = [segments("tab", "Tab", TABS, kind="tabs")]
        controls += [segments("view", "View", views)] * (len(views) > 1)
        return controls, {"tab": TAB_OF[shown], "view": shown}

    def choose(control: str, name: str, final: bool) -> None:
        session.set(tab=parse("tab", name))

    return live_form(session, describe, choose, "row strip")
