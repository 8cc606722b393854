"""The five headline numbers: shrinkage against the conventional method and RCML-EL."""

from collections.abc import Callable
from math import isnan

from markupsafe import Markup

from ....core.studies.briefing.verdicts import range_ratio
from .. import markup, words
from .findings import CANNOT_RUN, OURS, RIVALS, Findings, change, decibels, label, speed
from .sentences import gain_over

Row = tuple[str, str]

_OVER = {"sample": "over conventional", "rcml-el": "over RCML-EL"}


def headlines(found: Findings, pinned: Findings | None = None) -> Markup:
    def each(value: Callable[[Findings, str], str]) -> list[Row]:
        rows = [("with shrinkage", value(found, OURS))]
        rows += [(label(rival), value(found, rival)) for rival in RIVALS]
        return [*rows, ("Pinned", value(pinned, OURS))] if pinned else rows

    def gains(write: Callable[[float], str], third: tuple[str, float]) -> list[Row]:
        """The first row is the large one, so rivals that cannot run come after the third."""
        rows = [(_OVER[r], write(found.value("gain_db", r))) for r in RIVALS if found.runs(r)]
        rows.append((third[0], write(third[1])))
        rows += [(label(rival), CANNOT_RUN) for rival in RIVALS if not found.runs(rival)]
        return [*rows, ("over pinned", write(gain_over(found, pinned)))] if pinned else rows

    limit = f"To lose at most {float(found.verdict.required_loss_db):g} dB."
    floors = any(map(found.at_floor, (OURS, *RIVALS))) or (pinned and pinned.at_floor())
    tiles = [
        (
            "Samples needed",
            each(_samples),
            limit + (" *The fewest it can run on." if floors else ""),
        ),
        (
            "Signal gained",
            gains(lambda gain: decibels(gain, "+"), ("over no filter", found.gain_over_no_filter)),
            "Against clutter and noise. 3\N{NO-BREAK SPACE}dB is double.",
        ),
        (
            "Detection range",
            gains(
                lambda gain: change(range_ratio(gain)),
                ("versus the ideal", -found.value("loss_db")),
            ),
            "By the fourth-root law: 12\N{NO-BREAK SPACE}dB doubles the range.",
        ),
        (
            "Slowest target",
            each(_slowest),
            "Least ground speed that is found as often as required.",
        ),
        ("Computing time", each(_time), "To build one filter, on one core of this computer."),
    ]
    return markup.join(_tile(*tile) for tile in tiles)


def _samples(found: Findings, method: str) -> str:
    return found.samples(method) + ("*" if found.at_floor(method) else "")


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
