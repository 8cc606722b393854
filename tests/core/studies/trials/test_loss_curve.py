"""Each point stops at its own precision, and is what plain trials would have given."""

import numpy as np
import pytest
from pytest import approx
from support.draws import SMALL

from clutterscope.core import loss_curve, monte_carlo, summarise_trials
from clutterscope.core.results.statistics import errors_for_95, loss_db
from clutterscope.core.studies.trials import loss_curve as module
from clutterscope.core.studies.trials.each_its_own import with_their_ties
from clutterscope.core.studies.trials.precision import LOOKS, MOST_TRIALS

NAMES, COUNTS = ["shrinkage", "sample", "jdl"], [8, 30, 600]


@pytest.fixture(scope="module")
def runs():
    return monte_carlo(SMALL, COUNTS, 128, NAMES, detectors=(), where_usable=True, workers=1)


def test_each_point_is_the_mean_of_its_first_trials_and_is_precise(runs, monkeypatch):
    monkeypatch.setattr(module, "_COSTLY_P", SMALL.p)
    curve = loss_curve(SMALL, COUNTS, estimators=NAMES, workers=1)
    too_few, near_p, ample = curve.trials.sel(estimator="sample").values
    assert too_few == 0 < ample < near_p
    assert np.isnan(curve.scnr.sel(estimator="sample", n=8))
    for point in zip(*np.nonzero(curve.trials.values), strict=True):
        used = curve.trials.values[point]
        draws = runs.target_scnr.values[point][:used]
        mean, error = draws.mean(), draws.std(ddof=1) / np.sqrt(used)
        assert (curve.scnr[point], curve.scnr_error[point]) == approx((mean, error))
        loss, error = loss_db(mean, error)
        assert used == MOST_TRIALS or errors_for_95(used) * error <= max(0.1, 0.05 * loss)


def test_a_number_of_trials_is_obeyed(runs):
    curve = loss_curve(SMALL, COUNTS, 5, NAMES, workers=1)
    plain = summarise_trials(runs.isel(trial=slice(5)))
    for name in ("scnr", "gap", "gap_error", "mvdr_ratio"):
        assert curve[name].values == approx(plain[name].values, nan_ok=True)


# The Reed-Mallett-Brennan law, from nearly Gaussian to as skewed as it is at n = p + 2.
@pytest.mark.parametrize(("a", "b"), [(500, 100), (120, 15), (60, 300), (30, 8), (4, 300)])
def test_the_interval_at_a_points_stop_covers_the_mean(a, b):
    draws = np.random.default_rng(a).beta(a, b, (repeats := 4000, MOST_TRIALS))
    covered, running = 0, np.ones(repeats, bool)
    for used in LOOKS[1 : LOOKS.index(MOST_TRIALS) + 1]:
        mean, error = draws[:, :used].mean(1), draws[:, :used].std(1, ddof=1) / np.sqrt(used)
        ends = running & (module.is_settled(*loss_db(mean, error), used) | (used == MOST_TRIALS))
        covered += np.sum(ends & (abs(mean - a / (a + b)) <= errors_for_95(used) * error))
        running &= ~ends
    # Stopping early costs up to two points of the 95, as docs/performance.md says.
    assert covered / repeats > 0.93 - 3 * np.sqrt(0.93 * 0.07 / repeats)


def test_a_method_goes_on_with_one_that_it_may_tie():
    loss, error = np.array([1.0, 1.1, 2.0]), np.full(3, 0.05)
    assert with_their_ties(np.array([True, False, False]), loss, error).tolist() == [1, 1, 0]
