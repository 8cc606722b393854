"""The report button. It waits for the coverage, so the file never holds a first look."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ....core.site.site import MissingTerrain
from ...figures.site.report import coverage_report
from ...runtime.jobs import LatestJob
from .places import Places
from .studies import SiteFlow


def report_saver(flow: SiteFlow, places: Places) -> Callable[[], None]:
    session, simulations = flow.session, flow.simulations
    wanted, writing = False, LatestJob(session)

    def save(text: str) -> None:
        session.tell("")
        session.browser.download("coverage.html", text.encode())

    def save_if_ready(*_: Any) -> None:
        nonlocal wanted
        done = {name: run.result for name, run in simulations.runs.items() if run.finished}
        if wanted and not simulations.running:
            wanted = False
            if "found" in done:
                more = {name: done.get(name) for name in ("pictures", "training")}
                writing.run(partial(coverage_report, places.current, done["found"], **more), save)
                session.tell("Writing the report.", "note")

    def ask() -> None:
        nonlocal wanted
        if missing := places.missing(session.state):
            raise MissingTerrain(missing)
        flow.refresh(resume=True)
        wanted = True
        save_if_ready()
        if wanted:
            session.tell("The report will be saved as soon as the coverage is done.", "note")

    simulations.bar.param.watch(save_if_ready, "controls")
    return ask
