"""Open a lesson's settings in Explore, and bring back the scenario that they replaced."""

from typing import Any

from ...runtime.session import Session
from ...state.screen import State
from .lesson_settings import SHARED_OPTIONS, SITE_OPTIONS


def _settings(state: State) -> dict[str, Any]:
    return {"scenario": state.scenario} | {name: state[name] for name in SHARED_OPTIONS}


class HandOver:
    """``replaced`` is the user's own work, if a lesson has taken its place in Explore."""

    def __init__(self, session: Session) -> None:
        self.replaced: dict[str, Any] = {}
        self._session = session
        self._not_own = _settings(State())

    def open(self, lesson: State, tab: str) -> None:
        before = self._session.state
        if _settings(before) != self._not_own:
            self.replaced = _settings(before) | {"tab": before["tab"]}
        self._not_own = _settings(lesson)
        self._session.set(page="explore", tab=tab, **self._not_own)
        if self.replaced:
            self._session.tell(
                "Explore now shows the lesson. Your own scenario is kept: "
                "“Restore my scenario”, on the Learn page, brings it back.",
                "note",
            )

    def open_site(self, lesson: State) -> None:
        """The browser's Back brings back the site that this replaces."""
        methods = lesson["estimators"]
        shared = {name: lesson[name] for name in SITE_OPTIONS}
        self._session.set(
            page="site",
            site_view="training",
            site_method=methods[0],
            site_rival=methods[-1],
            **shared,
        )

    def restore(self) -> None:
        replaced, self.replaced = self.replaced, {}
        self._not_own = _settings(State())
        self._session.set(page="explore", **replaced)
