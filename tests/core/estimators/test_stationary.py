"""Shrinkage on runs of pulses: its definition, and what it gains and where it breaks."""

import numpy as np
import pytest
import xarray as xr
from pytest import approx
from support import paper
from support.draws import mean_of, training_data, white

from clutterscope.core import InputError, Scenario, estimate, monte_carlo, plan, sinr_loss, stress
from clutterscope.core.estimators import shrinkage, spectrum
from clutterscope.core.estimators.pulse_runs import Extension, PulseRuns, Spiked
from clutterscope.core.units import from_db, to_db

NAME = "shrinkage-stationary"
WARD = Scenario.preset("ward")
SMALL = WARD.replace(channels=4, pulses=8, transmit_elements=4, cnr_db=25, jammers=(), n=12)


def literal_inverse(snapshots, channels, window):
    pulses, n = len(snapshots) // channels, snapshots.shape[1]
    rows = np.arange(len(snapshots)).reshape(channels, pulses)
    runs = [rows[:, k : k + window].T.ravel() for k in range(pulses - window + 1)]
    stacked = np.hstack([snapshots[run] for run in runs])
    of_runs = spectrum.Spectrum.of_snapshots(stacked)
    shrunk = shrinkage.shrunk(of_runs, *shrinkage.floor_fit(of_runs), "stein").matrix()
    assert stacked.shape[1] == n * len(runs)
    inverse = np.zeros((len(snapshots),) * 2, complex)
    for k, run in enumerate(runs):
        inverse[np.ix_(run, run)] += np.linalg.inv(shrunk)
        if k:
            overlap = run[:-channels]
            inverse[np.ix_(overlap, overlap)] -= np.linalg.inv(shrunk[:-channels, :-channels])
    return inverse


@pytest.mark.parametrize("window", [1, 2, 3, 7, 8])
def test_it_is_the_maximum_entropy_extension_of_the_shrunk_runs(window):
    snapshots = training_data(SMALL)
    e = estimate(snapshots, NAME, channels=4, window=window)
    inverse = literal_inverse(snapshots, 4, window)
    assert e.window == window
    assert e.solve(np.eye(32)) == approx(inverse, abs=1e-9)
    assert e.precision.dense() == approx(inverse, abs=1e-9)
    assert e.matrix() @ inverse == approx(np.eye(32), abs=1e-7)
    assert e.log_determinant == approx(-np.linalg.slogdet(inverse)[1])
    assert e.eigenvalues == approx(1 / np.linalg.eigvalsh(inverse))


def test_with_all_pulses_in_its_window_it_is_debiased_shrinkage():
    snapshots = training_data(SMALL.replace(n=64))
    whole = estimate(snapshots.reshape(4, 8, -1), NAME, window=8).matrix()
    assert whole == approx(estimate(snapshots, "shrinkage-debiased").matrix())


@pytest.mark.parametrize(
    ("window", "losses"),
    [(2, (4.09, 1.85, 0.29)), (3, (2.57, 1.03, 0.17)), (9, (0.40, 0.08, 0.01))],
)
def test_on_the_true_covariance_a_short_window_widens_the_notch(window, losses):
    truth = WARD.covariance()
    runs = PulseRuns(truth, 1, WARD.aperture)
    values, vectors = np.linalg.eigh(runs.total(window) / runs.count(window))
    extension = Extension(Spiked(vectors, np.maximum(values, 1), 1.0), 18, 18)
    a = np.column_stack([paper.steering(18, 18, 0, f) for f in (0.05, 0.1, 0.33)])
    assert -to_db(paper.rho(extension.covariance(), truth, a)) == approx(losses, abs=0.011)


def test_sixteen_samples_do_on_ward_and_no_matrix_of_full_size_is_decomposed(monkeypatch):
    sizes, dense = [], spectrum.Dense
    monkeypatch.setattr(
        spectrum, "Dense", lambda matrix: sizes.append(len(matrix)) or dense(matrix)
    )
    scnr = monte_carlo(WARD, 16, 24, NAME, detectors=(), workers=1).target_scnr.values.ravel()
    assert scnr.mean() - 4 * scnr.std() / np.sqrt(24) > from_db(-0.8)
    estimate(training_data(WARD.replace(n=16)), NAME, channels=18).solve(np.ones(324))
    assert 0 < max(sizes) < WARD.p / 2
    assert plan(WARD, 1, NAME, trials=24, workers=1).n_required <= 16


def test_even_two_samples_find_a_window_that_cancels_the_clutter():
    scnr = monte_carlo(WARD, 2, 12, NAME, detectors=(), workers=1).target_scnr
    assert -to_db(scnr.mean()) < 5


@pytest.mark.parametrize(
    ("preset", "n"),
    [("coastal", 64), ("coastal", 1024), ("ward", 64), ("ward", 2000), ("textbook", 64)],
)
def test_averaged_over_doppler_it_is_ahead_of_debiased_shrinkage(preset, n):
    s = Scenario.preset(preset)
    s = s.replace(n=n, angle=s.look_angle)
    loss = sinr_loss(s, [NAME, "shrinkage-debiased"], 2, workers=1).sinr_loss_db
    ours, theirs = from_db(loss[0] - loss[1:]).mean("doppler").values
    assert ours > theirs


def test_fixed_channel_errors_change_nothing_and_pulse_errors_break_it():
    errors = np.exp(0.2 * white(np.random.default_rng(0), 18)).repeat(18)
    s, a = WARD.replace(n=16), errors * paper.steering(18, 18, 0, 0.33)
    truth = errors[:, None] * (s.covariance() - np.eye(s.p)) * errors.conj() + np.eye(s.p)
    snapshots = np.linalg.cholesky(truth) @ white(np.random.default_rng(1), s.p, 16)
    assert -to_db(paper.rho(estimate(snapshots, NAME, channels=18).matrix(), truth, a)) < 1.2
    loss = -to_db(stress.pulse_phase(s, [0, 1], 4, NAME, workers=1).scnr.values[0])
    assert loss[0] < 1 < 10 < loss[1]


def test_correlated_gates_choose_the_window_on_gates_that_were_held_out():
    s = SMALL.replace(pulses=16, n=40, gate_correlation=0.9)
    chosen, longest = (
        monte_carlo(s.replace(window=window), None, 12, NAME, detectors=(), workers=1).target_scnr
        for window in (0, 12)
    )
    gain = (chosen - longest).values.ravel()
    assert gain.mean() > 0
    assert mean_of(gain) != 0


def test_what_it_cannot_use_is_refused_with_the_reason():
    cube = xr.DataArray(training_data(SMALL).reshape(4, 8, -1), dims=("channel", "pulse", "range"))
    cube = cube.assign_coords(pulse=np.arange(8))
    assert estimate(cube.isel(pulse=slice(0, 8, 2)), NAME).window >= 1
    with pytest.raises(InputError, match=r"evenly spaced pulses.*after the first 3"):
        estimate(cube.drop_sel(pulse=3), NAME)
    with pytest.raises(InputError, match="give channels="):
        estimate(training_data(SMALL), NAME)
    with pytest.raises(InputError, match="divides p = 32"):
        estimate(training_data(SMALL), NAME, channels=5)
    with pytest.raises(InputError, match="longer than the 8"):
        estimate(cube, NAME, window=9)


def test_oversampled_gates_do_not_pull_the_noise_floor_down():
    rng = np.random.default_rng(3)
    for _ in range(8):
        white = rng.standard_normal((12 * 16, 128)).view(complex) / np.sqrt(2)
        # Half the band is empty, as where a chirp is sampled twice a range cell.
        gates = np.fft.ifft(np.fft.fft(white) * (abs(np.fft.fftfreq(64)) < 0.25)) * np.sqrt(2)
        fitted = estimate(gates[:, :8], "shrinkage-stationary", channels=12, window=6)
        assert 0.2 < fitted.noise_power < 2
