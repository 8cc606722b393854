"""Four departures from the paper's model, each a sweep over one field of the scenario."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import cast

import xarray as xr

from ...errors import InputError
from ...results.datasets import labelled
from ...scene.fields import FIELDS, GROUPS
from ...scene.scenario import Scenario
from ...simulation.runner import OnProgress
from ...simulation.sampler import Sampler
from ...specs import Number
from .cases import Comparison, Scores, checked_levels, score
from .cell import Cell

_NO_GROUND = "and this scenario has none. Switch ground clutter on, or choose coastal or ward."


def why_meaningless(study: str, s: Scenario) -> str:
    """Why the named stress study would change nothing in this scenario; empty if it would."""
    cluttered = s.terrain or s.jammers or s.spikes or (s.with_discretes and s.discretes)
    match study:
        case "heavy_tails" if not (cluttered or s.tails_cover_noise):
            return (
                "Heavy tails scale the clutter, and this scenario has none. "
                "Add clutter, or let the tails cover the noise too."
            )
        case "clutter_motion" if not s.terrain:
            return f"Internal motion spreads the ground clutter, {_NO_GROUND}"
        case "clutter_motion" if s.pulses == 1:
            return "Internal motion shows from pulse to pulse. Use more than one pulse."
        case "channel_mismatch" if not s.terrain:
            return f"Channel mismatch distorts the ground clutter, {_NO_GROUND}"
        case "channel_mismatch" if s.channels == 1:
            return "Channel mismatch lies between channels. Use more than one channel."
        case "pulse_phase" if s.pulses == 1:
            return "A phase error lies between pulses. Use more than one pulse."
        case "pulse_phase" if not (s.terrain or s.spikes or (s.with_discretes and s.discretes)):
            return f"A phase error spreads the ground clutter, {_NO_GROUND}"
    return ""


def heavy_tails(
    s: Scenario,
    levels: float | Iterable[float] = (0, 0.5, 1, 2, 4, 8),
    trials: int = 64,
    estimators: Iterable[str] | None = None,
    *,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """Compound-Gaussian clutter, in training and test cell, over the variance of its texture.

    Returns
    -------
    ``scnr``, ``rank``, ``pd`` and the rest that ``help(stress)`` lists, along the levels.

    Example
    -------
    >>> s = Scenario.preset("ward").replace(channels=4, pulses=6, n=60)
    >>> heavy_tails(s, [0, 0.5], trials=2).scnr.shape
    (2, 2)
    """
    return _sweep("heavy_tails", "heavy_tails", s, levels, trials, estimators, workers, progress)


def clutter_motion(
    s: Scenario,
    levels: float | Iterable[float] = (0, 0.1, 0.2, 0.5, 1, 2),
    trials: int = 64,
    estimators: Iterable[str] | None = None,
    *,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """Wind-blown clutter, over its RMS speed in m/s. The ridge widens and the rank grows.

    Returns
    -------
    ``scnr``, ``rank``, ``pd`` and the rest that ``help(stress)`` lists, along the levels.

    Example
    -------
    >>> s = Scenario.preset("ward").replace(channels=4, pulses=6, n=60)
    >>> clutter_motion(s, [0, 0.5], trials=2).scnr.shape
    (2, 2)
    """
    field = "clutter_motion"
    return _sweep("clutter_motion", field, s, levels, trials, estimators, workers, progress)


def channel_mismatch(
    s: Scenario,
    levels: float | Iterable[float] = (0, 1, 2, 5, 10, 20),
    trials: int = 64,
    estimators: Iterable[str] | None = None,
    *,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """Phase errors that differ with channel and clutter direction, over their RMS in degrees.

    Returns
    -------
    ``scnr``, ``rank``, ``pd`` and the rest that ``help(stress)`` lists, along the levels.

    Example
    -------
    >>> s = Scenario.preset("ward").replace(channels=4, pulses=6, n=60)
    >>> channel_mismatch(s, [0, 0.5], trials=2).scnr.shape
    (2, 2)
    """
    return _sweep("channel_mismatch", "mismatch", s, levels, trials, estimators, workers, progress)


def correlated_gates(
    s: Scenario,
    levels: float | Iterable[float] = (0, 0.2, 0.4, 0.6, 0.8, 0.9),
    trials: int = 64,
    estimators: Iterable[str] | None = None,
    *,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """Oversampled range, over the correlation of neighbouring training snapshots.

    The estimators still take the n snapshots for independent, and so is the test cell.

    Returns
    -------
    ``scnr``, ``rank``, ``pd`` and the rest that ``help(stress)`` lists, along the levels.

    Example
    -------
    >>> s = Scenario.preset("ward").replace(channels=4, pulses=6, n=60)
    >>> correlated_gates(s, [0, 0.5], trials=2).scnr.shape
    (2, 2)
    """
    field = "gate_correlation"
    return _sweep("correlated_gates", field, s, levels, trials, estimators, workers, progress)


def _sweep(
    study: str,
    field: str,
    s: Scenario,
    levels: float | Iterable[float],
    trials: int,
    estimators: Iterable[str] | None,
    workers: int | None,
    progress: OnProgress | None,
) -> xr.Dataset:
    if reason := why_meaningless(study, s):
        raise InputError(reason)
    comparison, spec = Comparison.of(s, estimators), cast(Number, FIELDS[field])
    values = checked_levels("levels", levels, spec)
    # Exactly 0 would switch to the Gaussian sampler, whose draws are not those of the other levels.
    least = 1e-12 if field in GROUPS["training"] else 0
    job = partial(_trial, comparison, [s.replace(**{field: value or least}) for value in values])
    cases = {field: labelled(field, values, spec.label, spec.unit or "1")}
    return comparison.run(study, job, cases, trials, workers, progress)


def _trial(comparison: Comparison, cases: list[Scenario], trial: int) -> list[Scores]:
    scores = []
    for case in cases:
        sampler, target = Sampler.for_target(case, comparison.estimators)
        estimates = comparison.fit(sampler.training(trial, case.n))
        scores.append(score(estimates, Cell(sampler.truth, target)))
    return scores
