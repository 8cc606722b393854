"""Many training draws, each seen by every estimator, so that comparisons are paired."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from ..arrays import FloatArray, as_list, from_db
from ..errors import InputError
from ..estimators.registry import fit, select
from ..estimators.spectrum import Spectrum
from ..limits import MAX_ARRAY_BYTES
from ..metrics.detectors import DETECTORS, select_detectors
from ..metrics.looks import Looks
from ..metrics.response import Response
from ..metrics.scnr import condition_number, mvdr_variance, normalised_scnr, optimum
from ..scene.scenario import Scenario
from ..theory import detection
from ..theory.scnr import kantorovich
from .assumptions import outside_the_paper
from .labels import PFAS, SNRS_DB, axes, labelled, provenance
from .parallel import TRIALS, OnProgress, run_trials
from .sampler import Sampler, tuning_of

# A trial's numbers for one estimator and n: these, then kappa and gain for each detector.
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
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """Simulate ``trials`` training draws at each n.

    ``pd`` and ``false_alarm_rate`` are exact given each draw, averaged over the draws, for
    detectors built on the first estimator; ``kappa`` and ``gain`` give them for every estimator.

    Parameters
    ----------
    n : sample counts; the scenario's own by default.
    estimators : by default shrinkage and RCML-EL, less any that needs a larger n.
    scheduler : the address of a Dask scheduler. The numbers are the same with and without.
    detectors : all by default.
    bounds : also compute ``scnr_bound``, from each draw's actual condition number.
    workers : processes to use; all cores by default. The numbers do not depend on it.
    progress : called after each trial with ``done``, ``total`` and ``partial()``.
    """
    experiment = Experiment.of(s, n, estimators, detectors, bounds)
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
    target: Looks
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
    ) -> "Experiment":
        asked = as_list(s.n if n is None else n)
        sized = {case.n: case for case in (s.replace(n=count) for count in asked)}
        if not sized:
            raise InputError("n is an empty list. Give at least one sample count.")
        names = select(estimators, s.p, sized[min(sized)].effective_n)
        sampler, target = Sampler.for_target(s)
        return cls(
            sampler, Looks.of(target), tuple(sized), names, select_detectors(detectors), bounds
        )

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.estimators), len(self.counts), len(_COLUMNS) + 2 * len(self.detectors)

    def empty_table(self, trials: int) -> FloatArray:
        trials = TRIALS.check("trials", trials)
        if (size := 8 * trials * prod(self.shape)) > MAX_ARRAY_BYTES:
            raise InputError(
                f"The result would take {size / 2**30:.1f} GiB, and the limit is "
                f"{MAX_ARRAY_BYTES // 2**30} GiB. Use fewer trials, sample counts or estimators."
            )
        return np.empty((trials, *self.shape))

    def __call__(self, trial: int) -> FloatArray:
        return np.stack([self.measure(self.sampler.spectrum(trial, n)) for n in self.counts], 1)

    def measure(self, spectrum: Spectrum) -> FloatArray:
        """One draw's numbers, a row for each estimator."""
        truth, tuning = self.sampler.truth, tuning_of(self.sampler.scenario)
        best = optimum(truth, self.target)
        known: dict[Hashable, tuple[FloatArray, FloatArray]] = {}
        rows = []
        for estimate in (fit(spectrum, name, tuning) for name in self.estimators):
            adapted, laws = Response(estimate.inverse, self.target), []
            for detector in (DETECTORS[name] for name in self.detectors):
                key = detector, estimate.spectrum if detector.spectrum_only else estimate
                if key not in known:
                    known[key] = detector.function(estimate, self.target).law(truth)
                laws.append(known[key])
            rows.append(
                [
                    normalised_scnr(adapted, truth, best)[0],
                    estimate.rank,
                    estimate.noise_power,
                    mvdr_variance(adapted)[0],
                    kantorovich(condition_number(estimate, truth)) if self.bounds else 0,
                    *np.ravel(laws),
                ]
            )
        return np.array(rows)

    def dataset(self, table: FloatArray) -> xr.Dataset:
        """Label the rows (trial, estimator, n, number) that the trials returned."""
        s, truth = self.sampler.scenario, self.sampler.truth
        columns = table.transpose(3, 1, 2, 0)
        variables = {
            name: labelled(
                "estimator n trial", data.astype(int) if name == "rank" else data, *label
            )
            for (name, label), data in zip(_COLUMNS.items(), columns, strict=False)
            if self.bounds or name != "scnr_bound"
        }
        variables["true_rank"] = labelled("", truth.rank, "Clutter eigenvalues above the noise")
        variables["true_noise_power"] = labelled("", truth.noise_power, "True noise power", "power")
        variables["true_mvdr_variance"] = labelled(
            "", 1 / optimum(truth, self.target)[0], "MVDR error variance of the truth", "power"
        )
        coords = axes(estimator=list(self.estimators), n=self.counts, trial=np.arange(len(table)))
        if self.detectors:
            laws = columns[len(_COLUMNS) :]
            variables |= _detection(laws[::2], laws[1::2], s.swerling, self.estimators[0])
            coords |= axes(detector=list(self.detectors), snr_db=SNRS_DB, pfa=PFAS)
        notes = outside_the_paper(s.replace(n=min(self.counts)))
        return xr.Dataset(variables, coords, provenance("monte_carlo", s, notes))


def _detection(
    kappa: FloatArray, gain: FloatArray, swerling: int, first: str
) -> dict[str, xr.Variable]:
    """From kappa and gain (detector, estimator, n, trial)."""
    snr = from_db(SNRS_DB)
    pd = [
        [
            detection.mean_detection_surface(*law, snr, PFAS, swerling)
            for law in zip(k, g, strict=True)
        ]
        for k, g in zip(kappa[:, 0], gain[:, 0], strict=True)
    ]
    rates = [detection.false_alarm_rate(kappa[:, 0], pfa).mean(axis=-1) for pfa in PFAS]
    dims = "detector estimator n trial"
    return {
        "kappa": labelled(dims, kappa, "Mean statistic without a target"),
        "gain": labelled(dims, gain, "Output SCNR over the target's SNR"),
        "pd": labelled("detector n snr_db pfa", pd, f"Detection probability on {first}"),
        "false_alarm_rate": labelled(
            "detector n pfa", np.stack(rates, axis=-1), f"Achieved false-alarm rate on {first}"
        ),
    }
