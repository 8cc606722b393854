"""The one way in to a browser tab's document: from any thread, in order, under its lock."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable, Sequence
from contextlib import ExitStack, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import Any

from bokeh.document import Document
from bokeh.document.events import DocumentPatchedEvent
from bokeh.events import DocumentReady
from panel.io.state import set_curdoc

# Bokeh's private attributes. Without any of them, changes go by its public route.
_HELD_EVENTS = attrgetter("callbacks._held_events")
_CONNECTIONS = attrgetter("session_context.session._subscribed_connections")
_WRITER = attrgetter("protocol.create", "_socket.send_message")
_PATIENCE_SECONDS = 0.2


@dataclass
class _Delivery:
    document: Document
    stack: ExitStack
    urgent: bool = True


_DELIVERY: ContextVar[_Delivery | None] = ContextVar("delivery", default=None)


class UpdateQueue:
    """Bokeh and Panel can lose or reorder changes in three cases, and this avoids each of them.

    They are: while the browser is still fetching the document; when a callback is added during
    another thread's hold; and outside the document's lock, where Panel writes to the socket by
    itself. Bokeh 3.10 runs plain callbacks in threads, but every version runs coroutines on the
    event loop, so that is what delivers.

    ``on_error`` is delivered in its turn when a delivery fails.
    """

    def __init__(self, document: Document, on_error: Callable[[Exception], None]) -> None:
        self._document, self._on_error = document, on_error
        self._waiting: deque[Callable[[], None]] = deque()
        self._unsent: list[DocumentPatchedEvent] = []
        self._loop: asyncio.AbstractEventLoop | None = None
        self._round: asyncio.Task[None] | None = None
        document.on_event(DocumentReady, self._connected)

    def post(self, callback: Callable[[], None]) -> None:
        self._waiting.append(callback)
        if self._loop:
            with suppress(RuntimeError):  # The server has stopped.
                self._loop.call_soon_threadsafe(self._wake)

    def _connected(self, event: object) -> None:
        self._document.add_next_tick_callback(self._open)  # type: ignore[arg-type]

    async def _open(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._wake()

    def _wake(self) -> None:
        if self._waiting and (self._round is None or self._round.done()):
            self._round = asyncio.create_task(self._deliver_all())

    async def _deliver_all(self) -> None:
        failing = False
        while self._waiting and (context := self._document.session_context):
            if context.destroyed:
                return
            try:
                await context.with_locked_document(self._deliver)
                failing = False
            except Exception as error:
                if failing:  # Not even the message got through.
                    raise
                failing = True
                self._waiting.append(partial(self._on_error, error))
            await asyncio.sleep(0)  # Other tabs get their turn.

    async def _deliver(self, document: Document) -> None:
        with set_curdoc(document):
            document.hold("combine")
            if waited := self._unsent:
                _HELD_EVENTS(document)[:0], self._unsent = waited, []
            try:
                urgent = False
                with ExitStack() as stack:
                    for _ in range(len(self._waiting)):
                        _DELIVERY.set(delivery := _Delivery(document, stack))
                        self._waiting.popleft()()
                        urgent |= delivery.urgent
                sending = self._as_one_message(document, urgent)
            finally:
                _DELIVERY.set(None)
                document.unhold()
        if self._unsent and not waited:
            asyncio.get_running_loop().call_later(_PATIENCE_SECONDS, self.post, lambda: None)
        for send in sending:
            await send()

    def _as_one_message(
        self, document: Any, urgent: bool
    ) -> Sequence[Callable[[], Awaitable[None]]]:
        """Take the held changes, to send them to each connection together.

        Bokeh would send a message for each, and the browser paint between them, which takes a
        slider half as long again. It has no public way to batch. What is not taken here,
        ``unhold`` sends. Changes that are not ``urgent`` are kept for the next delivery.
        """
        try:
            held = _HELD_EVENTS(document)
            changes = [event for event in held if isinstance(event, DocumentPatchedEvent)]
            writers = [_WRITER(each) for each in list(_CONNECTIONS(document))] if changes else []
            sending = [
                partial(send, create("PATCH-DOC", changes)) for create, send in writers if urgent
            ]
        except (AttributeError, TypeError):
            return []
        held[:] = [event for event in held if not isinstance(event, DocumentPatchedEvent)]
        self._unsent = [] if urgent else changes
        return sending


def expect_new_models() -> None:
    """Bokeh walks the whole document after each change that adds a model. After this, it walks
    once, at the end of the delivery. A slider's changes add none, and so are spared even that."""
    if delivery := _DELIVERY.get():
        delivery.stack.enter_context(delivery.document.models.freeze())


def expect_result() -> None:
    """This callback's changes may wait a moment, and travel with the result of the job that it
    began. Painted by themselves, they would take the processor from that job."""
    if delivery := _DELIVERY.get():
        delivery.urgent = False
