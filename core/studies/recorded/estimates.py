"""Each estimator's fit to a whole recording, ready to show or to save."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError
from ...estimators.registry import fit, select, why_not
from ...estimators.result import Tuning
from ...recordings import remarks
from ...results.datasets import axes, eigenvalue_rows, labelled, ranks
from ...units import ComplexArray, as_list
from .model_check import check_model
from .recording import Recording


def fit_recording(
    cube: Any,
    estimators: Iterable[str] | None = None,
    *,
    matrices: bool = False,
    look: tuple[float, float] | tuple[float, float, float] | None = None,
    loss: str = Tuning.loss,
    loading_db: float = Tuning.loading_db,
    window: int | None = None,
) -> xr.Dataset:
    """``eigenvalue``, ``rank`` and ``noise_power`` by estimator, with the model check's warnings.

    Parameters
    ----------
    cube : a cube or a covariance matrix, as from ``load_cube``.
    estimators : by default shrinkage and, where n ≥ p, RCML-EL.
    matrices : also give each ``covariance``, and the ``sample_covariance``.
    look : an angle, a Doppler and optionally an elevation, for ``weights`` of unit target gain.
    loss, loading_db, window : as for ``estimate``.

    Returns
    -------
    Those three and ``n``; ``effective_n`` where the gates are worth fewer; and ``dimensions``
    where a mean was taken out. There are then only so many eigenvalues, while the matrices and
    weights stay over (channel, pulse). What a method cannot give is NaN. With ``auto``,
    ``summary`` says in words what it used.

    Example
    -------
    >>> fit_recording(cube, ["shrinkage"]).eigenvalue.shape
    (1, 128)
    """
    recording = Recording.of(cube)
    spectrum = recording.spectrum
    asked = None if estimators is None else as_list(estimators)
    for name in asked or ():
        if reason := why_not(name, spectrum.p, spectrum.n):
            raise InputError(
                f"{reason} Keep fewer dimensions with --pulses or --channels, or use shrinkage."
            )
    names = select(asked, spectrum.p, spectrum.n)
    tuning = Tuning.checked(loss, loading_db, window)
    fits = [fit(recording.training(name), name, tuning) for name in names]
    check = check_model(recording)
    warnings = remarks(check, "warnings") + [w for e in fits for w in e.warnings]
    result = xr.Dataset(
        {
            "n": labelled("", recording.count, "Training samples"),
            "sample_eigenvalue": labelled("index", spectrum.values, "Sample eigenvalue", "power"),
            "eigenvalue": labelled(
                "estimator index",
                eigenvalue_rows(fits, spectrum.p),
                "Estimated eigenvalue",
                "power",
            ),
            "rank": labelled("estimator", ranks([e.rank for e in fits]), "Clutter rank"),
            "noise_power": labelled(
                "estimator", np.array([e.noise_power for e in fits], float), "Noise power", "power"
            ),
        },
        axes(estimator=list(names), index=np.arange(1, spectrum.p + 1)),
        recording.provenance("fit_recording", warnings, remarks(check, "notes")),
    )
    if any(summaries := [e.summary for e in fits]):
        result["summary"] = labelled("estimator", summaries, "What the method used")
    if spectrum.n < recording.count:
        result["effective_n"] = labelled("", spectrum.n, "Independent samples that they are worth")
    space = recording.space
    if space:
        result["dimensions"] = labelled("", spectrum.p, "Dimensions that the data has")
    if matrices:
        p = spectrum.p + (space.lost if space else 0)
        stack = np.full((len(fits), p, p), np.nan, complex)
        for matrix, estimate in zip(stack, fits, strict=True):
            if space and estimate.spectrum:
                matrix[:] = space.lift_matrix(estimate.matrix())
            elif estimate.has_covariance:
                matrix[:] = estimate.matrix()
        result["covariance"] = labelled("estimator row column", stack, "Estimate", "power")
        result["sample_covariance"] = labelled(
            "row column", _sample_covariance(recording), "Sample covariance", "power"
        )
    if look is not None:
        weights = [
            recording.basis(name).to_radar(e.unit_weights(recording.steering(name, *look)))[:, 0]
            for name, e in zip(names, fits, strict=True)
        ]
        result["weights"] = labelled("estimator row", weights, "Weights w, for an output wᴴy")
        result["angle"] = labelled("", float(look[0]), "Angle of the weights", "degree")
        result["doppler"] = labelled("", float(look[1]), "Doppler of the weights", "cycles/pulse")
        for elevation in filter(None, look[2:]):
            result["elevation"] = labelled("", float(elevation), "Their elevation", "degree")
    return result


def _sample_covariance(recording: Recording) -> ComplexArray:
    if not recording.has_gates:
        return recording.data.values
    snapshots = recording.cube.values.reshape(-1, recording.count)
    return snapshots @ snapshots.conj().T / recording.count
