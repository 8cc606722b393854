"""Where clutter fills most dimensions, the median eigenvalue is no noise."""

import numpy as np
import pytest
from pytest import approx
from support.draws import spectrum_with, spiked_snapshots
from support.radars import CRABBED, FOLDED

from clutterscope.core import estimate, explore, monte_carlo, plan, sinr_loss
from clutterscope.core.estimators.processors import noise_floor
from clutterscope.core.estimators.shrinkage import floor_fit
from clutterscope.core.simulation.sampler import Sampler
from clutterscope.core.units import to_db


def loss_db(s, n, method):
    kept = monte_carlo(s, n, 8, method, detectors=(), workers=1).target_scnr
    return -to_db(kept.mean("trial").values[0])


@pytest.mark.parametrize("rank", [10, 28, 34])
def test_the_noise_is_found_under_a_slope_of_clutter(rank):
    snapshots = spiked_snapshots(0, 40, 320, np.geomspace(1e6, 5, rank))[0]
    assert to_db(estimate(snapshots, "fml").noise_power) == approx(0, abs=1)


def test_a_tiny_last_eigenvalue_at_n_equal_to_p_is_not_taken_for_the_noise():
    values = estimate(spiked_snapshots(0, 20, 20)[0]).sample_eigenvalues * np.append([1] * 19, 1e-4)
    assert to_db(floor_fit(spectrum_with(values, 20))[1]) == approx(0, abs=2)


@pytest.mark.parametrize("crab", [4, 20, 70])
def test_the_stationary_window_does_not_collapse_with_more_samples(crab):
    losses = loss_db(CRABBED.replace(crab=crab), [64, 250, 2000], "shrinkage-stationary")
    assert losses.max() < 1
    assert np.all(np.diff(losses) < 0)


def test_loading_stays_near_the_sample_covariance_where_shrinkage_is_misled_and_says_so():
    assert loss_db(FOLDED, None, "loading") < 2 < 4 < loss_db(FOLDED, None, "shrinkage")
    assert "Shrinkage may take clutter for noise" in explore(FOLDED, ["shrinkage"]).notes


def test_a_processor_finds_the_noise_where_clutter_fills_each_of_two_pulses():
    s = CRABBED.replace(channels=8, pulses=2, crab=0, speed=87.5, scene_width=180, n=160)
    assert to_db(noise_floor(Sampler.of(s).training(0, s.n))) == approx(0, abs=1)


def test_plan_passes_over_a_dip_at_few_samples():
    """In noise alone, loading hardly adapts to two samples, and loses most near n = p."""
    s = CRABBED.replace(terrain=False, loading_db=-5)
    assert loss_db(s, 2, "loading") < 0.5 < loss_db(s, s.p, "loading")
    n = int(plan(s, 0.5, "loading", 24, workers=1).n_required.item())
    assert n > s.p
    assert loss_db(s, [2 * n, 10 * n], "loading").max() < 0.5


def test_with_no_usable_speed_there_is_no_slowest_one():
    result = sinr_loss(CRABBED.replace(channels=1, transmit_elements=1), [])
    assert np.isnan(result.mdv).all()
    assert "No speed is usable" in result.notes
