"""The Brief: its numbers against the truth, and each sentence and grade against its numbers."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from clutterscope import core
from clutterscope.core import briefing
from clutterscope.core.studies.briefing.assessment import CANDIDATES
from clutterscope.dashboard.figures.brief.findings import Findings
from clutterscope.dashboard.figures.brief.headlines import headlines
from clutterscope.dashboard.figures.brief.pictures import visibility
from clutterscope.dashboard.figures.brief.requirements import requirements_table
from clutterscope.dashboard.figures.brief.sentences import closing

from .checks import Check
from .compare import DRAWS, MATTERS_DB, MATTERS_PD, interval, settled
from .simulations import TRIALS
from .truth import UNTAPERED, Measured, Radar

BEFORE_THE_PAPER = (
    *("sample", "loading", "fml", "rcml-el", "ledoit-wolf", "tyler"),
    *("staggered", "adjacent-bin", "jdl", "unadapted"),
)
_PD, _LOSS_DB = 0.8, 1.0


def findings(s: core.Scenario) -> Findings:
    """The truth of ``auto`` takes longer than all the rest, so it joins one Brief in ten."""
    chosen = [name for name in CANDIDATES if name != "auto" or s.seed % 10 == 0]
    runs = briefing.assess(s, TRIALS, estimators=chosen, workers=1)
    return Findings(s, briefing.judge(runs, s.snr_db, s.pfa, _PD, _LOSS_DB), None)


def usable(s: core.Scenario, names: tuple[str, ...]) -> list[str]:
    return [name for name in names if s.effective_n >= s.p or name not in ("sample", "rcml-el")]


def checks(radar: Radar, found: Findings) -> Iterator[Check]:
    for name in dict.fromkeys([found.lead, found.baseline]):
        yield from _row(radar, found, name)
    yield from _baseline(radar, found)
    yield from _sentences(radar, found)


def _as_built(radar: Radar, name: str) -> str:
    if name != "unadapted":
        return name
    return min((name, UNTAPERED), key=lambda each: radar.loss_db(each, 2).value)


def _around(found: Findings, name: str, value: str, margin: str) -> tuple[float, float, float]:
    middle, reach = found.value(value, name), found.value(margin, name)
    return middle, middle - reach, middle + reach


def _row(radar: Radar, found: Findings, name: str) -> Iterator[Check]:
    built = _as_built(radar, name)
    pd, loss = partial(radar.at_true_pfa, built), partial(radar.loss_db, built)
    yield from interval("Brief Pd", name, _around(found, name, "pd", "pd_margin"), pd, MATTERS_PD)
    stated = _around(found, name, "loss_db", "loss_margin_db")
    yield from interval("Brief loss", name, stated, loss, MATTERS_DB)

    def misses(draws: int) -> Measured:
        return Measured(1 - pd(draws).value, pd(draws).error)

    for what, cost, limit, matters in (
        ("pd_grade", misses, 1 - _PD, MATTERS_PD),
        ("loss_grade", loss, _LOSS_DB, MATTERS_DB),
    ):
        grade = found.grade(what, name)
        # Marginal must be a near miss or a close call. Any other word claims nothing.
        spans = {"meets": (-np.inf, 1), "marginal": (0.5, 1.5), "fails": (1, np.inf)}
        low, high = limit * np.array(spans.get(grade, (-np.inf, np.inf))) + [-matters, matters]

        def holds(true: Measured, low: float = low, high: float = high) -> bool:
            return low - 3 * true.error <= true.value <= high + 3 * true.error

        true = settled(holds, cost)
        detail = f"{name}: {what} is {grade}, for truly {true.value:.2f} against {limit:.2g}"
        yield Check("Brief grade", holds(true), detail)


def _baseline(radar: Radar, found: Findings) -> Iterator[Check]:
    s, named = radar.s, _as_built(radar, found.baseline)
    first = {name: radar.loss_db(name, 6).value for name in usable(s, BEFORE_THE_PAPER)}
    rival = min((name for name in first if name != found.baseline), key=first.__getitem__)
    ours, theirs = radar.loss_db(named, DRAWS), radar.loss_db(rival, 48)
    doubt = np.hypot(
        4 * np.hypot(ours.error, theirs.error), found.value("loss_margin_db", found.baseline)
    )
    yield Check(
        "Brief baseline",
        ours.value - theirs.value <= doubt + MATTERS_DB,
        f"{found.baseline} loses {ours.value:.2f} dB, and {rival} only {theirs.value:.2f}",
    )


def _sentences(radar: Radar, found: Findings) -> Iterator[Check]:
    verdict, lead, baseline = found.verdict, found.lead, found.baseline
    parts = requirements_table(found).striptags(), headlines(found).striptags()
    text = " ".join([*closing(found), *parts])
    gain = found.value("loss_db", baseline) - found.value("loss_db")
    doubt = found.value("lead_gain_margin_db", baseline)
    more = found.value("pd") - found.value("pd", baseline)
    pd_doubt = found.value("pd_margin") + found.value("pd_margin", baseline)
    ideal, worst = radar.ideal_loss_db(radar.s.doppler), max(found.value("loss_db"), 0)
    farther = re.search(r"It sees (\d+)% farther", text)
    alike = abs(gain) + doubt < 0.5 and abs(more) < 0.1
    rules = {
        "no real difference": alike,
        "gains nothing": gain + doubt < 0.5 and (more < 0.1 or more < pd_doubt),
        "It sees \\d+% farther|times as far as": gain > doubt
        and (more > -0.1 - pd_doubt or "less often" in text)
        and not (farther and abs(int(farther[1]) / 100 + 1 - 10 ** (gain / 40)) > 0.006),
        "It sees only": gain < -doubt,
        "meets the requirements\\b(?!\\?)": found.value("pd") >= _PD and worst <= _LOSS_DB,
        "fails the requirements": found.value("pd") < _PD or worst > _LOSS_DB,
        "is only marginal": found.value("pd") > 0.65 and worst < 1.6 * _LOSS_DB,
        "target is beside the clutter|target, beside the clutter": ideal < 3.5,
        "needs no clutter filter": float(verdict.unadapted_db) > found.value("output_db") - 0.5,
        "too close to the clutter": ideal > 0.5 or radar.s.heavy_tails > 0,
        "a little too faint": ideal < 1.5,
        "is itself the best established": lead in BEFORE_THE_PAPER,
    }
    numbers = (
        f"gain {gain:.2f} ± {doubt:.2f} dB, Pd {more:+.2f} ± {pd_doubt:.2f}, ideal {ideal:.1f}"
    )
    for phrase, holds in rules.items():
        if re.search(phrase, text):
            yield Check("Brief sentence", bool(holds), f"“{phrase}” beside {numbers}")
    for pd, margin in (
        (float(verdict.unadapted_pd), float(verdict.unadapted_db)),
        (found.value("pd"), found.value("output_db")),
    ):
        words = visibility(pd, margin, verdict)
        holds = (words == "stands clear") == (pd >= _PD) and ("buried" not in words or margin < 0)
        yield Check("Brief sentence", holds, f"“{words}” beside a Pd of {pd:.2f}")
    yield Check("Brief sentence", not re.search(r"\b(nan|inf)\b", text), "a raw NaN")
