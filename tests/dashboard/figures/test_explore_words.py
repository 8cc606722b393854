"""What Explore's sentences say: the best rival, the method that is hurt, and the one answer."""

import re

import numpy as np
import pytest
from pytest import approx

from clutterscope.core import Scenario, explore, plan, stress
from clutterscope.core.estimators.registry import ESTABLISHED, ESTIMATORS, why_not
from clutterscope.core.studies.briefing.assessment import assess
from clutterscope.core.studies.briefing.verdicts import judge
from clutterscope.core.units import to_db
from clutterscope.dashboard.figures.brief.findings import Findings
from clutterscope.dashboard.figures.common.abbreviations import ABBREVIATIONS
from clutterscope.dashboard.figures.html import answer, overview
from clutterscope.dashboard.figures.stress import stress_sentence
from clutterscope.dashboard.state.needs import unmet_need
from clutterscope.dashboard.state.stories import STORIES

SMALL = Scenario.preset("ward").replace(
    channels=4, pulses=8, transmit_elements=4, jammers=(), n=24, snr_db=18
)


@pytest.mark.parametrize("story", STORIES.values(), ids=STORIES)
def test_a_storys_headline_names_the_best_of_all_established_methods(story):
    s = story.state.scenario
    rivals = [name for name in ESTABLISHED if not why_not(name, s.aperture, s.n)]
    loss = -to_db(explore(s, rivals).target_scnr.values)
    said = overview.sentence(explore(s, story.state.estimators), story.setting).striptags()
    name, decibels = re.search(r"its best rival, (.*?), ([\d.]+) dB", said).groups()
    assert name == ESTIMATORS[rivals[np.argmin(loss)]].label
    assert float(decibels) == approx(loss.min(), abs=0.006)
    assert f"ground {s.scene_width:g}° wide" in said


def test_the_stress_headline_follows_the_method_that_is_hurt_wherever_it_is_listed():
    for names in (["loading", "shrinkage-stationary"], ["shrinkage-stationary", "loading"]):
        result = stress.pulse_phase(SMALL.replace(n=96), trials=4, estimators=names, workers=1)
        said = stress_sentence(result)
        assert "Stationary shrinkage is hurt most" in said
        assert re.search(r"Diagonal loading is [\d.]+ dB better", said)


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_method_runs_from_just_the_samples_that_it_says_it_needs(mirrored):
    s = SMALL.replace(n=2, pulses=7, channels=5, forward_backward=mirrored)
    for name in ("rcml-el", "sample"):
        fewest = int(re.search(r"at least (\d+)", unmet_need(s, name))[1])
        assert why_not(name, s.p, s.replace(n=fewest - 1).effective_n)
        assert not unmet_need(s.replace(n=fewest), name)


def test_every_abbreviation_in_a_methods_name_is_explained():
    labels = " ".join(entry.label for entry in ESTIMATORS.values())
    assert set(re.findall(r"\b[A-Z]{2,}(?:-[A-Z]+)?", labels)) <= ABBREVIATIONS.keys()


def test_the_answer_names_an_established_method_that_is_ahead_and_blames_a_faint_target():
    s = SMALL.replace(n=12, title="<b>mine</b>")
    runs = assess(s, 12, estimators=["shrinkage", "rcml-el"], workers=1)
    found = Findings(s, judge(runs, 18, s.pfa), plan(s, 1, ["sample"], 0))
    least = found.verdict.loss_db.idxmin().item()
    assert answer.best_method(found) == least != found.lead
    table = re.sub(r"(<.*?>)+", " ", answer.methods_table(found))
    for absent in ("RCML-EL", "Sample covariance"):  # Only the first of them was chosen.
        assert f"{absent} needs at least 32 samples" in table
    saved = answer.answer_file(found)
    assert "<b>mine" not in saved
    assert ABBREVIATIONS["Pd"] in saved and "Texas" not in saved
    assert "even the ideal filter" in answer.summary(Findings(s, judge(runs, 0, s.pfa), None))


def test_the_answer_lists_what_the_form_does_not_show():
    said = answer.rests_on(Scenario.preset("coastal"), ["cnr_db", "scene_width"])
    for part in ("Only 16° of ground", "taken as perfect", "outside the transmit beam"):
        assert part in said
    assert "terrain texture: 12 dB" in said and "scene width:" not in said
