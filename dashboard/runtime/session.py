"""One browser tab: its state, its messages, and the end of its work when it closes."""

import logging
from collections.abc import Callable
from functools import partial
from itertools import count
from threading import Event, Lock
from typing import Any, TypeVar

from ...core.errors import InputError
from ..state import link
from ..state.screen import State
from .components import Browser
from .job_queue import JobQueue

log = logging.getLogger("clutterscope")
T = TypeVar("T")


def explain(error: Exception) -> str:
    """The message for the page. Anything but bad input is our fault, and is logged in full."""
    if isinstance(error, InputError):
        return str(error)
    log.error("A computation failed", exc_info=error)
    return f"The computation failed ({type(error).__name__}: {error}). Try other settings."


class Session:
    """Built in any thread. From then on all of it runs on the server's event loop, except ``post``,
    ``act``, ``close`` and ``closed``.

    ``deliver`` runs a callback there, from any thread: it is ``UpdateQueue.post``. Bokeh may
    call its own callbacks in any thread, so they do nothing but ``post`` or ``act``.
    """

    def __init__(self, deliver: Callable[[Callable[[], None]], None], state: State) -> None:
        self.deliver, self.state, self.closed, self.browser = deliver, state, Event(), Browser()
        self._watchers: list[Callable[[], None]] = []
        self._cleanups: list[Callable[[], None]] = []
        self._shared: dict[Any, Any] = {}
        self.holds_axes = False
        self.after_hold: list[Callable[[], None]] = []
        self.queue, self._notices, self._closing = JobQueue(), count(), Lock()
        self.browser.query = link.encode(state)
        self.browser.on_message = partial(self.post, self._hear)

    def _hear(self, message: dict[str, Any]) -> None:
        if "query" not in message:
            # The answer takes the way that every update takes, so it stalls when they do.
            return self.browser.answer_ping()
        try:  # Back or Forward has led to this address.
            state, complaints = link.decode(str(message["query"]))
            # The browser also steps back by itself from a refused change, whose message must stay.
            if complaints or link.encode(state) != self.browser.query:
                self.tell(" ".join(complaints))
            self.set(scenario=state.scenario, **state.options)
        finally:
            self.browser.returns = int(message["returns"])

    def shared(self, make: Callable[["Session"], T]) -> T:
        """What several pages of this tab use. It is made once, when the first one asks."""
        if make not in self._shared:
            self._shared[make] = make(self)
        made: T = self._shared[make]
        return made

    def watch(self, callback: Callable[[], None]) -> None:
        """Call it after every change of ``state``."""
        self._watchers.append(callback)

    def follow(self, callback: Callable[[], None]) -> None:
        """Call it now too."""
        callback()
        self.watch(callback)

    def set(self, *, final: bool = True, **changes: Any) -> None:
        """Change the state; see ``State.changed``. During a drag, ``final`` is False.

        While n is dragged, ``holds_axes`` is true. ``after_hold`` is called once it is let go.
        """
        state = self.state.changed(**changes)
        self.holds_axes = not final and not changes.keys().isdisjoint(("n", "gamma"))
        while self.after_hold and not self.holds_axes:
            self.attempt(self.after_hold.pop())
        if final:
            self.browser.query = link.encode(state)
        self._become(state)

    def _become(self, state: State) -> None:
        if state != self.state:
            self.state = state
            # One that fails must not leave the others' figures on the old state.
            for callback in list(self._watchers):
                self.attempt(callback)

    def checkpoint(self) -> Callable[[], None]:
        """A function that returns to the present state."""
        return partial(self.set, scenario=self.state.scenario, **self.state.options)

    def tell(self, message: str, kind: str = "error") -> None:
        """Show plain text. An ``error`` stays until the next change; a ``note`` fades."""
        # The number makes a repeated message a change, so that it shows again once dismissed.
        notice = {"text": message, "kind": kind, "number": next(self._notices)}
        self.browser.notice = notice if message else {}

    def act(self, callback: Callable[..., None], *args: Any) -> None:
        """Post a user's action, which takes the last message away, and is one step for Back."""

        def action() -> None:
            self.tell("")
            before = self.browser.query
            try:
                callback(*args)
            finally:
                self.browser.steps += self.browser.query != before

        self.post(action)

    def post(self, callback: Callable[..., None], *args: Any) -> None:
        """Run it on the event loop, unless the tab has closed. An exception becomes a message."""
        self.deliver(partial(self.attempt, callback, *args))

    def attempt(self, callback: Callable[..., None], *args: Any) -> None:
        """Run it now, unless the tab has closed. An exception becomes a message."""
        try:
            if not self.closed.is_set():
                callback(*args)
        except Exception as error:
            self.tell(explain(error))

    def on_close(self, callback: Callable[[], None]) -> None:
        self._cleanups.append(callback)

    def close(self) -> None:
        self.closed.set()
        self._watchers.clear()
        self._shared.clear()
        with self._closing:
            while self._cleanups:
                try:
                    self._cleanups.pop()()
                except Exception:
                    log.exception("A tab's work could not be cleared away")
