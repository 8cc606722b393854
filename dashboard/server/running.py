"""Start the server, say where it is, and stop it cleanly."""

import asyncio
import errno
import logging
import signal
import socket
import sys
import webbrowser
from threading import Thread

from bokeh.application.handlers import FunctionHandler
from bokeh.server.server import BaseServer
from bokeh.server.util import bind_sockets
from bokeh.settings import settings
from panel.io.application import Application
from panel.io.server import get_static_routes
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from tornado.routing import Rule

from ...core.errors import InputError
from ..runtime.bokeh_defaults import remember_defaults
from . import app
from .guard import Foreign, Refusal, is_loopback
from .login import login_rules
from .prompt import PromptApplication

# A closed tab's work stops, and its uploads go, within the sum of these.
_SESSION_CHECK_MS, _SESSION_GRACE_MS = 1000, 5000


def serve(address: str, port: int, allowed: list[str], logins: str | None, browse: bool) -> None:
    """Serve until Ctrl-C."""
    if not 0 <= port <= 65535:
        raise InputError(f"--port must be from 0 to 65535, not {port}.")
    guards = [Rule(Foreign(address, allowed), Refusal), *(login_rules(logins) if logins else [])]
    for name in allowed:
        if "*" in name:
            print(f"Warning: --allow-host {name} matches nothing. Name each host.", file=sys.stderr)
    remember_defaults()
    # It walks each new document for mistakes in plots, which no document has at that point.
    settings.perform_document_validation.set_value(False)
    # Panel asks each model that it updates for names that it lacks, and Bokeh would seek near ones.
    if diagnostics := getattr(settings, "perform_error_diagnostics", None):
        diagnostics.set_value(False)
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(name)s: %(message)s")
    # Its warnings are about tabs that closed in mid-message, which is no one's fault.
    logging.getLogger("bokeh.server.views.ws").setLevel(logging.ERROR)
    asyncio.run(_run(address, port, guards, bool(logins), browse))
    print("Clutterscope has stopped.")


async def _run(address: str, port: int, guards: list[Rule], login: bool, browse: bool) -> None:
    sockets, port = _listen(address, port)
    server = _server(sockets, guards)
    host = "127.0.0.1" if address in ("0.0.0.0", "::", "") else address
    url = f"http://{f'[{host}]' if ':' in host else host}:{port}/"
    if warning := exposure_warning(address, login):
        print(warning, file=sys.stderr)
    stopping, loop = asyncio.Event(), asyncio.get_running_loop()
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: loop.call_soon_threadsafe(stopping.set))
    server.start()
    print(f"Clutterscope is at {url} (Ctrl-C stops it)", flush=True)
    if browse:
        Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    try:
        await stopping.wait()
    finally:
        for stop in (signal.SIGINT, signal.SIGTERM):  # A second one does not wait for a thread.
            signal.signal(stop, signal.SIG_DFL)
        app.close_sessions()
        server.unlisten()


def exposure_warning(address: str, login: bool) -> str:
    if is_loopback(address) or login:
        return ""
    return (
        f"Warning: there is no login. Anyone who can reach {address or 'this machine'} can use "
        "this server and upload files to it. See --basic-auth."
    )


def _listen(address: str, port: int) -> tuple[list[socket.socket], int]:
    try:
        return bind_sockets(address, port)
    except UnicodeError:
        reason = "That is no address"
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is in use, perhaps by another Clutterscope. "
                "Stop that one, or choose another port with --port."
            ) from None
        reason = str(error.strerror)
    raise InputError(
        f"Cannot listen on {address}, port {port}: {reason}. Check --address and --port."
    )


def _server(sockets: list[socket.socket], guards: list[Rule]) -> BaseServer:
    """Put together from Bokeh's parts, so that the guards can precede every route."""
    application = PromptApplication(
        {"/": Application(FunctionHandler(app.create))},
        extra_patterns=get_static_routes({}),
        # The guard judges origins. Bokeh's list cannot say "the page's own", nor hold IPv6.
        extra_websocket_origins=["*"],
        check_unused_sessions_milliseconds=_SESSION_CHECK_MS,
        unused_session_lifetime_milliseconds=_SESSION_GRACE_MS,
    )
    application.add_handlers(".*", guards)
    http = HTTPServer(application)
    http.add_sockets(sockets)
    return BaseServer(IOLoop.current(), application, http)
