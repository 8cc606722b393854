import numpy as np
import pytest
from pytest import approx
from support import paper
from support.draws import mean_of, white

from clutterscope.core.theory import spiked


@pytest.mark.parametrize("gamma", [0.01, 0.5, 1, 4])
def test_true_position_inverts_sample_position(gamma):
    spike = spiked.threshold(gamma) * np.geomspace(1.01, 1e12, 20)
    assert spiked.true_position(spiked.sample_position(spike, gamma), gamma) == approx(spike)
    assert spiked.squared_overlap(spike, gamma) == approx(paper.squared_cosine(spike, gamma))


def test_a_spike_below_the_threshold_leaves_no_trace():
    assert spiked.sample_position([1, 1.2, 1.5], 0.25) == approx(2.25)
    assert not spiked.squared_overlap([1, 1.2, 1.5], 0.25).any()


def test_tilt_keeps_its_digits_for_a_strong_spike():
    assert spiked.squared_tilt(1e18, 0.5) * 1e18 == approx(0.5)


@pytest.mark.parametrize("n", [128, 32])
def test_a_sample_spike_overshoots_and_tilts_as_the_limits_say(n):
    rng, p, spike = np.random.default_rng(0), 64, 8.0
    root = np.sqrt(np.append(spike, np.ones(p - 1)))[:, None]
    draws = [paper.decompose(root * white(rng, p, n)) for _ in range(200)]
    assert spiked.sample_position(spike, p / n) == mean_of([d[0] for d, _ in draws])
    assert spiked.squared_overlap(spike, p / n) == mean_of([abs(v[0, 0]) ** 2 for _, v in draws])
