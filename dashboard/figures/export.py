"""A Chart as a file: SVG, PNG or CSV."""

import io
from threading import Lock

import numpy as np

from ...core.results.export import encode_table
from .chart import Backdrop, Chart, Image, Labels

# Matplotlib shares its fonts and its formula parser between threads.
_DRAWING = Lock()


def to_picture(chart: Chart, kind: str, *, titled: bool = True) -> bytes:
    """``svg`` or ``png``."""
    from .backends.matplotlib_figure import draw  # Matplotlib is slow to import.

    file = io.BytesIO()
    # Without its metadata, an SVG names no host and holds no date.
    metadata = dict.fromkeys(("Date", "Creator", "Type", "Format")) if kind == "svg" else {}
    with _DRAWING:
        draw(chart, titled).savefig(
            file, format=kind, dpi=200, bbox_inches="tight", metadata=metadata
        )
    return file.getvalue()


def to_csv(chart: Chart) -> bytes:
    """One row a point. The last column holds an image's value or a band's upper end."""
    header = ("Series", chart.x.label, chart.y.label, "Value")
    rows = []
    for layer in chart.layers:
        if isinstance(layer, Labels | Backdrop):
            continue
        columns = layer.columns()
        if isinstance(layer, Image):
            columns["x"], columns["y"] = np.meshgrid(columns["x"], columns["y"])
        points = np.column_stack([column.ravel() for column in columns.values()])
        for point in points[np.isfinite(points[:, 1])].tolist():
            rows.append(dict(zip(header, [layer.name, *point, None], strict=False)))
    return encode_table(rows, header)
