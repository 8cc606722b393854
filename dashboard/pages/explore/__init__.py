"""Explore: the scenario's controls beside a set of tabs."""

from functools import partial

from ....core.scene.fields import GROUPS, differences
from ...runtime.components import Box
from ...runtime.session import Session
from ...state.screen import State, parse
from ...state.stories import OPENING
from ...state.tabs import TAB_OF, TABS, VIEWS
from ...widgets.controls import Control, button, note, segments
from ...widgets.form import Description, Form, live_form, settings_form
from ...wiring.dataflow import Dataflow
from ...wiring.views import View, modules, switcher
from ..scenario_controls import warning
from . import sweep
from .files import Files
from .sidebar import sidebar

_ABOUT = "Clutterscope shows how well a radar can learn its clutter from few training samples."


def view(session: Session) -> View:
    files = Files(session)
    builders = modules(__name__, TAB_OF) | {"sweep": partial(sweep.view, files=files)}
    tabs = switcher(session, "tab", builders)
    banner = Dataflow(session, "scene")

    def set_visible(visible: bool) -> None:
        tabs.set_visible(visible)
        banner.set_visible(visible)

    crowded = warning(banner)
    content = Box("content beside", _ways_in(session), _strip(session, files), crowded, tabs.layout)
    controls = sidebar(session, files)
    layout = Box("split explore", controls, content)

    def make_room() -> None:
        controls.visible = session.state["tab"] != "radar"  # That view has its own form.
        crowded.visible = session.state["tab"] not in ("radar", "sweep")  # These have their own.

    session.follow(make_room)
    return View(layout, set_visible, tabs.script)


def _ways_in(session: Session) -> Form:
    def controls(state: State) -> list[Control]:
        answer = "Which method, how many gates, and the slowest target."
        return [
            note("about", _ABOUT),
            button("try", "Try your radar", answer, primary=state["tab"] != "radar"),
            button("learn", "Learn why", "Short lessons, each with a figure to move."),
            button("brief", "Brief a decision", "One screen in plain words, slides and a report."),
        ]

    actions = {page: partial(session.set, page=page) for page in ("learn", "brief")}
    return settings_form(session, controls, "row ways", {**actions, "try": partial(_try, session)})


def _try(session: Session) -> None:
    """The paper's scene is a narrow patch of faint ground, and so no start for another radar."""
    paper = State().changed(**OPENING).scenario
    if differences(session.state.scenario, paper).keys() <= GROUPS["main"].keys():
        session.set(tab="radar", preset="ward")
    else:
        session.set(tab="radar")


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
