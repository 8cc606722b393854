"""Many training draws, each seen by every estimator, so that comparisons are paired."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError
from ...estimators.registry import fit_each, select, why_not
from ...estimators.training import Training
from ...limits import MAX_ARRAY_BYTES
from ...metrics.detectors import DETECTORS, detector_for, select_detectors, stand_in_notes
from ...metrics.scnr import condition_number, mvdr_variance, normalised_scnr, optimum
from ...results.datasets import PFAS, SNRS_DB, axes, labelled, provenance, ranks
from ...results.laws import LABELS, law_variables
from ...results.rates import achieved_pfa
from ...scene.scenario import Scenario
from ...simulation.runner import TRIALS, OnProgress, run_trials
from ...simulation.sampler import Sampler, tuning_of
from ...steering_sets import SteeringList
from ...theory.detection import Law, mean_detection_surface
from ...theory.scnr import kantorovich
from ...units import FloatArray, as_list, from_db
from ..notes import firing_too_often, notes_on

# A trial's numbers for one estimator and n: these, then each detector's ``Law``.
_COLUMNS = {
    "target_scnr": ("Normalised SCNR at the target", "1"),
    "rank": ("Clutter rank found", "1"),
    "noise_power": ("Estimated noise power", "power"),
    "mvdr_variance": ("MVDR error variance, 1/(aᴴR̄⁻¹a)", "power"),
    "scnr_bound": ("Guaranteed lower bound on the normalised SCNR", "1"),
}


def monte_carlo(
    s: Scenario,
    n: int | Iterable[int] | None = None,
    trials: int = 1024,
    estimators: Iterable[str] | None = None,
    scheduler: str | None = None,
    *,
    detectors: Iterable[str] | None = None,
    bounds: bool = False,
    where_usable: bool = False,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """Simulate ``trials`` training draws at each n.

    Parameters
    ----------
    n : sample counts; the scenario's own by default.
    estimators : by default shrinkage and RCML-EL, less any that needs a larger n.
    scheduler : the address of a Dask scheduler. The numbers are the same with and without.
    detectors : ``lr-anmf``, ``lr-anmf-corrected`` and ``amf`` by default. ``amf-held-out`` refits
        each method many times, and runs only if it is named.
    bounds : also compute ``scnr_bound``, from each draw's actual condition number.
    where_usable : give NaN at an n that is too small for some method, and no error.
    workers : processes to use; all cores by default. The numbers do not depend on it.
    progress : called after each trial with ``done``, ``total`` and ``partial()``.

    Returns
    -------
    target_scnr, rank, noise_power, mvdr_variance (estimator, n, trial) : NaN where a method has
        no such thing.
    pd (detector, n, snr_db, pfa), false_alarm_rate (detector, n, pfa) : on the first estimator;
        exact given each draw, and averaged over the draws.
    kappa, gain (detector, estimator, n, trial) : give those rates for every estimator, through
        ``operating_point``, ``detection_curves`` and ``at_equal_false_alarms``.

    Example
    -------
    >>> monte_carlo(Scenario.preset("textbook"), n=[128, 256], trials=4).target_scnr.shape
    (2, 2, 4)
    """
    experiment = Experiment.of(s, n, estimators, detectors, bounds, where_usable)
    table = experiment.empty_table(trials)
    return run_trials(
        experiment,
        range(len(table)),
        record=table.__setitem__,
        summarise=lambda count: experiment.dataset(table[:count]),
        progress=progress,
        workers=workers,
        scheduler=scheduler,
    )


@dataclass(frozen=True, eq=False)
class Experiment:
    """All that a worker needs to run any trial."""

    sampler: Sampler
    target: SteeringList
    counts: tuple[int, ...]
    estimators: tuple[str, ...]
    detectors: tuple[str, ...]
    bounds: bool

    @classmethod
    def of(
        cls,
        s: Scenario,
        n: Any = None,
        estimators: Iterable[str] | None = None,
        detectors: Iterable[str] | None = None,
        bounds: bool = False,
        where_usable: bool = False,
    ) -> Experiment:
        asked = as_list(s.n if n is None else n)
        sized = {case.n: case for case in (s.replace(n=count) for count in asked)}
        if not sized:
            raise InputError("n is an empty list. Give at least one sample count.")
        names = select(estimators, s.p, sized[(max if where_usable else min)(sized)].effective_n)
        sampler, target = Sampler.for_target(s, names)
        return cls(sampler, target, tuple(sized), names, select_detectors(detectors), bounds)

    @property
    def shape(self) -> tuple[int, int, int]:
        return (
            len(self.estimators),
            len(self.counts),
            len(_COLUMNS) + len(LABELS) * len(self.detectors),
        )

    def empty_table(self, trials: int) -> FloatArray:
        trials = TRIALS.check("trials", trials)
        if (size := 8 * trials * prod(self.shape)) > MAX_ARRAY_BYTES:
            raise InputError(
                f"The result would take {size / 2**30:.1f} GiB, and the limit is "
                f"{MAX_ARRAY_BYTES // 2**30} GiB. Use fewer trials, sample counts or estimators."
            )
        return np.empty((trials, *self.shape))

    def __call__(self, trial: int) -> FloatArray:
        return np.stack([self.measure(self.sampler.training(trial, n)) for n in self.counts], 1)

    def measure(self, training: Training) -> FloatArray:
        """One draw's numbers, a row for each estimator."""
        truth, tuning = self.sampler.truth, tuning_of(self.sampler.scenario)
        best = optimum(truth, self.target)
        known: dict[Hashable, Law] = {}
        rows: list[list[Any]] = []
        usable = [name for name in self.estimators if not why_not(name, training.p, training.n)]
        fits = fit_each(training, usable, tuning)
        for name in self.estimators:
            if name not in usable:
                rows.append([np.nan] * self.shape[2])
                continue
            estimate, laws = next(fits), []
            for detector in (DETECTORS[detector_for(name, asked)] for asked in self.detectors):
                key = (
                    detector,
                    estimate.spectrum if detector.spectrum_only else estimate,
                )
                if key not in known:
                    known[key] = detector.function(estimate, self.target).law(truth)
                laws.append(known[key])
            response = estimate.response(self.target)
            rows.append(
                [
                    normalised_scnr(response, truth, best)[0],
                    estimate.rank,
                    estimate.noise_power,
                    mvdr_variance(estimate, response)[0],
                    kantorovich(condition_number(estimate, truth)) if self.bounds else 0,
                    *np.ravel([law.columns for law in laws]),
                ]
            )
        return np.array(rows, float)

    def dataset(self, table: FloatArray) -> xr.Dataset:
        """Label the rows (trial, estimator, n, number) that the trials returned."""
        s, truth = self.sampler.scenario, self.sampler.truth
        columns = table.transpose(3, 1, 2, 0)
        variables = {
            name: labelled("estimator n trial", ranks(data) if name == "rank" else data, *label)
            for (name, label), data in zip(_COLUMNS.items(), columns, strict=False)
            if self.bounds or name != "scnr_bound"
        }
        variables["true_rank"] = labelled("", truth.rank, "Clutter eigenvalues above the noise")
        variables["true_noise_power"] = labelled("", truth.noise_power, "True noise power", "power")
        variables["true_mvdr_variance"] = labelled(
            "", 1 / optimum(truth, self.target)[0], "MVDR error variance of the truth", "power"
        )
        coords = axes(estimator=list(self.estimators), n=self.counts, trial=np.arange(len(table)))
        notes = notes_on(s.replace(n=min(self.counts)), self.estimators)
        notes += stand_in_notes(self.estimators, self.detectors)
        if self.detectors:
            laws = columns[len(_COLUMNS) :].reshape(len(self.detectors), -1, *columns.shape[1:])
            law = Law.of(laws.swapaxes(0, 1), truth.tails)
            variables |= law_variables(law, "detector estimator n trial")
            variables |= _detection(law[:, 0], s.swerling, self.estimators[0])
            rates = achieved_pfa(law, s.pfa)
            notes += firing_too_often(rates, s.pfa, self.detectors, self.estimators)
            coords |= axes(detector=list(self.detectors), snr_db=SNRS_DB, pfa=PFAS)
        return xr.Dataset(variables, coords, provenance("monte_carlo", s, notes))


def _detection(law: Law, swerling: int, first: str) -> dict[str, xr.Variable]:
    """From the first estimator's laws (detector, n, trial)."""
    pd = np.empty((*law.kappa.shape[:2], len(SNRS_DB), len(PFAS)))
    for cell in np.ndindex(pd.shape[:2]):
        pd[cell] = mean_detection_surface(law[cell], from_db(SNRS_DB), PFAS, swerling)
    rates = np.stack([law.false_alarm_rate(pfa).mean(axis=-1) for pfa in PFAS], axis=-1)
    return {
        "pd": labelled("detector n snr_db pfa", pd, f"Detection probability on {first}"),
        "false_alarm_rate": labelled(
            "detector n pfa", rates, f"Achieved false-alarm rate on {first}"
        ),
    }
