"""Start the server, say where it is, and stop it cleanly."""

import asyncio
import errno
import json
import logging
import secrets
import signal
import sys
import webbrowser
from importlib.resources import files
from pathlib import Path
from threading import Thread
from typing import Any

from panel.io.server import get_server
from tornado.routing import Rule

from ...core.errors import InputError
from .. import app
from .guard import Foreign, Refusal, is_loopback

# A closed tab's work stops, and its uploads go, within the sum of these.
_SESSION_CHECK_MS, _SESSION_GRACE_MS = 1000, 5000


def serve(address: str, port: int, allowed: list[str], logins: str | None, browse: bool) -> None:
    """Serve until Ctrl-C."""
    if not 0 <= port <= 65535:
        raise InputError(f"--port must be from 0 to 65535, not {port}.")
    options = _login_options(logins) if logins else {}
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(name)s: %(message)s")
    # Its warnings are about tabs that closed in mid-message, which is no one's fault.
    logging.getLogger("bokeh.server.views.ws").setLevel(logging.ERROR)
    asyncio.run(_run(address, port, allowed, options, browse))
    print("Clutterscope has stopped.")


async def _run(
    address: str, port: int, allowed: list[str], options: dict[str, Any], browse: bool
) -> None:
    server = _listen(address, port, allowed, options)
    host = "127.0.0.1" if address in ("0.0.0.0", "::", "") else address
    url = f"http://{f'[{host}]' if ':' in host else host}:{server.port}/"
    if warning := exposure_warning(address, login=bool(options)):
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
        for session in list(app.SESSIONS):
            session.close()
        server.unlisten()


def exposure_warning(address: str, login: bool) -> str:
    if is_loopback(address) or login:
        return ""
    return (
        f"Warning: there is no login. Anyone who can reach {address or 'this machine'} can use "
        "this server and upload files to it. See --basic-auth."
    )


def _listen(address: str, port: int, allowed: list[str], options: dict[str, Any]) -> Any:
    try:
        server = get_server(
            {"/": app.create},  # type: ignore[dict-item]  # It fills the document itself.
            address=address,
            port=port,
            websocket_origin=[*allowed, *(f"{name}:443" for name in allowed if ":" not in name)],
            location=False,
            title="Clutterscope",
            check_unused_sessions_milliseconds=_SESSION_CHECK_MS,
            unused_session_lifetime_milliseconds=_SESSION_GRACE_MS,
            **options,
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is in use, perhaps by another Clutterscope. "
                "Stop that one, or choose another port with --port."
            ) from None
        raise InputError(
            f"Cannot listen on {address}, port {port}: {error.strerror}. "
            "Check --address and --port."
        ) from None
    # Bokeh offers no public way to its Tornado application, and the guard must precede every route.
    server._tornado.add_handlers(".*", [Rule(Foreign(address, allowed), Refusal)])  # noqa: SLF001
    return server


def _login_options(path: str) -> dict[str, Any]:
    """Panel's password login, with a page of our own: Panel's loads fonts from the internet."""
    try:
        logins = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except ValueError:
        logins = None
    if not (
        isinstance(logins, dict)
        and logins
        and all(isinstance(v, str) and v for v in logins.values())
    ):
        raise InputError(f'{path} must hold names and passwords as JSON: {{"name": "password"}}.')
    page = str(files("clutterscope.assets") / "login.html")
    return {
        "basic_auth": logins,
        "cookie_secret": secrets.token_urlsafe(32),
        "login_template": page,
        "logout_template": page,
    }
