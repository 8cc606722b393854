"""The files that Explore opens: a scenario, or the result of a sweep."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import xarray as xr

from .... import core
from ....core.limits import MAX_UPLOAD_BYTES
from ....core.results.datasets import scenario_of
from ....core.scene.scenario import Scenario
from ...runtime.jobs import LatestJob
from ...runtime.session import Session
from ...state.screen import State

_NETCDF_STARTS = b"\x89HDF", b"CDF"


class Sweep(NamedTuple):
    name: str
    result: xr.Dataset


class Files:
    """``on_sweep`` hears that ``sweep`` is a new one."""

    def __init__(self, session: Session) -> None:
        self.sweep: Sweep | None = None
        self.on_sweep: Callable[[], None] = lambda: None
        self._session, self._opening = session, LatestJob(session)

    def open(self, paths: list[Path]) -> None:
        with (path := paths[0]).open("rb") as file:
            is_result = file.read(4).startswith(_NETCDF_STARTS) or path.suffix.lower() == ".nc"
        if is_result:
            self._opening.run(partial(_read, path), partial(self._session.act, self._show))
        elif self._session.state["tab"] == "sweep":  # That view would show nothing of it.
            self._session.set(scenario=Scenario.load(path), tab="overview")
        else:
            self._session.set(scenario=Scenario.load(path))

    def _show(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.on_sweep()
        self._session.set(tab="sweep")


def _read(path: Path) -> Sweep:
    result = core.load_result(path, "monte_carlo", max_bytes=MAX_UPLOAD_BYTES)
    State(scenario_of(result))  # Refuses a scenario beyond the page's limits.
    return Sweep(path.name, result)
