"""The brief's conclusion, and its comparison with a pinned scenario."""

from ....core.estimators.registry import ESTABLISHED, RECOMMENDED
from ....core.scene.fields import FIELDS
from ....core.specs import Number
from ....core.studies.briefing.verdicts import MARGINAL, compared_in_range, range_ratio
from ..common import words
from .findings import Findings, decibels, mention, pd_span, percent

_OUTCOMES = {
    "meets": "meets the requirements",
    "marginal": "is only marginal",
    "unclear": "may meet the requirements: too few draws to tell",
    "fails": "fails the requirements",
}
_PLAIN_NAMES = {
    "n": "training samples",
    "angle": "target direction",
    "doppler": "target speed",
    "snr_db": "target strength",
}
_MOST_CHANGES = 3


def closing(found: Findings) -> tuple[str, str]:
    """The verdict on the best chosen method, and how it stands to the baseline and the others."""
    samples = words.count(found.scenario.n, "training sample")
    opening = "At first look" if found.verdict.attrs["trials"] == 1 else f"With {samples}"
    lead, baseline, verdict = mention(found.lead), found.baseline, found.grade("verdict")
    headline = f"{opening}, {lead} {_OUTCOMES[verdict]}"
    # No method mends what the ideal filter fails at.
    if found.awaited and verdict != "meets" and found.verdict.best_pd >= found.verdict.required_pd:
        so_far = f"The best of the others, {lead}, {_OUTCOMES[verdict]}."
        return _capital(f"{mention(found.awaited)} is still computing…"), so_far
    no_gain = found.sees(baseline) in ("same", "less") and found.finds(baseline) in ("same", "less")
    if (no_gain or found.lead == baseline) and verdict != "unclear":
        headline += f", {'but' if verdict == 'meets' else 'and'} gains nothing"
    idle = [mention(rival) for rival in found.rivals if not found.runs(rival)]
    rest = [_against_the_baseline(found), _finds_it_more_often(found), _reason(found)]
    if found.lead == RECOMMENDED and (used := found.verdict.attrs.get("used")):
        rest.append(f"Auto uses {used}.")
    rest += [_capital(f"{words.listed(idle)} cannot run on so few.")] if idle else []
    return f"{headline}.", " ".join(filter(None, rest))


def _capital(sentence: str) -> str:
    return sentence[0].upper() + sentence[1:]


def _reason(found: Findings) -> str:
    if found.grade("verdict") == "meets":
        idle = compared_in_range(max(found.gain_over_no_filter, 0), 0) == "same"
        idle = idle and found.verdict.unadapted_pd >= found.verdict.required_pd
        return "This target needs no clutter filter." if idle else ""
    if found.verdict.clutter_free_pd < found.verdict.required_pd:
        return "The target is too faint to find that often, even with no clutter at all."
    if found.verdict.best_pd < found.verdict.required_pd:
        best = percent(float(found.verdict.best_pd))
        flaw = (
            "too close to the clutter" if found.verdict.best_loss_db > 1 else "a little too faint"
        )
        cause = f"The target is {flaw}: even the ideal filter finds it"
        if found.scenario.heavy_tails:
            cause = "The clutter is too spiky: even the ideal filter finds the target"
        return f"{cause} only {best} of the time.".replace("only under", "under")
    if found.grade("pd_grade") == "unclear":
        return f"It finds the target {pd_span(found, found.lead)} of the time."
    if found.grade("loss_grade") != "meets":
        if found.planned("outcome") == "unreachable":
            return "No practical number of samples keeps the loss that small."
        if found.needed() > found.scenario.n:
            return f"It takes {found.samples()} samples to keep the loss within the limit."
    return ""


def _against_the_baseline(found: Findings) -> str:
    # A study of the paper's three methods alone holds no established one.
    best = "the best established method here" * (found.baseline in ESTABLISHED)
    if found.lead == found.baseline:
        return best and f"It is itself {best}."
    rival = ", ".join(filter(None, [mention(found.baseline), best]))
    sees, finds, gain = (
        found.sees(found.baseline),
        found.finds(found.baseline),
        found.gain_over(found.baseline),
    )
    rates = f"{percent(found.value('pd'))} against {percent(found.value('pd', found.baseline))}"
    if sees in ("more", "less"):
        contrary = {sees, finds} == {"more", "less"}
        sentence = f"It sees {_reach(gain)} {rival} ({decibels(gain, '+')})"
        return sentence + (f", yet finds this target {finds} often: {rates}." if contrary else ".")
    if finds in ("more", "less"):
        return f"Against {rival}, it finds the target {finds} often: {rates}."
    if sees == "unclear":
        doubt = decibels(found.value("lead_gain_margin_db", found.baseline))
        return f"Against {rival}, there are too few draws to tell: {decibels(gain, '+')} ± {doubt}."
    if finds == "unclear":
        return f"Against {rival}, it loses as little signal. Detection is still in doubt: {rates}."
    ours, theirs = found.needed(), found.needed(found.thriftiest)
    sentence = f"Against {rival}, there is no real difference"
    if theirs > MARGINAL * ours and not found.beside_the_clutter:
        return f"{sentence}, though {mention(found.lead)} would do with fewer samples."
    if ours > MARGINAL * theirs:
        return f"{sentence}, though {mention(found.thriftiest)} would do with fewer samples."
    return f"{sentence}."


def _finds_it_more_often(found: Findings) -> str:
    """The baseline keeps most signal, but another method's detector may have the steadier level."""
    rivals = [name for name in ESTABLISHED if name in found.verdict.estimator and found.runs(name)]
    best = max(rivals, key=lambda name: found.value("pd", name), default=found.baseline)
    if found.finds(best) != "less" or found.finds(found.baseline) == "less":
        return ""
    return _capital(f"{mention(best)} finds it more often: {percent(found.value('pd', best))}.")


def _reach(gain_db: float) -> str:
    """Such as "18% farther than", to be followed by the other's name."""
    ratio = range_ratio(gain_db)
    if ratio >= 2:
        return f"{ratio:,.1f} times as far as"
    if ratio >= 1:
        return f"{ratio - 1:.0%} farther than"
    return f"only {percent(ratio)} as far as"


def gain_over(found: Findings, pinned: Findings) -> float:
    """How much further the target stands above clutter and noise than in the pinned scenario."""
    return found.value("output_db") - pinned.value("output_db")


def comparison(found: Findings, pinned: Findings) -> str:
    changes = _changes(found, pinned)
    if not changes:
        return "This scenario is pinned. Change a setting, or choose another scenario, to compare."
    gain = gain_over(found, pinned)
    margin = (found.value("loss_margin_db") ** 2 + pinned.value("loss_margin_db") ** 2) ** 0.5
    sees, finds = compared_in_range(gain, margin), found.finds(pinned.lead, pinned)
    now, then = percent(found.value("pd")), percent(pinned.value("pd"))
    if sees not in ("more", "less"):
        outcome = (
            "there is no real difference"
            if sees == finds == "same"
            else "there are too few draws to tell"
        )
        if finds in ("more", "less"):
            outcome = f"the target is found {now} of the time instead of {then}"
        return f"Against the pinned scenario {outcome}. Changed: {changes}."
    rates = "" if now == then else f", and is found {now} of the time instead of {then}"
    return (
        f"Against the pinned scenario the target is {decibels(abs(gain))} "
        f"{'clearer' if gain > 0 else 'less clear'}{rates}. Changed: {changes}."
    )


def _changes(found: Findings, pinned: Findings) -> str:
    now, then = found.scenario, pinned.scenario
    if now.origin != then.origin:
        return f"“{pinned.title}” to “{found.title}”"
    changes = []
    for name, spec in FIELDS.items():
        if name != "title" and (old := getattr(then, name)) != (new := getattr(now, name)):
            what = _PLAIN_NAMES.get(name, spec.label.lower())
            shown = isinstance(spec, Number) and name != "doppler"
            changes.append(f"{what} {spec.format(old)} to {spec.format(new)}" if shown else what)
    if (more := len(changes) - _MOST_CHANGES) > 0:
        changes[_MOST_CHANGES:] = [f"and {more} more"]
    return ", ".join(changes)
