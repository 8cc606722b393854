"""A live figure with its title, legend, caption, formula and downloads."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import param
import xarray as xr
from panel.custom import Child

from ...core.results.netcdf import netcdf_bytes
from ..figures import export
from ..figures.chart import Chart, Figure
from ..figures.html import markup
from ..runtime.components import Component, Unstyled, renderer
from ..runtime.document_updates import expect_new_models
from ..runtime.jobs import LatestJob
from ..runtime.session import Session
from .plot import Plot


class Card(Component):
    plot = Child()
    texts = param.Dict({})
    _esm = renderer("card")

    def __init__(
        self,
        session: Session,
        figure: Figure,
        on_tap: Callable[[float, float], None] | None = None,
        kind: str = "",
    ) -> None:
        texts = {"title": figure.title, "caption": figure.caption, "message": "Computing…"}
        super().__init__(f"card {kind} {'tappable' if on_tap else ''}", texts=texts)
        self._session, self.figure = session, figure
        self._on_tap = partial(session.act, on_tap) if on_tap else None
        self._drawn: Plot | None = None
        self._shown: tuple[Chart, xr.Dataset | None] | None = None
        self._downloads = LatestJob(session)
        self.on_message = partial(session.act, self._download)

    def prepare(
        self, chart: Chart, data: xr.Dataset | None = None, early: bool = False
    ) -> Callable[[], None]:
        """Do the slow part, in any thread. The function returned shows the chart, on the loop.

        ``data`` is what the netCDF download holds. An ``early`` chart lacks layers that will
        come back, so a plot that has them stays, with its zoom.
        """
        plot = self._drawn
        if plot is None or not (plot.holds(chart) if early else plot.structure == chart.structure):
            plot = self._new_plot(chart)
        return partial(self._show, plot, chart, data)

    def _new_plot(self, chart: Chart) -> Plot:
        return Plot(chart, self._on_tap)

    def clear(self, message: str) -> None:
        """Take the numbers away, but leave the axes, so that nothing jumps."""
        if self._drawn:
            self._drawn.clear()
        self._shown = None
        self.texts = self.texts | {"message": message, "basis": "", "caption": self.figure.caption}

    def _show(self, plot: Plot, chart: Chart, data: xr.Dataset | None) -> None:
        held = self._drawn if self._session.holds_axes else None
        if held and self._refit not in self._session.after_hold:
            self._session.after_hold.append(self._refit)
        if plot is self._drawn:
            plot.push(chart, hold=bool(held))
        else:
            if held:
                plot.take_scales(held)
            # Unsynced, it does not report each change of its size. Its ranges still report a zoom.
            plot.figure.update(name=self.figure.name, sizing_mode="stretch_both", syncable=False)
            self._drawn = plot
            expect_new_models()
            self.plot = pn.pane.Bokeh(
                plot.figure, design=Unstyled, margin=0, sizing_mode="stretch_both"
            )
        self._shown = chart, data
        self.texts = self._texts(chart) | {"netcdf": data is not None}

    def _refit(self) -> None:
        if self._drawn and self._shown:
            self._drawn.push(self._shown[0])

    def _texts(self, chart: Chart) -> dict[str, Any]:
        return {
            "title": chart.title,
            "basis": chart.basis,
            "legend": str(markup.legend(chart)),
            "caption": chart.caption,
            "formula": chart.formula,
            "message": chart.message,
        }

    def _download(self, message: dict[str, Any]) -> None:
        if self._shown is None:
            self._session.tell("This figure has nothing to download yet.", "note")
            return
        chart, data = self._shown
        writers = {
            "png": partial(export.to_picture, chart, "png"),
            "svg": partial(export.to_picture, chart, "svg"),
            "csv": partial(export.to_csv, chart),
        }
        if data is not None:
            writers["nc"] = partial(netcdf_bytes, data)
        if (kind := message.get("download")) in writers:
            save = partial(self._session.browser.download, f"{self.figure.name}.{kind}")
            self._downloads.run(writers[kind], save)
