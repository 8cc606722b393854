"""A Chart as a HoloViews overlay, for a notebook."""

from functools import partial
from threading import RLock
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh

from ..common.layers import (
    Axis,
    Backdrop,
    Band,
    Bars,
    Chart,
    Image,
    Labels,
    Layer,
    Map,
    Points,
    Shape,
)
from ..common.palettes import PALETTES
from .bokeh_figure import BAR_SHAPE, finish, glyph_style

# HoloViews keeps its options in one global store.
LOCK = RLock()


def to_holoviews(chart: Chart) -> Any:
    with LOCK:
        x, y = hv.Dimension("x", label=chart.x.label), hv.Dimension("y", label=chart.y.label)
        elements = [_element(layer, x, y) for layer in chart.layers]
        overlay = hv.Overlay(elements)
        shared = {
            "title": chart.heading,
            "xlabel": chart.x.label,
            "ylabel": chart.y.label,
            "xlim": chart.limits("x"),
            "ylim": chart.limits("y"),
            "logx": chart.x.log,
            "logy": chart.y.log,
            "show_legend": any(layer.legend for layer in chart.layers),
            "show_grid": not any(isinstance(layer, Image) for layer in chart.layers),
        }
        height = 300
        if isinstance(chart, Map):
            wide, high = (high - low for low, high in map(chart.limits, "xy"))
            height = round(560 * high / (wide * chart.squeeze))
        for name, axis in (("xticks", chart.x), ("yticks", chart.y)):
            shared |= {name: list(axis.ticks.items())} if axis.ticks else {}
        for layer, element in zip(chart.layers, elements, strict=True):
            element.opts(backend="bokeh", show_legend=layer.legend, **_options(layer))
        hooks = [partial(_finish, chart.x, chart.y, [(type(k), k.name) for k in chart.layers])]
        overlay.opts(
            backend="bokeh",
            legend_position="right",
            shared_axes=False,
            default_tools=[],
            hooks=hooks,
            **shared,
            frame_width=560,
            frame_height=height,
        )
        return overlay


def _element(layer: Layer, x: Any, y: Any) -> Any:
    columns = layer.columns()
    data, label = tuple(columns.values()), layer.name if layer.legend else ""
    if isinstance(layer, Image):
        (left, right), (bottom, top) = layer.extent("x"), layer.extent("y")
        value = hv.Dimension("z", label=layer.name, range=tuple(layer.limits))
        return hv.Image(layer.pixels()[::-1], [x, y], value, bounds=(left, bottom, right, top))
    if isinstance(layer, Backdrop):
        (left, right), (bottom, top) = layer.extent("x"), layer.extent("y")
        return hv.RGB(layer.rgba[::-1], [x, y], list("RGBA"), bounds=(left, bottom, right, top))
    if isinstance(layer, Shape):
        return hv.Polygons([columns], [x, y], label=label)
    if isinstance(layer, Band):
        return hv.Area(data, x, [y, "upper"], label=label, datatype=["dictionary"])
    if isinstance(layer, Bars):
        return hv.Histogram((layer.edges(), columns["y"]), kdims=[x], vdims=[y], label=label)
    if isinstance(layer, Labels):
        return hv.Labels(data, [x, y], "text", datatype=["dictionary"])
    kind = hv.Scatter if isinstance(layer, Points) else hv.Curve
    return kind(data, x, y, label=label, datatype=["dictionary"])


def _options(layer: Layer) -> dict[str, Any]:
    if isinstance(layer, Image):
        return {
            "cmap": PALETTES[layer.palette],
            "clim": layer.limits,
            "colorbar": True,
            "clabel": layer.name,
            "colorbar_opts": dict(BAR_SHAPE),
        }
    return {} if isinstance(layer, Backdrop) else glyph_style(layer)


def _finish(x: Axis, y: Axis, layers: list[tuple[type, str]], plot: Any, _: Any) -> None:
    renderers = [subplot.handles["glyph_renderer"] for subplot in plot.subplots.values()]
    finish(plot.state, x, y, layers, renderers)
