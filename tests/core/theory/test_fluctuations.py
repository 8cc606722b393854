import numpy as np
from pytest import approx
from scipy.stats import kstest
from support import paper
from support.draws import white

from clutterscope.core.theory.fluctuations import (
    TRACY_WIDOM_99_COMPLEX,
    edge_scaling,
    tracy_widom_cdf,
)


def test_tracy_widom_law_has_its_tabulated_quantiles():
    assert tracy_widom_cdf([-0.23247, TRACY_WIDOM_99_COMPLEX]) == approx([0.95, 0.99], abs=1e-6)
    assert tracy_widom_cdf([-50, 50]) == approx([0, 1], abs=1e-12)


def test_the_top_eigenvalue_of_noise_follows_tracy_widom():
    rng, p, n = np.random.default_rng(0), 40, 80
    centre, scale = edge_scaling(p, n)
    top = np.array([n * paper.decompose(white(rng, p, n))[0][0] for _ in range(300)])
    assert kstest((top - centre) / scale, tracy_widom_cdf).pvalue > 0.001
