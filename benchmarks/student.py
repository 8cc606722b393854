"""A browser tab without the browser: it speaks Bokeh's protocol to a server on loopback.

Twenty Chromiums would measure the client's cores and not the server.
"""

import asyncio
import base64
import json
import re
from contextlib import closing
from itertools import count
from pathlib import Path
from time import perf_counter
from typing import Any

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

_PATIENCE_SECONDS = 180
_AUTOS_ROW = r"<th scope=\"row\">Auto"
# The sliders' form, now and in release 0.1.
_SIDEBARS = (["form", "stack", "scenario"], ["form", "stack"])


class Student:
    """``shown`` is the n in the overview's sentence; ``errors`` holds each message on the page."""

    def __init__(self) -> None:
        self.shown, self.text, self.errors = 0, "", list[str]()
        self._serial, self._news = count(1), asyncio.Event()
        self.plots, self.done = 0, False
        # When the Brief first showed each number of runs, without ``auto`` and with it.
        self.verdicts: dict[tuple[int, bool], float] = {}
        self._sidebar: str | None = None
        self._drop_zone, self._accepted = "", False

    async def open(self, url: str) -> "Student":
        with closing(AsyncHTTPClient(force_instance=True)) as client:  # A shared one takes ten.
            page = (await client.fetch(url, request_timeout=_PATIENCE_SECONDS)).body.decode()
        token = re.findall(r'"token":"([^"]+)"', page)[0]
        address = url.replace("http", "ws", 1).partition("?")[0] + "ws"
        self._socket = await websocket_connect(
            address, subprotocols=["bokeh", token], connect_timeout=_PATIENCE_SECONDS
        )
        self._socket.protocol.set_nodelay(True)  # As a browser does.
        await self._socket.read_message()  # The server speaks first.
        self._reader = asyncio.create_task(self._read())
        self._send("PULL-DOC-REQ", {})
        await self.until(lambda: self._sidebar is not None)
        self._event("document_ready", {})
        return self

    async def close(self) -> None:
        self._socket.close()
        await self._reader

    def move(self, name: str, value: object, final: bool = True) -> None:
        data = {"name": name, "text": str(value), "final": final, "serial": next(self._serial)}
        self._event("data_event", {"model": {"id": self._sidebar}, "data": _map(data)})

    async def drop(self, path: Path) -> None:
        """Upload a recording, as assets/upload.js does."""
        content, size = path.read_bytes(), 3 * 2**20
        chunks = (content[start : start + size] for start in range(0, len(content), size))
        for data in (
            {"names": [path.name], "size": len(content)},
            *({"file": 0, "chunk": base64.b64encode(chunk).decode()} for chunk in chunks),
            {"done": True},
        ):
            self._accepted = False
            self._event("data_event", {"model": {"id": self._drop_zone}, "data": _map(data)})
            await self.until(lambda: self._accepted)
        self.done = False

    async def timed_move(self, n: int) -> float:
        start = perf_counter()
        self.move("n", n)
        await self.until(lambda: self.shown == n)
        return perf_counter() - start

    async def until(self, condition: Any, patience: float = _PATIENCE_SECONDS) -> None:
        async with asyncio.timeout(patience):
            while not condition():
                self._news.clear()
                await self._news.wait()

    async def _read(self) -> None:
        while (message := await self._socket.read_message()) is not None:
            if isinstance(message, bytes):
                continue
            if message.startswith('{"doc"'):
                self._drop_zone = _find(json.loads(message), [["upload", "compact"]])
                self._sidebar = _find(json.loads(message), _SIDEBARS)
            self._accepted |= '["accepted",true]' in message
            for found in re.findall(r"(?:In this|One) draw of ([\d,]+) samples", message):
                self.shown = int(found.replace(",", ""))
            if '"ERROR"' in message or '["kind","error"]' in message:
                self.errors.append(message[:300])
            self.plots += len(re.findall(r'"name":"(?:Figure|Plot)"', message))
            for runs in re.findall(r"Average of (\d+) simulated runs", message):
                self.verdicts.setdefault((int(runs), _AUTOS_ROW in message), perf_counter())
            self.done |= '["label","Done' in message
            self.text = message if "Monte Carlo" in message else self.text
            self._news.set()

    def _event(self, name: str, values: dict[str, Any]) -> None:
        event = {"type": "event", "name": name, "values": _map(values)}
        sent = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        self._send("PATCH-DOC", {"events": [sent]})

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": str(next(self._serial)), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))


def _map(values: dict[str, Any]) -> dict[str, Any]:
    return {"type": "map", "entries": list(values.items())}


def _find(node: Any, kinds: Any) -> str:
    """The id of the first component whose CSS classes are among ``kinds``."""
    if isinstance(node, dict):
        if node.get("attributes", {}).get("css_classes") in kinds:
            return node["id"]
        node = list(node.values())
    children = node if isinstance(node, list) else []
    return next(filter(None, (_find(child, kinds) for child in children)), "")
