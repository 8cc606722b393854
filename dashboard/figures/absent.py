"""A method that cannot run says why, in the place where it would have been."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from .chart import Chart, Line
from .common.style import estimator_label, estimator_style
from .html import markup

# What each such method needs, in words that follow its name.
Absent = Mapping[str, str]
NEEDS_TWO = "Choose a second method to compare."


def absent_sentences(absent: Absent) -> list[str]:
    return [f"{estimator_label(name)} {need}, so it is not shown." for name, need in absent.items()]


def absent_rows(absent: Absent | None) -> list[list[str]]:
    """For ``markup.table``."""
    return [[markup.estimator_key(name), need] for name, need in (absent or {}).items()]


def with_absent(chart: Chart, present: Iterable[str], absent: Absent) -> Chart:
    """An entry in the legend of a chart that has a curve for each ``present`` method."""
    if absent and chart.message == NEEDS_TWO:
        return replace(chart, message=" ".join(absent_sentences(absent)))
    drawn = {layer.name for layer in chart.layers}
    if not absent or drawn.isdisjoint(map(estimator_label, present)):
        return chart
    keys = [
        Line(f"{estimator_label(name)} {need}", [], [], estimator_style(name).but(alpha=0.4))
        for name, need in absent.items()
        if estimator_label(name) not in drawn
    ]
    return replace(chart, layers=[*chart.layers, *keys])
