"""The application: one document for each browser tab, with its header and its pages."""

import json
import re
from functools import cache, partial
from importlib.resources import files
from threading import Lock
from urllib.parse import urlencode
from weakref import WeakSet

import panel as pn
from bokeh.document import Document
from jinja2 import Environment, Template
from panel.io.state import set_curdoc

from ..figures.common.abbreviations import ABBREVIATIONS
from ..figures.html.document import asset
from ..pages.header import header
from ..runtime.document_updates import UpdateQueue
from ..runtime.session import Session, explain
from ..state import link
from ..state.options import PAGES
from ..state.screen import State
from ..wiring.views import modules, switcher

_SCRIPTS = (
    *("components.js", "connection.js", "history.js", "touch.js"),
    *("abbreviations.js", "tables.js", "form.js", "play.js"),
    *("card.js", "map.js", "upload.js", "browser.js"),
)
_SESSIONS: WeakSet[Session] = WeakSet()
# Bokeh 3.10 builds documents in threads, and Panel's configuration is one for the whole process.
_LOCK = Lock()


def create(document: Document) -> None:
    """Fill a tab's document from its request's query string."""
    with set_curdoc(document):
        _fill(document)


def _fill(document: Document) -> None:
    arguments = {name: values[-1] for name, values in pn.state.session_args.items()}
    try:
        state, complaints = link.decode(urlencode(arguments))
    except Exception as error:
        state, complaints = State(), ["The link was ignored.", explain(error)]
    updates = UpdateQueue(document, on_error=lambda error: session.tell(explain(error)))
    session: Session = Session(updates.post, state)
    document.on_session_destroyed(lambda context: session.close())
    session.tell(" ".join(complaints))

    pages = switcher(session, "page", modules("clutterscope.dashboard.pages", PAGES))
    pages.set_visible(True)
    document.template = _template()
    document.template_variables["theme"] = state["theme"]
    # Bokeh would reconnect to a session that may be gone, or have missed messages.
    if hasattr(document, "config"):
        document.config.update(reconnect_session=False, notify_connection_status=False)
    roots = {"header": header(session, pages), "pages": pages.layout, "browser": session.browser}
    pn.config.browser_info = False
    with _LOCK, document.models.freeze():
        _SESSIONS.add(session)
        for name, root in roots.items():
            root.server_doc(document, title="Clutterscope", location=False)
            document.roots[-1].name = name


def close_sessions() -> None:
    """Stop every tab's work, and delete its uploads."""
    with _LOCK:
        sessions = list(_SESSIONS)
    for session in sessions:
        session.close()


@cache
def _template() -> Template:
    environment = Environment(autoescape=False)
    environment.filters["without_webgl"] = partial(
        re.sub, r"<script[^>]*/bokeh-gl\..*?</script>", ""
    )
    environment.globals.update(
        page_style=asset("theme.css", "page.css"),
        component_style=asset(*_stylesheets()),
        scripts=asset(*_SCRIPTS),
        abbreviations=json.dumps(ABBREVIATIONS),
        logo=asset("logo.svg"),
    )
    return environment.from_string(str(asset("page.html")))


def _stylesheets() -> list[str]:
    """The shared ones, then each page's own, which is ``assets/<page>.css`` if it has one."""
    own = [
        f"{name}.css"
        for name in PAGES
        if files("clutterscope.assets").joinpath(f"{name}.css").is_file()
    ]
    return [
        "content.css",
        "layout.css",
        "controls.css",
        "card.css",
        "touch.css",
        "answer.css",
        *own,
    ]
