"""What the stress studies share: scoring each case of a trial, and averaging over the trials."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError
from ...estimators.fitted import Fit
from ...estimators.registry import fit, select
from ...estimators.training import Training
from ...metrics.detectors import DEFAULT_DETECTORS, detector_for, stand_in_notes, train
from ...results.datasets import axes, labelled, provenance
from ...results.statistics import RunningMean
from ...scene.scenario import Scenario
from ...simulation.runner import TRIALS, OnProgress, run_trials
from ...simulation.sampler import tuning_of
from ...specs import Number, Numbers
from ...theory.detection import Law
from ...units import FloatArray
from ..notes import notes_on
from ..trials.operating_point import rate_variables
from .cell import Cell

Scores = dict[str, FloatArray]

MAX_LEVELS = 64

# Each score's own dimensions, which follow those of the cases, and its name.
_SCORES = {
    "scnr": ("estimator", "Mean normalised SCNR at the target"),
    "gap": ("estimator", "Mean normalised SCNR less the first estimator's"),
    "rank": ("estimator", "Mean clutter rank found"),
    "optimum": ("", "Best SCNR over SNR"),
}


def checked_levels(name: str, values: Any, spec: Number) -> list[Any]:
    """One value or several, each within ``spec``, in rising order and without repeats."""
    several = np.iterable(values) and not isinstance(values, str)
    levels = Numbers(name, "", spec, MAX_LEVELS).check(name, values if several else [values])
    if not levels:
        raise InputError(f"{name} is an empty list. Give at least one value.")
    return sorted(set(levels))


@dataclass(frozen=True)
class Comparison:
    """A scenario and the estimators that are compared on it."""

    scenario: Scenario
    estimators: tuple[str, ...]

    @classmethod
    def of(cls, s: Scenario, estimators: Iterable[str] | None) -> Comparison:
        return cls(s, select(estimators, s.p, s.effective_n))

    def fit(self, training: Training) -> dict[str, Fit]:
        return {name: fit(training, name, tuning_of(self.scenario)) for name in self.estimators}

    def run(
        self,
        study: str,
        job: Callable[[int], Sequence[Scores]],
        cases: dict[str, xr.Variable],
        trials: int,
        workers: int | None,
        progress: OnProgress | None,
    ) -> xr.Dataset:
        """Average ``job``, which scores every combination of ``cases``, the last varying first."""
        s = self.scenario
        means: dict[str, RunningMean] = defaultdict(RunningMean)
        laws: list[list[FloatArray]] = []
        shape = [axis.size for axis in cases.values()]

        levels = (
            cases["heavy_tails"].values if "heavy_tails" in cases else [s.heavy_tails] * prod(shape)
        )

        def record(trial: int, scores: Sequence[Scores]) -> None:
            laws.append([case["law"] for case in scores])
            for name in _SCORES:
                values = np.array([case[name] for case in scores])
                means[name].add(values.reshape(*shape, *values.shape[1:]))

        def summarise(count: int) -> xr.Dataset:
            # A radar has one threshold, so the rates need all draws of a case at once.
            by_case = zip(np.stack(laws[:count], axis=-1), levels, strict=True)
            variables, notes = rate_variables(
                [Law.of(*each) for each in by_case],
                " ".join([*cases, "estimator detector"]),
                s.snr_db,
                s.pfa,
                s.swerling,
                shape,
            )
            for name, (own, label) in _SCORES.items():
                dims = " ".join([*cases, own])
                variables[name] = labelled(dims, means[name].mean, label)
                variables[f"{name}_error"] = labelled(dims, means[name].error, "Standard error")
            coords = axes(estimator=list(self.estimators), detector=list(DEFAULT_DETECTORS)) | cases
            attrs = provenance(study, s, notes_on(s, self.estimators) + notes) | {"trials": count}
            attrs["detector_note"] = "".join(stand_in_notes(self.estimators, DEFAULT_DETECTORS))
            return xr.Dataset(variables, coords, attrs).transpose("estimator", "detector", ...)

        return run_trials(
            job,
            range(TRIALS.check("trials", trials)),
            record=record,
            summarise=summarise,
            progress=progress,
            workers=workers,
        )


def score(estimates: Mapping[str, Fit], cell: Cell) -> Scores:
    @cache
    def law_of(name: str, detector: str) -> FloatArray:
        return cell.law(train(detector, name, estimates[name], cell.target)).columns[:, 0]

    scnr = np.array([cell.scnr(estimate) for estimate in estimates.values()])
    laws = [[law_of(m, detector_for(m, d)) for d in DEFAULT_DETECTORS] for m in estimates]
    return {
        "scnr": scnr,
        "gap": scnr - scnr[0],
        "rank": np.array([estimate.rank for estimate in estimates.values()], float),
        "law": np.transpose(laws, (2, 0, 1)),
        "optimum": np.array(cell.best * cell.truth.noise_power / cell.target.norm),
    }
