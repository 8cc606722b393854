"""What every spectral estimator must do."""

import numpy as np
import pytest
from pytest import approx
from support import paper
from support.draws import SMALL, spiked_snapshots, unitary, white
from support.methods import SPECTRAL

from clutterscope.core import InputError, estimate, explore, monte_carlo
from clutterscope.core.estimators.registry import ESTIMATORS, why_not

pytestmark = pytest.mark.parametrize("method", SPECTRAL)
SNAPSHOTS, TRUTH = spiked_snapshots(0, 24, 60)


def test_matrix_is_positive_definite_with_the_stated_eigenvalues(method):
    e = estimate(SNAPSHOTS, method)
    assert np.array_equal(e.matrix(), e.matrix().conj().T)
    assert np.linalg.eigvalsh(e.matrix()) == approx(np.sort(e.eigenvalues))
    assert e.eigenvalues.min() > 0
    assert 3 <= e.rank < 24
    assert 0.5 < e.noise_power < 2


def test_solve_inverts_the_matrix(method):
    e, b = estimate(SNAPSHOTS, method), white(np.random.default_rng(1), 24, 3)
    assert e.matrix() @ e.solve(b) == approx(b)
    assert e.solve(b[:, 0]) == approx(e.solve(b)[:, 0])
    with pytest.raises(InputError, match=r"shape \(24,\)"):
        e.solve(b[1:])


@pytest.mark.parametrize("scale", [1e-100, 1e-14, 1e14, 1e100])
def test_estimate_scales_with_the_data(method, scale):
    unit, scaled = estimate(SNAPSHOTS, method), estimate(np.sqrt(scale) * SNAPSHOTS, method)
    assert (scaled.rank, scaled.noise_power / scale) == (unit.rank, approx(unit.noise_power))
    assert scaled.matrix() / scale == approx(unit.matrix(), abs=1e-9)


def test_estimate_turns_with_the_data(method):
    turn = unitary(np.random.default_rng(2), 24)
    expected = turn @ estimate(SNAPSHOTS, method).matrix() @ turn.conj().T
    assert estimate(turn @ SNAPSHOTS, method).matrix() == approx(expected, abs=1e-9)


def test_snapshots_are_left_as_they_were(method):
    snapshots = np.asfortranarray(SNAPSHOTS[:, :24])
    estimate(snapshots, method).matrix()
    assert np.array_equal(snapshots, SNAPSHOTS[:, :24])


def test_below_n_equals_p_it_beats_no_adaptation_or_says_why_not(method):
    if reason := why_not(method, 24, 16):
        with pytest.raises(InputError, match="needs n ≥ p") as caught:
            estimate(SNAPSHOTS[:, :16], method)
        assert reason in str(caught.value)
        return
    looks = white(np.random.default_rng(3), 24, 50)
    adapted = paper.rho(estimate(SNAPSHOTS[:, :16], method).matrix(), TRUTH, looks)
    assert adapted.mean() > 1.5 * paper.rho(np.eye(24), TRUTH, looks).mean()


def test_forward_backward_trains_on_the_mirror_image_too(method):
    e = estimate(SNAPSHOTS[:, :15], method, forward_backward=True)
    sample = SNAPSHOTS[:, :15] @ SNAPSHOTS[:, :15].conj().T / 15
    averaged = (sample + sample[::-1, ::-1].conj()) / 2
    assert e.n == 30
    assert e.matrix() == approx(e.matrix()[::-1, ::-1].conj(), abs=1e-8)
    if not ESTIMATORS[method].needs_snapshots:
        assert e.matrix() @ averaged == approx(averaged @ e.matrix(), abs=1e-8)
        assert e.sample_eigenvalues[::-1] == approx(np.linalg.eigvalsh(averaged))


def test_the_single_draw_is_the_first_monte_carlo_trial(method):
    one = explore(SMALL, [method])
    first = monte_carlo(SMALL, trials=1, estimators=[method]).isel(n=0, trial=0)
    for name in ("target_scnr", "rank", "noise_power"):
        assert first[name].item() == approx(one[name].item(), rel=1e-9)
