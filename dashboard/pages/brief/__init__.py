"""Brief: does it detect the target, and what does it cost, on one screen and in plain words."""

from dataclasses import replace
from functools import partial, wraps
from typing import Any

from ....core.scene.kinematics import doppler_per_speed
from ...figures.brief import pictures, sentences
from ...figures.brief.decision import decision
from ...figures.brief.explainer import explainer
from ...figures.brief.findings import Findings, simulated_radar
from ...figures.brief.headlines import headlines
from ...figures.brief.requirements import requirements_table
from ...figures.chart import Chart, Figure
from ...figures.html import markup
from ...runtime.components import Box
from ...runtime.session import Session
from ...widgets.card import Card
from ...wiring.dataflow import Dataflow
from ...wiring.views import View
from ..scenario_controls import place_target, warning
from . import exhibits, studies
from .presenter import present, presenter_bar
from .saving import report_saver
from .sidebar import sidebar


def view(session: Session) -> View:
    flow = Dataflow(session, "brief")
    studies.declare(flow)
    before, after = (_picture(flow, figure) for figure in (pictures.before, pictures.after))
    curves = flow.card(
        replace(decision, function=_decision),
        "first_verdict",
        "verdict",
        "curves",
        kind="picture decision",
    )
    tiles = studies.text(flow, headlines, "headlines")
    parts = {
        "conclusion": studies.text(flow, _conclusion, "conclusion"),
        "radar": studies.text(flow, _radar, "radar"),
        "warning": warning(flow, "flush"),
        "pinned": studies.text(flow, _comparison, "comparison"),
        "answer": Box("answer", curves, tiles),
        "explainer": studies.text(flow, explainer, "explainer"),
        "table": studies.text(flow, requirements_table, "panel verdicts"),
        "pictures": Box("grid pictures", before, after),
        "site": exhibits.site_slide(flow),
        "recording": exhibits.recording_slide(flow),
    }
    side = sidebar(flow, report_saver(flow))
    layout = Box("split brief", side, Box("content story", presenter_bar(session), *parts.values()))
    inner = {"decision": curves, "headlines": tiles, "after": after}
    present(session, layout, parts | inner | {"sidebar": side})
    return View.of(flow, layout)


def _conclusion(found: Findings, pinned: Findings | None) -> str:
    return markup.headline(*sentences.closing(found))


def _radar(found: Findings, pinned: Findings | None) -> str:
    return simulated_radar(found.scenario)


def _comparison(found: Findings, pinned: Findings | None) -> str:
    return sentences.comparison(found, pinned) if pinned else ""


@wraps(decision.function)
def _decision(first_verdict: Any, verdict: Any, curves: Any) -> Chart:
    judged = studies.steadier(first_verdict, verdict)
    return decision.function(judged, curves)


def _picture(flow: Dataflow, figure: Figure) -> Card:
    @wraps(figure.function)
    def latest(echoes: Any, first_verdict: Any, verdict: Any) -> Chart:
        return figure.function(echoes, studies.steadier(first_verdict, verdict))

    return flow.card(
        replace(figure, function=latest),
        "picture",
        "first_verdict",
        "verdict",
        on_tap=partial(_place, flow.session),
        kind="picture",
        data="picture",
    )


def _place(session: Session, angle: float, speed: float) -> None:
    doppler = speed * doppler_per_speed(session.state.scenario)
    place_target(session, angle, (doppler + 0.5) % 1 - 0.5)
