"""The one way in to a browser tab's document: from any thread, in order, under its lock."""

import asyncio
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from bokeh.document import Document
from bokeh.events import DocumentReady
from panel.io.state import set_curdoc


class Mailbox:
    """Bokeh and Panel can lose or reorder changes in three cases, and this avoids each of them.

    They are: while the browser is still fetching the document; when another thread adds a callback
    during a hold; and outside the document's lock, where Panel writes to the socket by itself.
    """

    def __init__(self, document: Document) -> None:
        self._document = document
        self._waiting: deque[Callable[[], None]] = deque()
        self._loop: asyncio.AbstractEventLoop | None = None
        document.on_event(DocumentReady, self._connected)

    def post(self, callback: Callable[[], None]) -> None:
        self._waiting.append(callback)
        if self._loop:
            with suppress(RuntimeError):  # The server has stopped.
                self._loop.call_soon_threadsafe(self._wake)

    def _connected(self, event: object) -> None:
        self._loop = asyncio.get_running_loop()
        self._loop.call_soon(self._wake)

    def _wake(self) -> None:
        if self._waiting and self._document.session_context:
            self._document.add_next_tick_callback(self._deliver)

    def _deliver(self) -> None:
        self._document.hold("combine")
        try:
            with set_curdoc(self._document):
                for _ in range(len(self._waiting)):
                    self._waiting.popleft()()
        finally:
            self._document.unhold()
