"""Explore: the scenario's controls beside a set of tabs."""

from ...options import TABS
from ...session import Session
from ...views import View, modules, switcher
from ...widgets.components import Box
from ...widgets.controls import control
from ...widgets.form import settings_form
from .sidebar import sidebar


def view(session: Session) -> View:
    tabs = switcher(session, "tab", modules(__name__, TABS))
    strip = settings_form(session, [control("tab", kind="tabs")], "row strip")
    layout = Box("split", sidebar(session), Box("content", strip, tabs.layout))
    return View(layout, tabs.set_visible, tabs.script)
