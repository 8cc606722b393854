import numpy as np
import pytest
from pytest import approx

from clutterscope.core import Scenario
from clutterscope.core.estimators.registry import fit_spectrum
from clutterscope.core.metrics.detectors import DEFAULT_DETECTORS, DETECTORS
from clutterscope.core.scene.wishart import complex_normal
from clutterscope.core.simulation.sampler import Sampler
from clutterscope.core.simulation.steering import target_of
from clutterscope.core.steering_sets import SteeringList
from clutterscope.core.studies.stress.cell import Cell
from clutterscope.core.theory.detection import texture_law

SMALL = Scenario(channels=3, pulses=4, n=36, spikes=(300, 20), angle=10, doppler=0.1, pfa=0.02)


def trained(s):
    sampler, target = Sampler.of(s), target_of(s).vectors[:, 0]
    discretes = complex_normal(np.random.default_rng(1), s.p, 2)
    cell = Cell(sampler.truth, SteeringList.of(target), discretes)
    return sampler, target, cell, fit_spectrum(sampler.spectrum(0, s.n), "shrinkage")


def test_scnr_with_discretes_is_that_of_the_full_matrices():
    sampler, a, cell, estimate = trained(SMALL)
    truth = np.diag(sampler.truth.eigenvalues) + cell.discretes @ cell.discretes.conj().T
    w, best = estimate.solve(a), np.vdot(a, np.linalg.solve(truth, a)).real
    assert cell.best == approx(best)
    assert cell.scnr(estimate) == approx(
        abs(np.vdot(w, a)) ** 2 / np.vdot(w, truth @ w).real / best
    )


@pytest.mark.parametrize("detector", DEFAULT_DETECTORS)
@pytest.mark.parametrize(
    "changes", [{}, {"heavy_tails": 4}, {"heavy_tails": 2, "tails_cover_noise": True}]
)
def test_the_exact_rates_are_those_of_counted_threshold_crossings(detector, changes):
    s, count = SMALL.replace(**changes), 60_000
    sampler, a, cell, estimate = trained(s)
    echoes = cell.discretes @ complex_normal(np.random.default_rng(2), 2, count)
    empty = sampler.snapshots(1, count) + echoes
    target = np.sqrt(10 ** (s.snr_db / 10) / s.p) * a[:, None]
    statistic = DETECTORS[detector].function(estimate, cell.target)
    law = cell.law(statistic)[0]
    pd, pfa = law.detection_rate(10 ** (s.snr_db / 10), s.pfa), law.false_alarm_rate(s.pfa)
    for rate, data in zip((pd, pfa), (empty + target, empty), strict=True):
        counted = (statistic.of(data) > -np.log(s.pfa)).mean()
        assert counted == approx(rate, abs=4 * np.sqrt(rate * (1 - rate) / count))


@pytest.mark.parametrize("variance", [1e-5, 0.25, 1, 10])
def test_the_texture_law_has_unit_mean_and_the_stated_variance(variance):
    values, chance = texture_law(variance)
    assert (chance.sum(), chance @ values) == approx((1, 1), rel=1e-4)
    assert chance @ (values - 1) ** 2 == approx(variance, rel=0.01)
