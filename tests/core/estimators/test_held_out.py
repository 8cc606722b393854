"""A detector's scale comes from samples that its filter has not seen."""

import numpy as np
import pytest
from pytest import approx
from scipy.signal import lfilter
from support.draws import mean_of, spiked_snapshots, white
from support.methods import own_methods

from clutterscope.core import (
    InputError,
    Scenario,
    estimate,
    monte_carlo,
    register_estimator,
    steering,
)
from clutterscope.core.aperture import Aperture
from clutterscope.core.estimators.from_data import training_of
from clutterscope.core.estimators.held_out import folds_of, split

SMALL = Scenario.preset("ward").replace(channels=4, pulses=6, jammers=(), n=24, pfa=1e-3)


def loaded(snapshots):
    return snapshots @ snapshots.conj().T / snapshots.shape[1] + 3 * np.eye(len(snapshots))


@pytest.mark.parametrize(
    ("kind", "function"),
    [
        ("weights", lambda y, a: np.linalg.solve(loaded(y), a)),
        ("covariance", loaded),
        ("spectral", lambda values, n: values + 3),
    ],
)
@pytest.mark.parametrize("n", [24, 72])
def test_a_users_detector_keeps_its_false_alarm_rate_within_a_factor_2(kind, function, n):
    with own_methods():
        register_estimator("mine", function, kind=kind)
        runs = monte_carlo(SMALL, n, 120, "mine", detectors="amf", workers=1)
    assert 0.5 < runs.false_alarm_rate.sel(pfa=1e-3).item() / 1e-3 < 2


def test_the_textbook_amf_is_named_where_it_fires_too_often_and_the_held_out_one_does_not():
    runs = monte_carlo(SMALL, 72, 120, "sample", detectors=["amf", "amf-held-out"], workers=1)
    textbook, held_out = runs.false_alarm_rate.sel(pfa=1e-3).values.ravel() / 1e-3
    assert 0.5 < held_out < 2 < 10 < textbook
    assert "too often, by 2 times or more: amf on sample." in runs.notes


def test_a_snapshot_and_its_mirror_image_are_held_out_together():
    snapshots = spiked_snapshots(0, 6, 20)[0]
    for rest, held in folds_of(training_of(snapshots, forward_backward=True), 4):
        assert held[:, 5:] == approx(held[::-1, :5].conj())
        assert rest.covariance() == approx(rest.snapshots() @ rest.snapshots().conj().T / 30)


def test_no_training_gate_lies_within_the_gap():
    gates = np.r_[0:20, 23:40]
    for training, test in split(gates, 5, gap=3):
        assert np.abs(np.subtract.outer(gates[training], gates[test])).min() == 4


@pytest.mark.parametrize("method", ["shrinkage", "tyler", "shrinkage-stationary"])
def test_an_estimate_with_a_covariance_gives_weights_once_it_knows_its_aperture(method):
    snapshots = spiked_snapshots(0, 24, 60)[0]
    e = estimate(snapshots, method, channels=4)
    assert e.weights(20, 0.1) == approx(e.solve(steering(4, 6, 20, 0.1)))
    with pytest.raises(InputError, match="channels="):
        estimate(snapshots, method).weights(20, 0.1)


def test_the_scale_allows_for_refits_having_fewer_samples():
    """With 12 folds of n = 1.5p, they let through about a quarter more than the whole fit does."""
    s = Scenario(channels=8, pulses=8, n=96)
    runs = monte_carlo(s, None, 40, "sample", detectors="amf-held-out", workers=1)
    assert mean_of(1 / runs.kappa.values.ravel()) == 1


@pytest.mark.parametrize(("correlation", "mirrored"), [(0, False), (0.8, False), (0, True)])
def test_the_stated_scatter_of_a_mean_output_is_the_one_that_draws_show(correlation, mirrored):
    rng, outputs, stated = np.random.default_rng(0), [], []
    for _ in range(300):
        gates = lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], white(rng, 4, 260))
        training = training_of(gates[:, 20:], Aperture.uniform(4, 1), mirrored)
        outputs.append(np.mean(abs(training.snapshots().sum(axis=0)) ** 2) / 4)
        stated.append(training.output_variance)
    assert mean_of((np.array(outputs) - 1) ** 2) == np.mean(stated)
