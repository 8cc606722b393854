"""The textbook processors, and the false-alarm rate of every method that measures its own scale."""

import numpy as np
import pytest
from pytest import approx
from scipy.signal.windows import chebwin
from support import paper
from support.draws import gaussian, mean_of, training_data

from clutterscope.core import InputError, Scenario, estimate, monte_carlo, sinr_loss
from clutterscope.core.estimators.from_data import training_of
from clutterscope.core.estimators.processors import chebyshev, noise_floor
from clutterscope.core.metrics.detectors import amf
from clutterscope.core.results.laws import law_of
from clutterscope.core.steering_sets import SteeringList
from clutterscope.core.theory.detection import raised_by
from clutterscope.core.units import from_db, to_db

WARD = Scenario.preset("ward")
SMALL = WARD.replace(channels=5, pulses=8, transmit_elements=5, cnr_db=30, jammers=(), n=32)
DOPPLERS = [0.05, 0.1, 0.33]


def literal_transform(method, channels, pulses, angle, doppler):
    def tone(length, frequency):
        return np.exp(2j * np.pi * frequency * np.arange(length))

    bins = np.transpose([tone(pulses, doppler + k / pulses) for k in (-1, 0, 1)])
    shifts = np.transpose([np.pad(tone(pulses - 2, doppler), (k, 2 - k)) for k in range(3)])
    centre = np.sin(np.radians(angle)) / 2
    beams = np.transpose([tone(channels, centre + k / channels) for k in (-1, 0, 1)])
    spatial = beams if method == "jdl" else np.eye(channels)
    return np.linalg.qr(np.kron(spatial, shifts if method == "staggered" else bins))[0]


@pytest.mark.parametrize("method", ["staggered", "adjacent-bin", "jdl"])
def test_the_weights_are_those_of_a_loaded_solve_in_the_reduced_space(method):
    snapshots = training_data(SMALL)
    load = noise_floor(training_of(snapshots, SMALL.aperture)) * from_db(8)
    t, a = literal_transform(method, 5, 8, 20, 0.21), paper.steering(5, 8, 20, 0.21)
    reduced = t.conj().T @ snapshots @ snapshots.conj().T @ t / 32 + load * np.eye(t.shape[1])
    e = estimate(snapshots, method, channels=5, loading_db=8)
    assert e.weights(20, 0.21) == approx(t @ np.linalg.solve(reduced, t.conj().T @ a))
    with pytest.raises(InputError, match="no covariance"):
        e.matrix()


@pytest.mark.parametrize(
    ("method", "known", "learnt"),
    [
        ("staggered", (1.58, 0.55, 0.23), (2.7, 1.7, 1.3)),
        ("adjacent-bin", (0.53, 0.61, 1.62), (1.6, 1.7, 2.7)),
        ("jdl", (10.28, 6.10, 3.36), (10.8, 6.6, 3.6)),
        ("unadapted", (63.6, 46.8, 27.3), (63.6, 46.8, 27.3)),
    ],
)
def test_their_losses_on_ward(method, known, learnt):
    for s, trials, expected, slack in (
        (WARD.replace(n=10**6, loading_db=-20), 1, known, 0.05),
        (WARD.replace(n=108), 6, learnt, 0.35),
    ):
        loss = sinr_loss(s, method, trials, workers=1).sinr_loss_db.sel(doppler=DOPPLERS).values
        assert loss[1] - loss[0] == approx(expected, abs=slack)


@pytest.mark.filterwarnings("ignore:This window is not suitable")
@pytest.mark.parametrize("length", [1, 2, 3, 8, 17, 64])
def test_the_taper_is_dolphs(length):
    assert chebyshev(length, 30) == approx(chebwin(length, 30))


def test_the_load_finds_the_noise_with_far_fewer_samples_than_the_clutters_rank():
    found = [
        noise_floor(training_of(training_data(WARD.replace(n=8), k), WARD.aperture))
        for k in range(4)
    ]
    assert to_db(np.array(found)) == approx(0, abs=0.5)


@pytest.mark.parametrize(
    "method", ["shrinkage-stationary", "staggered", "adjacent-bin", "jdl", "unadapted"]
)
@pytest.mark.parametrize("doppler", [0, 0.33])
def test_the_false_alarm_rate_holds_within_a_factor_2_on_the_ridge_and_off_it(method, doppler):
    s = SMALL.replace(doppler=doppler, n=48)
    law = law_of(monte_carlo(s, None, 150, method, detectors="amf", workers=1))
    for pfa in (1e-2, 1e-4):
        assert 0.5 < law.false_alarm_rate(pfa).mean() / pfa < 2


def test_the_raised_threshold_is_what_counted_crossings_need():
    rng, truth, pfa = np.random.default_rng(0), SMALL.covariance(), 0.02
    target, crossed = SteeringList.at(SMALL.aperture, 0, 0.33), []
    for _ in range(150):
        trained = amf(estimate(gaussian(rng, truth, 6), "unadapted", channels=5), target)
        level = -np.log(pfa) * raised_by(pfa, trained.scale_variance)
        crossed.append(np.mean(trained.of(gaussian(rng, truth, 300)) > level))
    assert mean_of(crossed) == pfa
