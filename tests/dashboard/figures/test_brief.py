import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import xarray as xr
from support.radars import FOLDED, ONE_CHANNEL

from clutterscope.core import Scenario, plan
from clutterscope.core.estimators.registry import ESTABLISHED
from clutterscope.core.studies.briefing.assessment import CANDIDATES, assess
from clutterscope.core.studies.briefing.echoes import echoes
from clutterscope.core.studies.briefing.verdicts import judge
from clutterscope.dashboard.figures.brief import report
from clutterscope.dashboard.figures.brief.curves import COLUMNS
from clutterscope.dashboard.figures.brief.decision import decision
from clutterscope.dashboard.figures.brief.findings import (
    Findings,
    label,
    mention,
    percent,
    simulated_radar,
)
from clutterscope.dashboard.figures.brief.headlines import headlines
from clutterscope.dashboard.figures.brief.pictures import after, before
from clutterscope.dashboard.figures.brief.requirements import requirements_table
from clutterscope.dashboard.figures.brief.sentences import closing, comparison

SMALL = {"channels": 6, "pulses": 8, "transmit_elements": 6, "n": 192}
WARD = Scenario.preset("ward").replace(**SMALL, snr_db=15, jammers=())
QUIET = Scenario.preset("noise-only").replace(**SMALL)
ON_A_SPIKE = Scenario.preset("textbook").replace(angle=0, doppler=0, n=128, snr_db=30)


@cache
def findings(s, trials=12, methods=CANDIDATES):
    """With the samples needed only where a closed form gives them."""
    runs = assess(s, trials, estimators=methods, workers=1)
    return Findings(s, judge(runs, s.snr_db, s.pfa), plan(s, trials=0))


def needing(found, **counts):
    needs = found.needs.isel(estimator=[0] * len(counts)).assign_coords(estimator=list(counts))
    return replace(found, needs=needs.assign(n_required=("estimator", list(counts.values()))))


def rows(found):
    table = requirements_table(found).split("<tbody>")[1]
    return [row.striptags() for row in table.split("</tr>")[:-1]]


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
    results = echoes(s, CANDIDATES), findings(s).verdict
    assert before.chart(*results).title == f"Before: the target {first}"
    assert after.chart(*results).title == f"After: the target {second}"


@pytest.mark.parametrize(
    ("s", "phrases"),
    [
        (WARD.replace(n=16), ["stationary shrinkage meets", "farther than", "EL cannot run"]),
        (WARD.replace(n=10**4), ["but gains nothing", "no real difference"]),
        (WARD.replace(snr_db=0), ["fails", "too faint"]),
        (WARD.replace(doppler=0), ["fails", "too close to the clutter"]),
        (QUIET, ["gains nothing", "needs no clutter filter", "Against the unadapted filter"]),
    ],
)
def test_the_conclusion_follows_the_numbers(s, phrases):
    text = " ".join(closing(findings(s)))
    assert [phrase for phrase in phrases if phrase not in text] == []


@pytest.mark.parametrize("s", [WARD, WARD.replace(n=16), QUIET, ON_A_SPIKE])
def test_the_baseline_is_the_best_established_method_and_is_named(s):
    found = findings(s)
    losses = found.verdict.loss_db.reindex(estimator=list(ESTABLISHED))
    assert {"sample", "fml", "rcml-el", "ledoit-wolf", "tyler"} < set(ESTABLISHED)
    assert found.baseline == losses.idxmin().item()
    assert f"{mention(found.baseline)}, the best established method" in closing(found)[1]
    assert any(row.startswith(f"{label(found.baseline)} baseline") for row in rows(found))


def test_where_clutter_leaves_no_floor_the_baseline_is_as_good_as_the_sample_covariance():
    found = findings(FOLDED, methods=("shrinkage",))
    assert found.value("loss_db", found.baseline) <= found.value("loss_db", "sample") < 1


def with_numbers(found, method, **numbers):
    verdict = found.verdict.copy(deep=True)
    for name, value in numbers.items():
        verdict[name].loc[method] = value
    return replace(found, verdict=verdict)


def test_a_large_doubt_or_another_pd_is_never_no_difference():
    found = findings(WARD.replace(n=10**4))
    assert "no real difference" in closing(found)[1]
    doubtful = closing(with_numbers(found, found.baseline, lead_gain_margin_db=2))
    assert "too few draws to tell" in doubtful[1] and "gains nothing" not in doubtful[0]
    rarer = with_numbers(found, found.lead, pd=0.27, pd_low=0.22, pd_high=0.3)
    assert "finds the target less often: 27% against" in closing(rarer)[1]


def test_a_target_on_the_ridge_is_not_beside_the_clutter_however_little_a_filter_gains():
    found = findings(ONE_CHANNEL.replace(doppler=0))
    assert found.gain_over_no_filter < 3
    assert "beside" not in headlines(found) + requirements_table(found)


def test_the_conclusion_admits_a_better_baseline():
    headline, reasons = closing(findings(WARD.replace(n=64), methods=("sample",)))
    assert headline.endswith("gains nothing.") and "It sees only" in reasons


def test_the_baseline_is_pictured_where_no_chosen_method_can_run():
    s, methods = WARD.replace(n=16), ("rcml-el",)
    chart = after.chart(echoes(s, methods), findings(s, methods=methods).verdict)
    assert np.isfinite(chart.layers[0].z).all()


def test_enough_means_that_every_requirement_is_met():
    ample = WARD.replace(n=1000)
    met, faint = (
        rows(findings(s, methods=("shrinkage",))) for s in (ample, ample.replace(snr_db=9))
    )
    assert "enough" in met[0] and "holds down to a target of" in met[0]
    assert "yet misses too often" in faint[0] and "enough" not in " ".join(faint)
    assert "would hold for a target of" in faint[0]


def test_the_weakest_target_is_a_span_where_the_draws_leave_the_threshold_in_doubt():
    def is_span(n):
        found = findings(WARD.replace(n=n, pfa=1e-6, snr_db=5), methods=("shrinkage-stationary",))
        said = requirements_table(replace(found, verdict=found.verdict.assign(required_loss_db=9)))
        return bool(re.search(r"target of \S+( to)?", said.striptags())[1])

    assert is_span(6) and not is_span(1000)


def test_samples_are_held_against_the_established_method_that_needs_fewest():
    found = findings(WARD.replace(n=10**4), methods=("shrinkage",))
    other = next(name for name in ("jdl", "staggered") if name != found.baseline)
    found = needing(found, **{"shrinkage": 100, found.baseline: 400, other: 50})
    assert f"though {mention(other)} would do with fewer samples" in closing(found)[1]
    assert f"<dt>{label(other)}</dt><dd>about 50</dd>" in headlines(found)


def test_numbers_that_come_from_a_target_beside_the_clutter_say_so_where_they_stand():
    beside = findings(
        Scenario.preset("coastal").replace(pulses=16, n=7, cnr_db=0), 12, ("shrinkage",)
    )
    assert beside.value("slowest_speed") == 0
    tiles = headlines(beside).split("</section>")
    assert all("beside the clutter" in x for x in (tiles[0], tiles[3], requirements_table(beside)))
    assert "beside" not in headlines(findings(WARD)) + requirements_table(findings(WARD))


def test_before_and_after_share_one_colour_scale():
    results = echoes(WARD, CANDIDATES), findings(WARD).verdict
    assert before.chart(*results).layers[0].limits == after.chart(*results).layers[0].limits


def test_one_draw_is_called_a_first_look():
    assert closing(findings(WARD, 1))[0].startswith("At first look")


def test_the_comparison_names_the_change_and_its_direction():
    fewer = findings(WARD.replace(n=4))
    assert "less clear" in comparison(fewer, findings(WARD))
    assert "clearer" in comparison(findings(WARD), fewer)
    assert "training samples 192 to 4" in comparison(fewer, findings(WARD))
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
    text += after.chart(echoes(s, CANDIDATES), found.verdict).caption
    assert "nan" not in text.lower()
    assert "inf" not in text


def test_a_probability_is_never_rounded_to_certainty():
    shown = [percent(share) for share in (1e-4, 0.5, 0.9962, 1)]
    assert shown == ["under 1%", "50%", "99.6%", "over 99.9%"]


def test_a_miss_is_not_announced_while_a_chosen_method_is_missing():
    failing = findings(WARD.replace(n=16), methods=("shrinkage",))
    meeting, hopeless = findings(WARD.replace(n=16)), findings(WARD.replace(snr_db=0))
    assert closing(replace(hopeless, awaited="auto")) == closing(hopeless)
    assert closing(replace(failing, awaited="auto"))[0] == "Auto is still computing…"
    assert closing(replace(meeting, awaited="auto")) == closing(meeting)


def test_the_rival_in_the_first_picture_is_the_best_established_method():
    found = findings(WARD.replace(n=16))
    layers = {layer.name: layer for layer in decision.chart(found.verdict).layers}
    best = found.verdict.pd.sel(estimator=[m for m in ESTABLISHED if m in found.verdict.estimator])
    assert layers["Best rival, at hand"].y == pytest.approx(100 * float(best.max()))
    assert layers[f"{label(found.lead)}, at hand"].y == pytest.approx(100 * found.value("pd"))


def test_a_report_whose_lead_ran_only_at_the_samples_at_hand_traces_the_next_best(monkeypatch):
    s, drawn = WARD.replace(n=16), []
    found = findings(s)
    found = replace(found, verdict=found.verdict.assign_attrs(lead="auto"))
    quick = findings(WARD.replace(n=8), 2, ("shrinkage", "shrinkage-stationary"))
    seen = echoes(s, ["auto", quick.lead])
    monkeypatch.setattr(report, "figure_html", lambda chart: drawn.append(chart) or "")
    report.report(seen, found, others=[(quick.scenario, seen, quick.verdict)])
    points = {layer.name: np.isfinite(layer.y).sum() for layer in drawn[0].layers}
    assert (points["Auto"], points["Stationary shrinkage"]) == (1, 2)
    assert drawn[0].title.startswith("Stationary shrinkage")


def test_the_example_holds_a_decision():
    s = Scenario.preset("example")
    found = findings(s, 6)
    assert s.pulse_phase and s.pulse_gain_db and found.verdict.best_pd > found.verdict.required_pd
    assert found.grade("verdict") == "meets"
    assert {found.grade("verdict", rival) for rival in found.rivals} == {"fails"}
    assert "A chosen example" in simulated_radar(s)


def test_the_samples_needed_are_enough_to_find_the_target_too():
    found = findings(WARD.replace(n=16))
    found = needing(found, **{found.lead: 5, found.baseline: 90})
    assert "Finding it may take more" in headlines(found)

    def with_curve(*pd):
        curve = ("estimator", "n"), [pd]
        axes = {"estimator": [found.lead], "n": [4, 6, 10, 40]}
        return headlines(replace(found, curves=xr.Dataset(dict.fromkeys(COLUMNS, curve), axes)))

    assert "<b>about 8</b>" in with_curve(0.1, 0.7, 0.88, 1)
    assert "<b>about 5</b>" in with_curve(0.9, 0.9, 0.9, 1)
