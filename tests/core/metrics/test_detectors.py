import numpy as np
import pytest
from pytest import approx
from support import paper
from support.draws import SMALL, gaussian, white
from support.methods import SPECTRAL

from clutterscope.core import InputError, Scenario, estimate, monte_carlo
from clutterscope.core.estimators.registry import ESTIMATORS, fit_spectrum
from clutterscope.core.estimators.shrinkage import best_fit
from clutterscope.core.metrics.detectors import DETECTORS, lr_anmf, lr_anmf_corrected
from clutterscope.core.scene.interference import interference_of
from clutterscope.core.simulation.sampler import Sampler
from clutterscope.core.simulation.steering import target_of
from clutterscope.core.steering_sets import SteeringList
from clutterscope.core.theory.detection import detection_rate, false_alarm_rate

TRUTH = Sampler.of(SMALL).truth
R, TARGET = np.diag(TRUTH.eigenvalues), target_of(SMALL).vectors[:, 0]
TRAINING = gaussian(np.random.default_rng(0), R, 60)
CELLS = gaussian(np.random.default_rng(1), R, 40_000)


def statistic(detector, method="shrinkage", training=TRAINING, look=TARGET):
    return DETECTORS[detector].function(estimate(training, method), SteeringList.of(look))


def test_lr_anmf_and_amf_are_the_literal_statistics():
    e, y = estimate(TRAINING), CELLS[:, :20]
    expected = paper.lr_anmf(paper.decompose(TRAINING)[1], e.rank, e.noise_power, TARGET, y)
    assert statistic("lr-anmf").of(y)[0] == approx(expected)
    assert statistic("amf").of(y)[0] == approx(paper.amf(e.matrix(), TARGET, y))


@pytest.mark.parametrize("detector", DETECTORS)
@pytest.mark.parametrize("method", SPECTRAL)
def test_kappa_is_the_mean_statistic_and_no_scale_matters(detector, method):
    trained = statistic(detector, method)
    assert trained.law(TRUTH).kappa == approx(trained.of(np.sqrt(R)).sum())
    for scale in (1e-7, 1e7):
        scaled = statistic(detector, method, scale * TRAINING, 3j * TARGET)
        assert scaled.of(scale * CELLS[:, :5]) == approx(trained.of(CELLS[:, :5]))
    if DETECTORS[detector].spectrum_only and not ESTIMATORS[method].needs_snapshots:
        assert trained.scale == approx(statistic(detector).scale)


@pytest.mark.parametrize("detector", DETECTORS)
@pytest.mark.parametrize(("snr", "swerling"), [(0, 0), (6, 0), (6, 1)])
def test_exact_rates_match_counted_threshold_crossings(detector, snr, swerling):
    trained, pfa, count = statistic(detector), 0.01, CELLS.shape[1]
    fading = white(np.random.default_rng(2), count) if swerling else np.ones(count)
    echoes = np.outer(TARGET, fading) * np.sqrt(snr * TRUTH.noise_power / SMALL.p)
    counted = np.mean(trained.of(CELLS + echoes) > -np.log(pfa))
    kappa, gain, *_ = trained.law(TRUTH).columns
    exact = detection_rate(kappa, gain, snr, pfa, swerling) if snr else false_alarm_rate(kappa, pfa)
    assert counted == approx(exact[0], abs=4 * np.sqrt(exact[0] * (1 - exact[0]) / count))


def recipe_from_the_spikes_alone(e, looks, truth):
    """κ of an LR-ANMF over 1 + r/(n − r) + Σ(ℓ̂ − 1)(ŝ⁴/ĉ²)|aᴴv|²/‖Π̂a‖², with debiased noise."""
    (rank, noise), gamma = best_fit(e.spectrum), e.spectrum.gamma
    rank = min(rank, np.sum(e.sample_eigenvalues > noise * (1 + gamma**0.5) ** 2))
    vectors, a = e.spectrum.vectors(rank), looks.vectors
    spike = paper.true_spike(e.sample_eigenvalues[:rank] / noise, gamma)
    c2 = paper.squared_cosine(spike, gamma)
    along = vectors.conj().T @ a
    kept = np.abs(a - vectors @ along) ** 2
    leak = ((spike - 1) * (1 - c2) ** 2 / c2) @ np.abs(along) ** 2 / kept.sum(axis=0)
    return truth.eigenvalues @ kept / (noise * kept.sum(axis=0) * (e.n / (e.n - rank) + leak))


# Far from the clutter first; then beside it, inside it, and on clutter that hides in the bulk.
LOOKS = {
    "textbook": [
        (30, -0.2),
        (0, 0),
        (3, 0.01),
        (14, 0.12),
        (-14, -0.12),
        (-14, -0.06),
        (-30, -0.25),
    ],
    "coastal": [(30, 0.2), (9, 0.06), (9, 0.12), (12, 0.38), (8, -0.08), (6, -0.3), (11, 0.3)],
    "ward": [(0, 0.33), (0, 0.03), (0, 0), (30, 0.25), (25, -0.3), (-40, 0.1), (-60, -0.43)],
}


@pytest.mark.parametrize(("preset", "trials"), [("textbook", 300), ("coastal", 30), ("ward", 60)])
def test_the_corrected_detector_keeps_its_rate_within_a_factor_2(preset, trials):
    s = Scenario.preset(preset)
    sampler = Sampler.of(s)
    vectors = [paper.steering(s.channels, s.pulses, *look) for look in LOOKS[preset]]
    looks, kappas = SteeringList.of(interference_of(s).to_scene(np.column_stack(vectors))), []
    for trial in range(trials):
        e = fit_spectrum(sampler.spectrum(trial, s.n), "shrinkage")
        ours = [each(e, looks).law(sampler.truth).kappa for each in (lr_anmf_corrected, lr_anmf)]
        kappas.append([*ours, recipe_from_the_spikes_alone(e, looks, sampler.truth)])
    corrected, plain, recipe = false_alarm_rate(np.array(kappas), 1e-4).mean(axis=0) / 1e-4
    assert corrected.min() > 0.5
    assert corrected.max() < 2
    assert max(plain.max(), 1 / plain.min()) > 2
    if preset != "ward":
        # Clutter that stays inside the bulk passes the projection, and no sample spike shows it.
        assert recipe.max() > 4


def test_an_unknown_detector_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'lr-anmf'"):
        monte_carlo(SMALL, detectors=["lranmf"])
