"""Means, paired differences and detection curves from a Monte Carlo result, with their errors."""

import numpy as np
import xarray as xr

from ..arrays import FloatArray, from_db, to_db
from ..theory import detection
from .intervals import errors_for_95
from .labels import PFAS, SNRS_DB, axes, labelled, scenario_of


def mean_and_error(values: xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
    """Mean over trials and its standard error, which is 0 for a single trial."""
    count = values.sizes["trial"]
    return values.mean("trial"), values.std("trial") / np.sqrt(max(count - 1, 1))


def summarise_trials(result: xr.Dataset) -> xr.Dataset:
    """Per estimator and n: mean SCNR, its paired gap to the first estimator, and MVDR variance."""
    scnr = result.target_scnr
    quantities = {
        "scnr": (scnr, "Mean normalised SCNR at the target"),
        "gap": (scnr - scnr.isel(estimator=0, drop=True), "Mean SCNR less the first estimator's"),
        "mvdr_ratio": (
            result.mvdr_variance / result.true_mvdr_variance,
            "Mean MVDR error variance over the truth's",
        ),
    }
    if "scnr_bound" in result:
        quantities["scnr_bound"] = result.scnr_bound, "Mean guaranteed lower bound on the SCNR"
    variables = {}
    for name, (values, label) in quantities.items():
        mean, error = mean_and_error(values.transpose("estimator", "n", "trial"))
        variables[name] = labelled("estimator n", mean, label)
        variables[f"{name}_error"] = labelled("estimator n", error, "Standard error")
    coords = axes(estimator=list(result.estimator.values), n=result.n.values)
    attrs = result.attrs | {"study": "summarise_trials", "trials": result.sizes["trial"]}
    return xr.Dataset(variables, coords, attrs).sortby("n")


def gap_db(gap: xr.DataArray, error: xr.DataArray, scnr: xr.DataArray, trials: int) -> FloatArray:
    """A paired gap to the first estimator, and the two ends of its 95% interval, stacked, in dB."""
    first = scnr.isel(estimator=0, drop=True)
    margin = np.nan_to_num(errors_for_95(trials)) * error
    return np.stack([to_db(1 + (gap + k * margin) / first) for k in (0, -1, 1)])


def at_equal_false_alarms(result: xr.Dataset, pfa: float) -> xr.Dataset:
    """Pd(detector, estimator, n, snr_db) with each threshold moved to achieve ``pfa`` exactly.

    A detector that fires too often also detects more; only this comparison is fair.
    """
    kappa, gain = (result[name].transpose(..., "trial").values for name in ("kappa", "gain"))
    low, high = -np.log(pfa) * kappa.min(axis=-1), -np.log(pfa) * kappa.max(axis=-1)
    for _ in range(40):
        threshold = np.sqrt(low * high)
        too_many = np.exp(-threshold[..., None] / kappa).mean(axis=-1) > pfa
        low, high = np.where(too_many, threshold, low), np.where(too_many, high, threshold)
    # A threshold δ′ on T is the nominal one on T·δ/δ′.
    scaled = kappa * (-np.log(pfa) / threshold)[..., None]
    snr, swerling = from_db(SNRS_DB), scenario_of(result).swerling
    pd = np.empty((*threshold.shape, len(snr)))
    for cell in np.ndindex(threshold.shape):
        pd[cell] = detection.mean_detection_surface(
            scaled[cell], gain[cell], snr, np.array([pfa]), swerling
        )[:, 0]
    dims = " ".join(str(dim) for dim in result.kappa.dims if dim != "trial")
    variables = {
        "pd": labelled(f"{dims} snr_db", pd, "Detection probability at equal achieved Pfa"),
        "threshold": labelled(dims, threshold, "Threshold that achieves it"),
        "achieved_pfa": labelled("", pfa, "Achieved false-alarm rate"),
    }
    coords = axes(**{dim: list(result[dim].values) for dim in dims.split()}, snr_db=SNRS_DB)
    attrs = result.attrs | {"study": "at_equal_false_alarms", "trials": result.sizes["trial"]}
    return xr.Dataset(variables, coords, attrs)


def detection_curves(result: xr.Dataset, estimator: str) -> xr.Dataset:
    """Pd and achieved Pfa, with its error, of each detector built on one estimator, at one n."""
    chosen = result.sel(estimator=estimator).isel(n=0)
    kappa, gain = chosen.kappa.values, chosen.gain.values
    snr, swerling = from_db(SNRS_DB), scenario_of(result).swerling
    pd = [
        detection.mean_detection_surface(*law, snr, PFAS, swerling)
        for law in zip(kappa, gain, strict=True)
    ]
    rates = detection.false_alarm_rate(chosen.kappa, result.pfa)
    mean, error = mean_and_error(rates.transpose("detector", "pfa", "trial"))
    variables = {
        "pd": labelled("detector snr_db pfa", pd, f"Detection probability on {estimator}"),
        "false_alarm_rate": labelled("detector pfa", mean, "Achieved false-alarm rate"),
        "false_alarm_rate_error": labelled("detector pfa", error, "Standard error"),
    }
    coords = axes(detector=list(result.detector.values), snr_db=SNRS_DB, pfa=PFAS)
    attrs = result.attrs | {"study": "detection_curves", "trials": result.sizes["trial"]}
    return xr.Dataset(variables, coords, attrs)
