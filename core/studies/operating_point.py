"""Detection at one SNR and one nominal false-alarm rate, from a Monte Carlo result."""

import xarray as xr

from ..arrays import from_db
from ..scene.fields import FIELDS
from ..theory import detection
from .labels import axes, labelled, scenario_of
from .summaries import mean_and_error


def operating_point(result: xr.Dataset, snr_db: float, pfa: float) -> xr.Dataset:
    """Pd and achieved Pfa (detector, estimator) at the result's first n, with standard errors."""
    snr_db, pfa = FIELDS["snr_db"].check("snr_db", snr_db), FIELDS["pfa"].check("pfa", pfa)
    kappa, gain = result.kappa.isel(n=0), result.gain.isel(n=0)
    swerling = scenario_of(result).swerling
    pd = detection.detection_rate(kappa.values, gain.values, from_db(snr_db), pfa, swerling)
    variables = {
        "snr_db": labelled("", snr_db, "Target SNR", "dB"),
        "pfa": labelled("", pfa, "Nominal false-alarm rate"),
    }
    for name, values, label in (
        ("pd", kappa.copy(data=pd), "Detection probability"),
        ("false_alarm_rate", detection.false_alarm_rate(kappa, pfa), "Achieved false-alarm rate"),
    ):
        mean, error = mean_and_error(values)
        variables[name] = labelled("detector estimator", mean, label)
        variables[f"{name}_error"] = labelled("detector estimator", error, "Standard error")
    coords = axes(detector=list(result.detector.values), estimator=list(result.estimator.values))
    attrs = result.attrs | {"study": "operating_point", "trials": result.sizes["trial"]}
    return xr.Dataset(variables, coords, attrs)
