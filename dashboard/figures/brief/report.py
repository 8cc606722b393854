"""The brief as one self-contained HTML file."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import xarray as xr
from markupsafe import Markup

from ....core.scene.scenario import Scenario
from ....core.studies.briefing.verdicts import (
    MARGINAL,
    NEGLIGIBLE_PD,
    NEGLIGIBLE_RANGE,
    SLOWEST_TARGET,
)
from ..html import markup
from ..html.document import document, figure_html
from ..html.radar_facts import scene_warning
from .curves import COLUMNS
from .decision import decision
from .findings import Findings, simulated_radar
from .headlines import headlines
from .pictures import after, before
from .requirements import requirements_table
from .sample_ladder import alternatives, chooser, ladder_table
from .sentences import closing, comparison

_BODY = Markup("""<p class="notes">{about}</p>
{chooser}
<div class="opening"><div><div class="conclusion" aria-live="polite">{closing}</div>
<div class="banner">{warning}</div></div>
<div class="decision">{decision}</div></div>
<div class="figures">{before}<div>{after}</div></div>
{numbers}
{ladder}
{exhibits}
<div class="appendix"><h2>How to read this</h2><dl>{terms}</dl>{limits}
<p class="notes">Made with {versions}.</p>
{sources}</div>""")
_NUMBERS = Markup('<div class="verdicts">{}</div><div class="headlines">{}</div>')

_TERMS = {
    "Clutter": "Echoes from the ground, and jamming. The radar learns them from training samples, "
    "which are echoes from nearby ranges, and builds a filter that removes them.",
    "The methods": "Shrinkage pulls back what chance has exaggerated in few samples, and RCML-EL "
    "(rank-constrained maximum likelihood) is its rival. Stationary shrinkage, our extension, also "
    "cuts each sample into runs of pulses. It needs pulses that are all alike. Auto measures the "
    "pulses' errors, and blends the methods that do best on samples they have not seen. All get "
    "the same samples.",
    "The baseline": "The method from before the paper that keeps most signal for this target: the "
    "sample covariance, one of its repairs (diagonal loading, FML, RCML-EL, Ledoit–Wolf, Tyler), a "
    "filter that adapts after Doppler processing (PRI-staggered, adjacent-bin, JDL), or no "
    "adaptation. It can change with the number of samples.",
    "The pictures": "Bright is a strong echo, on one scale for both. Strong clutter may "
    "pass its top. Speed is as the moving radar measures it.",
    "Finds the target": "The probability of detection by the adaptive matched filter, with each "
    "method's threshold set so that all raise false alarms equally often.",
    "Signal lost": "What learning from few samples costs, against the ideal of a filter that knows "
    "the clutter exactly (the SCNR loss).",
    "Detection range": "An echo weakens with the fourth power of range, so range grows as the "
    "fourth root of the gain. This takes clutter and noise to be the same at the longer range.",
    "Slowest target": SLOWEST_TARGET,
    "Where it breaks": "How large the phase error from pulse to pulse may be, and how weak the "
    "target, each with all else as it is. The line under the title has what else is assumed.",
    "Marginal": f"Missed targets or lost signal up to {MARGINAL:g} times what is allowed, or a "
    "close call. Unclear means that the simulated runs are too few to tell.",
    "No real difference": f"About {NEGLIGIBLE_RANGE:.0%} in range or less, and about "
    f"{NEGLIGIBLE_PD:.0%} in detections, with the simulation's own uncertainty no larger.",
    "The paper": "Jain and others, arXiv 2302.02045, where this shrinkage comes from. It calls the "
    "number of samples n, and the channels times the pulses p.",
}


def report(
    echoes: xr.Dataset,
    found: Findings,
    pinned: Findings | None = None,
    others: Iterable[tuple[Scenario, xr.Dataset, xr.Dataset]] = (),
    exhibits: Iterable[Markup] = (),
) -> str:
    """``others``, from ``ladder``, are the numbers of samples that the reader can move to.

    ``exhibits`` are sections on a site or a recording.
    """
    s = found.scenario
    others = list(others)
    pictured = {each.n: seen for each, seen, _ in others} | {s.n: echoes}
    rungs = [found, *(Findings(each, verdict, found.needs) for each, _, verdict in others)]
    rungs.sort(key=lambda rung: rung.scenario.n)
    curves = _curves(rungs) if rungs[1:] else None

    def at_each(write: Callable[[Findings], str]) -> Markup:
        whole = (replace(rung, curves=curves) for rung in rungs)
        return alternatives(map(write, whole), rungs.index(found))

    notes = [*found.verdict.attrs["notes"].splitlines(), *_plan_notes(found)]
    limits = Markup("<h2>Notes for the engineer</h2><ul>{}</ul>").format(
        markup.join(Markup("<li>{}</li>").format(note) for note in notes)
    )
    sources = _source("The scenario", found)
    if pinned:
        sources += _source("The pinned scenario", pinned)
    body = _BODY.format(
        about=simulated_radar(s),
        warning=scene_warning(s),
        chooser=chooser(rungs, found) if rungs[1:] else "",
        closing=at_each(lambda rung: _conclusion(rung, pinned)),
        decision=_decision(found, curves) if curves else "",
        before=figure_html(before.chart(echoes, found.verdict)),
        after=at_each(
            lambda rung: figure_html(after.chart(pictured[rung.scenario.n], rung.verdict))
        ),
        numbers=at_each(
            lambda rung: _NUMBERS.format(requirements_table(rung, pinned), headlines(rung, pinned))
        ),
        ladder=ladder_table(rungs, found) if rungs[1:] else "",
        exhibits=markup.join(exhibits),
        terms=markup.join(Markup("<dt>{}</dt><dd>{}</dd>").format(*t) for t in _TERMS.items()),
        limits=limits if notes else "",
        versions=found.verdict.attrs["versions"],
        sources=sources,
    )
    return document(f"Brief: {found.title}", body, "brief-report.css")


def _curves(rungs: list[Findings]) -> xr.Dataset:
    each = (
        rung.verdict[COLUMNS].reset_coords(drop=True).expand_dims(n=[rung.scenario.n])
        for rung in rungs
    )
    return xr.concat(each, "n", join="outer", data_vars="all")


def _decision(found: Findings, curves: xr.Dataset) -> Markup:
    """A lead that ran only at the samples at hand has no curve, so the next best gives one."""
    counts, chosen = curves.pd.notnull().sum("n"), found.verdict.attrs["chosen"].split()
    traced = [name for name in chosen if found.runs(name) and counts.loc[name] > 1]
    best = min(traced, key=lambda name: found.value("loss_db", name), default=found.lead)
    follow = found.lead if found.lead in traced else best
    return figure_html(decision.chart(found.verdict, curves, follow))


def _conclusion(found: Findings, pinned: Findings | None) -> Markup:
    text = markup.headline(*closing(found))
    if pinned and pinned.scenario != found.scenario:
        text += Markup('<p class="pinned">{}</p>').format(comparison(found, pinned))
    return text


def _plan_notes(found: Findings) -> list[str]:
    names = dict.fromkeys([found.lead, found.baseline, found.thriftiest])
    return [note for name in names if (note := found.planned("note", name))]


def _source(name: str, found: Findings) -> Markup:
    return Markup(
        "<details><summary>{}, to save as a .toml file and open in Clutterscope</summary>"
        "<pre>{}</pre></details>"
    ).format(name, found.scenario.to_toml())
