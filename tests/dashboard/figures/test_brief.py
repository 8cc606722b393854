from functools import cache

import pytest

from clutterscope.core import Scenario, plan
from clutterscope.core.studies.briefing.assessment import assess
from clutterscope.core.studies.briefing.echoes import echoes
from clutterscope.core.studies.briefing.verdicts import judge
from clutterscope.dashboard.figures.brief.findings import Findings, percent
from clutterscope.dashboard.figures.brief.headlines import headlines
from clutterscope.dashboard.figures.brief.pictures import after, before
from clutterscope.dashboard.figures.brief.requirements import requirements_table
from clutterscope.dashboard.figures.brief.sentences import closing, comparison

SMALL = {"channels": 6, "pulses": 8, "transmit_elements": 6, "n": 192}
WARD = Scenario.preset("ward").replace(**SMALL, snr_db=15, jammers=())
QUIET = Scenario.preset("noise-only").replace(**SMALL)
ON_A_SPIKE = Scenario.preset("textbook").replace(angle=0, doppler=0, n=128, snr_db=30)


@cache
def findings(s, trials=12):
    return Findings(s, judge(assess(s, trials, workers=1), s.snr_db, s.pfa), plan(s, trials=0))


@pytest.mark.parametrize(
    ("s", "first", "second"),
    [
        (WARD, "is buried in clutter", "stands clear"),
        (WARD.replace(doppler=0), "is buried in clutter", "is still buried in clutter"),
        (WARD.replace(snr_db=0), "is too faint to find", "is still too faint to find"),
        (QUIET, "stands clear", "still stands clear"),
    ],
)
def test_the_pictures_say_what_became_of_the_target(s, first, second):
    results = echoes(s), findings(s).verdict
    assert before.chart(*results).title == f"Before: the target {first}"
    assert after.chart(*results).title == f"After: the target {second}"


@pytest.mark.parametrize(
    ("s", "phrases"),
    [
        (WARD, ["meets the requirements", "farther than the conv", "EL there is no real diff"]),
        (WARD.replace(n=10**5), ["conventional method there is no real difference"]),
        (WARD.replace(n=32), ["fails the requirements", "It takes", "Neither the conventional"]),
        (WARD.replace(snr_db=0), ["fails", "too faint"]),
        (WARD.replace(doppler=0), ["fails", "too close to the clutter"]),
        (QUIET, ["needs no clutter filter"]),
        (ON_A_SPIKE, ["farther than RCML-EL"]),
    ],
)
def test_the_conclusion_follows_the_numbers(s, phrases):
    text = " ".join(closing(findings(s)))
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_the_conclusion_admits_a_better_rival():
    found = findings(WARD)
    verdict = found.verdict.copy(deep=True)
    verdict.gain_db.loc["rcml-el"] = -2
    assert "only 89% as far as RCML-EL" in closing(Findings(WARD, verdict, found.needs))[1]


def test_one_draw_is_called_a_first_look():
    assert closing(findings(WARD, 1))[0].startswith("At first look")


def test_the_comparison_names_the_change_and_its_direction():
    fewer = findings(WARD.replace(n=32))
    assert "less clear" in comparison(fewer, findings(WARD))
    assert "clearer" in comparison(findings(WARD), fewer)
    assert "training samples 192 to 32" in comparison(fewer, findings(WARD))
    assert "no real difference" in comparison(findings(WARD.replace(seed=1)), findings(WARD))


@pytest.mark.parametrize(
    "s",
    [
        WARD.replace(n=2),
        WARD.replace(n=48),
        WARD.replace(channels=1),
        WARD.replace(pulses=1),
        WARD.replace(channels=1, pulses=1),
        WARD.replace(forward_backward=True, n=24, swerling=1),
        WARD.replace(heavy_tails=2, snr_db=80, pfa=1e-12),
    ],
)
def test_odd_scenarios_give_words_and_never_a_raw_nan(s):
    found, pinned = findings(s, 3), findings(WARD)
    parts = requirements_table(found, pinned), headlines(found, pinned)
    text = " ".join([*(part.striptags() for part in parts), *closing(found)])
    text += after.chart(echoes(s), found.verdict).caption
    assert "nan" not in text.lower()
    assert "inf" not in text


def test_a_probability_is_never_rounded_to_certainty():
    shown = [percent(share) for share in (1e-4, 0.5, 0.9962, 1)]
    assert shown == ["under 1%", "50%", "99.6%", "over 99.9%"]
