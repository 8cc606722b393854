"""The five headline numbers: the best chosen method against the best established one."""

from collections.abc import Callable
from math import isnan

from markupsafe import Markup

from ....core.estimators.registry import described
from ....core.studies.briefing.verdicts import range_ratio
from ..common import words
from ..html import markup
from .findings import CANNOT_RUN, Findings, change, decibels, label, mention, speed
from .sentences import gain_over

Row = tuple[str, str]

_MOST_RIVALS = 2


def headlines(found: Findings, pinned: Findings | None = None) -> Markup:
    rivals = found.rivals[:_MOST_RIVALS]

    # Each number stands beside the established method that does best by it.
    thrifty = [name for name in dict.fromkeys([found.thriftiest, *rivals]) if name != found.lead]
    thrifty = thrifty[:_MOST_RIVALS]

    def each(value: Callable[[Findings, str], str], rivals: list[str] = rivals) -> list[Row]:
        rows = [(f"with {_short(found.lead)}", value(found, found.lead))]
        rows += [(label(rival), value(found, rival)) for rival in rivals]
        return [*rows, ("Pinned", value(pinned, pinned.lead))] if pinned else rows

    def gains(write: Callable[[float], str], last: tuple[str, float] | None) -> list[Row]:
        """The first row is the large one, and always against the baseline."""
        rows = [
            (f"over {_short(rival)}", write(found.gain_over(rival)))
            if found.runs(rival)
            else (label(rival), CANNOT_RUN)
            for rival in list(dict.fromkeys([found.baseline, *rivals]))[:_MOST_RIVALS]
        ]
        rows += [(last[0], write(last[1]))] if last else []
        return [*rows, ("over pinned", write(gain_over(found, pinned)))] if pinned else rows

    limit = f"{float(found.verdict.required_loss_db):g}\N{NO-BREAK SPACE}dB"
    purpose = f"To lose at most {limit}. Finding it may take more."
    if found.finding_takes_more(found.lead) or found.finds_it_with_those(found.lead):
        purpose = f"To find it, and lose at most {limit}."
    if found.beside_the_clutter:
        purpose = "Only for this target, beside the clutter."
    counts = each(_samples, thrifty)
    floors = any(count.endswith("*") for _, count in counts)
    doubt = "Too few draws to tell this from no gain." * (found.sees(found.baseline) == "unclear")
    tiles = [
        (
            "Samples needed",
            counts,
            f"{purpose}{' *Its minimum.' if floors else ''}",
        ),
        (
            "Signal gained",
            gains(
                lambda gain: decibels(gain, "+"),
                None
                if not all(described(name).adapts for name in rivals)
                else ("over no filter", found.gain_over_no_filter),
            ),
            doubt or "Against clutter and noise. 3\N{NO-BREAK SPACE}dB is double.",
        ),
        (
            "Detection range",
            gains(
                lambda gain: change(range_ratio(gain)),
                ("versus the ideal", -found.value("loss_db")),
            ),
            doubt or "By the fourth-root law: 12\N{NO-BREAK SPACE}dB doubles the range.",
        ),
        (
            "Slowest target",
            each(_slowest),
            "Zero, as it is beside the clutter or outshines it."
            if any(found.value("slowest_speed", name) == 0 for name in (found.lead, *rivals))
            else "Least ground speed found as often as required.",
        ),
        ("Computing time", each(_time), "To build one filter, on one core of this computer."),
    ]
    return markup.join(_tile(*tile) for tile in tiles)


def _short(method: str) -> str:
    return mention(method).removeprefix("the ").removesuffix(" filter")


def _samples(found: Findings, method: str) -> str:
    return found.finding_takes_more(method) or found.samples(method) + "*" * found.at_floor(method)


def _slowest(found: Findings, method: str) -> str:
    return speed(found.value("slowest_speed", method)) if found.runs(method) else CANNOT_RUN


def _time(found: Findings, method: str) -> str:
    if not found.runs(method):
        return CANNOT_RUN
    seconds = found.value("seconds", method)
    return "not yet timed" if isnan(seconds) else words.duration(seconds)


def _tile(title: str, rows: list[Row], foot: str) -> Markup:
    (what, large), *rest = rows
    others = markup.join(Markup("<div><dt>{}</dt><dd>{}</dd></div>").format(*row) for row in rest)
    return Markup(
        '<section><h2>{}</h2><p class="large"><b>{}</b> {}</p><dl>{}</dl>'
        '<p class="caption">{}</p></section>'
    ).format(title, large, what, others, foot)
