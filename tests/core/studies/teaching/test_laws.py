import numpy as np
import pytest
from pytest import approx

from clutterscope.core import (
    InputError,
    Scenario,
    explore,
    predict_scnr,
    scnr_cut,
    spike_law,
    steering,
)
from clutterscope.core.metrics.detectors import lr_anmf
from clutterscope.core.scene.wishart import complex_normal
from clutterscope.core.simulation.draw import draw_of
from clutterscope.core.simulation.steering import target_of
from clutterscope.core.steering_sets import SteeringList
from clutterscope.core.studies.teaching.eigenvalue_histogram import eigenvalue_pile
from clutterscope.core.studies.teaching.fluctuations import (
    fluctuation_histograms,
    fluctuation_laws,
    noise_edge,
)
from clutterscope.core.studies.teaching.likelihood import likelihood_by_rank
from clutterscope.core.studies.teaching.phase_map import phase_draws, phase_map
from clutterscope.core.studies.teaching.sample_price import sample_price
from clutterscope.core.studies.teaching.statistic import statistic_laws
from clutterscope.core.studies.teaching.top_spike import top_spike
from clutterscope.core.studies.teaching.visibility import visibility

SMALL = Scenario.preset("textbook").replace(channels=4, pulses=8, n=128, spikes=[5])
NOISE = SMALL.replace(spikes=[], noise_power=5e-14)
GROUND = Scenario.preset("ward").replace(channels=6, pulses=6, n=72, jammers=[], doppler=0.2)


def test_visibility_is_the_scnr_of_each_filter_over_that_in_noise():
    seen, a, truth = visibility(GROUND), steering(6, 6, 0, 0.2), GROUND.covariance()
    plain, adapted = seen.target_kept.values
    assert plain == approx(GROUND.p / np.vdot(a, truth @ a).real)
    cut = scnr_cut(GROUND).sel(doppler=0.2, estimator="shrinkage")
    assert adapted == approx(float(cut.scnr * cut.optimum))
    assert seen.kept.sel(angle=0, doppler=0.2).values == approx([plain, adapted])


def test_closing_speed_counts_from_the_ridge():
    wavelength = 299_792_458 / GROUND.frequency
    assert float(visibility(GROUND).closing_speed) == approx(0.2 * GROUND.prf * wavelength / 2)
    on_ridge = GROUND.replace(angle=30, doppler=0.25)
    assert float(visibility(on_ridge).closing_speed) == approx(0, abs=1e-9)


def test_a_pile_grows_by_one_draw_and_starts_with_the_draw_of_explore():
    assert eigenvalue_pile(NOISE).latest.values == approx(
        explore(NOISE).sample_eigenvalue.values / NOISE.noise_power
    )
    before, after = eigenvalue_pile(NOISE, 50), eigenvalue_pile(NOISE, 51)
    width = float(after.bin[1] - after.bin[0])
    added = (51 * after.histogram - 50 * before.histogram).values * NOISE.p * width
    bins = np.append(after.bin - width / 2, after.bin[-1] + width / 2)
    assert added == approx(np.histogram(after.latest, bins)[0], abs=1e-9)


@pytest.mark.parametrize("n", [16, 128])
def test_a_pile_has_the_moments_of_marchenko_pastur(n):
    pile = eigenvalue_pile(NOISE.replace(n=n), 200)
    share = (pile.histogram / pile.histogram.sum()).values
    for power in (1, 2):
        law = np.trapezoid(pile.level**power * pile.density, pile.level)
        # A draw's mean eigenvalue has a relative spread of 1/√(pn); binning adds under 1%.
        error = 4 * power / np.sqrt(200 * NOISE.p * n) + 0.01
        assert share @ pile.bin.values**power == approx(law, rel=error)


def test_a_pile_that_would_hold_up_the_page_is_refused():
    with pytest.raises(InputError, match="Use fewer draws"):
        eigenvalue_pile(NOISE.replace(channels=32, pulses=32), 100)


def test_a_spike_overshoots_and_tilts_as_theory_says():
    spike = top_spike(SMALL.replace(pulses=16, n=64), 200)
    for name in ("eigenvalue", "overlap"):
        drawn, limit = spike[name].values, float(spike[f"limit_{name}"])
        # At finite size the bias is of the order of 1/n.
        assert drawn.mean() == approx(limit, abs=4 * drawn.std() / np.sqrt(200) + limit / 64)
    assert float(spike.limit_eigenvalue) == approx(6.25)
    assert spike.path_eigenvalue.values[[0, -1]] == approx([5, 6.25])
    assert spike.path_tilt.values[[0, -1]] == approx([0, float(spike.limit_tilt)], abs=0.01)


def test_the_overlap_is_zero_exactly_below_the_threshold():
    limits = phase_map()
    assert ((limits.overlap > 0) == (limits.strength > 1 + np.sqrt(limits.gamma))).all()


def test_draws_leave_the_bulk_above_the_threshold_and_seldom_below():
    draws = phase_draws(SMALL.replace(pulses=16), workers=1)
    margin, seen = draws.strength - 1 - np.sqrt(draws.gamma), draws.clearance > 1
    assert seen.where(margin > 1).mean() > 0.9
    assert seen.where(margin < -0.3).mean() < 0.25


def test_both_fluctuations_have_the_spread_of_their_laws():
    trials, laws = 400, fluctuation_laws(SMALL)
    edge = noise_edge(SMALL, trials, workers=1)
    histograms = fluctuation_histograms(edge, spike_law(SMALL, trials, workers=1))
    assert histograms.spread.values == approx(laws.spread.values, rel=4 / np.sqrt(2 * trials))
    assert np.trapezoid(laws.density, laws.level) == approx([1, 1], abs=1e-3)
    law = laws.sel(kind="edge")
    mean = np.trapezoid(law.level * law.density, law.level)
    assert float(edge.largest.mean()) == approx(mean, abs=4 * float(law.spread) / np.sqrt(trials))


def test_a_hidden_spike_has_no_fluctuation_of_its_own():
    hidden = SMALL.replace(spikes=[1.2])
    histograms = fluctuation_histograms(
        noise_edge(hidden, 4, workers=1), spike_law(hidden, 4, workers=1)
    )
    for result in (fluctuation_laws(hidden), histograms):
        assert np.isfinite(result.spread.values).tolist() == [True, False]


def test_the_sample_covariance_pays_the_price_of_reed_mallett_and_brennan():
    def price(*counts):
        return sample_price(predict_scnr(SMALL, counts, ["sample"])).price.item()

    assert price(16, 40, 55, 70, 200) == approx(2 * SMALL.p - 3, abs=0.1)
    assert np.isnan([price(40, 50), price(100, 200)]).all()


@pytest.mark.parametrize("seed", range(3))
def test_rcml_el_stops_where_the_likelihood_is_nearest_to_the_truths(seed):
    curve = likelihood_by_rank(Scenario.preset("textbook").replace(seed=seed))
    assert (np.diff(curve.log_ratio) > 0).all()
    nearest = np.abs(curve.log_ratio - curve.expected).values.argmin()
    assert curve["rank"].sel(estimator="rcml-el") == nearest


@pytest.mark.parametrize("swerling", [0, 1])
def test_the_areas_beyond_the_threshold_are_the_shares_of_real_crossings(swerling):
    s, cells = SMALL.replace(pfa=0.05, snr_db=6, swerling=swerling), 20_000
    laws, draw, target = statistic_laws(s), draw_of(s), target_of(s).vectors[:, 0]
    rng = np.random.default_rng(1)
    echoes = np.sqrt(draw.truth.eigenvalues)[:, None] * complex_normal(rng, s.p, cells)
    amplitude = np.sqrt(10**0.6 / s.p) * (complex_normal(rng, cells) if swerling else 1)
    detector = lr_anmf(draw.estimate(s, "shrinkage"), SteeringList.of(target))
    beyond = laws.density.where(laws.level >= laws.threshold, drop=True)
    areas, rates = np.trapezoid(beyond, beyond.level), (laws.false_alarm_rate, laws.pd)
    for present, (area, rate) in enumerate(zip(areas, map(float, rates), strict=True)):
        crossed = detector.of(echoes + present * amplitude * target[:, None]) > -np.log(s.pfa)
        assert area == approx(rate, rel=1e-3)
        assert crossed.mean() == approx(rate, abs=4 * np.sqrt(rate * (1 - rate) / cells))
