"""The one draw's spectrum beside the laws that it should follow."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import xarray as xr

from ...estimators.information import information_ranks
from ...estimators.registry import select
from ...linalg.threads import one_thread
from ...metrics.scnr import oracle_eigenvalues
from ...results.datasets import axes, eigenvalue_rows, labelled, provenance
from ...scene.assumptions import why_no_theory
from ...scene.scenario import Scenario
from ...simulation.draw import draw_of
from ...theory import marchenko_pastur, spiked
from ...theory.losses import shrinker


@one_thread()
def spectrum_details(s: Scenario, estimators: Iterable[str] | None = None) -> xr.Dataset:
    """Oracle eigenvalues, AIC and MDL, the bulk's histogram, and the shrinkage curve.

    The bulk is in units of the true noise power. The curve and ``whitened_*``, the points on it,
    are in units of Algorithm 1's estimate of it.

    Returns
    -------
    oracle_eigenvalue, expected_eigenvalue (index); criterion_rank (criterion).
    bulk_histogram (bin), and bulk_density (level) : the Marchenko–Pastur law.
    shrunk (sample); whitened_sample (index), whitened_estimate (estimator, index).

    The attribute ``no_theory`` says why the laws do not apply, where they do not.

    Example
    -------
    >>> spectrum_details(Scenario.preset("textbook")).criterion.values.tolist()
    ['AIC', 'MDL']
    """
    names, draw = select(estimators, s.p, s.effective_n), draw_of(s)
    spectrum, truth, gamma = draw.spectrum, draw.truth, draw.spectrum.gamma
    reference = draw.estimate(s, "shrinkage")
    criteria = information_ranks(spectrum)

    low, high = marchenko_pastur.edges(gamma)
    margin = 0.15 * (high - low)
    bulk = spectrum.nonzero[reference.rank :] / truth.noise_power
    ends = max(low - margin, 0), high + margin
    if no_theory := why_no_theory(s):  # The eigenvalues may then lie anywhere.
        ends = 0, max(1.02 * bulk[0], ends[1])
    bins = np.linspace(*ends, int(2 * np.sqrt(len(bulk))) + 4)
    heights = np.histogram(bulk, bins)[0] / (len(bulk) * (bins[1] - bins[0]))
    level = low + (high - low) * np.sin(np.linspace(0, np.pi / 2, 201)) ** 2

    whitened = spectrum.values / reference.noise_power
    top = max(1.5 * whitened[0], 4 * high)
    curve = np.concatenate([[0.5], high * (top / high) ** (np.linspace(0, 1, 160) ** 2)])
    estimates = (
        eigenvalue_rows([draw.estimate(s, name) for name in names], s.p) / reference.noise_power
    )
    expected = spiked.sample_position(truth.eigenvalues / truth.noise_power, gamma)
    variables = {
        "oracle_eigenvalue": labelled(
            "index", oracle_eigenvalues(reference, truth), "Oracle eigenvalue vᴴRv", "power"
        ),
        "expected_eigenvalue": labelled(
            "index", expected * truth.noise_power, "Limit of a sample spike, theory", "power"
        ),
        "criterion_rank": labelled(
            "criterion", np.array(list(criteria.values()), int), "Rank by information criterion"
        ),
        "bulk_histogram": labelled("bin", heights, "Density of bulk eigenvalues, this draw"),
        "bulk_density": labelled(
            "level", marchenko_pastur.density(level, gamma), "Marchenko–Pastur density"
        ),
        "shrunk": labelled(
            "sample", shrinker(s.loss, gamma)(curve), "Shrunk eigenvalue over noise"
        ),
        "whitened_sample": labelled("index", whitened, "Sample eigenvalue over estimated noise"),
        "whitened_estimate": labelled(
            "estimator index", estimates, "Estimate over estimated noise"
        ),
        "threshold": labelled("", spiked.threshold(gamma), "Weakest visible spike, over noise"),
    }
    coords = axes(estimator=list(names), index=np.arange(s.p)) | {
        "criterion": labelled("criterion", np.array(list(criteria), str), "Information criterion"),
        "bin": labelled("bin", (bins[1:] + bins[:-1]) / 2, "Eigenvalue over noise power"),
        "level": labelled("level", level, "Eigenvalue over noise power"),
        "sample": labelled("sample", curve, "Sample eigenvalue over estimated noise"),
    }
    return xr.Dataset(
        variables, coords, provenance("spectrum_details", s) | {"no_theory": no_theory}
    )
