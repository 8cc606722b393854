import numpy as np
import pytest
from pytest import approx

from clutterscope.core import InputError, Scenario, at_equal_false_alarms, monte_carlo
from clutterscope.core.aperture import steering
from clutterscope.core.scene.kinematics import doppler_per_speed, ridge_doppler
from clutterscope.core.studies.briefing.assessment import assess
from clutterscope.core.studies.briefing.echoes import echoes
from clutterscope.core.studies.briefing.verdicts import compared_in_range, grade, judge, range_ratio
from clutterscope.core.units import from_db

WARD = Scenario.preset("ward").replace(channels=6, pulses=8, transmit_elements=6, n=96, jammers=())


@pytest.fixture(scope="module")
def runs():
    return assess(WARD, 48, workers=1)


@pytest.mark.parametrize(
    ("cost", "margin", "expected"),
    [
        (1.0, 0, "meets"),
        (0.9, 0.05, "meets"),
        (0.98, 0.05, "marginal"),
        (1.2, 0, "marginal"),
        (1.3, 0, "fails"),
        (1.3, 0.4, "unclear"),
        (4.2, 3.5, "unclear"),
        (4.2, 3.0, "fails"),
        (0.6, 0.5, "unclear"),
    ],
)
def test_a_near_miss_or_a_close_call_is_marginal_and_a_large_doubt_is_not(cost, margin, expected):
    assert grade(cost, margin, 1.0) == expected


def test_sixteen_times_the_power_doubles_the_range():
    assert range_ratio(10 * np.log10(16)) == approx(2)


def test_a_real_difference_is_both_large_and_sure():
    cases = (0.5, 0.1), (-0.5, 0.1), (0.1, 0.01), (0.5, 0.6), (0, 2)
    expected = ["more", "less", "same", "unclear", "unclear"]
    assert [compared_in_range(*case) for case in cases] == expected


def test_pd_and_loss_are_those_of_monte_carlo_at_equal_false_alarms(runs):
    verdict = judge(runs, 14, 1e-3)
    names = verdict.estimator.values.tolist()
    other = monte_carlo(WARD, None, 48, names, detectors=["amf"], workers=1)
    fair = at_equal_false_alarms(other, 1e-3).pd.sel(snr_db=14)
    assert verdict.pd.values == approx(fair.values.ravel(), abs=1e-6)
    assert from_db(-verdict.loss_db.values) == approx(other.target_scnr.mean("trial").values[:, 0])


def test_every_method_finds_an_absent_target_at_the_false_alarm_rate(runs):
    assert judge(runs, -30, 1e-2).pd.values == approx(1e-2, rel=0.02)


def test_the_conventional_loss_follows_its_exact_law(runs):
    sample = judge(runs, 12, 1e-4).sel(estimator="sample")
    exact = -10 * np.log10((WARD.n - WARD.p + 2) / (WARD.n + 1))
    assert float(sample.loss_db) == approx(exact, abs=2 * float(sample.loss_margin_db))


def test_the_verdict_is_the_worse_grade(runs):
    strong = judge(runs, 25, 1e-4, loss_db=1.5).sel(estimator=["shrinkage", "sample"])
    assert strong.pd_grade.values.tolist() == ["meets", "meets"]
    assert strong.verdict.values.tolist() == ["meets", "fails"]
    faint = judge(runs, 5, 1e-4, loss_db=10)
    assert set(faint.loss_grade.values) == {"meets"}
    assert set(faint.verdict.values) == {"fails"}
    assert np.isnan(faint.slowest_speed).all()


def test_a_target_at_the_slowest_speed_is_found_as_often_as_required(runs):
    speeds = judge(runs, 20, 1e-4, pd=0.7).slowest_speed
    assert 0 < speeds.sel(estimator="shrinkage") < speeds.sel(estimator="sample")
    offset = float(speeds[0]) * doppler_per_speed(WARD)
    moved = [WARD.replace(doppler=ridge_doppler(WARD, WARD.angle) + k * offset) for k in (-1, 1)]
    rates = [float(judge(assess(s, 48, workers=1), 20, 1e-4).pd[0]) for s in moved]
    assert min(rates) == approx(0.7, abs=0.03)


def test_methods_that_cannot_run_fail():
    verdict = judge(assess(WARD.replace(n=40), 4, workers=1), 25, 1e-4, loss_db=6)
    assert verdict.verdict.values.tolist() == ["meets", "fails", "fails"]
    assert np.isnan(verdict.pd.values).tolist() == [False, True, True]
    assert verdict.seconds[0] > 0


def test_a_requirement_out_of_range_is_refused(runs):
    with pytest.raises(InputError, match="pd must be"):
        judge(runs, 12, 1e-4, pd=90)


def test_the_picture_before_is_the_matched_filters_mean_power():
    picture = echoes(WARD).isel(doppler=7).sel(angle=20)
    look = steering(WARD.channels, WARD.pulses, 20, float(picture.doppler))
    target = steering(WARD.channels, WARD.pulses, WARD.angle, WARD.doppler)
    echo = from_db(WARD.snr_db) / WARD.p * abs(np.vdot(look, target)) ** 2
    clutter = np.vdot(look, WARD.covariance() @ look).real
    assert float(picture.before) == approx((clutter + echo) / WARD.p)


def test_with_ample_samples_the_picture_after_is_the_target_on_a_level_floor(runs):
    after = echoes(WARD.replace(n=10**6)).after
    at_target = after.sel(angle=WARD.angle).sel(doppler=WARD.doppler, method="nearest")
    assert float(at_target) == approx(1 + from_db(WARD.snr_db) * float(runs.best_gain), rel=0.01)
    assert float(after.min()) == approx(1, rel=0.01)
