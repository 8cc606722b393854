"""The tracker against batch estimates, while a jammer switches on and the clutter ridge drifts."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

import numpy as np
import xarray as xr

from ...errors import InputError
from ...estimators.fitted import Fit
from ...estimators.from_data import training_of
from ...estimators.response import Weighted
from ...estimators.tracking.tracker import Tracker
from ...metrics.scnr import normalised_scnr, optimum
from ...results.datasets import axes, labelled, provenance
from ...results.statistics import RunningMean
from ...scene.assumptions import outside_the_paper
from ...scene.fields import Jammer
from ...scene.interference import interference_of, truth_of
from ...scene.scenario import Scenario
from ...simulation.runner import TRIALS, OnProgress, run_trials
from ...simulation.sampler import Sampler
from ...simulation.steering import target_of
from ...specs import Number
from ...steering_sets import SteeringList
from ...units import ComplexArray, FloatArray, power
from .cases import Comparison

JAMMER = Number("Jammer power", "Per element, over the reference noise.", -20, 60, "dB")
DRIFT = Number("Ridge drift", "Change of the crab angle.", -20, 20, "°", 0.5)

# In windows of n snapshots. The tracker has run before time 0, so that its memory is full.
_RUN_IN, _JAMMER_ON, _DRIFT_START, _DRIFT_END, _END = 3, 0.5, 2, 3, 5
_BLOCKS_A_WINDOW = 8
# Below the first sidelobe, so that the jammer stands well outside any main lobe.
_CLEAR = 0.03


def tracking(
    s: Scenario,
    trials: int = 16,
    estimators: Iterable[str] | None = None,
    *,
    jammer_db: float | None = 20.0,
    drift: float = 2.0,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """Normalised SCNR over ``time``, in snapshots, of filters trained on all that came before.

    ``tracker_scnr`` is the ``Tracker``'s, at an effective n of the scenario's. ``scnr`` is each
    estimator's, fitted afresh to the last n snapshots at every step, and ``gap`` its paired lead
    over the tracker. ``frozen_scnr`` is that of the first estimator's fit at time 0, kept.

    Parameters
    ----------
    jammer_db : the power of a jammer that switches on in a sidelobe; None for no jammer.
    drift : degrees by which the crab angle then turns, which slides the ridge; 0 for no drift.

    Returns
    -------
    ``scnr`` and ``gap`` (estimator, time); ``tracker_scnr`` and ``frozen_scnr`` (time).

    Example
    -------
    >>> s = Scenario.preset("textbook").replace(pulses=4, n=64)
    >>> tracking(s, trials=2).tracker_scnr.dims
    ('time',)
    """
    comparison = Comparison.of(s, estimators)
    block = max(s.n // _BLOCKS_A_WINDOW, 1)
    times = np.arange(0, _END * s.n + 1, block)
    drift = DRIFT.check("drift", drift)
    notes = outside_the_paper(s)
    events: dict[str, xr.Variable] = {}
    jammers, turned = s.jammers, np.zeros(len(times))
    if jammer_db is not None:
        jammers += (Jammer(_sidelobe(s), JAMMER.check("jammer_db", jammer_db)),)
        events |= {
            "jammer_on": labelled("", times[times >= _JAMMER_ON * s.n][0], "Jammer switches on"),
            "jammer_angle": labelled("", jammers[-1].angle, "Angle of that jammer", "degree"),
        }
    if drift and not (s.terrain and s.speed):
        notes.append("This scenario has no clutter ridge to drift.")
    elif drift:
        if abs(s.crab + drift) > 90:
            raise InputError("The drift would turn the crab angle past 90°. Reverse its sign.")
        turned = np.interp(times / s.n, [_DRIFT_START, _DRIFT_END], [0, drift])
        events |= {
            "drift_start": labelled("", _DRIFT_START * s.n, "Ridge starts to drift"),
            "drift_end": labelled("", _DRIFT_END * s.n, "Ridge comes to rest"),
        }
    scenes = [
        s.replace(jammers=jammers if time >= _JAMMER_ON * s.n else s.jammers, crab=s.crab + turn)
        for time, turn in zip(times, turned, strict=True)
    ]
    mean = RunningMean()

    def record(trial: int, rows: FloatArray) -> None:
        mean.add(np.vstack([rows, rows[2:] - rows[0]]))

    def summarise(count: int) -> xr.Dataset:
        variables, last = dict(events), 2 + len(comparison.estimators)
        for name, dims, rows, label in (
            ("tracker_scnr", "time", 0, "Mean normalised SCNR of the tracker"),
            ("frozen_scnr", "time", 1, "Mean normalised SCNR of the fit at time 0"),
            ("scnr", "estimator time", slice(2, last), "Mean normalised SCNR, last n snapshots"),
            ("gap", "estimator time", slice(last, None), "Mean normalised SCNR less the tracker's"),
        ):
            variables[name] = labelled(dims, mean.mean[rows], label)
            variables[f"{name}_error"] = labelled(dims, mean.error[rows], "Standard error")
        coords = axes(estimator=list(comparison.estimators))
        coords["time"] = labelled("time", times, "Time", "snapshots")
        settings = {"drift": drift} | ({} if jammer_db is None else {"jammer_db": jammer_db})
        attrs = provenance("tracking", s, notes) | settings | {"trials": count}
        return xr.Dataset(variables, coords, attrs)

    return run_trials(
        partial(_trial, comparison, scenes, block),
        range(TRIALS.check("trials", trials)),
        record=record,
        summarise=summarise,
        progress=progress,
        workers=workers,
    )


def _sidelobe(s: Scenario) -> float:
    """The angle of the target's highest sidelobe that is clear of the scene's own jammers."""
    angles = np.arange(-60.0, 61.0)
    taken = s.aperture.spatial([s.angle, *(jammer.angle for jammer in s.jammers)])
    gains = power(taken.conj().T @ s.aperture.spatial(angles)) / s.channels**2
    nearest = gains.max(axis=0)
    return float(angles[np.where(nearest < _CLEAR, gains[0], -nearest).argmax()])


def _trial(comparison: Comparison, scenes: list[Scenario], block: int, trial: int) -> FloatArray:
    """Rows of SCNR over time: the tracker, the frozen fit, then each estimator."""
    s = comparison.scenario
    first_draw = trial * (_RUN_IN + len(scenes))
    tracker = Tracker(n=s.n, loss=s.loss, forward_backward=s.forward_backward)
    for draw in range(_RUN_IN):
        window = _snapshots(s, first_draw + draw, s.n)
        tracked = tracker.update(window)
    columns, frozen = [], None
    for draw, scene in enumerate(scenes, first_draw + _RUN_IN):
        batch = list(comparison.fit(training_of(window, s.aperture, s.forward_backward)).values())
        frozen = frozen or batch[0]
        columns.append(_scnr(scene, [tracked, frozen, *batch]))
        new = _snapshots(scene, draw, block)
        tracked, window = tracker.update(new), np.hstack([window[:, block:], new])
    return np.transpose(columns)


def _snapshots(scene: Scenario, draw: int, count: int) -> ComplexArray:
    """In channels and pulses, because scene coordinates turn as the scene changes."""
    return interference_of(scene).to_radar(Sampler.of(scene).snapshots(draw, count))


def _scnr(scene: Scenario, estimates: list[Fit]) -> FloatArray:
    """For estimates that were trained over channels and pulses."""
    physical = SteeringList.at(scene.aperture, scene.angle, scene.doppler)
    weights = np.hstack([estimate.unit_weights(physical) for estimate in estimates])
    truth, target = truth_of(scene), target_of(scene)
    response = Weighted(interference_of(scene).to_scene(weights), target)
    return normalised_scnr(response, truth, optimum(truth, target))
