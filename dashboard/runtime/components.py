"""Panel components around native HTML elements. Their browser halves are in ``assets``.

Native controls work from the keyboard and with screen readers, and unlike Bokeh's layouts these
components do not lay the whole page out again when a line of text changes.
"""

import base64
from collections.abc import Callable
from typing import Any

import param
from bokeh.events import ModelEvent
from bokeh.model import DataModel
from markupsafe import escape
from panel.custom import Children, JSComponent
from panel.theme import Design


def renderer(name: str) -> str:
    """The module of a component: its function is loaded once, with the page."""
    return f"export const render = window.clutterscope.{name}"


class Unstyled(Design):
    """The page has its own stylesheet and themes, so Panel need not work any out."""

    def params(self, *args: Any, **kwargs: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        return {}, {}

    def apply_bokeh_theme_to_model(self, *args: Any, **kwargs: Any) -> None:
        pass


class Component(JSComponent):
    """A component with CSS classes ``kind``, whose browser half can send messages.

    ``on_message`` may be called in any thread. ``_esm``, ``_handle_msg`` and ``_send_msg`` are
    Panel's documented interface for subclasses.
    """

    # To any list, Panel would add three of its own, for which each component would wait.
    stylesheets = param.List(None)  # type: ignore[assignment]

    def __init__(self, kind: str = "", **params: Any) -> None:
        # Panel reads every parameter, and Param would then copy each for this one component.
        param.parameterized.no_instance_params(type(self))
        super().__init__(
            css_classes=kind.split(), design=Unstyled, margin=0, sizing_mode=None, **params
        )
        self.on_message: Callable[[dict[str, Any]], None] | None = None

    @classmethod
    def _patch_datamodel_ref(cls, *args: Any, **kwargs: Any) -> None:
        """Panel would tag all that lies below too, once for each level. Each tags itself.

        This one is private. If it is renamed, or called in another way, Panel's own runs.
        """
        match args:
            case DataModel(tags=tags), str(ref) if not kwargs:
                if (tag := f"__ref:{ref}") not in tags:
                    tags.append(tag)
            case _:
                super()._patch_datamodel_ref(*args, **kwargs)

    @property
    def _linked_properties(self) -> tuple[str, ...]:
        """The browser's half sets no parameter, so none needs a listener.

        This is private too. If it is renamed, Panel adds listeners that never hear anything.
        """
        return ()

    def _process_bokeh_event(self, *args: Any, **kwargs: Any) -> None:
        """Panel would count each message in and out, for a busy sign that the page does not use.

        This is private as well, with the same way back.
        """
        match args:
            case _, ModelEvent(event_name="data_event") as event if not kwargs:
                self._handle_msg(vars(event)["data"])
            case _:
                super()._process_bokeh_event(*args, **kwargs)

    def _handle_msg(self, data: Any) -> None:
        if self.on_message and isinstance(data, dict):
            self.on_message(data)


class Box(Component):
    """Children in a layout that the stylesheet gives its ``kind``, such as ``grid`` or ``row``."""

    items = Children()
    _esm = renderer("box")

    def __init__(self, kind: str, *items: Any) -> None:
        super().__init__(kind, items=list(items))


class Text(Component):
    """HTML. Set it with ``show``, which escapes anything that is not ``Markup``."""

    html = param.String()
    _esm = renderer("text")

    def __init__(self, content: str = "", kind: str = "") -> None:
        super().__init__(kind, html=str(escape(content)))

    def show(self, content: str) -> None:  # type: ignore[override]
        self.html = str(escape(content))


class Browser(Component):
    """What only the browser can do: address bar, theme, messages, downloads and dialogs."""

    query = param.String()
    steps = param.Integer(0, doc="Counts the actions that changed the query; Back undoes one.")
    returns = param.Integer(0, doc="The last press of Back or Forward that the query reflects.")
    theme = param.String("auto")
    notice = param.Dict({})
    busy = param.List([], doc="Names of the dataflows that are computing.")
    awaited = param.Dict({}, doc="What each set of runs has yet to add to the screen, in words.")
    _esm = renderer("browser")

    def mark_busy(self, name: str, busy: bool) -> None:
        self.busy = [other for other in self.busy if other != name] + [name] * busy

    def mark_awaited(self, name: str, text: str) -> None:
        others = {other: said for other, said in self.awaited.items() if other != name}
        self.awaited = others | {name: text} if text else others

    def answer_ping(self) -> None:
        self._send_msg({"alive": True})

    def download(self, filename: str, content: bytes) -> None:
        self._send_msg({"download": filename, "content": base64.b64encode(content).decode()})

    def offer_copy(self, title: str, text: str) -> None:
        """Open a dialog with the text, and a button that copies it."""
        self._send_msg({"title": title, "copy": text})

    def offer_link(self) -> None:
        """The same dialog with the page's address, which only the browser knows in full."""
        self._send_msg({"title": "Link to this screen", "copy": None})
