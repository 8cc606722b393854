"""All that writing a figure takes: the layers, and the decorator that makes a HoloViews object.

Building HoloViews objects takes too long to follow a slider, so a figure function returns a
``Chart``. The page renders that once, and afterwards only its columns are pushed.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from .common.layers import (
    SINGLE_DRAW,
    THEORY,
    Axis,
    Backdrop,
    Band,
    Bars,
    Chart,
    Image,
    Labels,
    Layer,
    Line,
    Map,
    Points,
    Shape,
)
from .common.style import Style

__all__ = [
    "SINGLE_DRAW",
    "THEORY",
    "Axis",
    "Backdrop",
    "Band",
    "Bars",
    "Chart",
    "Figure",
    "Image",
    "Labels",
    "Layer",
    "Line",
    "Map",
    "Points",
    "Shape",
    "Style",
    "figure",
]

_RETURNS = (
    "Returns\n-------\nA HoloViews overlay. ``.chart(...)`` gives the same figure as columns."
)


@dataclass(frozen=True)
class Figure:
    """Call it for a HoloViews object; ``chart`` gives the same figure as columns."""

    function: Callable[..., Chart]
    title: str
    caption: str
    formula: str

    def __post_init__(self) -> None:
        """Take on the function's name, signature and docstring, for ``help`` and for editors."""
        source = inspect.getdoc(self.function) or ""
        parts = f"{self.title}. {self.caption}".strip(), source, self.formula, _RETURNS
        signature = inspect.signature(self.function)
        vars(self).update(
            __name__=self.function.__name__,
            __qualname__=self.function.__qualname__,
            __module__=self.function.__module__,
            __doc__="\n\n".join(filter(None, parts)),
            __signature__=signature.replace(return_annotation=signature.empty),
            __wrapped__=self.function,
        )

    def __get__(self, owner: object, kind: type | None = None) -> "Figure":
        """With this, ``help`` takes a figure for a function, and shows its signature."""
        return self

    @property
    def name(self) -> str:
        return self.function.__name__

    def chart(self, *results: Any, **options: Any) -> Chart:
        chart = self.function(*results, **options)
        return replace(
            chart,
            title=chart.title or self.title,
            caption=chart.caption or self.caption,
            formula=chart.formula or self.formula,
        )

    def __call__(self, *results: Any, **options: Any) -> Any:
        from .backends.holoviews_overlay import to_holoviews  # HoloViews is slow to import.

        return to_holoviews(self.chart(*results, **options))


def figure(title: str, caption: str, formula: str = "") -> Callable[[Callable[..., Chart]], Figure]:
    """Make a figure of a function that returns a Chart. The caption says how to read it."""
    return lambda function: Figure(function, title, caption, formula)
