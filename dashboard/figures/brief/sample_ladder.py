"""The report at several numbers of samples: the reader's choice of one, and a table of them all.

The choice is a row of radio buttons that the stylesheet follows, so it needs no script.
"""

from collections.abc import Iterable, Sequence

from markupsafe import Markup

from ..html import markup
from .findings import Findings, decibels, label, percent
from .requirements import mark

_SIGNS = {
    "meets": ("good", "✓"),
    "marginal": ("warn", "~"),
    "unclear": ("warn", "?"),
    "fails": ("bad", "✗"),
}
_TITLE = "With fewer samples, or more"
_CHOICE = Markup(
    '<label><input type="radio" name="n" id="rung-{i}" value="{n}" aria-label="{n} samples: '
    '{grade}"{checked}><b>{n:,}</b><span class="{tone}" aria-hidden="true">{sign}</span></label>'
)


def chooser(rungs: Sequence[Findings], at_hand: Findings) -> Markup:
    choices = []
    for i, found in enumerate(rungs):
        grade, checked = found.grade("verdict"), " checked" * (found is at_hand)
        tone, sign = _SIGNS[grade]
        n = found.scenario.n
        choices.append(_CHOICE.format(i=i, n=n, grade=grade, checked=checked, tone=tone, sign=sign))
    return Markup(
        '<fieldset class="chooser"><legend>Choose the number of training samples. <small>This '
        "radar has {:,}. ✓ meets the requirements, ~ is marginal, ? is unclear, ✗ fails."
        "</small></legend><div>{}</div></fieldset>"
    ).format(at_hand.scenario.n, markup.join(choices))


def alternatives(parts: Iterable[str], shown: int) -> Markup:
    """One part for each rung, of which the chosen one shows."""
    part = Markup('<div class="rung rung-{}"{}>{}</div>')
    return markup.join(
        part.format(i, " hidden" * (i != shown), each) for i, each in enumerate(parts)
    )


def _chosen(found: Findings) -> list[str]:
    return found.verdict.attrs["chosen"].split()


def ladder_table(rungs: Sequence[Findings], at_hand: Findings) -> Markup:
    def row(found: Findings) -> list[str]:
        n = f"{found.scenario.n:,}"
        cells = [Markup("<b>{}</b> <small>at hand</small>").format(n) if found is at_hand else n]
        for method in (found.lead, found.baseline):
            pd, lost = percent(found.value("pd", method)), decibels(found.value("loss_db", method))
            cells += [label(method), mark(found.grade("verdict", method)), pd, lost]
        gain = decibels(found.gain_over(found.baseline), "+")
        return [
            *cells,
            {"same": "none", "unclear": "unclear"}.get(found.sees(found.baseline), gain),
        ]

    outcome = ["Verdict", "Finds it", "Lost"]
    header = ["Samples", "Best chosen method", *outcome, "Baseline", *outcome, "Gain"]
    table = markup.table(_TITLE, header, map(row, rungs))
    most = max(found.verdict.attrs["trials"] for found in rungs if found is not at_hand)
    caption = (
        f"The gain is over the baseline. Each row averages up to {most} simulated runs; the one at "
        f"hand, {at_hand.verdict.attrs['trials']}."
    )
    ran = {name for found in rungs if found is not at_hand for name in _chosen(found)}
    for name in [name for name in _chosen(at_hand) if name not in ran]:
        caption += (
            f" {label(name)} is slow and gains nothing there, so the other rows leave it out."
        )
    return Markup('<section class="ladder">{}</section>').format(
        markup.titled(_TITLE, "", table, caption)
    )
