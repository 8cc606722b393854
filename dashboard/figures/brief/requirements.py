"""The table that marks each method against the requirements, in words as well as colour."""

from math import isnan

from markupsafe import Markup

from .. import markup
from .findings import OURS, RIVALS, Findings, basis, decibels, label, one_in, percent

_MARKS = {"meets": ("good", "Meets"), "marginal": ("warn", "Marginal"), "fails": ("bad", "Fails")}
_TITLE = "Which method meets the requirements?"


def requirements_table(found: Findings, pinned: Findings | None = None) -> Markup:
    asked = found.verdict
    header = [
        "Method",
        "Verdict",
        _noted("Finds the target", f"at least {100 * float(asked.required_pd):g}% of the time"),
        _noted("Signal lost", f"at most {float(asked.required_loss_db):g} dB"),
        _noted("Samples needed", f"{found.scenario.n:,} at hand"),
    ]
    rows = [[label(method), *_cells(found, method)] for method in (OURS, *RIVALS)]
    if pinned:
        rows.append(["Pinned", *_cells(pinned, OURS)])
    caption = (
        "Conventional uses the samples as they are; RCML-EL is an established rival. False "
        f"alarms are {one_in(float(asked.achieved_pfa))} for all. Marginal is a near miss, or too "
        f"close to call.{' Pinned is shrinkage in the pinned scenario.' if pinned else ''}"
    )
    return markup.titled(_TITLE, basis(asked), markup.table(_TITLE, header, rows), caption)


def _noted(text: str, note: str) -> Markup:
    return Markup("{} <small>{}</small>").format(text, note)


def _mark(grade: str, value: str = "") -> Markup:
    return Markup('{}<span class="{}">{}</span>').format(
        Markup("<b>{}</b> ").format(value) if value else "", *_MARKS[grade]
    )


def _cells(found: Findings, method: str) -> list[str]:
    short = found.needed(method) - found.scenario.n
    enough = "" if isnan(short) else f"{short:,.0f} short" if short > 0 else "enough"
    samples = Markup("<b>{}</b> <small>{}</small>").format(found.samples(method), enough)
    if not found.runs(method):
        return [_mark("fails"), "Too few samples to run", "–", samples]
    return [
        _mark(found.grade("verdict", method)),
        _mark(found.grade("pd_grade", method), percent(found.value("pd", method))),
        _mark(found.grade("loss_grade", method), decibels(found.value("loss_db", method))),
        samples,
    ]
