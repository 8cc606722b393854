"""Stopping at a precision leaves the intervals honest."""

import numpy as np
import pytest
import xarray as xr

from clutterscope.core import Scenario, leaderboard, monte_carlo
from clutterscope.core.results.datasets import provenance
from clutterscope.core.results.statistics import errors_for_95
from clutterscope.core.studies.trials.precision import LOOKS, MOST_TRIALS, is_precise

ATTRS = provenance("monte_carlo", Scenario.preset("coastal"))


def runs(ratios):
    return xr.Dataset({"target_scnr": ("trial", ratios)}, attrs=ATTRS)


# The Reed-Mallett-Brennan law, with spreads that stop at the first looks, midway and late.
@pytest.mark.parametrize(("a", "b"), [(120, 15), (60, 12), (30, 8)])
def test_the_interval_at_the_stop_covers_the_mean(a, b):
    repeats, covered, stops = 500, 0, set()
    for draws in np.random.default_rng(a).beta(a, b, (repeats, MOST_TRIALS)):
        used = next((k for k in LOOKS if is_precise(runs(draws[:k]), k)), MOST_TRIALS)
        reach = errors_for_95(used) * draws[:used].std(ddof=1) / np.sqrt(used)
        covered += abs(draws[:used].mean() - a / (a + b)) <= reach
        stops.add(used)
    assert len(stops) > 1
    assert covered / repeats > 0.95 - 3 * np.sqrt(0.95 * 0.05 / repeats)


def test_it_looks_only_at_set_counts():
    steady = np.full(MOST_TRIALS, 0.9)
    assert [k for k in range(2, MOST_TRIALS) if is_precise(runs(steady[:k]), k)] == [
        k for k in LOOKS[2:] if k < MOST_TRIALS
    ]


def test_cheap_trials_and_false_alarm_rates_get_every_trial():
    s = Scenario.preset("noise-only").replace(channels=2, pulses=4)
    assert not is_precise(leaderboard(s, 12, ["shrinkage"], workers=1), 12)
    rates = monte_carlo(s, trials=12, workers=1).assign_attrs(ATTRS)
    rates["target_scnr"][...] = 0.9
    assert not is_precise(rates, 12)
    assert is_precise(rates.drop_vars("kappa"), 12)
