"""A chart rendered once, into which later charts' columns are pushed."""

from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.events import Tap

from ..figures.backends.bokeh_figure import source_data, to_bokeh
from ..figures.chart import Chart, Image


class Plot:
    """Build it in any thread; once its ``figure`` is on a page, use it on the event loop alone.

    ``on_tap`` may be called in any thread.
    """

    def __init__(self, chart: Chart, on_tap: Callable[[float, float], None] | None = None) -> None:
        self.structure = chart.structure
        self.figure = self._render(chart, on_tap)
        self._renderers = list(self.figure.renderers)[: len(chart.layers)]
        self._pushed: list[dict[str, Any]] = [dict(r.data_source.data) for r in self._renderers]
        self.limits: dict[str, tuple[float, float]] = {}
        self._fit_axes(chart)

    def _render(self, chart: Chart, on_tap: Callable[[float, float], None] | None) -> Any:
        figure = to_bokeh(chart)
        if on_tap:
            figure.on_event(Tap, lambda event: on_tap(event.x, event.y))
        return figure

    def holds(self, chart: Chart) -> bool:
        """It has the chart's axes, and all its layers in their order."""
        own = iter(self.structure)
        return all(part in own for part in chart.structure)

    def push(self, chart: Chart, hold: bool = False) -> None:
        """Only what changed is sent, so that only those plots are painted again.

        A layer that the chart lacks is emptied. ``hold`` leaves axes and colour scales alone.
        """
        # A structure starts with the two axes.
        waiting = deque(zip(chart.structure[2:], chart.layers, strict=True))
        for i, (own, renderer) in enumerate(zip(self.structure[2:], self._renderers, strict=True)):
            if not waiting or waiting[0][0] != own:
                self._empty(i)
                continue
            layer = waiting.popleft()[1]
            data = source_data(layer)
            if changed := _changed(data, self._pushed[i]):
                renderer.data_source.data.update(changed)
                self._pushed[i] = data
            if isinstance(layer, Image) and not hold:
                low, high = map(float, layer.limits)
                renderer.glyph.color_mapper.update(low=low, high=high)
        if not hold:
            self._fit_axes(chart)

    def take_scales(self, other: "Plot") -> None:
        """Start from the limits of the plot that this one replaces, on each axis that is alike."""
        for i, name in enumerate("xy"):
            if self.structure[i][:2] == other.structure[i][:2]:
                low, high = self.limits[name] = other.limits[name]
                shown = getattr(self.figure, f"{name}_range")
                shown.update(start=low, end=high, reset_start=low, reset_end=high)

    def _fit_axes(self, chart: Chart) -> None:
        """A zoomed axis stays as it is, and resets to the new limits."""
        for name, shown in (("x", self.figure.x_range), ("y", self.figure.y_range)):
            low, high = map(float, chart.limits(name))
            before = self.limits.get(name)
            if before != (low, high):
                self.limits[name] = low, high
                zoomed = before and not np.allclose(before, (shown.start, shown.end), atol=0)
                ends = {} if zoomed else {"start": low, "end": high}
                shown.update(reset_start=low, reset_end=high, **ends)

    def clear(self) -> None:
        for i in range(len(self._renderers)):
            self._empty(i)

    def _empty(self, i: int) -> None:
        if self._pushed[i]:
            self._renderers[i].data_source.data = {name: [] for name in self._pushed[i]}
            self._pushed[i] = {}


def _changed(new: dict[str, Any], old: dict[str, Any]) -> dict[str, Any]:
    return {
        name: values
        for name, values in new.items()
        if name not in old or not np.array_equal(values, old[name], equal_nan=name != "text")
    }
