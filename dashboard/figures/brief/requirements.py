"""The table that marks each method against the requirements, in words as well as colour."""

from math import ceil, floor, isinf, isnan, log10

from markupsafe import Markup

from ....core.estimators.registry import ESTABLISHED, OURS, described
from ....core.results.rates import DOUBTFUL_PD
from ....core.studies.briefing.margins import PULSE_ERRORS
from ..common import words
from ..html import markup
from .findings import Findings, basis, decibels, label, mention, one_in, pd_span, percent

_MARKS = {
    "meets": ("good", "Meets"),
    "marginal": ("warn", "Marginal"),
    "unclear": ("warn", "Unclear"),
    "fails": ("bad", "Fails"),
}
_DOUBTFUL_DB = 0.75
_TITLE = "Which method meets the requirements?"


def requirements_table(found: Findings, pinned: Findings | None = None) -> Markup:
    asked = found.verdict
    header = [
        "Method",
        "Verdict",
        _noted("Finds the target", f"at least {100 * float(asked.required_pd):g}% of the time"),
        _noted("Signal lost", f"at most {float(asked.required_loss_db):g} dB"),
        _noted("Samples for that loss", f"{found.scenario.n:,} at hand"),
        _noted("Where it breaks", "all else as it is"),
    ]
    rows = [
        [_name(found, method), *_cells(found, method)] for method in (found.lead, *found.rivals)
    ]
    if pinned:
        rows.append(["Pinned", *_cells(pinned, pinned.lead)])
    caption = (
        f"False alarms are {one_in(float(asked.achieved_pfa))} for all. "
        "Marginal is a near miss; unclear means too few draws to tell."
    )
    if found.baseline in ESTABLISHED:
        caption = f"The baseline is the best established method here. {caption}"
    if found.beside_the_clutter:
        caption += " This target is beside the clutter: one nearer to it needs more samples."
    if pinned:
        caption += f" Pinned is {mention(pinned.lead)} in the pinned scenario."
    return markup.titled(_TITLE, basis(asked), markup.table(_TITLE, header, rows), caption)


def _name(found: Findings, method: str) -> str:
    if method == found.baseline:
        return _noted(label(method), "baseline")
    ours = described(method).group == OURS
    return _noted(label(method), OURS.lower()) if ours else label(method)


def _noted(text: str, note: str) -> Markup:
    return Markup("{} <small>{}</small>").format(text, note)


def mark(grade: str, value: str = "") -> Markup:
    return Markup('{}<span class="{}">{}</span>').format(
        Markup("<b>{}</b> ").format(value) if value else "", *_MARKS[grade]
    )


def _sufficiency(found: Findings, method: str) -> str:
    """The samples at hand are "enough" only where every requirement is met."""
    if isnan(short := found.needed(method) - found.scenario.n):
        return ""
    if short > 0:
        return f"{short:,.0f} short"
    if found.grade("verdict", method) == "meets":
        return "enough"
    if found.grade("verdict", method) == "unclear":
        return ""
    missed = found.value("pd", method) < found.verdict.required_pd
    return "yet misses too often" if missed else "borderline"


def _cells(found: Findings, method: str) -> list[str]:
    samples = Markup("<b>{}</b> <small>{}</small>").format(
        found.samples(method), _sufficiency(found, method)
    )
    if not found.runs(method):
        return [mark("fails"), "Too few samples", "–", samples, ""]
    doubt = _noted("", pd_span(found, method)) * (found.value("pd_margin", method) > DOUBTFUL_PD)
    return [
        mark(found.grade("verdict", method)),
        mark(found.grade("pd_grade", method), percent(found.value("pd", method))) + doubt,
        mark(found.grade("loss_grade", method), decibels(found.value("loss_db", method))),
        samples,
        where_it_breaks(found, method),
    ]


def where_it_breaks(found: Findings, method: str) -> str:
    """What a pass rests on, or the one change that would mend a miss."""
    s, most = found.scenario, found.most_pulse_error(method)
    faintest = s.snr_db - found.value("spare_db", method)
    target = _strength(faintest, found.value("spare_doubt_db", method))
    loss_holds = found.value("loss_db", method) <= found.verdict.required_loss_db
    if loss_holds and faintest <= s.snr_db:
        limits = [f"holds down to a target of {target}"]
        if most is not None:
            only = "only " * (not most > 0)
            limits = [f"holds {only}{_pulse_error(most)}", f"and down to a target of {target}"]
    else:
        mends = [_pulse_error(most)] if most is not None and not isnan(most) else []
        mends += [f"for a target of {target}"] * bool(loss_holds)
        limits = [f"{word} {mend}" for word, mend in zip(("would hold", "or"), mends, strict=False)]
    first, *rest = limits or ["loses too much" + " with any transmitter" * (most is not None)]
    return _noted(first, "".join(rest))


def _strength(snr_db: float, doubt_db: float) -> str:
    """A span, where the draws leave the threshold in doubt."""
    if doubt_db > _DOUBTFUL_DB:
        ends = (words.number(end, "+.0f") for end in (round(snr_db), ceil(snr_db + doubt_db)))
        return " to ".join(ends) + "\N{NO-BREAK SPACE}dB"
    return f"{words.number(ceil(10 * snr_db) / 10, '+.1f')}\N{NO-BREAK SPACE}dB"


def _pulse_error(most: float) -> str:
    if not most > 0:
        return "with a perfect transmitter"
    if isinf(most):
        return f"at all pulse errors tried, to {PULSE_ERRORS[-1]}°"
    step = 10 ** floor(log10(most))  # Rounded down, to the one digit that is known.
    return f"up to {floor(most / step + 1e-9) * step:.3g}° of pulse error"
