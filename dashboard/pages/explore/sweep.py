"""The Loss tab's view of a file: a long run that was made from the command line."""

import xarray as xr
from markupsafe import Markup

from ....core import load_result, predict_scnr, summarise_trials
from ....core.results.datasets import scenario_of
from ....core.scene.titles import title_of
from ....core.studies.timing import paper_counts
from ...figures import detection, scnr
from ...figures.common import words
from ...figures.html import markup
from ...figures.html.radar_facts import assumptions, scene_warning
from ...runtime.calls import Call, Result, call
from ...runtime.components import Box
from ...runtime.session import Session
from ...state.screen import State
from ...widgets.upload import Upload
from ...wiring.dataflow import Dataflow
from ...wiring.views import View
from .files import Files


def view(session: Session, files: Files) -> View:
    flow = Dataflow(session, "sweep")

    def show() -> None:
        figures.visible = bool(files.sweep)
        flow.refresh()

    def theory(state: State) -> Call | None:
        if not files.sweep:
            return None
        result = files.sweep.result
        counts, names = sorted(result.n.values.tolist()), result.estimator.values.tolist()
        return call(predict_scnr, scenario_of(result), tuple(counts), tuple(names))

    def runs() -> tuple[Call, xr.Dataset] | None:
        return (call(load_result, files.sweep.name), files.sweep.result) if files.sweep else None

    flow.given("runs", runs)
    flow.instant("theory", theory)
    flow.instant("summary", lambda state: call(summarise_trials, Result("runs")))
    figures = Box(
        "grid",
        flow.card(scnr.scnr_against_n, "theory", "summary"),
        flow.card(scnr.gap_against_n, "summary"),
        flow.card(scnr.mvdr_against_n, "summary"),
        flow.card(detection.pd_against_n, "runs"),
    )
    figures.visible, files.on_sweep = bool(files.sweep), show
    drop = Upload(session, "Drop a sweep's .nc file here, or choose one", files.open)
    intro = flow.text(_how_to, options=lambda state: {"state": state}, kind="prose")
    about = flow.text(
        _about, "runs", options=lambda state: {"name": files.sweep.name if files.sweep else ""}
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
    warning = Markup('<div class="banner">{}</div>').format(scene_warning(s))
    return warning + markup.headline(
        f"{name}: {words.count(result.sizes['trial'], 'trial')} at "
        f"{words.count(result.sizes['n'], 'sample count')}, of “{title_of(s)}” (p = {s.p}).",
        f"These figures show the file, not the controls. It assumes {'; '.join(assumptions(s))}. "
        f"Made with {result.attrs['versions']}.",
    )
