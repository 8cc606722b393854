"""The paper's timing table, and what it means."""

import numpy as np
import xarray as xr
from markupsafe import Markup

from .chart import Axis, Chart, Line, figure
from .common import words
from .common.axes import sample_axis
from .common.bands import PLAIN_LOG_TICKS
from .common.style import estimator_style
from .html import markup

# Estimator, form and heading of each column.
_COLUMNS = (
    ("shrinkage", "cumulative", "Shrinkage"),
    ("rcml-el", "step-by-step", "RCML-EL, step by step"),
    ("rcml-el", "cumulative", "RCML-EL, cumulative"),
    ("shrinkage", "with eigendecomposition", "Shrinkage, in all"),
    ("rcml-el", "with eigendecomposition", "RCML-EL, in all"),
)


def _basis(times: xr.Dataset) -> str:
    return f"Measured here, median of {words.count(times.attrs['trials'], 'draw')}"


def _column(times: xr.Dataset, estimator: str, form: str) -> np.ndarray:
    return times.seconds.sel(estimator=estimator, form=form).values


@figure(
    "Computing time",
    "The upper pair includes the eigendecomposition. The scale is logarithmic.",
    "Eigendecomposition: O(p³), for both\nShrinkage: O(p)\n"
    "RCML-EL: O(p²) step by step, O(p) with cumulative sums",
)
def times_against_n(times: xr.Dataset) -> Chart:
    """From ``timing``."""
    dashes = ("dotted", "dashdot", "dotted", "solid", "dashed")
    layers = [
        Line(
            label,
            times.n.values,
            1e3 * _column(times, name, form),
            estimator_style(name).but(dash=dash),
        )
        for (name, form, label), dash in zip(_COLUMNS, dashes, strict=True)
    ]
    time = Axis("Time (ms)", log=True, ticks=PLAIN_LOG_TICKS)
    return Chart(sample_axis(times.n), time, layers, _basis(times))


def timing_table(times: xr.Dataset) -> Markup:
    columns = [_column(times, name, form) for name, form, _ in _COLUMNS]
    rows = [
        [f"{n:,}", *(words.duration(column[i]) for column in columns)]
        for i, n in enumerate(times.n.values)
    ]
    title = "The paper's timing table"
    body = markup.table(title, ["Samples n", *(label for *_, label in _COLUMNS)], rows)
    caption = (
        "The first three columns start from known eigenvalues, as the paper does. "
        "“In all” adds the eigendecomposition. One core, double precision."
    )
    return markup.titled(title, _basis(times), body, caption)


def cost_sentence(times: xr.Dataset) -> str:
    alone, stepwise, cumulative, whole, rival = (
        float(np.median(_column(times, name, form))) for name, form, _ in _COLUMNS
    )
    return (
        f"Step by step, RCML-EL takes {stepwise / alone:.1f} times as long as shrinkage; with "
        f"cumulative sums, {cumulative / alone:.1f} times. With the eigendecomposition that both "
        f"need, it is {words.duration(rival)} against {words.duration(whole)}."
    )
