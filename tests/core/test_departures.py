"""Each place where the product departs from the paper: simulation sides with the product."""

import numpy as np
from pytest import approx
from scipy.optimize import brentq
from support import paper
from support.draws import SMALL, mean_of, standard_error, training_data, white

from clutterscope.core import Scenario, estimate, explore, monte_carlo, scan, shrinker, steering
from clutterscope.core.estimators.registry import fit_spectrum
from clutterscope.core.metrics.scnr import normalised_scnr, optimum
from clutterscope.core.simulation.sampler import Sampler
from clutterscope.core.steering_sets import SteeringList
from clutterscope.core.studies.trials.summaries import summarise_trials
from clutterscope.core.theory.detection import detection_rate
from clutterscope.core.theory.fluctuations import shrunk_spike_law
from clutterscope.core.units import to_db


def test_theorem_1_has_no_factor_2_for_complex_data():
    s, trials = Scenario(channels=10, pulses=10, n=400, spikes=[6]), 800
    sampler = Sampler.of(s)
    shrunk = shrinker("stein", s.gamma)([sampler.spectrum(k, s.n).values[0] for k in range(trials)])
    limit, spread = shrunk_spike_law(np.array([6.0]), s.gamma, s.n)
    assert limit[0] == mean_of(shrunk)
    assert s.n * spread[0] ** 2 == approx(23.4, abs=0.05)
    simulated = approx(s.n * shrunk.var(), rel=4 * np.sqrt(2 / trials))
    assert simulated == 23.4
    assert simulated != 45.9


def test_theorem_3_as_printed_is_3_db_optimistic():
    count, snr, pfa = 20_000, 10, 1e-3
    crossed = np.abs(np.sqrt(snr) + white(np.random.default_rng(0), count)) ** 2 > -np.log(pfa)
    assert detection_rate(1, 1, snr, pfa) == approx(0.810, abs=5e-4)
    assert detection_rate(1, 1, snr, pfa) == mean_of(crossed)
    assert detection_rate(1, 1, 2 * snr, pfa) == approx(0.997, abs=5e-4)


def test_inside_the_clutter_the_tilt_enters_squared_and_false_alarms_rise():
    def share(doppler):
        return abs(paper.steering(1, 16, 0, doppler).mean()) ** 2

    doppler = brentq(lambda f: share(f) - 0.9, 0, 0.05)
    s = Scenario(spikes=[10], angle=0, doppler=doppler)
    s2 = 1 - paper.squared_cosine(10, s.gamma)
    printed, squared = (1 + 9 * s2**k * 0.9 / (0.1 + 0.9 * s2) for k in (1, 2))
    result = monte_carlo(
        s, trials=200, estimators="shrinkage-debiased", detectors="lr-anmf", workers=1
    )
    assert explore(s).theory_kappa == approx(squared)
    assert squared == mean_of(result.kappa.values.ravel(), slack=1 / s.n)
    assert printed > 3 * squared
    assert result.false_alarm_rate.sel(pfa=1e-3) > 2.5e-3


def test_shrinkage_and_rcml_el_are_close_but_not_identical():
    sampler = Sampler.of(Scenario(channels=16, pulses=16, n=512, spikes=np.geomspace(1e4, 10, 25)))
    # Targets in random directions, which have their share in every spike.
    looks = SteeringList.of(np.exp(2j * np.pi * np.random.default_rng(0).random((256, 100))))
    best, rows = optimum(sampler.truth, looks), []
    for trial in range(30):
        spectrum = sampler.spectrum(trial, 512)
        for e in (fit_spectrum(spectrum, "shrinkage"), fit_spectrum(spectrum, "rcml-el")):
            rho = normalised_scnr(e.inverse.response(looks), sampler.truth, best).mean()
            rows.append((e.rank, e.noise_power, to_db(rho)))
    rank, noise, loss = np.reshape(rows, (30, 2, 3)).T
    assert np.median(rank, axis=1).tolist() == [25, 23]
    assert mean_of(noise[0], slack=0.005) == 1.10
    assert loss.mean(axis=1) == approx([-0.22, -0.51], abs=0.005)
    assert np.mean(loss[0] - loss[1]) > 10 * standard_error(loss[0] - loss[1])


def test_mvdr_variance_is_off_by_the_noise_error_far_from_clutter_and_low_inside_it():
    def ratios(s):
        result = monte_carlo(s, trials=8, detectors=[], workers=1)
        noise = result.noise_power.mean("trial") / s.noise_power
        return summarise_trials(result).mvdr_ratio.values.ravel(), noise.values.ravel()

    variance, noise = ratios(Scenario.preset("ward"))
    assert variance == approx([1.24, 0.89], abs=0.02)
    assert variance == approx(noise, abs=0.01)
    inside, _ = ratios(Scenario.preset("coastal").replace(angle=9, doppler=0.06))
    assert inside.max() < 0.9


def test_the_papers_sign_of_the_steering_phase_mirrors_the_scene_and_changes_no_result():
    s = SMALL.replace(angle=20, doppler=0.2)
    ours = steering(4, 6, s.angle, s.doppler)
    assert np.angle(ours[[1, 6]]) == approx(2 * np.pi * np.array([0.2, np.sin(np.radians(20)) / 2]))
    cube = training_data(s).reshape(4, 6, -1)
    theirs = estimate(cube.conj()).matrix(), s.covariance().conj(), ours.conj()
    assert explore(s).target_scnr.sel(estimator="shrinkage") == approx(paper.rho(*theirs))
    found = scan(cube, angle=20, doppler=0.2).statistic
    assert scan(cube.conj(), angle=-20, doppler=-0.2).statistic.values == approx(found.values)
    assert scan(cube.conj(), angle=20, doppler=0.2).statistic.values != approx(found.values)
