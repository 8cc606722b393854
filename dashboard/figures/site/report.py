"""A site's coverage as one self-contained HTML file."""

from dataclasses import replace
from typing import cast

import xarray as xr
from markupsafe import Markup

from ....core.site.fields import FIELDS, differences
from ....core.site.site import Site
from ....core.studies.trials.sinr_loss import OPTIMUM
from ..chart import Chart, Map
from ..common import words
from ..common.style import estimator_label
from ..html import markup
from ..html.document import document, figure_html
from . import maps, profiles, sentences
from .frames import close_up, ground_width

_BODY = Markup("""<p class="notes">{about}</p>
<p class="lead">{answer}</p>
{scene}
<div class="figures">{methods}</div>
{table}
<div class="banner">{notes}</div>
<div class="figures">{figures}</div>
<p class="notes">Made with {versions}.</p>
<details><summary>The site's file, to repeat this</summary><pre>{file}</pre></details>""")


def coverage_report(
    site: Site,
    coverage: xr.Dataset,
    pictures: xr.Dataset | None = None,
    training: xr.Dataset | None = None,
) -> str:
    """From ``coverage``. ``range_doppler`` and ``best_training`` add their figures."""
    ground = site.ground(420, 220, ground_width(site))
    names = [name for name in coverage.estimator.values if name != OPTIMUM]
    charts: list[Chart] = []
    if pictures is not None:
        charts += [f.chart(pictures, site) for f in (profiles.echoes_before, profiles.echoes_after)]
    charts.append(profiles.pd_against_range.chart(coverage))
    if site.elevation:
        view = close_up(site).shaped(1.4)
        shadow = cast(Map, maps.site_map.chart(site, ground, layer="shadow", view=view))
        caption = "Dark ground lies behind a hill or the horizon."
        charts.append(replace(shadow, caption=caption, zoom=view).zoomed())
    if training is not None:
        charts.append(profiles.loss_against_training.chart(training))
    scene = cast(Map, maps.site_map.chart(site, ground))
    caption = "The aircraft, its beam, and the gates that it listens to. Bright is strong clutter."
    notes = dict.fromkeys([*site.notes, *sentences.notes(coverage)])
    body = _BODY.format(
        about=_about(site),
        answer=sentences.with_areas_marked(sentences.answer(coverage)),
        notes=markup.join(Markup("<p>{}</p>").format(note) for note in notes),
        scene=figure_html(replace(scene, caption=caption, large=True)),
        methods=markup.join(figure_html(maps.coverage_map.chart(site, coverage, n)) for n in names),
        table=_areas(coverage),
        figures=markup.join(map(figure_html, charts)),
        versions=coverage.attrs["versions"],
        file=site.to_toml(),
    )
    return document(f"Coverage: {site.title or 'a site'}", body, "site-report.css")


def _about(site: Site) -> str:
    changed = [FIELDS[name].label.lower() for name in differences(site, Site.preset(site.origin))]
    return (
        f"A simulated {words.hertz(site.frequency)} radar with "
        f"{words.count(site.channels, 'channel')} and {words.count(site.pulses, 'pulse')}, "
        f"at {site.altitude:,.0f} m and {words.brief(site.speed)} m/s. It listens from "
        f"{words.brief(site.near_km)} to {words.brief(site.far_km)} km, at a false-alarm rate of "
        f"{words.rate(site.pfa)}."
    ) + (f" Changed from the preset {site.origin}: {words.listed(changed)}." if changed else "")


def _areas(coverage: xr.Dataset) -> Markup:
    header = ["Method", "Training gates"]
    header += [f"Found {pd:.0%} of the time or more (km²)" for pd in coverage.least_pd.values]
    rows = []
    for name in coverage.estimator.values:
        one = coverage.sel(estimator=name)
        train = "–" if name == OPTIMUM else f"{int(one.train)}{', warped' * coverage.attrs['warp']}"
        rows.append([estimator_label(name), train, *map(words.brief, one.area_km2.values)])
    return markup.table("Area covered", header, rows)
