"""The blend, and the pulse calibration that it leans on."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import nnls
from support.draws import training_data, white
from support.radars import CRABBED, FOLDED

from clutterscope.core import (
    InputError,
    Scenario,
    calibrate_pulses,
    estimate,
    explore,
    load_cube,
    monte_carlo,
    scan,
)
from clutterscope.core.estimators.blend import least_output
from clutterscope.core.studies.recorded.scan import peak
from clutterscope.core.units import to_db

WARD = Scenario.preset("ward").replace(n=16)
SMALL = WARD.replace(channels=6, pulses=10, transmit_elements=6, jammers=(), n=70)
MOUNTAIN_TOP = Path(__file__).parents[4] / "shared/data/t38pre01v1_cpi_6.mat"


def loss_db(s, methods, trials):
    kept = monte_carlo(s, None, trials, methods, detectors=(), workers=1).target_scnr
    return -to_db(kept.mean("trial").values[:, 0])


def ground_echoes(rng, gains, cnr_db, gates=200):
    """From path lengths, in wavelengths: 4 elements on a platform that flies 0.2 a pulse."""
    sines, pulses = np.sin(rng.uniform(-1.5, 1.5, 300)), np.arange(len(gains))
    paths = np.add.outer(0.5 * np.arange(4), 2 * 0.2 * pulses)[..., None] * sines
    echoes = (
        np.exp(2j * np.pi * paths) @ white(rng, 300, gates) * np.sqrt(10 ** (cnr_db / 10) / 300)
    )
    return gains[:, None] * echoes + white(rng, *echoes.shape)


def test_the_shares_are_those_of_non_negative_least_squares():
    rng = np.random.default_rng(0)
    outputs = rng.standard_normal((50, 6, 12)) * rng.uniform(0.5, 3, (50, 6, 1))
    outputs += rng.standard_normal((50, 1, 12))
    shares = least_output(outputs @ outputs.swapaxes(1, 2), np.ones((50, 6), bool))
    for found, each in zip(shares, outputs, strict=True):
        expected = nnls(np.vstack([each.T, np.full(6, 1e4)]), np.append(np.zeros(12), 1e4))[0]
        assert found == approx(expected, abs=1e-3)


def test_pulse_errors_multiply_the_echoes_and_neither_noise_nor_jamming():
    perfect, s = SMALL.replace(jammers=[(30, 20)]), SMALL.replace(pulse_phase=3, pulse_gain_db=0.4)
    clutter, errant = (each.covariance() - np.eye(s.p) for each in (SMALL, s))
    steps = np.diagonal(errant, -1)[:9] / np.diagonal(clutter, -1)[:9]
    phases = np.append(0, np.cumsum(np.angle(steps)))
    gains = np.sqrt((errant.diagonal() / clutter.diagonal()).real)[:10] * np.exp(1j * phases)
    assert (np.degrees(phases.std()), 2 * to_db(abs(gains)).std()) == approx((3, 0.4))
    sent = np.tile(gains, 6)
    expected = perfect.covariance() - clutter + sent[:, None] * clutter * sent.conj()
    assert s.replace(jammers=perfect.jammers).covariance() == approx(expected, abs=1e-4)


def test_calibration_gives_the_errors_and_not_their_inverse_within_its_own_error():
    rng, pulses = np.random.default_rng(0), np.arange(12)
    gain_db, phase = 0.5 * rng.standard_normal(12), 4 * rng.standard_normal(12)
    found = calibrate_pulses(
        ground_echoes(rng, 10 ** (gain_db / 20) * np.exp(1j * np.radians(phase)), 40)
    )
    phase -= np.polyval(np.polyfit(pulses, phase, 1), pulses)
    assert found.reliable and found.phase_error.max() < 0.3
    assert found.phase.values == approx(phase, abs=4 * found.phase_error.max().item())
    assert found.gain_db.values == approx(
        gain_db - gain_db.mean(), abs=4 * found.gain_db_error.max().item()
    )


@pytest.mark.parametrize("seed", range(3))
def test_one_still_patch_of_clutter_gives_no_false_ramp(seed):
    rng = np.random.default_rng(seed)
    gain_db = 0.3 * rng.standard_normal(12) * bool(seed)
    cube = 100 * 10 ** (gain_db[:, None] / 20) * white(rng, 200) + white(rng, 4, 12, 200)
    assert calibrate_pulses(cube).gain_db.values == approx(gain_db - gain_db.mean(), abs=0.03)


def test_a_ramp_that_three_pulses_hardly_show_is_within_the_error():
    gain_db, misses = np.array([0.5, 0, -0.5]), []
    for seed in range(12):
        rng = np.random.default_rng(seed)
        found = calibrate_pulses(ground_echoes(rng, 10 ** (gain_db / 20), 16, gates=32))
        misses += [
            np.abs((found.gain_db - gain_db) / found.gain_db_error).max()
        ] * found.reliable.item()
    assert len(misses) > 6 and np.mean(np.array(misses) < 4) > 0.8


def test_calibration_says_where_it_cannot_tell_or_run():
    weak = calibrate_pulses(ground_echoes(np.random.default_rng(0), np.ones(12), -5))
    assert not weak.reliable and "too weak" in weak.warnings
    with pytest.raises(InputError, match="at least 3 pulses"):
        calibrate_pulses(ground_echoes(np.random.default_rng(0), np.ones(2), 40))


@pytest.mark.skipif(not MOUNTAIN_TOP.exists(), reason="needs the measured recording")
def test_mountain_tops_gains_repeat_every_third_pulse():
    found = calibrate_pulses(load_cube(MOUNTAIN_TOP))
    assert found.reliable
    assert sorted(np.argsort(found.gain_db.values)[:5]) == [2, 5, 8, 11, 14]


@pytest.mark.skipif(not MOUNTAIN_TOP.exists(), reason="needs the measured recording")
@pytest.mark.parametrize(("train", "least_db"), [(16, 18), (None, 22)])
def test_mountain_tops_target_stands_clear_from_few_gates_and_from_all(train, least_db):
    cube = load_cube(MOUNTAIN_TOP, chirp=(500e3, 100e-6, 1e6))
    found = peak(scan(cube, angle=14, doppler=0.25, method="auto", train=train))
    assert found["gate"] == 146
    assert found["margin_db"] >= least_db


def test_sixteen_samples_do_on_ward_with_a_real_transmitter():
    s = WARD.replace(pulse_phase=2, pulse_gain_db=0.3)
    ours, plain = loss_db(s, ["auto", "shrinkage-stationary"], 12)
    assert ours < 1 < 20 < plain
    assert "pulses calibrated" in estimate(training_data(s), "auto", channels=18).summary


@pytest.mark.parametrize(
    "s",
    [
        CRABBED.replace(n=70, pulse_phase=1),
        FOLDED.replace(pulse_phase=4),
        SMALL.replace(cnr_db=5, mismatch=8),
    ],
)
def test_it_keeps_up_with_the_best_single_method(s):
    ours, *others = loss_db(s, ["auto", "shrinkage-stationary", "loading", "ledoit-wolf", "jdl"], 6)
    assert ours < min(others) + 0.3


def test_its_detector_keeps_the_false_alarm_rate_within_a_factor_2():
    s = SMALL.replace(pulse_phase=2, doppler=0.25)
    runs = monte_carlo(s, None, 48, "auto", detectors="amf", workers=1)
    assert 0.5 < runs.false_alarm_rate.sel(pfa=1e-4).item() / 1e-4 < 2


def test_stationary_shrinkage_warns_where_held_out_samples_show_it_far_behind():
    name = "shrinkage-stationary"
    assert estimate(training_data(SMALL), name, channels=6).warnings == ()
    assert "On held-out samples" in explore(SMALL.replace(pulse_phase=2), [name]).notes
