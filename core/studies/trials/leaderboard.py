"""Every estimator on the same training draws, placed by SCNR loss."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ...errors import InputError
from ...estimators.registry import ESTIMATORS, check_names, fit_each
from ...metrics.scnr import scnr_of
from ...results.datasets import axes, labelled, provenance
from ...results.statistics import RunningMean, errors_for_95
from ...scene.scenario import Scenario
from ...simulation.runner import TRIALS, OnProgress, run_trials
from ...simulation.sampler import Sampler, tuning_of, why_not_simulated
from ...simulation.stopwatch import seconds_to_filter
from ...steering_sets import SteeringList
from ...units import FloatArray, to_db
from ..notes import notes_on

_TIMED_TRIALS = 3
_ROUNDING = 1e-9


def leaderboard(
    s: Scenario,
    trials: int = 64,
    estimators: Iterable[str] | None = None,
    *,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """All estimators, or those named, in order of their SCNR loss at the target.

    ``loss_low_db`` and ``loss_high_db`` are the 95% interval of ``loss_db``, and ``behind_db`` is
    the paired distance from the first. Two estimators are ``tied`` if the 95% interval of their
    paired difference holds zero. One that is tied with the first of a ``place`` shares that place.

    ``seconds`` runs from the sample covariance to the filter, by each method's quickest road, on
    one core. ``rank`` and ``noise_error`` are NaN for a method that has none of its own. A method
    that does not hold here comes last, with NaN throughout and its ``reason``.

    Returns
    -------
    place, loss_db, behind_db, rank, noise_error, seconds, reason (estimator) : best first.
    tied (estimator, rival).

    Example
    -------
    >>> s = Scenario.preset("textbook")
    >>> leaderboard(s, 4, ["sample", "shrinkage"], workers=1).estimator.values.tolist()
    ['shrinkage', 'sample']
    """
    asked = check_names(ESTIMATORS if estimators is None else estimators)
    reasons = {name: why_not_simulated(s, name) for name in asked}
    names = tuple(name for name in asked if not reasons[name])
    if not names:
        raise InputError(f"{reasons[asked[0]]} Add an estimator that holds, such as shrinkage.")
    sampler, target = Sampler.for_target(s, names)
    scores, gaps, seconds = RunningMean(), RunningMean(), np.full(len(names), np.inf)

    def record(trial: int, rows: FloatArray) -> None:
        scores.add(rows[:3])
        gaps.add(rows[0][:, None] - rows[0])
        np.minimum(seconds, rows[3], out=seconds)

    def summarise(count: int) -> xr.Dataset:
        order = [names[i] for i in np.argsort(-scores.mean[0], kind="stable")]
        order += [name for name in asked if reasons[name]]
        table = _table(names, scores, gaps, seconds.copy())
        table = table.reindex(estimator=order, rival=order, fill_value={"tied": False})
        table["reason"] = labelled("estimator", [reasons[name] for name in order], "Why it is out")
        table["true_rank"] = labelled("", sampler.truth.rank, "Clutter eigenvalues above the noise")
        table.attrs = provenance("leaderboard", s, notes_on(s, names)) | {"trials": count}
        return table.assign_coords(axes(estimator=order))

    return run_trials(
        partial(_trial, sampler, target, names),
        range(TRIALS.check("trials", trials)),
        record=record,
        summarise=summarise,
        progress=progress,
        workers=workers,
    )


def _table(
    names: tuple[str, ...], scores: RunningMean, gaps: RunningMean, seconds: FloatArray
) -> xr.Dataset:
    (scnr, rank, noise), (scnr_error, rank_error, noise_error) = scores.mean, scores.error
    t = errors_for_95(scores.count)  # One trial has no interval, and so separates nobody.
    apart = np.abs(gaps.mean) > t * gaps.error + _ROUNDING
    own = np.where([ESTIMATORS[name].finds_rank for name in names], 1, np.nan)
    first = scnr.argmax()
    # The error of a ratio of paired means, from those of each and of their difference.
    share = scnr / scnr[first]
    spread = (1 - share) * (scnr_error**2 - share * scnr_error[first] ** 2)
    margin = t * np.sqrt(np.maximum(share * gaps.error[first] ** 2 + spread, 0)) / scnr[first]

    def loss(ratio: FloatArray) -> FloatArray:
        return 0 - to_db(ratio)

    columns = {
        "place": (_places(scnr, apart), "Place", "1"),
        "loss_db": (loss(scnr), "SCNR loss at the target", "dB"),
        "loss_low_db": (loss(np.minimum(scnr + t * scnr_error, 1)), "Its 95% interval", "dB"),
        "loss_high_db": (_open_ended(scnr - t * scnr_error), "Its 95% interval", "dB"),
        "behind_db": (loss(share), "Loss beyond the first's", "dB"),
        "behind_low_db": (loss(share + margin), "Its 95% interval", "dB"),
        "behind_high_db": (_open_ended(share - margin), "Its 95% interval", "dB"),
        "rank": (own * rank, "Mean clutter rank found", "1"),
        "rank_error": (own * rank_error, "Standard error", "1"),
        "noise_error": (own * (noise - 1), "Mean relative error of the noise power", "1"),
        "noise_error_error": (own * noise_error, "Standard error", "1"),
        "seconds": (seconds, "Least time from the sample covariance to the filter", "s"),
    }
    variables = {name: labelled("estimator", *column) for name, column in columns.items()}
    variables["tied"] = labelled("estimator rival", ~apart, "Their difference is inside its error")
    coords = {"estimator": list(names), "rival": labelled("rival", names, "Other estimator")}
    return xr.Dataset(variables, coords)


def _places(scnr: FloatArray, apart: NDArray[np.bool_]) -> FloatArray:
    order = np.argsort(-scnr, kind="stable")
    places, head = np.empty(len(order)), 0
    for position, index in enumerate(order):
        if apart[order[head], index]:
            head = position
        places[index] = head + 1
    return places


def _open_ended(ratio: FloatArray) -> FloatArray:
    """The loss in dB at an interval's worse end, which is infinite if that reaches zero."""
    return np.where(ratio <= 0, np.inf, 0 - to_db(ratio))


def _trial(
    sampler: Sampler, target: SteeringList, names: tuple[str, ...], trial: int
) -> FloatArray:
    """Rows of SCNR, rank, noise power over the truth's, and seconds (infinite if not timed)."""
    s, truth = sampler.scenario, sampler.truth
    training, seconds = sampler.training(trial, s.n), [np.inf] * len(names)
    ready = None
    if trial < _TIMED_TRIALS:
        seconds, ready = seconds_to_filter(training, names, tuning_of(s), target)
    estimates = list(fit_each(training, names, tuning_of(s), ready))
    rank, noise = np.array([(e.rank, e.noise_power) for e in estimates], float).T
    scnr = scnr_of(estimates, truth, target)[:, 0]
    return np.array([scnr, rank, noise / truth.noise_power, seconds])
