"""What theory expects of the target's SCNR at each n, without any draw."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import xarray as xr

from ...estimators.registry import lookup, select, why_not
from ...results.datasets import axes, labelled, provenance
from ...scene.assumptions import why_no_theory
from ...scene.interference import truth_of
from ...scene.scenario import Scenario
from ...simulation.steering import target_of
from ...units import power


def predict_scnr(
    s: Scenario, n: Iterable[int], estimators: Iterable[str] | None = None
) -> xr.Dataset:
    """The closed-form mean SCNR, and the paper's asymptotic bound, which is no guarantee.

    Returns
    -------
    predicted_scnr, asymptotic_bound (estimator, n) : NaN for an estimator that has no closed
        form, or at an n where it does not hold.
    applies (estimator, n) : false where the scenario is beyond the theory, which assumes
        independent Gaussian samples and a good noise estimate. The attribute ``no_theory``
        says why.

    Example
    -------
    >>> law = predict_scnr(Scenario.preset("textbook"), [253], "sample")
    >>> law.predicted_scnr.item()
    0.5
    """
    cases = [s.replace(n=count) for count in n]
    most = max((case.effective_n for case in cases), default=s.p)
    names = select(estimators, s.p, most)
    spike = truth_of(s).spikes
    share = power(target_of(s).vectors[: len(spike), 0]) / s.p

    def laws(name: str, count: int) -> tuple[float, float]:
        if (closed_form := lookup(name).closed_form) is None or why_not(name, s.p, count):
            return np.nan, np.nan
        return closed_form(spike, share, s.p, count, s.loss)

    table = np.reshape(
        [laws(name, case.effective_n) for name in names for case in cases], (len(names), -1, 2)
    )
    reasons = [why_no_theory(case) for case in cases]
    gaussian = not (s.heavy_tails or s.gate_correlation)
    applies = [[not why or (lookup(name).exact and gaussian) for why in reasons] for name in names]
    no_theory = "" if np.all(applies) else next(why for why in reasons[::-1] if why)
    variables = {
        "applies": labelled(
            "estimator n", np.reshape(applies, table.shape[:2]), "The theory holds"
        ),
        "predicted_scnr": labelled("estimator n", table[..., 0], "Normalised SCNR, closed form"),
        "asymptotic_bound": labelled("estimator n", table[..., 1], "The paper's asymptotic bound"),
    }
    coords = axes(estimator=list(names), n=[case.n for case in cases])
    return xr.Dataset(
        variables, coords, provenance("predict_scnr", s, [no_theory]) | {"no_theory": no_theory}
    )
