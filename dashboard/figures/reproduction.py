"""The paper's figures, and the page that sets its claims beside what was measured."""

from collections import Counter
from collections.abc import Mapping, Sequence

import xarray as xr
from markupsafe import Markup

from ...core.estimators.registry import described
from ...core.results.datasets import scenario_of
from ...core.studies.reproduction.runs import MVDR_DOPPLER, Runs
from ...core.studies.reproduction.verdicts import FEWEST_TRIALS, Claim, Verdict
from ...core.studies.trials.summaries import detection_curves, summarise_trials
from ...core.units import to_db
from . import angle_doppler, cost, detection, scnr, spectrum
from .chart import Chart
from .common import words
from .html import markup
from .html.document import document, figure_html

Sections = Mapping[str, Mapping[str, Chart]]

_TONES = {Verdict.HOLDS: "good", Verdict.IN_PART: "warn", Verdict.FAILS: "bad"}
_OPENING = Markup("""
<p class="lead">{tally}</p>
<p>The paper is Jain, Krishnamurthy, Rangaswamy, Kang and Gogineni, “Radar Clutter Covariance
Estimation: A Nonlinear Spectral Shrinkage Approach” (arXiv 2302.02045).</p>
<p class="stand-in"><strong>The scene is a simulated stand-in for the paper's RFView data</strong>,
which is not available to us. It has the paper's radar over random terrain, with independent
Gaussian snapshots. A verdict says what happens on this scene, not on that data. The last claims are
tested on a second stand-in, the cube of the site <code>challenge</code>.</p>
<p>{settings}</p>
<h2>Claims</h2>
<div class="claims">{table}</div>
<p class="caption">The criteria are ours: the paper says “identical” without a tolerance. A measured
mean decides a case once its 95% interval is wholly inside or outside the criterion. “In part” holds
in some cases and fails in others. Fewer than {fewest} trials decide nothing.</p>
""")
_ON_THE_CUBE = Markup("""
<h2>On the cube of the paper's own scene</h2>
<p>The site <code>challenge</code> has the platform, radar and targets of the paper's appendix, and
each gate sees other ground. {notes} Each method trains on the gates nearest to {km:.1f} km, and is
held against the truth there. The table gives the SCNR loss in dB, over {cubes}.</p>
{table}
""")


def paper_charts(runs: Runs) -> Sections:
    """By section and file name: each result figure of the paper, and its paired difference."""
    summary, curves = (
        summarise_trials(runs.against_n),
        detection_curves(runs.with_discretes, "shrinkage"),
    )
    profiles = {
        f"scnr_against_{axis}": scnr.scnr_profile.chart(None, runs.profiles, axis, "average")
        for axis in ("doppler", "angle")
    }
    return {
        "The scene and its spectrum": {
            "clutter": angle_doppler.interference.chart(runs.draw),
            "eigenvalues": spectrum.eigenvalues.chart(runs.draw),
        },
        "Theorem 1, for the largest spike and the smallest one tested": {
            "largest_spike": spectrum.spike_distribution.chart(runs.spike_law),
            "smaller_spike": spectrum.spike_distribution.chart(
                runs.spike_law, runs.spike_law.sizes["spike"] - 1
            ),
        },
        "SCNR": {
            "scnr_against_n": scnr.scnr_against_n.chart(runs.prediction, summary),
            "scnr_bounds": scnr.scnr_bounds.chart(runs.prediction, summary),
            **profiles,
            "difference_against_n": scnr.gap_against_n.chart(summary),
            "difference_against_doppler": scnr.gap_against_doppler.chart(runs.profiles, "average"),
        },
        "Detection among contaminating discretes": {
            "detection": detection.pd_against_snr.chart(runs.draw_with_discretes, curves),
            "false_alarms": detection.achieved_pfa.chart(runs.draw_with_discretes, curves),
        },
        f"MVDR variance at Doppler {MVDR_DOPPLER}, and computing time": {
            "mvdr_variance": scnr.mvdr_against_n.chart(summarise_trials(runs.mvdr)),
            "computing_time": cost.times_against_n.chart(runs.timing),
        },
    }


def tally(claims: Sequence[Claim]) -> str:
    counts = Counter(claim.verdict for claim in claims)
    parts = (f"{verdict.lower()}: {counts[verdict]}" for verdict in Verdict if counts[verdict])
    return f"Verdicts on {len(claims)} claims. {'; '.join(parts).capitalize()}."


def cube_section(own: xr.Dataset) -> Markup:
    """The paper's SCNR comparison on the gates of ``challenge``."""
    loss = -to_db(own.scnr.mean("trial"))
    rows = [
        [f"{n:,}", *(f"{db:.2f}" for db in loss.sel(n=n).transpose("look", ...).values.ravel())]
        for n in own.n.values
    ]
    header = [
        f"{described(name).label}, {look}"
        for look in own.look.values
        for name in own.estimator.values
    ]
    return _ON_THE_CUBE.format(
        km=own.range_km.item(),
        cubes=words.count(own.sizes["trial"], "cube"),
        notes=" ".join(own.attrs["notes"].splitlines()),
        table=markup.table("SCNR loss on the cube", ["Training gates", *header], rows),
    )


def page(runs: Runs, own: xr.Dataset, claims: Sequence[Claim], sections: Sections) -> str:
    s = scenario_of(runs.against_n)
    settings = (
        f"{s.title} scene, p = {s.p}, {words.count(runs.against_n.sizes['trial'], 'trial')}, seed "
        f"{s.seed}. Unless stated, n = {s.n:,}, and the target is at {s.angle:g}° and Doppler "
        f"{s.doppler:g}. Made with {runs.against_n.attrs['versions']}; the numbers are in the "
        "netCDF files beside this page."
    )
    rows = [
        [*texts, Markup('<span class="{}">{}</span>').format(_TONES.get(verdict, ""), verdict)]
        for *texts, verdict in claims
    ]
    table = markup.table("Claims", ["The paper says", "Criterion", "Measured", "Verdict"], rows)
    parts = [
        _OPENING.format(tally=tally(claims), settings=settings, table=table, fewest=FEWEST_TRIALS)
    ]
    for heading, charts in sections.items():
        figures = markup.join(map(figure_html, charts.values()))
        parts.append(Markup('<h2>{}</h2><div class="figures">{}</div>').format(heading, figures))
    parts += [cost.timing_table(runs.timing), cube_section(own)]
    return document("The paper, reproduced", markup.join(parts), "reproduction.css")
