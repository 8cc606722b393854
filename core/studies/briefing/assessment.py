"""The brief's methods on the same training draws: at the target, by speed, and timed."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

import numpy as np
import xarray as xr

from ...estimators.registry import ESTABLISHED, check_names, fit, why_not
from ...estimators.response import Response, Statistic, Weighted, snr_gain, unadapted_gain
from ...estimators.training import Training
from ...metrics.scnr import optimum
from ...results.datasets import axes, labelled, provenance
from ...scene.assumptions import outside_the_paper
from ...scene.interference import truth_of
from ...scene.kinematics import doppler_per_speed, ridge_doppler
from ...scene.scenario import Scenario
from ...simulation.draw import draw_of
from ...simulation.runner import TRIALS, OnProgress, run_trials
from ...simulation.sampler import Sampler, tuning_of
from ...simulation.steering import target_of
from ...simulation.stopwatch import seconds_to_filter
from ...steering_sets import SteeringList
from ...theory.detection import Law
from ...units import FloatArray
from ..planning.plan import METHODS
from ..single_draw.cuts import cut_through_target

CANDIDATES = ("shrinkage", "rcml-el", "shrinkage-stationary")
DEFAULT_TRIALS = 32
# The most draws at any one n, in the search for the samples that a method needs.
PLAN_TRIALS = 24
# The first trial is left out, so that a look at one draw stays quick.
_TIMED = range(1, 3)
_SPEEDS = 32


def planned(chosen: Iterable[str]) -> tuple[str, ...]:
    """The methods whose samples the brief may show. No adaptation needs none."""
    return tuple(name for name in dict.fromkeys([*chosen, *ESTABLISHED]) if name != "unadapted")


def assess(
    s: Scenario,
    trials: int = DEFAULT_TRIALS,
    *,
    estimators: Iterable[str] | None = None,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """Simulate the AMF on each method's own filter, less any method that cannot run.

    Nothing here depends on the SNR or the false-alarm rate; ``judge`` brings those in.

    Parameters
    ----------
    estimators : these, and every established method beside them. ``unadapted`` then drops its
        tapers where the target does better without. By default shrinkage, RCML-EL and the sample
        covariance alone.

    Returns
    -------
    kappa, gain (estimator, doppler, trial) : the first ``doppler`` is the target's. The rest move
        away from the ground's own Doppler in the target's direction, first upwards and then
        downwards, by each ``ground_speed``.
    best_gain, unadapted_gain : at the target.
    seconds (estimator).

    Example
    -------
    >>> assess(Scenario.preset("textbook"), 2).estimator.values.tolist()
    ['shrinkage', 'rcml-el', 'sample']
    """
    chosen = METHODS if estimators is None else check_names(estimators)
    asked = chosen if estimators is None else tuple(dict.fromkeys([*chosen, *ESTABLISHED]))
    names = tuple(name for name in asked if not why_not(name, s.p, s.effective_n))
    offsets = np.append(0, np.geomspace(1 / (32 * s.pulses), 0.5, _SPEEDS))
    dopplers = np.append(s.doppler, ridge_doppler(s, s.angle) + np.append(offsets, -offsets))
    laws, seconds = [], np.full(len(names), np.nan)
    truth = truth_of(s)
    best = truth.noise_power * optimum(truth, target_of(s))[0] / s.p
    plain = unadapted_gain(truth, target_of(s))[0]

    def record(trial: int, result: tuple[FloatArray, FloatArray]) -> None:
        laws.append(result[0])
        np.fmin(seconds, result[1], out=seconds)

    def summarise(count: int) -> xr.Dataset:
        kappa, gain = np.transpose(laws[:count], (2, 1, 3, 0))
        dims = "estimator doppler trial"
        unadapted = gain[names.index("unadapted"), 0, 0] if "unadapted" in names else plain
        variables = {
            "kappa": labelled(dims, kappa, "Mean statistic without a target"),
            "gain": labelled(dims, gain, "Output SCNR over the target's SNR"),
            "best_gain": labelled("", best, "The same with the clutter known exactly"),
            "unadapted_gain": labelled("", unadapted, "The same without adaptation"),
            "seconds": labelled(
                "estimator", seconds.copy(), "Least time from sample covariance to filter", "s"
            ),
        }
        coords = axes(estimator=list(names), doppler=dopplers, trial=np.arange(count))
        coords["ground_speed"] = labelled(
            "ground_speed", offsets / doppler_per_speed(s), "Radial speed over the ground", "m/s"
        )
        attrs = provenance("assess", s, outside_the_paper(s))
        return xr.Dataset(variables, coords, attrs | {"chosen": " ".join(chosen)})

    return run_trials(
        partial(_trial, s, names, dopplers),
        range(TRIALS.check("trials", trials)),
        record=record,
        summarise=summarise,
        progress=progress,
        workers=workers,
    )


def _trial(
    s: Scenario, names: tuple[str, ...], dopplers: FloatArray, trial: int
) -> tuple[FloatArray, FloatArray]:
    """Kappa and gain (estimator, 2, doppler), and seconds, which are NaN if not timed."""
    training = Sampler.of(s).training(trial, s.n) if trial else draw_of(s).training
    steering, truth = cut_through_target(s, "doppler", dopplers), truth_of(s)
    seconds = [np.nan] * len(names)
    if trial in _TIMED:
        seconds = seconds_to_filter(training, names, tuning_of(s), target_of(s))

    def law(name: str) -> Law:
        if name == "unadapted":
            return _without_adaptation(s, training, steering)
        estimate = fit(training, name, tuning_of(s)) if trial else draw_of(s).estimate(s, name)
        return estimate.plain_amf(steering).law(truth)

    # The last ones first: they ask for every eigenvector, and the others find theirs ready.
    return np.array([law(name)[:2] for name in names[::-1]][::-1]), np.array(seconds)


def needs_tapers(s: Scenario, training: Training) -> bool:
    """Whether this target does better with the tapers of ``unadapted`` than with none."""
    truth, target = truth_of(s), target_of(s)
    tapered = snr_gain(fit(training, "unadapted").response(target), truth)
    return bool(tapered > unadapted_gain(truth, target))


def _without_adaptation(s: Scenario, training: Training, steering: SteeringList) -> Law:
    response: Response = Weighted(steering.vectors, steering)
    if needs_tapers(s, training):
        response = fit(training, "unadapted").response(steering)
    return Statistic(response, s.noise_power * response.white_gain).law(truth_of(s))
