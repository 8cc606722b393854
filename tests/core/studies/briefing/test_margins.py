import numpy as np
import pytest

from clutterscope.core import Scenario
from clutterscope.core.studies.briefing.assessment import assess
from clutterscope.core.studies.briefing.margins import (
    by_pulse_error,
    by_samples,
    detection_by_samples,
    most_pulse_error,
)
from clutterscope.core.studies.briefing.verdicts import judge

OURS = "shrinkage-stationary"
S = Scenario.preset("ward").replace(
    channels=3, pulses=6, transmit_elements=3, n=24, snr_db=22, cnr_db=35, jammers=(), doppler=0.4
)


def judged(s, method=OURS, trials=12, **asked):
    return judge(assess(s, trials, estimators=[method], workers=1), s.snr_db, s.pfa, **asked)


def test_the_curve_passes_through_the_verdict_at_the_same_count():
    curves = detection_by_samples(by_samples(S, [OURS], 6, workers=1), 14, S.pfa)
    n = int(curves.n[4])
    verdict = judged(S.replace(n=n, snr_db=14), trials=6)
    for name in (OURS, "loading"):
        here, there = curves.sel(estimator=name, n=n), verdict.sel(estimator=name)
        assert here.pd_low <= there.pd_high and there.pd_low <= here.pd_high
    assert (curves.pd.sel(estimator="sample").isnull() == (curves.n < S.p)).all()
    assert np.nanmax(curves.pd) <= verdict.best_pd + 1e-6


def test_a_verdict_holds_below_its_breaking_point_and_not_above():
    most = most_pulse_error(judged(S), by_pulse_error(S, [OURS], 6, workers=1), OURS)
    assert 0.1 < most < 30
    below, above = (
        judged(S.replace(pulse_phase=most * factor)).sel(estimator=OURS) for factor in (0.5, 2)
    )
    assert below.loss_db < below.required_loss_db < above.loss_db


@pytest.mark.parametrize(("loss_db", "answer"), [(0.01, np.nan), (20, np.inf)])
def test_a_requirement_that_pulse_errors_do_not_decide_has_no_breaking_point(loss_db, answer):
    s = S.replace(snr_db=60, n=72)
    verdict = judged(s, "loading", 4, loss_db=loss_db)
    found = most_pulse_error(verdict, by_pulse_error(s, ["loading"], 2, workers=1), "loading")
    np.testing.assert_equal(found, answer)
