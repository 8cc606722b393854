"""The one way in to a browser tab's document: from any thread, in order, under its lock."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from bokeh.document import Document
from bokeh.document.events import DocumentPatchedEvent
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
            self._document.add_next_tick_callback(self._deliver)  # type: ignore[arg-type]

    async def _deliver(self) -> None:
        self._document.hold("combine")
        try:
            with set_curdoc(self._document):
                for _ in range(len(self._waiting)):
                    self._waiting.popleft()()
            sending = _as_one_message(self._document)
        finally:
            self._document.unhold()
        for message in sending:
            await message


def _as_one_message(document: Any) -> list[Awaitable[None]]:
    """Take the held changes, to send them to each connection together.

    Bokeh would send a message for each, and the browser paint between them, which takes a slider
    half as long again. It has no public way to batch; every browser test passes through here.
    """
    held = document.callbacks._held_events  # noqa: SLF001
    changes = [event for event in held if isinstance(event, DocumentPatchedEvent)]
    held[:] = [event for event in held if not isinstance(event, DocumentPatchedEvent)]
    connections = document.session_context.session._subscribed_connections  # noqa: SLF001
    return [
        each._socket.send_message(each.protocol.create("PATCH-DOC", changes))  # noqa: SLF001
        for each in (connections if changes else ())
    ]
