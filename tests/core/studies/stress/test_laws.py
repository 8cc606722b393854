import numpy as np
import pytest
from pytest import approx

from clutterscope.core import Scenario, monte_carlo, stress
from clutterscope.core.theory.scnr import sample_mean

SPIKED = Scenario(channels=4, pulses=8, n=64, spikes=(200, 30, 8))
GROUND = Scenario(channels=6, pulses=8, n=96, terrain=True, patches=61, angle=0, doppler=0.3)


def clearly_above(result, name, high, low):
    """By four standard errors."""
    first, second = result.sel(high), result.sel(low)
    error = np.hypot(first[f"{name}_error"], second[f"{name}_error"])
    return bool((first[name] - second[name] > 4 * error).all())


def follows_reed_mallett_brennan(result, s):
    return bool((abs(result.scnr - sample_mean(s.p, s.n)) < 4 * result.scnr_error).all())


@pytest.fixture(scope="module")
def discretes():
    return stress.discretes(SPIKED, [0, 6], [15, 35], 60, ["sample", "shrinkage"], workers=1)


def test_discretes_in_both_places_are_just_more_gaussian_clutter(discretes):
    assert follows_reed_mallett_brennan(discretes.sel(estimator="sample", place="both"), SPIKED)
    found = discretes["rank"].sel(estimator="shrinkage", place="both", power_db=35)
    assert found[1] - found[0] == approx(6, abs=0.5)


def test_unseen_discretes_raise_false_alarms_and_seen_ones_do_not(discretes):
    strong = discretes.sel(estimator="shrinkage", discretes=6, power_db=35)
    assert clearly_above(strong, "false_alarm_rate", {"place": "test"}, {"place": "both"})
    assert clearly_above(strong, "scnr", {"place": "both"}, {"place": "test"})
    unseen = discretes.sel(estimator="shrinkage", discretes=6, place="test")
    assert clearly_above(unseen, "scnr", {"power_db": 15}, {"power_db": 35})


def test_no_discretes_is_the_plain_monte_carlo(discretes):
    plain = monte_carlo(SPIKED, trials=60, estimators=["sample", "shrinkage"], workers=1)
    none = discretes.sel(discretes=0)
    assert abs(none.scnr - plain.target_scnr.mean("trial")).max() < 1e-9
    expected = plain.sel(snr_db=SPIKED.snr_db, pfa=SPIKED.pfa)
    for name in ("pd", "false_alarm_rate"):
        assert abs(none[name].sel(estimator="sample") - expected[name]).max() < 1e-6


def test_a_cell_of_the_grid_does_not_depend_on_the_others_asked_for():
    alone = stress.discretes(SPIKED, 2, 20, 2, workers=1)
    among = stress.discretes(SPIKED, [2, 9], [10, 20], 2, workers=1)
    assert abs(among.scnr - alone.scnr).max() < 1e-9


def test_discretes_in_no_training_gate_are_unseen():
    result = stress.discretes(SPIKED, 3, 30, 2, share=0, workers=1).scnr
    assert result.sel(place="both").values == approx(result.sel(place="test").values)


def test_a_target_in_every_gate_costs_the_sample_covariance_what_boroson_found():
    # With the target in the training data, ρ becomes ρ/(1 + SCNR·(1 − ρ)).
    s = SPIKED.replace(swerling=1, spikes=())
    result = stress.target_leak(s, [0, s.n], 200, "sample", workers=1).squeeze("estimator")
    rho = np.random.default_rng(0).beta(s.n - s.p + 2, s.p - 1, 10**5)
    expected = np.mean(rho / (1 + 10 ** (s.snr_db / 10) * (1 - rho)))
    assert result.scnr[1] == approx(expected, abs=4 * float(result.scnr_error[1]))
    assert clearly_above(result, "pd", {"gates": 0}, {"gates": s.n})


def test_tails_on_whole_snapshots_hurt_shrinkage_and_leave_tyler_alone():
    s = SPIKED.replace(tails_cover_noise=True)
    result = stress.heavy_tails(s, [0, 4], 24, ["shrinkage", "tyler"], workers=1)
    tails = {"heavy_tails": 0}, {"heavy_tails": 4}
    assert clearly_above(result.sel(estimator="shrinkage"), "scnr", *tails)
    assert result.scnr[1, 1] == approx(float(result.scnr[1, 0]), abs=float(result.scnr_error[1, 0]))
    assert result.gap.values[1] == approx(result.scnr.values[1] - result.scnr.values[0])


@pytest.mark.parametrize(
    ("study", "field", "level"),
    [(stress.clutter_motion, "clutter_motion", 5), (stress.channel_mismatch, "mismatch", 5)],
)
def test_motion_and_mismatch_raise_the_rank_but_stay_gaussian(study, field, level):
    result = study(GROUND, [0, level], 40, ["sample", "shrinkage"], workers=1)
    assert follows_reed_mallett_brennan(result.sel(estimator="sample"), GROUND)
    assert clearly_above(result.sel(estimator="shrinkage"), "rank", {field: level}, {field: 0})
    assert result.optimum[1] < result.optimum[0] <= 1


def test_correlated_gates_look_like_clutter_and_cost_scnr():
    result = stress.correlated_gates(SPIKED, [0, 0.8], 24, workers=1)
    none, strong = {"gate_correlation": 0}, {"gate_correlation": 0.8}
    assert clearly_above(result, "scnr", none, strong)
    assert clearly_above(result, "rank", strong, none)


def test_the_tracker_recovers_from_jammer_and_drift_and_a_frozen_fit_does_not():
    result = stress.tracking(GROUND, 6, "shrinkage", drift=5, workers=1).squeeze("estimator")
    start, hit, end = result.isel(time=0), result.sel(time=result.jammer_on), result.isel(time=-1)
    assert start.frozen_scnr == start.scnr
    assert max(hit.tracker_scnr, hit.scnr, end.frozen_scnr) < 0.5 * start.tracker_scnr
    assert end.tracker_scnr > 0.7 and abs(end.gap) < 4 * end.gap_error
    assert end.frozen_scnr != approx(float(result.frozen_scnr.sel(time=result.drift_start)))


def test_a_still_scene_gives_the_sample_covariance_its_law_at_every_time():
    result = stress.tracking(SPIKED, 16, "sample", jammer_db=None, workers=1)
    assert follows_reed_mallett_brennan(result, SPIKED)
    assert "no clutter ridge" in result.notes
    assert "jammer_on" not in result and "drift_start" not in result
