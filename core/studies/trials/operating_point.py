"""Detection at one SNR and one nominal false-alarm rate, from a Monte Carlo result."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr

from ...results import rates
from ...results.datasets import axes, derived, labelled, scenario_of
from ...results.laws import law_of
from ...scene.fields import FIELDS
from ...theory.detection import Law
from ...units import from_db


def operating_point(result: xr.Dataset, snr_db: float, pfa: float) -> xr.Dataset:
    """Detection at one SNR and false-alarm rate, at a ``monte_carlo`` result's first n.

    Returns
    -------
    pd, false_alarm_rate (detector, estimator) : at the threshold for a nominal ``pfa``.
    equal_pfa_pd (detector, estimator) : with each threshold moved to achieve ``pfa`` exactly.

    Each ``*_error`` is a standard error, which allows for the threshold's own scatter.

    Example
    -------
    >>> runs = monte_carlo(Scenario.preset("textbook"), trials=4)
    >>> operating_point(runs, snr_db=12, pfa=1e-4).equal_pfa_pd.shape
    (3, 2)
    """
    snr_db, pfa = FIELDS["snr_db"].check("snr_db", snr_db), FIELDS["pfa"].check("pfa", pfa)
    law, swerling = law_of(result.isel(n=0)), scenario_of(result).swerling
    variables, notes = rate_variables([law], "detector estimator", snr_db, pfa, swerling)
    variables |= {
        "snr_db": labelled("", snr_db, "Target SNR", "dB"),
        "pfa": labelled("", pfa, "Nominal false-alarm rate"),
    }
    coords = axes(detector=list(result.detector.values), estimator=list(result.estimator.values))
    return xr.Dataset(variables, coords, derived(result, "operating_point", notes))


def rate_variables(
    laws: list[Law], dims: str, snr_db: float, pfa: float, swerling: int, cases: Sequence[int] = ()
) -> tuple[dict[str, xr.Variable], list[str]]:
    """The three rates with their errors, and any note, for laws that fill the shape ``cases``."""
    snr, trials = from_db(snr_db), laws[0].kappa.shape[-1]

    def of(rate: Callable[..., rates.Rate], *arguments: float) -> rates.Rate:
        parts = np.stack([rate(law, *arguments) for law in laws], axis=1)
        return rates.Rate(*parts.reshape(3, *cases, *parts.shape[2:]))

    fair, achieved = of(rates.equal_pfa_pd, snr, pfa, swerling), of(rates.achieved_pfa, pfa)
    variables = {}
    for name, rate, label in (
        ("pd", of(rates.as_set_pd, snr, pfa, swerling), "Detection probability, threshold as set"),
        ("false_alarm_rate", achieved, "Achieved false-alarm rate at that threshold"),
        ("equal_pfa_pd", fair, "Detection probability at equal achieved Pfa"),
    ):
        variables[name] = labelled(dims, rate.value, label)
        variables[f"{name}_error"] = labelled(dims, rate.error(trials), "Standard error")
    return variables, rates.too_few_draws(fair, pfa, achieved)
