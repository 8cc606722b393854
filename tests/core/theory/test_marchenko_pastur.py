import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from support.draws import white

from clutterscope.core.theory.marchenko_pastur import density, edges, median


@pytest.mark.parametrize(
    ("gamma", "expected"),
    [(0.1, 0.9665651474), (0.25, 0.9160040707), (0.5, 0.8304658816), (1, 0.6527759416)],
)
def test_median_has_its_tabulated_value(gamma, expected):
    assert median(gamma) == approx(expected, abs=1e-10)


@pytest.mark.parametrize("gamma", [1e-6, 0.01, 0.7, 1, 1.3, 8, 2048])
def test_median_halves_the_density(gamma):
    low, high = edges(gamma)
    for ends in ((low, median(gamma)), (median(gamma), high)):
        assert quad(density, *ends, args=(gamma,))[0] == approx(0.5, abs=1e-6)


@pytest.mark.parametrize(("p", "n"), [(150, 450), (300, 150)])
def test_non_zero_eigenvalues_of_noise_fill_the_bulk(p, n):
    values = np.linalg.svd(white(np.random.default_rng(0), p, n), compute_uv=False) ** 2 / n
    low, high = edges(p / n)
    # Eigenvalues repel each other, so a count is off by a few, not by √p.
    for level in np.linspace(low, high, 9)[1:]:
        expected = len(values) * quad(density, low, level, args=(p / n,))[0]
        assert np.sum(values < level) == approx(expected, abs=3)
