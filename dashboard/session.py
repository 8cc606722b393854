"""One browser tab: its state, its messages, and the end of its work when it closes."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import partial
from threading import Event
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.events import DocumentReady
from panel.io.state import set_curdoc

from ..core.errors import InputError
from . import link
from .state import State
from .widgets.components import Browser

log = logging.getLogger("clutterscope")


def explain(error: Exception) -> str:
    """The message for the page. Anything but bad input is our fault, and is logged in full."""
    if isinstance(error, InputError):
        return str(error)
    log.error("A computation failed", exc_info=error)
    return f"The computation failed ({type(error).__name__}: {error}). Try other settings."


class Session:
    """Everything here runs on the server's event loop, except ``post`` and ``closed``."""

    def __init__(self, document: Document, state: State) -> None:
        self.state, self.closed, self.browser = state, Event(), Browser()
        self._document = document
        self._watchers: list[Callable[[], None]] = []
        self._cleanups: list[Callable[[], None]] = []
        self._good = State().scenario
        self.browser.query = link.encode(state)
        # Work starts at once, but its results wait: Bokeh can lose or reorder the changes that
        # are made while the browser is still fetching the document.
        self._ready: Future[None] = Future()
        document.on_event(DocumentReady, self._connected)

    def watch(self, callback: Callable[[], None]) -> None:
        """Call it after every change of ``state``."""
        self._watchers.append(callback)

    def set(self, *, final: bool = True, **changes: Any) -> None:
        """Change the state; see ``State.changed``. During a drag, ``final`` is False."""
        state = self.state.changed(**changes)
        if final:
            self.browser.query = link.encode(state)
        if state != self.state:
            self.state = state
            for callback in list(self._watchers):
                callback()

    def computed(self, state: State) -> None:
        """This state's scenario works, so it is the one to fall back on."""
        self._good = state.scenario

    def failed(self, state: State, error: Exception) -> None:
        """Say why, and return to the last scenario that worked, unless the user has moved on."""
        if state == self.state:
            self.tell(explain(error))
            self.set(scenario=self._good)

    def tell(self, message: str, kind: str = "error") -> None:
        """Show plain text. An ``error`` stays until the next change; a ``note`` fades."""
        self.browser.notice = {"text": message, "kind": kind} if message else {}

    @contextmanager
    def acting(self) -> Iterator[None]:
        """Around a user's action: updates go out together, and an exception becomes a message."""
        with set_curdoc(self._document), pn.io.hold(self._document):
            self.tell("")
            try:
                yield
            except Exception as error:
                self.tell(explain(error))

    def post(self, callback: Callable[..., None], *args: Any) -> None:
        """From any thread: run the callback on the event loop, unless the tab has closed."""
        self._ready.add_done_callback(lambda _: self._schedule(callback, args))

    def _connected(self, event: object) -> None:
        if not self._ready.done():
            self._ready.set_result(None)

    def _schedule(self, callback: Callable[..., None], args: tuple[Any, ...]) -> None:
        # A document that is destroyed in between has no callbacks left to add to.
        with suppress(AttributeError, RuntimeError):
            if not self.closed.is_set():
                self._document.add_next_tick_callback(partial(self._deliver, callback, args))

    def _deliver(self, callback: Callable[..., None], args: tuple[Any, ...]) -> None:
        if self.closed.is_set():
            return
        with set_curdoc(self._document), pn.io.hold(self._document):
            try:
                callback(*args)
            except Exception as error:
                self.tell(explain(error))

    def on_close(self, callback: Callable[[], None]) -> None:
        self._cleanups.append(callback)

    def close(self) -> None:
        self.closed.set()
        self._watchers.clear()
        while self._cleanups:
            self._cleanups.pop()()
