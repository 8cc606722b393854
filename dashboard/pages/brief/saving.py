"""The report button. It waits for the simulation, so the file never holds a first look."""

from collections.abc import Callable
from functools import partial
from typing import Any

from markupsafe import Markup

from ....core.simulation.pool import core_count
from ....core.simulation.runner import OnProgress, Progress
from ....core.studies.briefing.sample_ladder import ladder
from ...figures.brief.findings import Findings
from ...figures.brief.report import report
from ...runtime.jobs import StreamingJob
from ...runtime.session import explain
from ...state.screen import State
from ...wiring.dataflow import Dataflow
from .exhibits import searched_in, sections, site_of
from .studies import SIDES, picture_call, side_of, verdict_call

_WRITING = "Writing the report, with other numbers of samples for its reader to try."


def report_saver(flow: Dataflow) -> Callable[[], None]:
    session, simulations = flow.session, flow.simulations
    wanted, writing = False, list[StreamingJob]()

    def show(content: Any, done: int, total: int) -> None:
        if done < total:
            return session.tell(f"{_WRITING} {done / total:.0%} done.", "note")
        session.tell("")
        return session.browser.download("brief.html", content)

    def save_if_ready(*_: Any) -> None:
        nonlocal wanted
        runs = simulations.runs
        if wanted and all(run.finished for run in runs.values()):
            wanted = False
            state, results = session.state, {name: run.result for name, run in runs.items()}
            taken_in = partial(sections, state, site_of(session, state), searched_in(session))
            work = partial(_write, state, results, taken_in)
            while writing:
                writing.pop().stop()
            writing.append(
                StreamingJob(session, work, show, lambda error: session.tell(explain(error)))
            )
            session.tell(_WRITING, "note")
        elif not simulations.running:
            wanted = False

    def ask() -> None:
        nonlocal wanted
        flow.refresh(resume=True)
        wanted = True
        save_if_ready()
        if wanted:
            session.tell("The report will be saved as soon as the simulation is done.", "note")

    simulations.bar.param.watch(save_if_ready, "controls")
    return ask


def _write(
    state: State,
    results: dict[str, Any],
    taken_in: Callable[[OnProgress], list[Markup]],
    progress: OnProgress,
) -> bytes:
    exhibits = taken_in(lambda now: progress(Progress(0, 1, now.partial)))
    found, *pinned = (
        Findings(
            seen.scenario,
            verdict_call(f"{side}runs", seen).run(results),
            results[f"{side}needs"],
            results[f"{side}pulse_costs"],
        )
        for side in SIDES
        if (seen := side_of(state, side))
    )
    # In worker processes: in this one, trials slow every session.
    others = ladder(found.scenario, found.verdict, workers=max(core_count(), 2), progress=progress)
    echoes = picture_call(state).run({})
    return report(echoes, found, next(iter(pinned), None), others, exhibits).encode()
