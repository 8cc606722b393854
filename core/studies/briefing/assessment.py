"""The brief's methods on the same training draws: at the target, by speed, and timed."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from ...estimators.registry import ESTABLISHED, RECOMMENDED, check_names, fit, fit_each, lookup
from ...estimators.response import (
    Weighted,
    known_level,
    snr_gain,
    unadapted_gain,
)
from ...estimators.result import Tuning
from ...estimators.training import Training
from ...metrics.scnr import ideal
from ...results.datasets import axes, labelled, provenance
from ...results.laws import LABELS, law_variables
from ...scene.interference import truth_of
from ...scene.kinematics import doppler_per_speed, ridge_doppler
from ...scene.scenario import Scenario
from ...simulation.draw import draw_of
from ...simulation.runner import TRIALS, OnProgress, run_trials
from ...simulation.sampler import Sampler, tuning_of, why_not_simulated
from ...simulation.steering import target_of
from ...simulation.stopwatch import seconds_to_filter
from ...theory.detection import Law
from ...units import FloatArray
from ..notes import notes_on
from ..planning.plan import METHODS
from ..single_draw.cuts import cut_through_target

CANDIDATES = (RECOMMENDED, "shrinkage", "rcml-el", "shrinkage-stationary")
DEFAULT_TRIALS = 32
# The most draws at any one n, in the search for the samples that a method needs.
PLAN_TRIALS = 24
# The first trial is left out, so that a look at one draw stays quick.
_TIMED = range(1, 3)
_SPEEDS = 32
_SMALL_P = 128


def established(s: Scenario) -> tuple[str, ...]:
    """The methods that any gain is measured against.

    One that weighs each snapshot takes ten times as long, and gains nothing on Gaussian clutter.
    A large radar without heavy tails does without it.
    """
    worth_it = s.heavy_tails or s.p <= _SMALL_P
    return tuple(name for name in ESTABLISHED if worth_it or not lookup(name).needs_snapshots)


def planned(s: Scenario, chosen: Iterable[str]) -> tuple[str, ...]:
    """The methods whose samples the brief may show. No adaptation needs none."""
    return tuple(name for name in dict.fromkeys([*chosen, *established(s)]) if lookup(name).adapts)


def most_trials(s: Scenario, methods: Iterable[str] = ()) -> int:
    """The draws that a brief may take to become precise: more where they cost little."""
    if any(lookup(name).costly for name in methods):
        return int(np.clip(32 * _SMALL_P / s.p, DEFAULT_TRIALS, 256))
    return int(np.clip(128 * (_SMALL_P / s.p) ** 2, 96, 512))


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
    estimators : these, and the established methods beside them. ``unadapted`` then drops its
        tapers where the target does better without. By default shrinkage, RCML-EL and the sample
        covariance alone.

    Returns
    -------
    kappa, gain (estimator, doppler, trial) : the first ``doppler`` is the target's. The rest move
        away from the ground's own Doppler in the target's direction, first upwards and then
        downwards, by each ``ground_speed``.
    best_gain, unadapted_gain : at the target.
    seconds (estimator).

    The attribute ``used`` says what ``auto`` made of the first draw.

    Example
    -------
    >>> assess(Scenario.preset("textbook"), 2).estimator.values.tolist()
    ['shrinkage', 'rcml-el', 'sample']
    """
    chosen = METHODS if estimators is None else check_names(estimators)
    asked = chosen if estimators is None else tuple(dict.fromkeys([*chosen, *established(s)]))
    names = tuple(name for name in asked if not why_not_simulated(s, name))
    offsets = np.append(0, np.geomspace(1 / (32 * s.pulses), 0.5, _SPEEDS))
    dopplers = np.append(s.doppler, ridge_doppler(s, s.angle) + np.append(offsets, -offsets))
    laws, used, seconds = [], [], np.full(len(names), np.nan)
    truth, target = truth_of(s), target_of(s)
    best = known_level(ideal(truth, target), truth)[0]
    plain = known_level(Weighted(target.vectors, target), truth)[0]

    def record(trial: int, result: tuple[FloatArray, FloatArray, str]) -> None:
        laws.append(result[0])
        used.append(result[2])
        np.fmin(seconds, result[1], out=seconds)

    def summarise(count: int) -> xr.Dataset:
        law = Law.of(np.transpose(laws[:count], (2, 1, 3, 0)), truth.tails)
        unadapted = next(
            (law[k, 0, 0] for k, name in enumerate(names) if not lookup(name).adapts), plain
        )
        variables = law_variables(law, "estimator doppler trial") | {
            "best_gain": labelled("", best.gain, "The gain with the clutter known exactly"),
            "unadapted_gain": labelled("", unadapted.gain, "The gain without adaptation"),
            "best_textured": labelled("", best.textured, LABELS["textured"]),
            "unadapted_textured": labelled("", unadapted.textured, LABELS["textured"]),
            "seconds": labelled(
                "estimator", seconds.copy(), "Least time from sample covariance to filter", "s"
            ),
        }
        coords = axes(estimator=list(names), doppler=dopplers, trial=np.arange(count))
        coords["ground_speed"] = labelled(
            "ground_speed", offsets / doppler_per_speed(s), "Radial speed over the ground", "m/s"
        )
        attrs = provenance("assess", s, notes_on(s, names))
        attrs |= {"used": used[0]} if used[0] else {}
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
) -> tuple[FloatArray, FloatArray, str]:
    """The laws' columns (estimator, 4, doppler); seconds, NaN if not timed; and any ``summary``."""
    training = Sampler.of(s).training(trial, s.n) if trial else draw_of(s).training
    steering, truth = cut_through_target(s, "doppler", dopplers), truth_of(s)
    seconds, tuning = [np.nan] * len(names), best_tuning(s, training)
    shared = (name for name in names if trial == 0 and lookup(name).adapts)
    ready = {name: draw_of(s).estimate(s, name) for name in shared}
    if trial in _TIMED:
        seconds, ready = seconds_to_filter(training, names, tuning, target_of(s))
    estimates = list(fit_each(training, names, tuning, ready))
    # The last ones first: they ask for every eigenvector, and the others find theirs ready.
    laws = [estimate.amf(steering).law(truth).columns for estimate in estimates[::-1]][::-1]
    return np.array(laws), np.array(seconds), "".join(estimate.summary for estimate in estimates)


def best_tuning(s: Scenario, training: Training) -> Tuning:
    """The scenario's, less the tapers of ``unadapted`` where this target does better without."""
    truth, target = truth_of(s), target_of(s)
    tapered = snr_gain(fit(training, "unadapted").response(target), truth)
    return replace(tuning_of(s), tapers=bool(tapered > unadapted_gain(truth, target)))
