"""The curve on which RCML-EL chooses its rank."""

from __future__ import annotations

import numpy as np
import xarray as xr

from ...estimators.rcml import expected_log_ratio, log_ratio_by_rank
from ...linalg.threads import one_thread
from ...results.datasets import axes, labelled, provenance
from ...scene.scenario import Scenario
from ...simulation.draw import draw_of

RIVALS = ("shrinkage", "rcml-el")


@one_thread()
def likelihood_by_rank(s: Scenario) -> xr.Dataset:
    """This draw's log likelihood ratio for each rank kept, at RCML-EL's final noise power.

    Returns
    -------
    ``log_ratio`` (kept), the ``expected`` value for the truth, and each estimator's ``rank``.

    Example
    -------
    >>> likelihood_by_rank(Scenario.preset("textbook")).log_ratio.dims
    ('kept',)
    """
    draw = draw_of(s)
    spectrum, estimates = draw.spectrum, [draw.estimate(s, name) for name in RIVALS]
    ratios = log_ratio_by_rank(spectrum.values, estimates[-1].noise_power)
    expected = expected_log_ratio(spectrum.p, spectrum.n, spectrum.real)
    variables = {
        "log_ratio": labelled("kept", ratios, "Log likelihood ratio"),
        "expected": labelled("", expected, "Mean log likelihood ratio of the true covariance"),
        "rank": labelled("estimator", [e.rank for e in estimates], "Clutter rank found"),
    }
    coords = axes(estimator=list(RIVALS))
    coords["kept"] = labelled("kept", np.arange(len(ratios)), "Eigenvalues kept as clutter")
    return xr.Dataset(variables, coords, provenance("likelihood_by_rank", s))
