import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from support.draws import mean_of

from clutterscope.core import Scenario, monte_carlo
from clutterscope.core.theory import spiked
from clutterscope.core.units import to_db

PINNED = Path(__file__).parents[2] / "fixtures" / "v1" / "presets.json"


def clutter_over_noise(s):
    return np.linalg.eigvalsh(s.covariance())[::-1] / s.noise_power - 1


@pytest.mark.parametrize("name", ["coastal", "ward", "textbook", "noise-only", "defaults"])
def test_presets_keep_their_values_because_links_store_only_differences(name):
    s = Scenario() if name == "defaults" else Scenario.preset(name)
    pinned = json.loads(PINNED.read_text(encoding="utf-8"))[name]
    assert s == Scenario(**pinned, point_patches=name == "coastal")


def test_the_papers_comparison_is_coastal_with_the_target_in_the_beam():
    coastal = Scenario.preset("coastal")
    in_the_beam = coastal.replace(angle=coastal.look_angle, origin="paper", title="The paper")
    assert Scenario.preset("paper") == in_the_beam


def test_coastal_has_the_papers_size_and_25_eigenvalues_above_the_noise():
    s = Scenario.preset()
    assert (s.p, s.n, s.noise_power, s.angle, s.doppler) == (512, 1024, 5e-14, 30, 0.2)
    clutter = clutter_over_noise(s)
    assert np.sum(clutter > 1) == approx(25, abs=2)
    assert 15 < to_db(clutter[0]) < 23


def test_ward_follows_brennans_rule():
    s = Scenario.preset("ward")
    clutter = clutter_over_noise(s.replace(jammers=()))
    assert np.sum(clutter > 1) == np.sum(clutter > 1e-6) == 18 + 17
    assert to_db(clutter.mean()) == approx(47)
    assert np.sum(clutter_over_noise(s) > 1) == 69
    assert to_db(clutter_over_noise(s.replace(terrain=False)).mean()) == approx(38, abs=0.02)


def test_textbook_is_exactly_spiked_on_both_sides_of_the_threshold():
    s = Scenario.preset("textbook")
    assert 1 + clutter_over_noise(s) == approx([*s.spikes, *np.ones(s.p - len(s.spikes))])
    assert min(s.spikes) < spiked.threshold(s.gamma) < max(s.spikes)
    result = monte_carlo(s, trials=40, estimators="shrinkage", detectors=[], workers=1)
    assert result["rank"].median() == np.sum(np.array(s.spikes) > spiked.threshold(s.gamma))


def test_noise_only_is_white_and_has_rank_0_in_most_draws():
    s = Scenario.preset("noise-only")
    assert np.array_equal(s.covariance(), np.eye(128))
    result = monte_carlo(s, trials=60, estimators="shrinkage", detectors=[], workers=1)
    assert (result["rank"] == 0).mean() > 0.75
    assert mean_of(result.noise_power.values.ravel()) == 1
