"""What each lesson's words claim, checked on the results that its figure shows."""

import re
from functools import cache

import numpy as np
import pytest
from pytest import approx

from clutterscope.core.units import to_db
from clutterscope.dashboard.figures.export import to_csv
from clutterscope.dashboard.pages.learn import lesson_settings, prose
from clutterscope.dashboard.pages.learn.course import read_course
from clutterscope.dashboard.pages.learn.demonstrations import DEMONSTRATIONS
from clutterscope.dashboard.pages.learn.lesson import Lesson
from clutterscope.dashboard.pages.learn.studies import SOURCES
from clutterscope.dashboard.runtime.calls import script

COURSE = read_course()
TINY = {"channels": 4, "pulses": 4, "n": 40, "trials": 4}


def run(demo, state, only=None):
    results = {}
    for name, call in demo.calls(state).items():
        if only is None or name in only:
            results[name] = call.run(results, **({"workers": 1} if SOURCES[name].simulated else {}))
    return results


@cache
def shown(name, *only, revealed=True, **settings):
    lesson = COURSE[name]
    state = lesson_settings.applied(
        lesson.start, {**(lesson.reveal if revealed else {}), **settings}
    )
    return run(lesson.demo, state, only or None)


def answer(name):
    return COURSE[name].choices[COURSE[name].correct - 1]


def test_the_fourteen_lessons_are_whole():
    assert len(COURSE) == 14
    for lesson in COURSE.values():
        assert isinstance(lesson, Lesson), lesson
        assert lesson.formula and lesson.play.setting in lesson.controls
        assert prose.placeholders(lesson.texts["reading"])
        assert lesson_settings.applied(lesson.start, lesson.reveal) != lesson.start


@pytest.mark.parametrize("name", DEMONSTRATIONS)
@pytest.mark.parametrize("preset", ["textbook", "noise-only"])
def test_every_figure_fills_its_placeholders_and_exports(name, preset):
    demo = DEMONSTRATIONS[name]
    state = lesson_settings.starting_state({"preset": preset, "study": "target_leak", **TINY})
    state = state.changed(terrain=True) if name == "flawed_transmitter" else state
    if "training" in demo.shown:
        state = state.changed(site="nose", site_range=5, site_train=4, estimators=["shrinkage"])
    results = run(demo, state)
    options = {option: state[option] for option in demo.options}
    chart = demo.figure.chart(*(results[source] for source in demo.shown), **options)
    assert np.isfinite([chart.limits("x"), chart.limits("y")]).all()
    assert chart.title and chart.caption and chart.basis and to_csv(chart)
    numbers = demo.numbers(state.scenario, *results.values())
    assert sorted(numbers) == sorted(demo.placeholders)
    assert not any("nan" in value.split() for value in numbers.values())


@pytest.mark.parametrize("name", COURSE)
def test_a_lessons_script_repeats_its_numbers(name, monkeypatch):
    monkeypatch.setattr("clutterscope.core.simulation.pool.core_count", lambda: 1)
    lesson = COURSE[name]
    state, made = lesson_settings.applied(lesson.start, TINY), {"print": lambda result: None}
    exec(script(state.scenario, lesson.demo.calls(state)), made)
    for source, result in run(lesson.demo, state).items():
        assert made[source].equals(result)


def test_adaptation_leaves_a_thin_ridge_on_which_a_target_stays_lost():
    assert "thin line" in answer("ridge")
    blind = (to_db(shown("ridge")["seen"].kept) < -10).mean(["angle", "doppler"]).values
    assert blind[0] > 0.4 and 0 < blind[1] < 0.06
    assert to_db(shown("ridge", doppler=0)["seen"].target_kept.values).max() < -20


def test_noise_runs_from_a_tenth_to_nearly_three():
    assert answer("noise") == "Nearly 3"
    pile = shown("noise")["pile"]
    assert 2.6 < pile.latest.max() < 3 and 0.07 < pile.latest.min() < 0.13


def test_a_larger_problem_sharpens_the_threshold_and_leaves_the_spike_hidden():
    assert answer("threshold").startswith("No")
    small, large = shown("threshold", revealed=False), shown("threshold")
    assert large["spike"].threshold == small["spike"].threshold > large["spike"].spike
    assert large["spike"].eigenvalue < large["spike"].edge and large["spike"].overlap < 0.1

    def misplaced(grid):
        return ((grid.clearance > 1) != (grid.strength > 1 + np.sqrt(grid.gamma))).sum()

    assert misplaced(large["grid"]) < misplaced(small["grid"])


def test_in_play_one_eigenvalue_waits_at_the_edge_and_then_leaves_the_bulk():
    lesson, tops = COURSE["threshold"], []
    for strength in lesson.play.frames:
        results = shown("threshold", "pile", "spike", revealed=False, strength=strength)
        chart, spike = lesson.demo.figure.chart(*results.values()), results["spike"]
        drawn = {layer.name: layer.columns()["x"] for layer in chart.layers}
        tops.append(drawn["The top one"][0])
        assert tops[-1] == approx(spike.eigenvalue.item()) and chart.limits("x") == (0, 6)
        assert drawn["Eigenvalues"].max() < spike.edge
        assert strength > spike.threshold or tops[-1] < spike.edge
    # The frames share their random numbers, so it glides.
    assert tops[-1] > 1.4 * spike.edge and np.abs(np.diff(tops)).max() < 0.15


def test_the_cloud_goes_up_and_right():
    assert answer("overshoot") == "About 5.3, tilted by 35°"
    spike = shown("overshoot")["spike"]
    for draws, claimed in ((spike.eigenvalue, 5.33), (spike.tilt, 35.3)):
        assert float(draws.mean()) == approx(claimed, abs=4 * float(draws.std()) / draws.size**0.5)
    assert (spike.eigenvalue > spike.spike).mean() > 0.9 and spike.tilt.min() > 20


def test_the_worst_case_loss_aims_at_the_truth_and_steins_below_it():
    assert answer("shrinking") == "Below the truth"

    def over_truth(**how):
        draw = shown("shrinking", **how)["draw"]
        return (draw.eigenvalue[0] / draw.true_eigenvalue).values[:4]

    # A spike's relative spread is about 1/√n.
    assert over_truth(revealed=False) == approx(1, abs=3 / np.sqrt(160))
    assert over_truth().max() < 0.8


def test_four_times_the_size_halves_the_spikes_spread_and_leaves_two_fifths_of_the_edges():
    assert "less than half" in answer("wobble") and "0.40" in COURSE["wobble"].texts["answer"]
    before, after = (shown("wobble", "laws", revealed=r)["laws"].spread for r in (False, True))
    assert (after / before).values == approx([0.40, 0.5], abs=0.005)


@pytest.mark.parametrize(("p", "r"), [(64, 8), (128, 8), (64, 16)])
def test_the_price_is_2p_without_structure_and_about_2r_with_it(p, r):
    assert answer("samples") == "About as many as before"
    sources = "theory", "theory_needs", "shrinkage_runs", "shrinkage_summary", "shrinkage_needs"
    results = shown("samples", *sources, size=p, spike_count=r, trials=8)
    assert results["theory_needs"].price.values == approx([2 * r, 2 * p], rel=0.05)
    assert 2 * r <= results["shrinkage_needs"].price.item() <= 2.5 * r
    assert results["shrinkage_summary"].scnr[0, 0] < 0.1


@pytest.mark.parametrize("seed", range(6))
def test_the_two_roads_differ_in_rank_but_hardly_in_loss(seed):
    assert answer("two-roads") == "Less than half a decibel"
    rivals = shown("two-roads", seed=seed)["rivals"]
    assert rivals["rank"][0] != rivals["rank"][1]
    assert 0 < np.ptp(to_db(rivals.target_scnr.values)) < 0.5
    # The losses that the text quotes are those that the second figure draws at the target.
    *layers, target = (
        COURSE["two-roads"].demo.beside.figure.chart(shown("two-roads", seed=seed)["cut"]).layers
    )
    curves = [layer for layer in layers if layer.name in ("Shrinkage", "RCML-EL") and layer.legend]
    drawn = [np.interp(target.x, curve.x, curve.y) for curve in curves]
    assert drawn == approx(-to_db(rivals.target_scnr.values), abs=0.005)


def test_a_hundred_times_fewer_false_alarms_take_3_db():
    assert answer("detection").startswith("3 dB")
    loose, strict = (shown("detection", revealed=r)["statistic"] for r in (False, True))
    assert float(loose.false_alarm_rate / strict.false_alarm_rate) == approx(100, rel=0.2)
    assert float(strict.threshold - loose.threshold) == approx(3, abs=0.02)
    assert strict.pd < loose.pd - 0.3


def test_a_target_in_the_training_data_costs_most_and_spiky_clutter_brings_false_alarms():
    assert "target's own echo" in answer("limits")

    def end(study):
        sweep = shown("limits", study=study, trials=8)["sweep"].sel(detector="lr-anmf")
        return sweep.isel({sweep.scnr.dims[-1]: -1})

    leak, tails, wind = map(end, ("target_leak", "heavy_tails", "clutter_motion"))
    assert leak.scnr[1] < leak.scnr[0] < min(tails.scnr[0], wind.scnr[0]) / 2
    assert to_db(tails.scnr[0]) > -3
    assert tails.false_alarm_rate[0] > 5 * COURSE["limits"].start["pfa"]


def words_of(lesson, *parts):
    return " ".join(lesson.texts[part].striptags() for part in parts or lesson.texts)


def chart_of(name, revealed):
    lesson, results = COURSE[name], shown(name, revealed=revealed, trials=4)
    state = lesson_settings.applied(lesson.start, lesson.reveal if revealed else {})
    options = {option: state[option] for option in lesson.demo.options}
    return lesson.demo.figure.chart(*map(results.get, lesson.demo.shown), **options)


def test_the_ridge_keeps_its_answer_back_and_knows_a_receding_target():
    lesson = COURSE["ridge"]
    assert "{loss_after}" not in words_of(lesson, "body", "reading")
    for doppler, motion in ((0.1, "closes"), (-0.1, "recedes")):
        seen = shown("ridge", doppler=doppler)["seen"]
        numbers = lesson.demo.numbers(lesson.start.scenario, seen)
        assert f"{motion} at 10.0 m/s" in prose.filled(lesson.texts["reading"], numbers).striptags()


def test_the_price_shows_its_rule_only_after_the_answer_and_its_failure_within_the_axes():
    def rules(chart):
        return [text for layer in chart.layers for text in getattr(layer, "text", [])]

    chart = chart_of("samples", True)
    assert (rules(chart_of("samples", False)), rules(chart)) == ([], ["2r = 16", "2p = 256"])
    assert chart.layers[-1].x.tolist() == [16, 256]  # Each label stands at the n that it names.
    dots = [layer for layer in chart.layers if layer.name == "Shrinkage"][-1].columns()
    failed = dots["y"][dots["x"] <= 16]
    assert failed.size > 1 and failed.min() > 8 and failed.max() < chart.limits("y")[1]


def test_eigenvalue_methods_share_a_wall_that_stationary_shrinkage_passes():
    assert answer("wall") == "Under 1 dB"
    results = shown("wall", trials=8)
    loss, rank = -to_db(results["wall"].scnr), int(results["wall_rank"].true_rank)
    *others, stationary = loss.sel(n=16).values
    assert stationary < 1 and min(others) > 10
    s = COURSE["wall"].start.scenario
    assert rank == s.channels + s.pulses - 1
    assert loss[:3].sel(n=64).values == approx(-to_db(1 - rank / 64), abs=0.5)


def test_a_breeze_more_than_doubles_the_slowest_speed_and_pulses_do_little():
    def slowest(**how):
        return shown("notch", **how)["notch"].mdv.sel(estimator="optimum", threshold_db=5).item()

    assert answer("notch") == "More than 10 m/s"
    assert slowest(revealed=False) == approx(5, abs=0.3) and slowest() > 10
    assert slowest(cnr_db=20) < 0.75 * slowest() and slowest(pulses=32) > 0.9 * slowest()


def test_half_a_degree_undoes_stationary_shrinkage_and_auto_mends_it():
    lesson, result = COURSE["transmitter"], shown("transmitter")["flaws"]
    stationary, auto = -to_db(result.scnr.sel(pulse_phase=[0, 0.1, 0.5]).values)
    assert answer("transmitter") == "More than 10 dB" and stationary[2] > 10
    assert stationary[0] < 1 and stationary[1] == approx(4, abs=0.5) and auto.max() < 1
    assert f"{lesson.start['cnr_db']:g} dB above" in words_of(lesson, "answer")
    assert f"−{-to_db(np.radians(0.5) ** 2):.0f} dB at 0.5°" in lesson.formula
    before = lesson.demo.calls(lesson.start)["flaws"].args[1]
    assert max(before) < 0.1  # The figure does not give the answer away.


@pytest.mark.parametrize("name", COURSE)
def test_a_lesson_opened_alone_explains_its_abbreviations_and_names_the_paper(name):
    lesson = COURSE[name]
    text = " ".join([words_of(lesson), lesson.question, *lesson.choices])
    assert set(re.findall(r"\b[A-Z]{2,}(?:-[A-Z]+)?\b|γ|\bdB\b", text)) <= lesson.terms.keys()
    assert "the paper" not in text.lower() or "Jain" in text


def test_loss_never_means_an_estimates_error():
    lesson = COURSE["shrinking"]
    labels = [label for _, label, _ in lesson.controls["loss"]["options"]]
    text = [lesson.title, lesson.question, lesson.formula, lesson.demo.figure.formula, *labels]
    assert "loss" not in " ".join([*text, words_of(lesson, "body", "answer")]).lower()


@pytest.mark.slow
def test_more_gates_hurt_until_they_are_warped():
    assert answer("neighbours") == "More than with 16"
    plain, warped = (
        shown("neighbours", estimators=("shrinkage",), trials=3, site_warp=warp)["training"]
        .sel(train=[16, 512])
        .squeeze()
        for warp in (False, True)
    )
    for result, sign in ((plain, 1), (warped, -1)):
        assert sign * result.loss_db.diff("train") > 3 * np.hypot(*result.loss_error_db.values)
