"""A Chart drawn with Matplotlib, for files.

HoloViews' own Matplotlib backend imports Panel, which only the server may need.
"""

from typing import Any

from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from ..common.layers import (
    Backdrop,
    Band,
    Bars,
    Chart,
    Image,
    Labels,
    Layer,
    Line,
    Map,
    Shape,
    Tags,
)
from ..common.palettes import PALETTES
from ..common.style import BAND_ALPHA, BAR_ALPHA, DASHES, SEA

_MARKERS = {
    "circle": "o",
    "ring": "o",
    "square": "s",
    "triangle": "^",
    "diamond": "d",
    "cross": "x",
}
_POINTS_PER_PIXEL = 0.62


def draw(chart: Chart, titled: bool) -> Figure:
    fig = Figure(figsize=(11.2, 6.6) if isinstance(chart, Map) and chart.large else (5.6, 3.3))
    pictured = any(isinstance(layer, Image) for layer in chart.layers)
    axes: Any = fig.add_axes((0.1, 0.15, 0.75 if pictured else 0.87, 0.78))
    # The legend is made by hand, because Matplotlib's own would drop a name that starts with "_".
    artists = [(_layer(axes, layer, order), layer) for order, layer in enumerate(chart.layers)]
    for name, side in (("x", axes.xaxis), ("y", axes.yaxis)):
        axis = getattr(chart, name)
        axes.set(**{f"{name}scale": "log" if axis.log else "linear"})
        if axis.ticks:
            side.set_ticks(list(axis.ticks), list(axis.ticks.values()))
        axes.set(**{f"{name}lim": chart.limits(name)})
        side.set_label_text(axis.label, size=10, parse_math=False)
    if isinstance(chart, Map):
        _as_map(axes, chart)
    axes.minorticks_off()
    axes.tick_params(labelsize=9)
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_axisbelow(True)
    if not pictured:
        axes.grid(color="#e3e7ed", linewidth=0.6)
    if titled:
        axes.set_title(chart.heading, size=10, parse_math=False)
    keyed = [(art, k.name) for art, k in artists if k.legend and not isinstance(k, Image)]
    if keyed:
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.17), "frameon": False}
        if isinstance(chart, Map):  # Its marks are pale, to show on the ground.
            below |= {"frameon": True, "facecolor": SEA, "labelcolor": "white", "framealpha": 1}
            # Its frame may be of any height, so the gap for the axis's label is in inches.
            gap = ScaledTranslation(0, -0.45, fig.dpi_scale_trans)
            below |= {"bbox_to_anchor": (0.5, 0), "bbox_transform": axes.transAxes + gap}
        axes.legend(*zip(*keyed, strict=True), ncols=3, handlelength=3, fontsize=8, **below)
    if chart.message:
        axes.text(0.5, 0.5, chart.message, transform=axes.transAxes, ha="center", parse_math=False)
    return fig


def _as_map(axes: Any, chart: Map) -> None:
    """The frame takes the map's shape, and the colour bar stays beside it."""
    axes.set(aspect=1 / chart.squeeze, facecolor=SEA)
    axes.ticklabel_format(useOffset=False)
    axes.locator_params(nbins=5)
    axes.apply_aspect()
    frame = axes.get_position()
    for bar in axes.figure.axes[1:]:
        bar.set_position(
            (frame.x1 + 0.02, frame.y0, 0.11 / axes.figure.get_figwidth(), frame.height)
        )
        bar.set_facecolor(SEA)


def _layer(axes: Any, layer: Layer, order: int) -> Any:
    columns, style = layer.columns(), layer.style
    x, y, width = columns["x"], columns["y"], style.width * _POINTS_PER_PIXEL
    look: dict[str, Any] = {"color": style.color, "alpha": style.alpha, "zorder": 2 + order}
    if isinstance(layer, Backdrop):
        extent = (*layer.extent("x"), *layer.extent("y"))
        # An SVG then holds its pixels as they are, which takes far less room.
        return axes.imshow(
            layer.rgba, aspect="auto", interpolation="none", origin="lower", extent=extent
        )
    if isinstance(layer, Shape):
        return axes.fill(x, y, linewidth=0, **look)[0]
    if isinstance(layer, Image):
        image = axes.imshow(
            layer.pixels(),
            ListedColormap(PALETTES[layer.palette]),
            clim=layer.limits,
            extent=(*layer.extent("x"), *layer.extent("y")),
            origin="lower",
            aspect="auto",
            interpolation="nearest",
        )
        bar = axes.figure.colorbar(image, axes.figure.add_axes((0.87, 0.15, 0.02, 0.78)))
        bar.set_label(layer.name, size=10)
        bar.ax.tick_params(labelsize=9)
        return image
    if isinstance(layer, Band):
        look["alpha"] *= BAND_ALPHA
        return axes.fill_between(x, y, columns["upper"], linewidth=0, **look)
    if isinstance(layer, Bars):
        look["alpha"] *= BAR_ALPHA
        edges = layer.edges()
        return axes.fill_between(edges.repeat(2)[1:-1], y.repeat(2), linewidth=0, **look)
    if isinstance(layer, Labels):
        look |= {"size": 8, "ha": "center", "va": "center", "clip_on": True}
        if isinstance(layer, Tags):
            box = {"boxstyle": "round,pad=0.2", "facecolor": style.color, "linewidth": 0}
            look |= {"ha": "left" if layer.shift > 0 else "right", "color": "white", "bbox": box}
            look |= {"xytext": (layer.shift * _POINTS_PER_PIXEL, 0), "textcoords": "offset points"}
            points = zip(layer.text, zip(x, y, strict=True), strict=True)
            return [axes.annotate(*point, **look) for point in points]
        return [axes.text(*point, **look) for point in zip(x, y, layer.text, strict=True)]
    if isinstance(layer, Line):
        dashes = tuple(length / style.width for length in DASHES[style.dash])
        return axes.plot(x, y, linewidth=width, linestyle=(0, dashes) if dashes else "-", **look)[0]
    look |= {"marker": _MARKERS[style.marker], "markersize": style.size * _POINTS_PER_PIXEL}
    look |= {
        "markeredgewidth": width * style.hollow,
        "fillstyle": "none" if style.hollow else "full",
    }
    return axes.plot(x, y, linestyle="none", **look)[0]
