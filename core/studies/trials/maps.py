"""Monte Carlo means over the whole angle-Doppler plane."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import partial

import numpy as np
import xarray as xr

from ...estimators.registry import fit, fit_each, select
from ...estimators.training import Training
from ...metrics.detectors import detector_for, select_detectors, stand_in_notes, train
from ...metrics.scnr import normalised_scnr, scnr_of
from ...results.datasets import axes, labelled, provenance
from ...results.statistics import RunningMean
from ...scene.interference import truth_of
from ...scene.scenario import Scenario
from ...simulation.runner import TRIALS, OnProgress, run_trials
from ...simulation.sampler import Sampler, tuning_of
from ...simulation.steering import grid_of, plane_axes
from ...units import FloatArray
from ..notes import notes_on
from ..single_draw.cuts import cut_through_target
from ..single_draw.explore import grid_optimum

_PROFILES = ("doppler", "angle")


def mean_scnr(
    s: Scenario,
    trials: int = 1024,
    estimators: Iterable[str] | None = None,
    *,
    resolved: bool = False,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """Mean normalised SCNR at the scenario's n: the map, and profiles along each axis.

    Parameters
    ----------
    resolved : follow the radar's resolution, in place of a fixed 181 angles by 51 Dopplers.

    Returns
    -------
    scnr (estimator, angle, doppler).
    doppler_scnr, angle_scnr (estimator, reduction, that axis) : ``reduction`` is ``cut``, through
        the target, or ``average``, over the other axis as in the paper.
    doppler_gap, angle_gap : each estimator's paired difference from the first.

    Each ``*_error`` is a standard error.

    Example
    -------
    >>> mean_scnr(Scenario.preset("textbook"), trials=2).scnr.shape
    (2, 181, 51)
    """
    names = select(estimators, s.p, s.effective_n)
    means = ScnrMeans(s, names, resolved)
    return run_trials(
        partial(_scnr_trial, s, names, resolved),
        range(TRIALS.check("trials", trials)),
        record=lambda trial, result: means.add(result),
        summarise=lambda count: means.dataset(),
        progress=progress,
        workers=workers,
    )


class ScnrMeans:
    """Gathers what ``scnr_everywhere`` returns, draw by draw, into the result of ``mean_scnr``."""

    def __init__(self, s: Scenario, names: tuple[str, ...], resolved: bool = False) -> None:
        self._scenario, self._names, self._axes = s, names, plane_axes(s, resolved)
        self._means: dict[str, RunningMean] = defaultdict(RunningMean)

    def add(self, result: dict[str, FloatArray]) -> None:
        self._means["map"].add(result["map"])
        for axis in _PROFILES:
            self._means[f"{axis}_scnr"].add(result[axis])
            self._means[f"{axis}_gap"].add(result[axis] - result[axis][0])

    def dataset(self) -> xr.Dataset:
        means, names, grid = self._means, self._names, "estimator angle doppler"
        variables = {"scnr": labelled(grid, means["map"].mean, "Mean normalised SCNR")}
        for axis in _PROFILES:
            dims = f"estimator reduction {axis}"
            for name, label in (
                (f"{axis}_scnr", "Mean normalised SCNR"),
                (f"{axis}_gap", f"Mean normalised SCNR less that of {names[0]}"),
            ):
                variables[name] = labelled(dims, means[name].mean, label)
                variables[f"{name}_error"] = labelled(dims, means[name].error, "Standard error")
        coords = axes(estimator=list(names), **self._axes)
        coords["reduction"] = labelled("reduction", ["cut", "average"], "Reduction of other axis")
        notes = notes_on(self._scenario, names)
        attrs = provenance("mean_scnr", self._scenario, notes) | {"trials": means["map"].count}
        return xr.Dataset(variables, coords, attrs)


def _scnr_trial(
    s: Scenario, names: tuple[str, ...], resolved: bool, trial: int
) -> dict[str, FloatArray]:
    return scnr_everywhere(s, names, Sampler.of(s).training(trial, s.n), resolved)


def scnr_everywhere(
    s: Scenario, names: tuple[str, ...], training: Training, resolved: bool = False
) -> dict[str, FloatArray]:
    """One draw's normalised SCNR: the ``map``, and both profiles along each axis."""
    truth, grid, best = truth_of(s), grid_of(s, resolved), grid_optimum(s, resolved)
    estimates = list(fit_each(training, names, tuning_of(s)))
    result = {"map": np.array([normalised_scnr(e.response(grid), truth, best) for e in estimates])}
    for other, axis in enumerate(_PROFILES, start=1):
        cut = scnr_of(estimates, truth, cut_through_target(s, axis, plane_axes(s, resolved)[axis]))
        result[axis] = np.stack([cut, result["map"].mean(axis=other)], axis=1)
    return result


def false_alarm_map(
    s: Scenario,
    trials: int = 256,
    estimator: str = "shrinkage",
    *,
    detectors: Iterable[str] | None = None,
    resolved: bool = False,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """The false-alarm rate that each detector achieves at the scenario's nominal ``pfa``.

    Parameters
    ----------
    resolved : follow the radar's resolution, in place of a fixed 181 angles by 51 Dopplers.

    Returns
    -------
    false_alarm_rate and its standard error (detector, angle, doppler), and ``nominal``.

    Example
    -------
    >>> rates = false_alarm_map(Scenario.preset("noise-only"), trials=2, detectors="amf")
    >>> bool(rates.false_alarm_rate.max() < 10 * rates.nominal)
    True
    """
    select(estimator, s.p, s.effective_n)
    names, rate = select_detectors(detectors), RunningMean()

    def summarise(count: int) -> xr.Dataset:
        dims = "detector angle doppler"
        variables = {
            "false_alarm_rate": labelled(
                dims, rate.mean, f"Achieved false-alarm rate on {estimator}"
            ),
            "false_alarm_rate_error": labelled(dims, rate.error, "Standard error"),
            "nominal": labelled("", s.pfa, "Nominal false-alarm rate"),
        }
        notes = notes_on(s, [estimator]) + stand_in_notes([estimator], names)
        attrs = provenance("false_alarm_map", s, notes) | {"trials": count, "method": estimator}
        return xr.Dataset(variables, axes(detector=list(names), **plane_axes(s, resolved)), attrs)

    return run_trials(
        partial(_false_alarm_trial, s, estimator, names, resolved),
        range(TRIALS.check("trials", trials)),
        record=lambda trial, result: rate.add(result),
        summarise=summarise,
        progress=progress,
        workers=workers,
    )


def _false_alarm_trial(
    s: Scenario, estimator: str, detectors: tuple[str, ...], resolved: bool, trial: int
) -> FloatArray:
    sampler, grid = Sampler.of(s), grid_of(s, resolved)
    estimate = fit(sampler.training(trial, s.n), estimator, tuning_of(s))
    running = [detector_for(estimator, name) for name in detectors]
    laws = {name: train(name, estimator, estimate, grid).law(sampler.truth) for name in {*running}}
    return np.array([laws[name].false_alarm_rate(s.pfa) for name in running])
