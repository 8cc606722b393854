import numpy as np
import pytest
import xarray as xr
from pytest import approx
from scipy.stats import beta, kstest
from support import paper
from support.draws import SMALL, mean_of, training_data

from clutterscope.core import InputError, Scenario, estimate, monte_carlo, steering
from clutterscope.core.estimators.registry import ESTIMATORS
from clutterscope.core.simulation.sampler import Sampler
from clutterscope.core.studies.planning.prediction import predict_scnr
from clutterscope.core.studies.timing import timing
from clutterscope.core.studies.trials import summaries
from clutterscope.core.studies.trials.maps import false_alarm_map, mean_scnr
from clutterscope.core.studies.trials.spike_law import spike_law
from clutterscope.core.theory.detection import detection_rate
from clutterscope.core.theory.scnr import expected_likelihood_rank
from clutterscope.core.units import to_db


@pytest.fixture(scope="module")
def result():
    return monte_carlo(SMALL, n=[60, 30], trials=20, bounds=True, workers=1)


@pytest.mark.parametrize(("n", "forward_backward"), [(24, False), (48, False), (20, True)])
def test_sample_covariance_follows_reed_mallett_brennan(n, forward_backward):
    s = SMALL.replace(n=n, forward_backward=forward_backward)
    rho = monte_carlo(s, trials=400, estimators=["sample"], detectors=[], workers=1).target_scnr
    half = 2 if forward_backward else 1
    law = beta((s.effective_n - s.p + 2) / half, (s.p - 1) / half)
    assert kstest(rho.values.ravel(), law.cdf).pvalue > 0.001
    assert predict_scnr(s, [n], ["sample"]).predicted_scnr.item() == approx(law.mean())


def test_each_trial_equals_the_literal_paper(result):
    a, truth = steering(4, 6, SMALL.angle, SMALL.doppler), SMALL.covariance()
    for name in ("shrinkage", "rcml-el"):
        e = estimate(training_data(SMALL.replace(n=30), trial=7), name)
        ours = result.sel(estimator=name, n=30, trial=7)
        assert ours.target_scnr == approx(paper.rho(e.matrix(), truth, a))
        assert ours.mvdr_variance == approx(1 / paper.form(a, np.linalg.inv(e.matrix()), a))
        assert ours.scnr_bound == approx(paper.kantorovich(e.matrix(), truth))
    assert result.true_mvdr_variance == approx(1 / paper.form(a, np.linalg.inv(truth), a))


def test_result_has_the_public_names_and_averages_the_exact_rates(result):
    for name in ("target_scnr", "rank", "noise_power", "mvdr_variance"):
        assert result[name].dims == ("estimator", "n", "trial")
    assert result.pd.dims == ("detector", "n", "snr_db", "pfa")
    assert result.false_alarm_rate.dims == ("detector", "n", "pfa")
    assert all({"long_name", "units"} <= v.attrs.keys() for v in result.variables.values())
    first = result.sel(estimator="shrinkage", snr_db=10, pfa=1e-3)
    exact = detection_rate(first.kappa.values, first.gain.values, 10, 1e-3)
    assert first.pd.values == approx(exact.mean(axis=-1))
    assert first.false_alarm_rate.values == approx((1e-3 ** (1 / first.kappa)).mean("trial").values)
    curves = summaries.detection_curves(result, "shrinkage")
    assert curves.pd.values == approx(result.pd.isel(n=0).values)


def test_a_trial_does_not_depend_on_what_else_is_asked_for(result):
    alone = monte_carlo(SMALL, n=30, trials=5, estimators="rcml-el")
    for name in ("target_scnr", "kappa"):
        xr.testing.assert_allclose(alone[name], result[name].sel(alone.target_scnr.indexes))
    other = monte_carlo(SMALL.replace(seed=1), n=30, trials=5, estimators="rcml-el")
    assert (other.target_scnr != alone.target_scnr).all()


def test_summaries_pair_the_draws_and_equalise_false_alarms(result):
    gaps = result.target_scnr.sel(n=30).diff("estimator").values.ravel()
    summary = summaries.summarise_trials(result).sel(n=30, estimator="rcml-el")
    assert (summary.gap, summary.gap_error) == approx((gaps.mean(), gaps.std(ddof=1) / 20**0.5))
    fair = summaries.at_equal_false_alarms(result, 1e-4)
    assert np.exp(-fair.threshold / result.kappa).mean("trial").values == approx(1e-4)
    exact = xr.apply_ufunc(
        detection_rate, result.kappa, result.gain, 10, np.exp(-fair.threshold)
    ).mean("trial")
    assert fair.pd.sel(snr_db=10).values == approx(exact.transpose(*fair.threshold.dims).values)


def test_maps_average_the_same_trials(result):
    look, at_60 = {"angle": 30, "doppler": -0.2}, result.sel(n=60)
    maps = mean_scnr(SMALL, 20, workers=1)
    mean, error = summaries.mean_and_error(at_60.target_scnr)
    assert maps.scnr.sel(look).values == approx(mean.values)
    assert maps.doppler_scnr.sel(doppler=-0.2, reduction="cut").values == approx(mean.values)
    assert maps.angle_scnr_error.sel(angle=30, reduction="cut").values == approx(error.values)
    assert maps.angle_scnr.sel(reduction="average").values == approx(
        maps.scnr.mean("doppler").values
    )
    rates = false_alarm_map(SMALL, 20, workers=1).false_alarm_rate.sel(look)
    assert rates.values == approx(at_60.false_alarm_rate.sel(pfa=1e-4).values)


@pytest.mark.parametrize("look", [{}, {"angle": 2, "doppler": 0.01}, {"angle": 10, "doppler": 0.1}])
def test_the_closed_form_predicts_the_mean_scnr_within_a_tenth_of_a_db(look):
    s = Scenario.preset("textbook").replace(**look)
    rho = monte_carlo(s, trials=80, estimators="shrinkage", detectors=[], workers=1).target_scnr
    theory = predict_scnr(s, [s.n], "shrinkage")
    assert to_db(theory.predicted_scnr.item()) == mean_of(to_db(rho.values.ravel()), slack=0.1)
    assert theory.asymptotic_bound.item() < rho.mean()


def test_weak_spikes_cost_far_less_than_a_sample_each():
    s = Scenario.preset("textbook").replace(n=32)
    rho = monte_carlo(s, trials=80, detectors=[], workers=1).target_scnr.values.ravel()
    assert to_db(predict_scnr(s, [32]).predicted_scnr.item()) == mean_of(to_db(rho), slack=0.02)
    assert rho.mean() > 1 - 3 / 32 / 2  # 1 − r/n, for three visible spikes, doubles the loss.


def test_the_rank_that_rcml_el_chooses_is_predicted():
    s = Scenario(spikes=np.geomspace(30, 1.2, 16))
    ranks = monte_carlo(s, [128, 256, 2000], 10, "rcml-el", detectors=[], workers=1)["rank"][0]
    expected = [expected_likelihood_rank(np.array(s.spikes), s.p, n) for n in ranks.n.values]
    assert ranks.mean("trial").values == approx(expected, abs=1)


def test_a_lone_spike_passes_the_test_of_theorem_1():
    result = spike_law(Scenario(channels=8, pulses=8, spikes=[8, 1.2]), 300, workers=1)
    assert result.true_spike.values == approx([8])
    law = result.limit.item(), result.spread.item()
    assert result.ks_p_value.item() == approx(kstest(result.shrunk[0], "norm", law).pvalue)
    assert result.ks_p_value.item() > 0.001
    assert spike_law(Scenario(), 2).sizes["spike"] == 0


def test_the_timing_table_has_the_papers_counts_and_three_forms():
    seconds = timing(SMALL, trials=1).seconds
    assert list(seconds.n) == [24, 48, 72, 96, 120]
    assert (seconds.sel(form="with eigendecomposition") > seconds.sel(form="cumulative")).all()
    assert (seconds > 0).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trials": 0}, "trials must be"),
        ({"trials": 10**6 + 1}, "trials must be"),
        ({"n": [48, 10**6 + 1]}, "n must be"),
        ({"n": []}, "empty list"),
        ({"n": [48, 12], "estimators": ["rcml-el"]}, "needs n ≥ p"),
        ({"estimators": []}, "No estimator"),
        ({"workers": 0}, "workers must be"),
        ({"n": range(30, 40), "trials": 10**6, "estimators": ESTIMATORS}, "limit is 4 GiB"),
    ],
)
def test_a_request_beyond_a_limit_is_refused_before_any_draw(options, message, monkeypatch):
    monkeypatch.delattr(Sampler, "spectrum")
    with pytest.raises(InputError, match=message):
        monte_carlo(SMALL, **options)
