"""A lesson's own state inside a browser tab, so that the scenario in Explore is left alone."""

from typing import Any

from ...session import Session, explain
from ...state import State
from . import dials
from .dials import Settings
from .lesson import Lesson


class Sandbox(Session):
    """Its state is the lesson's start with ``settings`` applied, and those go into the link."""

    def __init__(self, tab: Session, lesson: Lesson) -> None:
        self.settings = dials.decode(tab.state["lesson_settings"], lesson.start)[0]
        super().__init__(tab.deliver, dials.turned(lesson.start, self.settings))
        self.closed, self.browser = tab.closed, tab.browser
        self._tab, self._lesson = tab, lesson
        self._working: Settings = {}
        tab.on_close(self.close)

    def set(self, *, final: bool = True, **changes: Any) -> None:
        """Turn dials. The last one turned applies last, so it wins: n and gamma are one value."""
        others = {name: value for name, value in self.settings.items() if name not in changes}
        self.go_to(others | changes, final)

    def go_to(self, settings: Settings, final: bool = True) -> None:
        state = dials.turned(self._lesson.start, settings)
        self._tab.set(final=final, lesson_settings=dials.encode(settings))
        self.settings = settings
        if state != self.state:
            self.state = state
            for callback in list(self._watchers):
                callback()

    def computed(self, state: State) -> None:
        if state == self.state:
            self._working = self.settings

    def failed(self, state: State, error: Exception) -> None:
        if state == self.state and self._tab.state["lesson"] == self._lesson.name:
            self.tell(explain(error))
            self.go_to(self._working)
