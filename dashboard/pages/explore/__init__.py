"""Explore: the scenario's controls beside a set of tabs."""

from collections.abc import Callable
from importlib import import_module

from ...options import TABS
from ...session import Session
from ...views import View, switcher
from ...widgets.components import Box
from ...widgets.controls import control
from ...widgets.form import settings_form
from .sidebar import sidebar


def view(session: Session) -> View:
    tabs = switcher(session, "tab", {name: _tab(name) for name in TABS})
    strip = settings_form(session, [control("tab", kind="tabs")], "row strip")
    layout = Box("split", sidebar(session), Box("content", strip, tabs.layout))
    return View(layout, tabs.set_visible, tabs.script)


def _tab(name: str) -> Callable[[Session], View]:
    return lambda session: import_module(f".{name}", __package__).view(session)
