"""Explore: the scenario's controls beside a set of tabs."""

from ...runtime.components import Box
from ...runtime.session import Session
from ...state.options import TABS
from ...widgets.controls import control
from ...widgets.form import settings_form
from ...wiring.dataflow import Dataflow
from ...wiring.views import View, modules, switcher
from ..scenario_controls import warning
from .sidebar import sidebar


def view(session: Session) -> View:
    tabs = switcher(session, "tab", modules(__name__, TABS))
    strip = settings_form(session, [control("tab", kind="tabs")], "row strip")
    banner = Dataflow(session, "scene")

    def set_visible(visible: bool) -> None:
        tabs.set_visible(visible)
        banner.set_visible(visible)

    layout = Box(
        "split explore", sidebar(session), Box("content", strip, warning(banner), tabs.layout)
    )
    return View(layout, set_visible, tabs.script)
