"""A Chart as a file: SVG, PNG or CSV."""

import io
from typing import Any

import numpy as np

from ...core.recordings.export import encode_table
from .chart import Chart, Image, Labels


def to_picture(chart: Chart, kind: str, *, titled: bool = True) -> bytes:
    """``svg`` or ``png``, drawn by HoloViews' Matplotlib backend."""
    import matplotlib  # Slow to import, and needed only here.

    if matplotlib.get_backend(auto_select=False) is None:
        matplotlib.use("agg")  # A window toolkit would fail away from the main thread.
    import holoviews.plotting.mpl as backend
    from matplotlib import pyplot

    from .rendering import LOCK, to_holoviews

    with LOCK, matplotlib.rc_context({"font.size": 9, "svg.hashsalt": chart.title}):
        fig = backend.MPLRenderer.instance().get_plot(to_holoviews(chart)).state
        try:
            _arrange(fig)
            _finish(fig.axes[0], chart, titled)
            file = io.BytesIO()
            metadata: Any = (
                dict.fromkeys(("Date", "Creator", "Type", "Format")) if kind == "svg" else {}
            )
            fig.savefig(file, format=kind, dpi=200, bbox_inches="tight", metadata=metadata)
        finally:
            pyplot.close(fig)
    return file.getvalue()


def _arrange(fig: Any) -> None:
    """One size for every figure: HoloViews' own follows the data, on log axes and images."""
    axes, *bars = fig.axes
    fig.set_size_inches(5.6, 3.3)
    axes.set_aspect("auto")
    axes.set_position((0.1, 0.15, 0.75 if bars else 0.87, 0.78))
    for bar in bars:
        bar.set_position((0.87, 0.15, 0.02, 0.78))


def _finish(axes: Any, chart: Chart, titled: bool) -> None:
    axes.set_title(axes.get_title() if titled else "", size=10, parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=9)
    for line in (*axes.get_xgridlines(), *axes.get_ygridlines()):
        line.set(color="#e3e7ed", linewidth=0.6)
    axes.set_axisbelow(True)
    if legend := axes.get_legend():
        names = [text.get_text() for text in legend.get_texts()]
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.17), "frameon": False}
        axes.legend(legend.legend_handles, names, ncols=3, handlelength=3, fontsize=8, **below)
    if chart.message:
        axes.text(0.5, 0.5, chart.message, transform=axes.transAxes, ha="center", parse_math=False)


def to_csv(chart: Chart) -> bytes:
    """One row a point. The last column holds an image's value or a band's upper end."""
    header = ("Series", chart.x.label, chart.y.label, "Value")
    rows = []
    for layer in chart.layers:
        if isinstance(layer, Labels):
            continue
        columns = layer.columns()
        if isinstance(layer, Image):
            columns["x"], columns["y"] = np.meshgrid(columns["x"], columns["y"])
        points = np.column_stack([column.ravel() for column in columns.values()])
        for point in points[np.isfinite(points[:, 1])].tolist():
            rows.append(dict(zip(header, [layer.name, *point, None], strict=False)))
    return encode_table(rows, header)
