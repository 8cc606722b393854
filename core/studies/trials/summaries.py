"""Means, paired differences and detection curves from a Monte Carlo result, with their errors."""

from __future__ import annotations

import numpy as np
import xarray as xr

from ...results.datasets import PFAS, SNRS_DB, axes, derived, labelled, scenario_of
from ...results.laws import law_of
from ...results.rates import achieved_pfa, threshold_doubt_db
from ...results.statistics import errors_for_95
from ...theory.detection import mean_detection_surface
from ...units import FloatArray, from_db, to_db


def mean_and_error(values: xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
    """Mean over trials and its standard error, which is 0 for a single trial."""
    count = values.sizes["trial"]
    spread = values.std("trial", skipna=False)
    return values.mean("trial", skipna=False), spread / np.sqrt(max(count - 1, 1))


def mean_and_scatter(values: FloatArray, counts: np.ndarray) -> tuple[FloatArray, FloatArray]:
    """The mean of each point's first ``counts`` trials, which lie along the last axis, and each
    trial's part in its error. The norm of those parts is the standard error."""
    taken, count = np.arange(values.shape[-1]) < counts[..., None], np.maximum(counts, 1)[..., None]
    mean = np.where(counts, values.sum(axis=-1, where=taken) / count[..., 0], np.nan)[..., None]
    spread = np.where(taken, values, mean) - mean
    return mean[..., 0], spread / np.sqrt(count * np.maximum(count - 1, 1))


def summarise_trials(result: xr.Dataset) -> xr.Dataset:
    """Means over the trials of a ``monte_carlo`` result.

    Returns
    -------
    scnr, gap, mvdr_ratio (estimator, n) : the mean SCNR, its paired difference from the first
        estimator's, and the MVDR variance over the truth's. Each ``*_error`` is a standard error.

    Example
    -------
    >>> summarise_trials(monte_carlo(Scenario.preset("textbook"), trials=4)).scnr.dims
    ('estimator', 'n')
    """
    variables, attrs = {}, derived(result, "summarise_trials")
    counts = np.full((result.sizes["estimator"], result.sizes["n"]), result.sizes["trial"])
    if "trials" in result:
        variables["trials"], counts = result.trials.variable, result.trials.values
        attrs["trials"] = int(counts[counts > 0].min())

    def of(values: xr.DataArray) -> tuple[FloatArray, FloatArray]:
        return mean_and_scatter(values.transpose("estimator", "n", "trial").values, counts)

    scnr, parts = of(result.target_scnr)
    quantities = {
        "scnr": (scnr, parts, "Mean normalised SCNR at the target"),
        "gap": (scnr - scnr[0], parts - parts[0], "Mean SCNR less the first estimator's"),
        "mvdr_ratio": (
            *of(result.mvdr_variance / result.true_mvdr_variance),
            "Mean MVDR error variance over the truth's",
        ),
    }
    if "scnr_bound" in result:
        quantities["scnr_bound"] = *of(result.scnr_bound), "Mean guaranteed lower bound on the SCNR"
    for name, (mean, parts, label) in quantities.items():
        error = np.linalg.norm(parts, axis=-1)
        variables[name] = labelled("estimator n", mean, label)
        variables[f"{name}_error"] = labelled("estimator n", error, "Standard error")
    coords = axes(estimator=list(result.estimator.values), n=result.n.values)
    return xr.Dataset(variables, coords, attrs).sortby("n")


def gap_db(gap: xr.DataArray, error: xr.DataArray, scnr: xr.DataArray, trials: int) -> FloatArray:
    """A paired gap to the first estimator, and the two ends of its 95% interval, stacked, in dB."""
    first = scnr.isel(estimator=0, drop=True)
    margin = np.nan_to_num(errors_for_95(trials)) * error
    return np.stack([to_db(1 + (gap + k * margin) / first) for k in (0, -1, 1)])


def at_equal_false_alarms(result: xr.Dataset, pfa: float) -> xr.Dataset:
    """Pd from a ``monte_carlo`` result, with each threshold moved to achieve ``pfa`` exactly.

    A detector that fires too often also detects more; only this comparison is fair.

    Returns
    -------
    pd (detector, estimator, n, snr_db), and threshold (detector, estimator, n).
    threshold_doubt_db : how much higher more draws may put it, and with it the SNR needed.

    Example
    -------
    >>> runs = monte_carlo(Scenario.preset("textbook"), trials=4)
    >>> bool(at_equal_false_alarms(runs, 1e-4).pd.sel(snr_db=20).min() > 0.99)
    True
    """
    law, swerling = law_of(result), scenario_of(result).swerling
    threshold = law.threshold(pfa)
    moved, pd = law.at(threshold, pfa), np.empty((*threshold.shape, len(SNRS_DB)))
    for cell in np.ndindex(threshold.shape):
        surface = mean_detection_surface(moved[cell], from_db(SNRS_DB), np.array([pfa]), swerling)
        pd[cell] = surface[:, 0]
    dims = " ".join(str(dim) for dim in result.kappa.dims if dim != "trial")
    variables = {
        "pd": labelled(f"{dims} snr_db", pd, "Detection probability at equal achieved Pfa"),
        "threshold": labelled(dims, threshold, "Threshold that achieves it"),
        "threshold_doubt_db": labelled(
            dims, threshold_doubt_db(law, pfa), "How much higher it may truly be", "dB"
        ),
        "achieved_pfa": labelled("", pfa, "Achieved false-alarm rate"),
    }
    coords = axes(**{dim: list(result[dim].values) for dim in dims.split()}, snr_db=SNRS_DB)
    return xr.Dataset(variables, coords, derived(result, "at_equal_false_alarms"))


def detection_curves(result: xr.Dataset, estimator: str) -> xr.Dataset:
    """Each detector on one estimator of a ``monte_carlo`` result, at its first n.

    Returns
    -------
    pd (detector, snr_db, pfa); false_alarm_rate and its standard error (detector, pfa).

    Example
    -------
    >>> runs = monte_carlo(Scenario.preset("textbook"), trials=4)
    >>> detection_curves(runs, "rcml-el").pd.dims
    ('detector', 'snr_db', 'pfa')
    """
    law, swerling = law_of(result.sel(estimator=estimator).isel(n=0)), scenario_of(result).swerling
    pd = [
        mean_detection_surface(law[k], from_db(SNRS_DB), PFAS, swerling)
        for k in range(result.sizes["detector"])
    ]
    rates = [achieved_pfa(law, pfa) for pfa in PFAS]
    mean, error = np.transpose(
        [(r.value, r.error(result.sizes["trial"])) for r in rates], (1, 2, 0)
    )
    variables = {
        "pd": labelled("detector snr_db pfa", pd, f"Detection probability on {estimator}"),
        "false_alarm_rate": labelled("detector pfa", mean, "Achieved false-alarm rate"),
        "false_alarm_rate_error": labelled("detector pfa", error, "Standard error"),
    }
    coords = axes(detector=list(result.detector.values), snr_db=SNRS_DB, pfa=PFAS)
    attrs = derived(result, "detection_curves") | {"method": estimator}
    return xr.Dataset(variables, coords, attrs)
