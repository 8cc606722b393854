"""A map's card. HoloViews draws the map, and its streams report clicks, drags and zooms."""

from collections.abc import Callable
from functools import partial
from typing import Any, cast

import numpy as np
import panel as pn
import xarray as xr
from bokeh import models
from bokeh.document import Document

from ..figures.chart import Chart, Figure, Image, Map
from ..figures.common.palettes import PALETTES
from ..figures.common.style import SEA
from ..runtime.components import renderer
from ..runtime.session import Session
from .card import Card
from .plot import Plot

OnTap = Callable[[float, float], None]
OnDrag = Callable[[float, float, bool], None]
OnView = Callable[[tuple[float, float], tuple[float, float]], None]


class MapPlot(Plot):
    """Later maps are pushed into it as into any plot: a DynamicMap could not follow a drag.

    The browser sets its ranges, since only that knows the frame's shape: see ``assets/map.js``.
    """

    def __init__(
        self, chart: Chart, on_tap: OnTap | None, on_drag: OnDrag | None, on_view: OnView | None
    ) -> None:
        self._on_drag, self._on_view = on_drag, on_view
        super().__init__(chart, on_tap)
        self._name_image(chart)

    def _render(self, chart: Chart, on_tap: OnTap | None) -> Any:
        import holoviews as hv  # It is slow to import, and this runs in a job's thread.

        from ..figures.backends.holoviews_overlay import LOCK, to_holoviews

        with LOCK:
            layers = to_holoviews(chart).values()
            ground = layers[0]
            # The aircraft's handle writes its place here. The server never does, so nothing echoes.
            grip = hv.Points(([np.nan], [np.nan], [0]), ground.kdims, "held")
            grip.opts(backend="bokeh", visible=False, tools=["hover"])
            self._streams = [hv.streams.SingleTap(source=ground, transient=True)]
            self._streams[0].add_subscriber(partial(_tapped, on_tap))
            if self._on_drag:
                self._streams.append(hv.streams.CDSStream(source=grip))
                self._streams[-1].add_subscriber(self._dragged)
            if self._on_view:
                self._streams.append(hv.streams.RangeXY(source=ground))
                self._streams[-1].add_subscriber(self._viewed)
            for layer, element in zip(chart.layers, layers, strict=True):
                if isinstance(layer, Image):
                    element.opts(backend="bokeh", colorbar=False)
            overlay = hv.Overlay([*layers, grip]).opts(
                backend="bokeh",
                xlim=chart.limits("x"),
                ylim=chart.limits("y"),
                xaxis=None,
                yaxis=None,
                title="",
                toolbar=None,
                default_tools=[],
                show_legend=False,
                shared_axes=False,
                responsive=True,
                border=0,
            )
            bokeh = hv.plotting.bokeh.BokehRenderer.instance(mode="server", webgl=False)
            self.drawn = bokeh.get_plot(overlay, Document())
        figure = self.drawn.state
        self.drawn.document = None
        for name, each in zip(
            [*(k.name for k in chart.layers), "Grip"], figure.renderers, strict=True
        ):
            each.update(name=name, selection_glyph=None, nonselection_glyph=None)
            each.update(muted_glyph=None, hover_glyph=None)
            if type(each.glyph) is models.Text:
                each.glyph.update(text_baseline="middle", text_font_size="10px")
            # The browser draws a scale that follows the zoom.
            each.visible &= not name.startswith("Scale")
            if name == "Ranges":
                each.glyph.update(background_fill_color=f"{SEA}b3", padding=(4, 0), border_radius=6)
        figure.update(background_fill_color=None, border_fill_color=None, outline_line_color=None)
        figure.update(center=[], title=None, min_border=0)
        self._hover = models.HoverTool(
            renderers=[each for each in figure.renderers if type(each.glyph) is models.Image],
            formatters={"@image": "printf"},
        )
        figure.toolbar.update(tools=[self._hover], active_drag=None, active_scroll=None)
        if self._on_view:
            pan = models.PanTool()
            # A plain turn of the wheel scrolls the page. A pinch on a touchpad counts as Ctrl.
            wheel = models.WheelZoomTool(modifiers={"ctrl": True}, speed=1 / 300)
            figure.add_tools(pan, wheel)
            figure.toolbar.update(active_drag=pan, active_scroll=wheel)
        return figure

    def _dragged(self, data: dict[str, Any]) -> None:
        x, y, held = (float(data[column][0]) for column in ("x", "y", "held"))
        if self._on_drag and np.isfinite([x, y]).all():
            self._on_drag(x, y, not held)

    def _viewed(self, x_range: Any, y_range: Any) -> None:
        if self._on_view and x_range and y_range and np.isfinite([x_range, y_range]).all():
            self._on_view(x_range, y_range)

    def push(self, chart: Chart, hold: bool = False) -> None:
        super().push(chart, hold)
        self._name_image(chart)

    def _name_image(self, chart: Chart) -> None:
        for layer, drawn in zip(chart.layers, self._renderers, strict=True):
            if isinstance(layer, Image):
                drawn.name = layer.name
                drawn.glyph.color_mapper.palette = PALETTES[layer.palette]
                place = [(chart.y.label, "$y{0.0000}"), (chart.x.label, "$x{0.0000}")]
                self._hover.tooltips = [(layer.name, "@image{%.2f}"), *place]

    def _fit_axes(self, chart: Chart) -> None:
        pass


def _tapped(on_tap: OnTap | None, x: float | None, y: float | None) -> None:
    if on_tap and x is not None and y is not None:
        on_tap(x, y)


class MapCard(Card):
    """``on_drag(x, y, final)`` hears the grip move, and ``on_view`` the ranges in view. With
    ``on_view`` it pans and zooms; without, it follows its chart's limits."""

    _esm = renderer("map")

    def __init__(
        self,
        session: Session,
        figure: Figure,
        on_tap: OnTap,
        on_drag: OnDrag | None = None,
        on_view: OnView | None = None,
        kind: str = "",
    ) -> None:
        super().__init__(session, figure, on_tap, f"map {kind} {'roaming' if on_view else ''}")
        self._on_drag = partial(session.act, on_drag) if on_drag else None
        self._on_view = partial(session.post, on_view) if on_view else None

    def _new_plot(self, chart: Chart) -> Plot:
        return MapPlot(chart, self._on_tap, self._on_drag, self._on_view)

    def _show(self, plot: Plot, chart: Chart, data: xr.Dataset | None) -> None:
        if plot is not self._drawn and isinstance(plot, MapPlot):
            if isinstance(self._drawn, MapPlot):
                self._drawn.drawn.cleanup()
            # Its streams answer through the tab's document, which also ends them.
            plot.drawn.document = pn.state.curdoc
        super()._show(plot, chart, data)
        # Only what is in view is drawn, so that is what a download shows.
        self._shown = cast(Map, chart).zoomed(), data

    def _texts(self, chart: Chart) -> dict[str, Any]:
        assert isinstance(chart, Map)
        home = [float(end) for axis in "xy" for end in chart.limits(axis)]
        return super()._texts(chart) | {"home": home, "grip": chart.grip and list(chart.grip)}

    def clear(self, message: str) -> None:
        super().clear(message)
        self.texts = self.texts | {"grip": None}
