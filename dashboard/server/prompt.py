"""Two ways in which the server keeps a browser from waiting."""

from functools import cache
from typing import Any

from bokeh.server.tornado import BokehTornado
from bokeh.server.views.doc_handler import DocHandler
from tornado.websocket import WebSocketHandler

# In assets/page.html. What stands before it is the same for every tab.
_END_OF_LIBRARIES = "<!-- libraries -->"


class PromptApplication(BokehTornado):
    head = ""

    def get_handler_delegate(self, request: Any, target_class: Any, *args: Any, **more: Any) -> Any:
        return super().get_handler_delegate(request, _prompt(target_class), *args, **more)


@cache
def _prompt(handler: type) -> type:
    """Panel puts handlers of its own in the place of Bokeh's, so ours extend whichever it is."""
    for kind, ours in ((DocHandler, _HeadFirst), (WebSocketHandler, _NoDelay)):
        if issubclass(handler, kind):
            return type(handler.__name__, (ours, handler), {})
    return handler


class _NoDelay(WebSocketHandler):
    """A Bokeh message is several small writes, and by default TCP holds the second back until the
    first is acknowledged, which can take 40 ms."""

    def open(self, *args: Any, **kwargs: Any) -> Any:
        self.set_nodelay(True)
        return super().open(*args, **kwargs)


class _HeadFirst(DocHandler):
    """Sends a page's libraries first, so that the browser loads them while its session is made."""

    application: Any
    _head_sent = False

    async def get(self, *args: Any, **kwargs: Any) -> None:
        if self.application.head:
            self.set_header("Content-Type", "text/html")
            super().write(self.application.head)
            self._head_sent = True
            await self.flush()
        await super().get(*args, **kwargs)  # type: ignore[misc]

    def write(self, chunk: Any) -> None:
        if isinstance(chunk, str) and _END_OF_LIBRARIES in chunk:
            self.application.head, rest = chunk.split(_END_OF_LIBRARIES, 1)
            chunk = rest if self._head_sent else chunk
        super().write(chunk)
