"""A lesson's own state inside a browser tab, so that the scenario in Explore is left alone."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ...runtime.session import Session
from . import lesson_settings
from .lesson import Lesson
from .lesson_settings import Settings


class LessonSession(Session):
    """Its state is the lesson's start with ``settings`` applied, and those go into the link."""

    def __init__(self, tab: Session, lesson: Lesson) -> None:
        self.settings = lesson_settings.decode(tab.state["lesson_settings"], lesson.start)[0]
        super().__init__(tab.deliver, lesson_settings.applied(lesson.start, self.settings))
        self.closed, self.browser, self.queue = tab.closed, tab.browser, tab.queue
        self._tab, self._lesson = tab, lesson
        self._name = tab.state["lesson"]
        tab.on_close(self.close)
        tab.watch(self._follow_link)

    def _follow_link(self) -> None:
        """Back and Forward change the link's settings from outside."""
        name, text = self._tab.state["lesson"], self._tab.state["lesson_settings"]
        if name == self._name and text != lesson_settings.encode(self.settings):
            self.settings = lesson_settings.decode(text, self._lesson.start)[0]
            self._become(lesson_settings.applied(self._lesson.start, self.settings))

    def set(self, *, final: bool = True, **changes: Any) -> None:
        """The setting that was changed last applies last, so it wins: n and gamma are one value."""
        others = {name: value for name, value in self.settings.items() if name not in changes}
        self.go_to(others | changes, final)

    def go_to(self, settings: Settings, final: bool = True) -> None:
        state = lesson_settings.applied(self._lesson.start, settings)
        text, self.settings = lesson_settings.encode(settings), settings
        self._tab.set(final=final, lesson_settings=text)
        self._become(state)

    def checkpoint(self) -> Callable[[], None]:
        return partial(self.go_to, self.settings)
