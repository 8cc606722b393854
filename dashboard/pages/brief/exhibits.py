"""The slides of a site's coverage and of the open recording, and their part of the report."""

from dataclasses import replace
from functools import partial, wraps
from typing import Any

from markupsafe import Markup

from ....core.errors import InputError
from ....core.simulation.runner import OnProgress
from ....core.site.site import Site
from ...figures import exhibits
from ...figures.chart import Chart, Figure
from ...figures.exhibits import Searched
from ...figures.html import markup
from ...figures.search import search_after, search_before
from ...figures.site import maps, profiles
from ...runtime.calls import Call, call
from ...runtime.components import Box
from ...runtime.session import Session
from ...state.screen import State
from ...widgets.map_card import MapCard
from ...wiring import shared_runs
from ...wiring.dataflow import Dataflow
from ..open_recording import OpenRecording
from ..site.places import places_of
from ..site.studies import coverage_call

SITE_SLIDE, RECORDING_SLIDE = 8, 9
_NO_SITE = "The site cannot be shown.", "The Site page says what it lacks."


def absent(session: Session) -> set[int]:
    """The slides that have nothing to show."""
    has = {SITE_SLIDE: site_of(session, session.state), RECORDING_SLIDE: searched_in(session)}
    return {slide for slide, content in has.items() if content is None}


def searched_in(session: Session) -> Searched | None:
    return session.shared(OpenRecording).searched


def site_of(session: Session, state: State) -> Site | None:
    """That of the Site page, unless it is not wanted or cannot be made."""
    try:
        return places_of(session).site(state) if state["brief_site"] else None
    except InputError:
        return None


def site_slide(flow: Dataflow) -> Box:
    """Its coverage is worked out once the talk has begun."""

    def source(make: Any, state: State) -> Call | None:
        site = site_of(flow.session, state) if state["slide"] else None
        return make(site, state) if site else None

    flow.instant("site", partial(source, lambda site, _: call(Site.replace, site)))
    flow.simulated("coverage", partial(source, coverage_call))
    drawn = replace(
        maps.site_map, function=wraps(maps.site_map.function)(partial(exhibits.site_map))
    )
    scene = MapCard(flow.session, drawn, lambda *_: None, kind="picture plain")
    cards = (
        flow.feed(scene, "site", "coverage"),
        flow.card(profiles.pd_against_range, "coverage", kind="picture plain"),
    )
    lacking = flow.text(
        lambda lacks: markup.headline(*_NO_SITE) if lacks else "",
        options=lambda state: {"lacks": site_of(flow.session, state) is None},
        kind="said",
    )
    said = flow.text(exhibits.site_words, "site", "coverage", kind="said")
    notes = flow.text(exhibits.site_notes, "coverage", kind="small-print")
    return Box("exhibit", lacking, said, Box("grid pictures", *cards), notes)


def recording_slide(flow: Dataflow) -> Box:
    def held(state: State) -> dict[str, Any]:
        return {"searched": searched_in(flow.session) if state["slide"] else None}

    cards = [
        flow.card(_of_the_search(figure), options=held, kind="picture plain")
        for figure in (search_before, search_after)
    ]
    said = flow.text(exhibits.recording_words, options=held, kind="said")
    notes = flow.text(exhibits.recording_notes, options=held, kind="small-print")
    return Box("exhibit", said, Box("grid pictures", *cards), notes)


def _of_the_search(figure: Figure) -> Figure:
    @wraps(figure.function)
    def draw(searched: Searched | None) -> Chart:
        return exhibits.search_map(figure, searched)

    return replace(figure, function=draw)


def sections(
    state: State, site: Site | None, searched: Searched | None, progress: OnProgress
) -> list[Markup]:
    """For the report. The coverage is that of the Site page or the slide, if either has run."""
    parts = [] if searched is None else [exhibits.recording_section(searched)]
    if site is not None:
        wanted = coverage_call(site, state)
        found = shared_runs.simulate(wanted, state["trials"] is None, progress).result
        parts.insert(0, exhibits.site_section(site, found))
    return parts
