"""Which estimator describes gates that it has not seen? A comparison that needs no truth."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError
from ...estimators.held_out import split
from ...estimators.registry import ESTIMATORS, fit, select
from ...estimators.result import Tuning
from ...linalg.threads import one_thread
from ...results.datasets import axes, labelled
from ...units import power
from .gate_statistics import gate_correlation
from .recording import OnCount, Recording
from .training import DEFAULT_GUARD, GUARD

FOLDS = 10


def compare_held_out(
    cube: Any,
    *,
    angle: float,
    doppler: float,
    elevation: float = 0.0,
    estimators: Iterable[str] | None = None,
    guard: int = DEFAULT_GUARD,
    loss: str = Tuning.loss,
    loading_db: float = Tuning.loading_db,
    window: int | None = None,
    progress: OnCount | None = None,
) -> xr.Dataset:
    """Train on all but a stretch of range and test on that stretch, for ten stretches.

    A gap of ``guard`` gates, or as far as gates correlate if that is further, keeps the test
    gates' neighbours out of training. By default every estimator that holds at that n takes part.

    Parameters
    ----------
    cube : (channel, pulse, range), as from ``load_cube``.
    angle, doppler, elevation : of the filter that is measured, in degrees and cycles per pulse.
    estimators, guard : the names to compare, and the least gap in gates.
    progress : called with (done, total).

    Returns
    -------
    log_likelihood : the mean Gaussian log likelihood of a held-out gate, per dimension. NaN for a
        method that forms no covariance, or forms one of other dimensions than the data has.
    shortfall, shortfall_error : how far that is below the best estimator's, with the standard
        error over the stretches.
    output_power : the median of |wᴴy|² at unit target gain. A mean would measure the targets.

    Example
    -------
    >>> scores = compare_held_out(cube, angle=5, doppler=0.2, estimators=["shrinkage", "sample"])
    >>> scores.shortfall.idxmin().item()
    'shrinkage'
    """
    recording = Recording.of(cube)
    snapshots, gates = recording.snapshots, recording.gates
    look = recording.look(angle, doppler, elevation)
    reach = gate_correlation(snapshots).reach * int(np.median(np.diff(gates)))
    gap = max(GUARD.check("guard", guard), reach, recording.window_reach)
    folds = split(gates, FOLDS, gap)
    p, n = len(look), min(len(training) for training, _ in folds)
    if n < 2:
        raise InputError(
            f"Holding out a stretch and {gap} gates on each side leaves {n} of {len(gates)} to "
            "train on. Use more gates."
        )
    usable = [
        name
        for name, entry in ESTIMATORS.items()
        if not entry.why_not(p if entry.has_spectrum else recording.aperture, n)
    ]
    tuning = Tuning.checked(loss, loading_db, window)
    names = select(usable if estimators is None else estimators, p, n)

    scores, output = np.full((2, len(names), len(gates)), np.nan)
    with one_thread():
        for fold, (training, test) in enumerate(folds):
            for row, (name, rest) in enumerate(recording.trainings(names, training).items()):
                estimate = fit(rest, name, tuning)
                held = recording.gates_for(name)[:, test]
                if len(held) == p and estimate.has_covariance:
                    distance = np.vecdot(held.T, estimate.solve(held).T).real
                    scores[row, test] = -np.log(np.pi) - (estimate.log_determinant + distance) / p
                weights = estimate.unit_weights(recording.steering(name, angle, doppler, elevation))
                output[row, test] = power(weights[:, 0].conj() @ held)
                if progress:
                    progress(fold * len(names) + row + 1, len(folds) * len(names))

    likelihood = scores.mean(axis=1)
    behind = scores[np.nan_to_num(likelihood, nan=-np.inf).argmax()] - scores
    by_fold = np.array([behind[:, test].mean(axis=1) for _, test in folds])
    error = by_fold.std(axis=0, ddof=1) / np.sqrt(len(folds))
    settings = {"angle": angle, "doppler": doppler, "gap": gap, "folds": len(folds), "n": n}
    return xr.Dataset(
        {
            "log_likelihood": labelled("estimator", likelihood, "Held-out log likelihood", "nat"),
            "shortfall": labelled("estimator", behind.mean(axis=1), "Below the best", "nat"),
            "shortfall_error": labelled("estimator", error, "Its standard error", "nat"),
            "output_power": labelled(
                "estimator", np.median(output, axis=1), "Median output at unit gain", "power"
            ),
        },
        axes(estimator=list(names)),
        recording.provenance("compare_held_out") | settings | {"elevation": elevation},
    )
