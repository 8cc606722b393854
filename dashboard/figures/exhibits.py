"""What a briefing takes in from other pages: a site's coverage, and a recording's search."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from markupsafe import Markup

from ...core.recordings import remarks
from ...core.site.site import Site
from .chart import Axis, Chart, Figure, Line
from .common import words
from .common.axes import DOPPLER
from .common.layers import Map
from .html import markup
from .html.document import figure_html
from .html.recording_tables import search_sentence
from .html.recording_words import for_page
from .search import Place, search_after, search_before
from .site import maps, profiles, sentences
from .site.frames import whole_scene

# The map fills a slide's frame of any width over height between these.
_ASPECTS = (1.0, 2.2)
_SECTION = Markup('<section class="exhibit"><h2>{}</h2>{}<div class="figures">{}</div>{}</section>')


@dataclass(frozen=True, eq=False)
class Searched:
    """The open recording. ``found`` is from ``search``, or None if that has no result."""

    name: str
    is_simulated: bool
    found: xr.Dataset | None
    test_target: Place = None
    speed_per_doppler: float | None = None
    warnings: tuple[str, ...] = ()


def site_words(site: Site, coverage: xr.Dataset | None) -> Markup:
    about = (
        f"This is the site “{site.title or site.origin}”, and not the scenario of the other "
        f"numbers: a simulated {words.hertz(site.frequency)} radar with "
        f"{words.count(site.channels, 'channel')} and {words.count(site.pulses, 'pulse')}, "
        f"at {site.altitude:,.0f} m. Ground: {sentences.ground_label(site)}."
    )
    if coverage is None or coverage.target_pd.isnull().all("estimator").any():
        return markup.headline("Working out where the target is found…", about)
    return markup.headline(sentences.answer(coverage), about)


def site_map(site: Site, coverage: xr.Dataset | None) -> Map:
    """The whole scene, and where the first of the methods finds the target."""
    first = None if coverage is None else str(coverage.estimator.values[1])
    view = whole_scene(site).shaped(*_ASPECTS)
    chart = maps.site_map.chart(site, None, coverage, layer="found", estimator=first, view=view)
    assert isinstance(chart, Map)
    return replace(chart, caption="Green is where the target is found.", grip=None)


def site_notes(coverage: xr.Dataset | None) -> str:
    return "" if coverage is None else " ".join(sentences.notes(coverage))


def recording_words(searched: Searched | None) -> Markup:
    if searched is None:
        return markup.headline("No recording is open.", "Drop one on the Recordings page.")
    about = f"From {searched.name}{', which is simulated' * searched.is_simulated}."
    if searched.found is None:
        return markup.headline("Its search has no result yet.", f"{about} See Recordings.")
    about += " A test target was added to it." * bool(searched.test_target)
    return markup.headline(search_sentence(searched.found), about)


def recording_notes(searched: Searched | None) -> str:
    if searched is None:
        return ""
    of_search = [] if searched.found is None else remarks(searched.found, "warnings")
    return for_page(" ".join(dict.fromkeys([*searched.warnings, *of_search])))


def search_map(figure: Figure, searched: Searched | None) -> Chart:
    """One of a search's maps, away from its table."""
    if searched is None or searched.found is None:
        return Chart(Axis("Range gate"), DOPPLER, [Line("", [np.nan], np.nan, legend=False)])
    chart = figure.chart(searched.found, None, "", searched.test_target, searched.speed_per_doppler)
    return replace(chart, caption=chart.caption.replace("as in the table", "by strength"))


def site_section(site: Site, coverage: xr.Dataset) -> Markup:
    charts = site_map(site, coverage), profiles.pd_against_range.chart(coverage)
    said, notes = site_words(site, coverage), site_notes(coverage)
    return _section("Where a radar finds its target", said, charts, notes)


def recording_section(searched: Searched) -> Markup:
    figures = () if searched.found is None else (search_before, search_after)
    charts = tuple(search_map(figure, searched) for figure in figures)
    said, notes = recording_words(searched), recording_notes(searched)
    return _section("What the recording shows", said, charts, notes)


def _section(title: str, said: Markup, charts: tuple[Chart, ...], notes: str) -> Markup:
    small = Markup('<p class="notes">{}</p>').format(notes) if notes else ""
    return _SECTION.format(title, said, markup.join(map(figure_html, charts)), small)
