"""A ``Tracker`` update against a fresh decomposition, on ``coastal`` (p = 512), on one core.

The baseline is this package's own fastest batch route. It is handed the finished covariance, and
computes all eigenvalues but only the eigenvectors that shrinkage needs. The update's time includes
adding the block to the covariance. Both end with the filter for the target.
"""

import numpy as np

from clutterscope.core import Scenario, Tracker, steering
from clutterscope.core.estimators.registry import fit_spectrum
from clutterscope.core.estimators.spectrum import Spectrum, scatter
from clutterscope.core.linalg.threads import one_thread
from clutterscope.core.scene.wishart import complex_normal

from .ratio import Ratio, interleaved, versus

ROUNDS = 40


def against_fresh(s: Scenario, block: int) -> tuple[float, float]:
    """Seconds for an update with ``block`` snapshots, and for a fresh decomposition."""
    rng, root = np.random.default_rng(0), np.linalg.cholesky(s.covariance())
    look = steering(s.channels, s.pulses, s.angle, s.doppler)
    history = root @ complex_normal(rng, s.p, 3 * s.n)
    blocks = root @ complex_normal(rng, ROUNDS + 1, s.p, block)
    covariance = scatter(history[:, -s.n :], 1 / s.n)
    tracker = Tracker(n=s.n)
    tracker.update(history)
    ours, baseline = interleaved(
        lambda k: tracker.update(blocks[k]).solve(look),
        lambda k: fit_spectrum(Spectrum.of_covariance(covariance, s.n), "shrinkage").solve(look),
        rounds=ROUNDS,
    )
    return ours, baseline


@one_thread()
def measure() -> list[Ratio]:
    ratios = []
    for block in (1, 16, 64):
        ours, baseline = against_fresh(Scenario.preset("coastal"), block)
        work = f"a tracker update with a block of {block}, against a fresh decomposition"
        detail = versus(ours, baseline)
        ratios.append(Ratio(work, baseline / ours, must=3, detail=detail, minor=block != 16))
    return ratios
