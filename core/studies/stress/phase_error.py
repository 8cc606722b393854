"""Pulse-to-pulse phase error: what breaks a method that takes all runs of pulses for alike."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np
import xarray as xr

from ...aperture import Basis
from ...errors import InputError
from ...results.datasets import labelled
from ...scene.fields import FIELDS
from ...scene.interference import interference_of
from ...scene.scenario import Scenario
from ...simulation.runner import OnProgress
from ...simulation.sampler import Sampler
from ...specs import Number
from ...steering_sets import SteeringList
from ...units import ComplexArray
from .cases import Comparison, Scores, checked_levels, score
from .cell import Cell
from .departures import why_meaningless

_RMS = cast(Number, FIELDS["pulse_phase"])
# The sampler's own streams are 0 and 1.
_STREAM = 2


def pulse_phase(
    s: Scenario,
    levels: float | Iterable[float] = (0, 0.1, 0.2, 0.5, 1, 2),
    trials: int = 64,
    estimators: Iterable[str] | None = None,
    *,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """A phase error of each pulse, the same for every channel and gate, over its RMS in degrees.

    Each trial draws the errors afresh, in place of the scenario's own. The ideal filter knows
    them. The target keeps its nominal steering vector, so the loss is the estimate's alone.

    Returns
    -------
    What every stress sweep does, along ``pulse_phase``.

    Example
    -------
    >>> s = Scenario.preset("ward").replace(n=16)
    >>> scnr = pulse_phase(s, [0, 1], 2, "shrinkage-stationary").scnr.values[0]
    >>> bool(scnr[1] < scnr[0] / 2)
    True
    """
    if reason := why_meaningless("pulse_phase", s):
        raise InputError(reason)
    comparison, values = (
        Comparison.of(s.replace(pulse_phase=0), estimators),
        checked_levels("levels", levels, _RMS),
    )
    cases = {"pulse_phase": labelled("pulse_phase", values, _RMS.label, _RMS.unit)}
    return comparison.run(
        "pulse_phase", partial(_trial, comparison, values), cases, trials, workers, progress
    )


@dataclass(frozen=True, eq=False)
class _Turned:
    """The errors turn the scene's eigenvectors, and leave its eigenvalues as they are."""

    scene: Basis
    errors: ComplexArray

    def to_scene(self, x: ComplexArray) -> ComplexArray:
        return self.scene.to_scene((x.T * self.errors.conj()).T)

    def to_radar(self, x: ComplexArray) -> ComplexArray:
        return (self.scene.to_radar(x).T * self.errors).T


def _trial(comparison: Comparison, levels: list[float], trial: int) -> list[Scores]:
    s, scores = comparison.scenario, []
    sampler = Sampler.of(s)
    unit = np.tile(sampler.rng(trial, _STREAM).standard_normal(s.pulses), s.channels)
    for level in levels:
        basis = _Turned(interference_of(s), np.exp(1j * np.radians(level) * unit))
        estimates = comparison.fit(replace(sampler, basis=basis).training(trial, s.n))
        target = SteeringList.at(s.aperture, s.angle, s.doppler, basis)
        scores.append(score(estimates, Cell(sampler.truth, target)))
    return scores
