"""Monte Carlo means over the whole angle-Doppler plane."""

from collections import defaultdict
from collections.abc import Iterable
from functools import partial

import numpy as np
import xarray as xr

from ..arrays import FloatArray
from ..cache import CACHE
from ..estimators.registry import fit, select
from ..estimators.spectrum import Spectrum
from ..metrics.detectors import DETECTORS, select_detectors
from ..metrics.looks import Looks
from ..metrics.response import Response
from ..metrics.scnr import normalised_scnr, optimum
from ..scene.interference import truth_of
from ..scene.scenario import Scenario
from ..theory.detection import false_alarm_rate
from .cuts import cut_looks
from .draw import grid_of
from .explore import grid_optimum
from .labels import ANGLES, DOPPLERS, axes, labelled, provenance
from .moments import RunningMean
from .parallel import TRIALS, OnProgress, run_trials
from .sampler import Sampler, tuning_of

_AXES = {"doppler": DOPPLERS, "angle": ANGLES}


def mean_scnr(
    s: Scenario,
    trials: int = 1024,
    estimators: Iterable[str] | None = None,
    *,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """Mean normalised SCNR at the scenario's n: the map, and profiles along each axis.

    A profile's ``reduction`` is ``cut``, through the target, or ``average``, over the other axis as
    in the paper. ``*_gap`` is each estimator's paired difference from the first. Each ``*_error``
    is a standard error.
    """
    names = select(estimators, s.p, s.effective_n)
    means = ScnrMeans(s, names)
    return run_trials(
        partial(_scnr_trial, s, names),
        range(TRIALS.check("trials", trials)),
        record=lambda trial, result: means.add(result),
        summarise=lambda count: means.dataset(),
        progress=progress,
        workers=workers,
    )


class ScnrMeans:
    """Gathers what ``scnr_everywhere`` returns, draw by draw, into the result of ``mean_scnr``."""

    def __init__(self, s: Scenario, names: tuple[str, ...]) -> None:
        self._scenario, self._names = s, names
        self._means: dict[str, RunningMean] = defaultdict(RunningMean)

    def add(self, result: dict[str, FloatArray]) -> None:
        self._means["map"].add(result["map"])
        for axis in _AXES:
            self._means[f"{axis}_scnr"].add(result[axis])
            self._means[f"{axis}_gap"].add(result[axis] - result[axis][0])

    def dataset(self) -> xr.Dataset:
        means, names, grid = self._means, self._names, "estimator angle doppler"
        variables = {"scnr": labelled(grid, means["map"].mean, "Mean normalised SCNR")}
        for axis in _AXES:
            dims = f"estimator reduction {axis}"
            for name, label in (
                (f"{axis}_scnr", "Mean normalised SCNR"),
                (f"{axis}_gap", f"Mean normalised SCNR less that of {names[0]}"),
            ):
                variables[name] = labelled(dims, means[name].mean, label)
                variables[f"{name}_error"] = labelled(dims, means[name].error, "Standard error")
        coords = axes(estimator=list(names), **_AXES)
        coords["reduction"] = labelled("reduction", ["cut", "average"], "Reduction of other axis")
        attrs = provenance("mean_scnr", self._scenario) | {"trials": means["map"].count}
        return xr.Dataset(variables, coords, attrs)


def _scnr_trial(s: Scenario, names: tuple[str, ...], trial: int) -> dict[str, FloatArray]:
    return scnr_everywhere(s, names, Sampler.of(s).spectrum(trial, s.n))


def scnr_everywhere(
    s: Scenario, names: tuple[str, ...], spectrum: Spectrum
) -> dict[str, FloatArray]:
    """One draw's normalised SCNR: the ``map``, and both profiles along each axis."""
    truth = truth_of(s)
    inverses = [fit(spectrum, name, tuning_of(s)).inverse for name in names]

    def scnr(looks: Looks, best: FloatArray) -> FloatArray:
        return np.array([normalised_scnr(Response(f, looks), truth, best) for f in inverses])

    result = {"map": scnr(grid_of(s), grid_optimum(s))}
    for (axis, values), other in zip(_AXES.items(), (1, 2), strict=True):
        key = "profile", s.values("radar", "clutter"), axis, s.angle, s.doppler
        looks = CACHE.get(key, partial(cut_looks, s, axis, values))
        cut = scnr(looks, optimum(truth, looks))
        result[axis] = np.stack([cut, result["map"].mean(axis=other)], axis=1)
    return result


def false_alarm_map(
    s: Scenario,
    trials: int = 256,
    estimator: str = "shrinkage",
    *,
    detectors: Iterable[str] | None = None,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """The false-alarm rate that each detector achieves at the scenario's nominal ``pfa``."""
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
        attrs = provenance("false_alarm_map", s) | {"trials": count}
        return xr.Dataset(variables, axes(detector=list(names), **_AXES), attrs)

    return run_trials(
        partial(_false_alarm_trial, s, estimator, names),
        range(TRIALS.check("trials", trials)),
        record=lambda trial, result: rate.add(result),
        summarise=summarise,
        progress=progress,
        workers=workers,
    )


def _false_alarm_trial(
    s: Scenario, estimator: str, detectors: tuple[str, ...], trial: int
) -> FloatArray:
    sampler = Sampler.of(s)
    estimate = fit(sampler.spectrum(trial, s.n), estimator, tuning_of(s))
    statistics = (DETECTORS[name].function(estimate, grid_of(s)) for name in detectors)
    return np.array([false_alarm_rate(each.law(sampler.truth)[0], s.pfa) for each in statistics])
