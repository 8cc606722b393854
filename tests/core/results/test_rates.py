"""One threshold for a radar, a test cell like its training, and intervals that hold."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import binom
from support.draws import white
from support.radars import ONE_CHANNEL

from clutterscope import core
from clutterscope.core.results import rates
from clutterscope.core.results.netcdf import netcdf_bytes
from clutterscope.core.theory.detection import Law

SPIKY = ONE_CHANNEL.replace(heavy_tails=3, n=48, pfa=1e-2, doppler=0.09, snr_db=22)


@pytest.mark.parametrize(("cells", "pfa"), [(16, 1e-4), (48, 1e-6), (24, 1e-2)])
def test_the_intervals_hold_the_cell_averaging_law_about_19_times_in_20(cells, pfa):
    """Its threshold and its Pd for a Swerling 1 target are known in closed form."""
    law, snr = Law(cells / np.random.default_rng(0).gamma(cells, size=(400, 32)), 1.0), 40
    found = rates.equal_pfa_pd(law, snr, pfa, 1)
    true = (1 + (pfa ** (-1 / cells) - 1) / (1 + snr)) ** -cells
    held = (found.value - found.below < true) & (true < found.value + found.above)
    assert held.sum() >= binom.ppf(1e-3, 400, 0.93)
    assert np.median(found.margin) < 4 * np.quantile(abs(found.value - true), 0.95)
    achieved, exact = rates.achieved_pfa(law, pfa), (1 - np.log(pfa) / cells) ** -cells
    assert np.sum(abs(achieved.value - exact) < achieved.margin) >= binom.ppf(1e-3, 400, 0.9)


def test_a_freak_draw_that_sets_the_threshold_leaves_the_usual_pd_in_the_interval():
    kappa = 48 / np.random.default_rng(0).gamma(48, size=32)
    usual = rates.equal_pfa_pd(Law(kappa, 1.0), 40, 2e-3, 1)
    kappa[7] = 30
    freak = rates.equal_pfa_pd(Law(kappa, 1.0), 40, 2e-3, 1)
    assert freak.value < usual.value - 0.5
    assert freak.value + freak.above > usual.value - 0.1


def test_heavy_tails_reach_the_test_cell_as_counted_crossings_show():
    s, rng, count = SPIKY, np.random.default_rng(0), 1500
    powers, vectors = np.linalg.eigh(s.covariance() - np.eye(s.p))
    root, a = vectors * np.sqrt(powers.clip(0)), core.steering(1, s.pulses, 0, s.doppler)

    def gates(n):
        return root @ white(rng, s.p, n) * np.sqrt(rng.gamma(1 / 3, 3, n)) + white(rng, s.p, n)

    empty, occupied = [], []
    for _ in range(80):
        w = core.estimate(gates(s.n)).solve(a)
        outputs, scale = w.conj() @ gates(count), np.vdot(a, w).real
        empty.append(abs(outputs) ** 2 / scale)
        occupied.append(abs(outputs + scale * np.sqrt(10**2.2 / s.p)) ** 2 / scale)
    runs = core.monte_carlo(s, None, 80, "shrinkage", detectors="amf", workers=1)
    point = core.operating_point(runs, s.snr_db, s.pfa)
    for name, counted in (
        ("false_alarm_rate", np.mean(np.array(empty) > -np.log(s.pfa))),
        ("equal_pfa_pd", np.mean(np.array(occupied) > np.quantile(empty, 1 - s.pfa))),
    ):
        assert point[name].item() == approx(counted, abs=4 * point[f"{name}_error"].item())
    gaussian = core.operating_point(runs.drop_vars("textured"), s.snr_db, s.pfa)
    assert gaussian.equal_pfa_pd > point.equal_pfa_pd + 8 * point.equal_pfa_pd_error


@pytest.mark.parametrize("s", [ONE_CHANNEL.replace(gate_correlation=0.3), SPIKY])
def test_every_study_gives_one_pd_for_the_same_draws(s):
    names = ["shrinkage", "shrinkage-stationary", "jdl"]
    runs = core.monte_carlo(s, None, 8, names, detectors="amf", workers=1)
    expected = core.operating_point(runs, s.snr_db, s.pfa).equal_pfa_pd.values[0]
    curves = core.at_equal_false_alarms(runs, s.pfa).pd.sel(snr_db=s.snr_db)
    assert curves.values.ravel() == approx(expected, abs=0.01)
    stressed = core.stress.heavy_tails(s, s.heavy_tails, 8, names, workers=1)
    assert stressed.equal_pfa_pd.sel(detector="amf").values.ravel() == approx(expected, abs=1e-4)
    assessed = core.briefing.assess(s, 8, estimators=names, workers=1)
    verdict = core.briefing.judge(assessed, s.snr_db, s.pfa)
    assert verdict.pd.sel(estimator=names).values == approx(expected, abs=1e-4)


def test_one_draw_says_that_its_threshold_is_tuned_where_that_flatters():
    assert "one threshold" in core.explore(ONE_CHANNEL, ["shrinkage"]).notes
    assert "one threshold" not in core.explore(ONE_CHANNEL.replace(n=2000), ["shrinkage"]).notes


def test_a_stored_result_without_tails_in_its_test_cell_says_so(tmp_path):
    runs = core.monte_carlo(SPIKY, trials=2, workers=1)
    for result, stale in ((runs, False), (runs.drop_vars("textured"), True)):
        (tmp_path / "runs.nc").write_bytes(netcdf_bytes(result))
        assert ("Run it again" in core.load_result(tmp_path / "runs.nc").notes) == stale
