"""A Chart as plain Bokeh models, for the page. The HoloViews overlay takes its styles from here.

HoloViews makes the same models, but takes several times as long, and a second to import.
"""

from typing import Any

import numpy as np
from bokeh import models
from bokeh.models.annotations.legends import ColorBar
from bokeh.models.renderers.glyph_renderer import GlyphRenderer

from ..common.layers import (
    Axis,
    Backdrop,
    Band,
    Bars,
    Chart,
    Image,
    Labels,
    Layer,
    Line,
    Points,
    Shape,
    Tags,
)
from ..common.palettes import PALETTES
from ..common.style import BAND_ALPHA, BAR_ALPHA, DASHES, WHITE

BAR_SHAPE: dict[str, Any] = {"width": 9, "padding": 6, "background_fill_alpha": 0}
_FONT = "system-ui, Segoe UI, Helvetica, Arial, sans-serif"
_MARKERS = {"ring": "circle", "cross": "x"}


def to_bokeh(chart: Chart) -> Any:
    """A figure without title or legend, whose renderers are the chart's layers in order."""
    renderers: list[Any] = [
        GlyphRenderer(data_source=models.ColumnDataSource(source_data(layer)), glyph=_glyph(layer))
        for layer in chart.layers
    ]
    pairs = zip(chart.layers, renderers, strict=True)
    bars: list[Any] = [
        ColorBar(color_mapper=renderer.glyph.color_mapper, title=layer.name, **BAR_SHAPE)
        for layer, renderer in pairs
        if isinstance(layer, Image)
    ]
    below, left = _axis(chart.x), _axis(chart.y)
    grids: list[Any] = [models.Grid(axis=below, dimension=0), models.Grid(axis=left, dimension=1)]
    figure = models.Plot(
        x_range=_range(*chart.limits("x")),
        y_range=_range(*chart.limits("y")),
        x_scale=models.LogScale() if chart.x.log else models.LinearScale(),
        y_scale=models.LogScale() if chart.y.log else models.LinearScale(),
        renderers=renderers,
        below=[below],
        left=[left],
        right=bars,
        center=[] if bars else grids,
        title=None,
        toolbar_location=None,
    )
    finish(figure, chart.x, chart.y, [(type(k), k.name) for k in chart.layers], renderers)
    return figure


def _range(start: float, end: float) -> Any:
    return models.Range1d(start=float(start), end=float(end))


def _axis(axis: Axis) -> Any:
    made = (models.LogAxis if axis.log else models.LinearAxis)(axis_label=axis.label)
    if axis.ticks:
        # BokehJS looks a label up by its number, which a NumPy scalar would not be sent as.
        labels = {float(place): text for place, text in axis.ticks.items()}
        made.update(ticker=models.FixedTicker(ticks=list(labels)), major_label_overrides=labels)
    return made


def _glyph(layer: Layer) -> Any:
    if isinstance(layer, Image):
        low, high = map(float, layer.limits)
        mapper = models.LinearColorMapper(
            palette=PALETTES[layer.palette], low=low, high=high, nan_color="rgba(0, 0, 0, 0)"
        )
        return models.Image(image="image", x="x", y="y", dw="dw", dh="dh", color_mapper=mapper)
    if isinstance(layer, Backdrop):
        return models.ImageRGBA(image="image", x="x", y="y", dw="dw", dh="dh")
    style = glyph_style(layer)
    if isinstance(layer, Shape):
        return models.MultiPolygons(xs="xs", ys="ys", **style)
    if isinstance(layer, Bars):
        return models.Quad(left="left", right="right", top="top", bottom=0, **style)
    if isinstance(layer, Labels):
        style["text_align"] = "center"
        if isinstance(layer, Tags):
            style |= {"text_align": "left" if layer.shift > 0 else "right", "x_offset": layer.shift}
            style |= {"text_color": WHITE, "background_fill_color": layer.style.color}
            style |= {"text_font_style": "bold", "padding": (1, 4), "border_radius": 6}
        return models.Text(x="x", y="y", text="text", text_baseline="middle", **style)
    if isinstance(layer, Band):
        return models.Patch(x="x", y="y", **style)
    return (models.Scatter if isinstance(layer, Points) else models.Line)(x="x", y="y", **style)


def source_data(layer: Layer) -> dict[str, Any]:
    """The columns of this layer's data source."""
    columns = layer.columns()
    if isinstance(layer, Shape):
        return {"xs": [[[columns["x"]]]], "ys": [[[columns["y"]]]]}
    if isinstance(layer, Image | Backdrop):
        (left, right), (bottom, top) = layer.extent("x"), layer.extent("y")
        image = (
            np.ascontiguousarray(layer.pixels(), np.float32)
            if isinstance(layer, Image)
            else layer.rgba.view(np.uint32)[..., 0]
        )
        return {
            "image": [image],
            "x": [left],
            "y": [bottom],
            "dw": [right - left],
            "dh": [top - bottom],
        }
    if isinstance(layer, Band):
        x = columns["x"]
        return {"x": np.append(x, x[::-1]), "y": np.append(columns["upper"], columns["y"][::-1])}
    if isinstance(layer, Bars):
        edges = layer.edges()
        return {"left": edges[:-1], "right": edges[1:], "top": columns["y"]}
    if isinstance(layer, Labels):
        return {**columns, "text": list(layer.text)}
    return dict(columns)


def glyph_style(layer: Layer) -> dict[str, Any]:
    style = layer.style
    if isinstance(layer, Band | Bars):
        alpha = BAND_ALPHA if isinstance(layer, Band) else BAR_ALPHA
        return {"fill_color": style.color, "fill_alpha": alpha * style.alpha, "line_alpha": 0}
    if isinstance(layer, Shape):
        return {"fill_color": style.color, "fill_alpha": style.alpha, "line_alpha": 0}
    if isinstance(layer, Labels):
        return {"text_color": style.color, "text_font_size": "11px", "text_font": {"value": _FONT}}
    common = {"line_color": style.color, "line_alpha": style.alpha}
    if isinstance(layer, Line):
        dash = list(DASHES[style.dash]) or "solid"
        return common | {"line_width": style.width, "line_dash": dash, "line_join": "round"}
    return common | {
        "marker": _MARKERS.get(style.marker, style.marker),
        "size": style.size * (1.3 if style.marker == "diamond" else 1),
        "fill_color": style.color,
        "fill_alpha": 0 if style.hollow else style.alpha,
        "line_width": style.width if style.hollow else 0,
    }


def finish(
    fig: Any, x: Axis, y: Axis, layers: list[tuple[type, str]], renderers: list[Any]
) -> None:
    """Quiet axes, and one hover that names the layer."""
    fig.update(background_fill_color=None, border_fill_color=None)
    fig.update(outline_line_color=None, min_border=6, min_border_right=14)
    text = {"font": _FONT, "font_style": "normal", "color": "#4b5665"}
    for axis in (*fig.below, *fig.left):
        axis.update(
            axis_line_color="#9aa4b2",
            major_tick_line_color="#9aa4b2",
            major_tick_in=0,
            major_tick_out=4,
            minor_tick_line_color=None,
            axis_label_standoff=5,
            axis_label_text_font_size="12px",
            major_label_text_font_size="11px",
            **{
                f"{part}_text_{k}": v
                for part in ("axis_label", "major_label")
                for k, v in text.items()
            },
        )
    for bar in fig.right:
        if isinstance(bar, ColorBar):
            bar.update(
                bar_line_color=None,
                major_tick_line_color=None,
                label_standoff=4,
                title_text_font_size="11px",
                **{
                    f"{part}_text_{k}": v
                    for part in ("title", "major_label")
                    for k, v in text.items()
                },
            )
    curves, hovers = [], []
    for (kind, name), renderer in zip(layers, renderers, strict=True):
        renderer.update(name=name, selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
        if kind is Image:
            tips = [(x.label, "$x"), (y.label, "$y"), (name, "@image{%.3g}")]
            hovers.append(_hover([renderer], tips, "@image"))
        elif kind is Bars:
            hovers.append(_hover([renderer], [(name, "@top{%.3g}")], "@top"))
        elif kind in (Line, Points):
            curves.append(renderer)
    if curves and all(kind is not Image for kind, _ in layers):
        tips = [("Series", "$name"), (x.label, "@x{%.4g}"), (y.label, "@y{%.4g}")]
        hovers.append(_hover(curves, tips, "@x", "@y"))
    zoom = models.BoxZoomTool()
    fig.toolbar.update(tools=[zoom, models.ResetTool(), *hovers], active_drag=zoom, logo=None)


def _hover(renderers: list[Any], tips: list[tuple[str, str]], *fields: str) -> Any:
    formatters: Any = dict.fromkeys(fields, "printf")
    return models.HoverTool(
        renderers=renderers,
        tooltips=tips,
        formatters=formatters,
        line_policy="nearest",
        limit=3,
        visible=False,
    )
