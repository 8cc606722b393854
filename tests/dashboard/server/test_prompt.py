import asyncio
import re
import socket
from concurrent.futures import ThreadPoolExecutor
from urllib.request import urlopen

from bokeh.application import Application
from bokeh.server.util import bind_sockets
from support.serving import serving
from tornado.httpserver import HTTPServer
from tornado.websocket import WebSocketHandler, websocket_connect

from clutterscope.dashboard.server.prompt import PromptApplication


def test_a_page_sent_in_two_parts_is_whole_and_follows_its_own_link():
    with serving() as server:
        first, second = (urlopen(f"{server.url}?theme={name}") for name in ("light", "dark"))
        pages = [reply.read().decode() for reply in (first, second)]
    assert second.headers["Transfer-Encoding"] == "chunked"
    assert second.headers["Content-Type"].startswith("text/html")
    tags = [re.findall(r"<(?:script|html|body|/html)[^>]*>", page) for page in pages]
    assert len(tags[0]) == len(tags[1]) and tags[0][:5] == tags[1][:5]
    assert 'dataset.theme = "dark"' in pages[1] and "bokeh-gl" not in pages[1]


class Tell(WebSocketHandler):
    def on_message(self, message):
        own = self.ws_connection.stream.socket
        self.write_message(str(bool(own.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY))))


def test_an_open_websocket_holds_no_write_back():
    async def ask():
        sockets, port = bind_sockets("127.0.0.1", 0)
        application = PromptApplication(Application(), extra_patterns=[("/tell", Tell)])
        server = HTTPServer(application)
        server.add_sockets(sockets)
        client = await websocket_connect(f"ws://127.0.0.1:{port}/tell")
        await client.write_message("")
        answer = await client.read_message()
        client.close()
        server.stop()
        return answer

    # In a thread of its own: Playwright keeps a loop running in this one.
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(asyncio.run, ask()).result() == "True"
