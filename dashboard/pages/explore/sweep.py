"""The Sweep tab: opens the file of a long run that was made from the command line."""

from functools import partial
from pathlib import Path

import xarray as xr
from markupsafe import Markup

from ....core import load_result, predict_scnr, summarise_trials
from ....core.limits import MAX_UPLOAD_BYTES
from ....core.results.datasets import scenario_of
from ....core.scene.titles import title_of
from ....core.studies.timing import paper_counts
from ...figures import detection, scnr
from ...figures.common import words
from ...figures.html import markup
from ...runtime.calls import Call, Result, call
from ...runtime.components import Box
from ...runtime.jobs import LatestJob
from ...runtime.session import Session
from ...state.screen import State
from ...widgets.upload import Upload
from ...wiring.dataflow import Dataflow
from ...wiring.views import View


def view(session: Session) -> View:
    flow, opening = Dataflow(session, "sweep"), LatestJob(session)
    opened: list[tuple[str, xr.Dataset]] = []

    def read(path: Path) -> tuple[str, xr.Dataset]:
        result = load_result(path, "monte_carlo", max_bytes=MAX_UPLOAD_BYTES)
        State(scenario_of(result))  # Refuses a scenario beyond the page's limits.
        return path.name, result

    def show(file: tuple[str, xr.Dataset]) -> None:
        opened[:] = [file]
        figures.visible = True
        flow.refresh()

    def theory(state: State) -> Call | None:
        if not opened:
            return None
        result = opened[0][1]
        counts, names = sorted(result.n.values.tolist()), result.estimator.values.tolist()
        return call(predict_scnr, scenario_of(result), tuple(counts), tuple(names))

    flow.given("runs", lambda: (call(load_result, opened[0][0]), opened[0][1]) if opened else None)
    flow.instant("theory", theory)
    flow.instant("summary", lambda state: call(summarise_trials, Result("runs")))
    figures = Box(
        "grid",
        flow.card(scnr.scnr_against_n, "theory", "summary"),
        flow.card(scnr.gap_against_n, "summary"),
        flow.card(scnr.mvdr_against_n, "summary"),
        flow.card(detection.pd_against_n, "runs"),
    )
    figures.visible = False
    drop = Upload(
        session,
        "Drop a sweep's .nc file here, or choose one",
        lambda paths: opening.run(partial(read, paths[0]), show),
    )
    intro = flow.text(_how_to, options=lambda state: {"state": state}, kind="prose")
    about = flow.text(
        _about, "runs", options=lambda state: {"name": opened[0][0] if opened else ""}
    )
    return View.of(flow, Box("stack", Box("columns", intro, drop), about, figures))


def _how_to(state: State) -> Markup:
    counts = " ".join(map(str, paper_counts(state.scenario)))
    return Markup(
        "<p>A long simulation runs best from the command line, where it resumes after a stop and "
        "can use a cluster. Save the scenario from <b>Share</b>, run this, and open its file.</p>"
        "<pre>clutterscope sweep scenario.toml --n {} --trials 1024 -o sweep.nc</pre>"
    ).format(counts)


def _about(result: xr.Dataset, name: str) -> Markup:
    s = scenario_of(result)
    return markup.headline(
        f"{name}: {words.count(result.sizes['trial'], 'trial')} at "
        f"{words.count(result.sizes['n'], 'sample count')}, of “{title_of(s)}” (p = {s.p}).",
        f"These figures show the file, not the controls. Made with {result.attrs['versions']}.",
    )
