"""One estimator's mean SCNR loss at one n, from no more draws than the question needs."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ...errors import LostInRounding
from ...estimators.registry import fit
from ...metrics.scnr import scnr_of
from ...results.statistics import RunningMean, errors_for_95, loss_db
from ...scene.scenario import Scenario
from ...simulation.sampler import Sampler, tuning_of
from ...steering_sets import SteeringList

FIRST_TRIALS = 6
# Fewer draws than this do not show their own spread well enough to call a match.
_TRIALS_TO_MATCH = 16


class Loss(NamedTuple):
    """The loss of a mean SCNR, and its standard error, in dB."""

    db: float
    error: float = 0.0


def simulate_loss(
    draw: Callable[[range, Callable[[int, float], None]], None],
    request: float,
    tolerance: float,
    first: int,
    most: int,
) -> Loss:
    """Draw until the loss is clearly not the request, or is known to within the tolerance.

    ``draw(trials, record)`` calls ``record(trial, scnr)`` for each of the trials.
    """
    scnr, goal = RunningMean(), first
    while True:
        draw(range(scnr.count, min(goal, most)), lambda trial, value: scnr.add(value))
        loss = Loss(*map(float, loss_db(scnr.mean, scnr.error)))
        apart = abs(loss.db - request) > tolerance + 1.2 * errors_for_95(scnr.count) * loss.error
        known = scnr.count >= _TRIALS_TO_MATCH and loss.error <= 0.75 * tolerance
        if apart or known or scnr.count >= most:
            return loss
        goal = max(goal * 3 // 2, _TRIALS_TO_MATCH)


def trial_job(s: Scenario, name: str, n: int) -> Callable[[int], float]:
    """A scene's basis takes longer to send than a small trial to run, so workers keep their own."""
    sampler, target = Sampler.for_target(s, [name])
    if sampler.basis is None:
        return partial(_scnr_of_trial, sampler, target, name, n)
    return partial(_in_the_scene, s, name, n)


def _in_the_scene(s: Scenario, name: str, n: int, trial: int) -> float:
    return _scnr_of_trial(*Sampler.for_target(s, [name]), name, n, trial)


def _scnr_of_trial(sampler: Sampler, target: SteeringList, name: str, n: int, trial: int) -> float:
    """The ``target_scnr`` of ``monte_carlo``; 0 for a draw that leaves the method no filter."""
    try:
        estimate = fit(sampler.training(trial, n), name, tuning_of(sampler.scenario))
    except LostInRounding:
        return 0.0
    return scnr_of([estimate], sampler.truth, target).item()
