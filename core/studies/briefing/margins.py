"""How a verdict moves: with the number of samples, and with the transmitter's errors."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np
import xarray as xr

from ...estimators.registry import check_names, fit
from ...metrics.scnr import ideal
from ...results.datasets import axes, derived, labelled, provenance, scenario_of
from ...results.laws import law_of, law_variables
from ...results.rates import equal_pfa_pd
from ...scene.interference import interference_of, truth_of
from ...scene.scenario import Scenario
from ...scene.sources import pulse_gains
from ...simulation.runner import TRIALS, OnProgress, run_trials
from ...simulation.sampler import Sampler, most_samples, why_not_simulated
from ...simulation.steering import target_of
from ...theory.detection import Law
from ...units import FloatArray, from_db, power, to_db
from .assessment import best_tuning, established

PAPERS = "shrinkage"
# RMS phase errors in degrees. At 0 the transmitter is perfect, in gain too.
PULSE_ERRORS = (0, 0.1, 0.3, 1, 3, 10, 30)
# The cost of an error is a difference on the same draws, which few of them show.
PULSE_TRIALS = 4
_COUNTS, _FEWEST = 8, 6


def curve_trials(s: Scenario) -> int:
    """Each trial here is many fits, so a large radar gets few."""
    return int(np.clip(10 * 144 / s.p, 4, 16))


def by_samples(
    s: Scenario,
    estimators: Iterable[str],
    trials: int,
    *,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """The AMF's laws at the target from a few samples to 4p, for ``detection_by_samples``.

    The paper's method and the established ones run beside these. The scenario's n plays no part.

    Returns
    -------
    kappa, gain (case, trial), where a case is a ``method`` at a ``count`` that it can run on.

    Example
    -------
    >>> by_samples(Scenario.preset("textbook"), ["sample"], 2).kappa.dims
    ('case', 'trial')
    """
    names = dict.fromkeys([*check_names(estimators), PAPERS, *established(s)])
    most = min(max(4 * s.p, 96), most_samples(s, PAPERS))
    counts = np.unique(np.geomspace(_FEWEST, most, _COUNTS).round()).astype(int).tolist()
    cases = {n: [m for m in names if not why_not_simulated(s.replace(n=n), m)] for n in counts}
    laws: list[FloatArray] = []

    def summarise(count: int) -> xr.Dataset:
        law = Law.of(np.transpose(laws[:count], (2, 1, 0)), truth_of(s).tails)
        pairs = [(name, n) for n, running in cases.items() for name in running]
        coords = axes(trial=np.arange(count)) | {
            "method": labelled("case", [name for name, _ in pairs], "Estimator"),
            "count": labelled("case", [n for _, n in pairs], "Training samples"),
        }
        return xr.Dataset(law_variables(law, "case trial"), coords, provenance("by_samples", s))

    return run_trials(
        partial(_at_counts, s, cases),
        range(TRIALS.check("trials", trials)),
        record=lambda trial, columns: laws.append(columns),
        summarise=summarise,
        progress=progress,
        workers=workers,
    )


def _at_counts(s: Scenario, cases: dict[int, list[str]], trial: int) -> FloatArray:
    truth, target, laws = truth_of(s), target_of(s), []
    for n, names in cases.items():
        training = Sampler.of(s).training(trial, n)
        tuning = best_tuning(s, training)
        laws += [fit(training, m, tuning).amf(target).law(truth).columns[:, 0] for m in names]
    return np.array(laws)


def detection_by_samples(runs: xr.Dataset, snr_db: float, pfa: float) -> xr.Dataset:
    """Pd from ``by_samples``, as ``judge`` gives it: each case has the threshold for ``pfa``.

    Returns
    -------
    pd, pd_low, pd_high (estimator, n) : NaN where a method cannot run.

    Example
    -------
    >>> runs = by_samples(Scenario.preset("textbook"), ["sample"], 2)
    >>> detection_by_samples(runs, 15, 1e-4).pd.dims
    ('estimator', 'n')
    """
    found = equal_pfa_pd(law_of(runs), from_db(snr_db), pfa, scenario_of(runs).swerling)
    names, rows = np.unique(runs["method"].values, return_inverse=True)
    counts, columns = np.unique(runs["count"].values, return_inverse=True)
    table = np.full((3, len(names), len(counts)), np.nan)
    table[:, rows, columns] = found.value, found.value - found.below, found.value + found.above
    labels = {
        "pd": "Detection probability at equal achieved Pfa",
        "pd_low": "The lower end of its 95% interval",
        "pd_high": "Its upper end",
    }
    variables = {
        name: labelled("estimator n", np.clip(values, 0, 1), label)
        for (name, label), values in zip(labels.items(), table, strict=True)
    }
    coords = axes(estimator=names.tolist(), n=counts)
    return xr.Dataset(variables, coords, derived(runs, "detection_by_samples"))


def by_pulse_error(
    s: Scenario,
    estimators: Iterable[str],
    trials: int,
    *,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """What other pulse errors than the scenario's cost these methods and the established ones.

    The gain errors stay the scenario's, but at 0°, which stands for a perfect transmitter.

    Returns
    -------
    more_loss_db, less_output_db (estimator, pulse_phase) : against the scenario's own errors. The
        two differ by what the errors cost the ideal filter.

    Example
    -------
    >>> by_pulse_error(Scenario.preset("example"), ["jdl"], 1).more_loss_db.dims
    ('estimator', 'pulse_phase')
    """
    asked = dict.fromkeys([*check_names(estimators), *established(s)])
    names = [name for name in asked if not why_not_simulated(s, name)]
    scenes = [
        s.replace(pulse_phase=level, pulse_gain_db=s.pulse_gain_db * bool(level))
        for level in PULSE_ERRORS
    ]
    distinct, gains = list(dict.fromkeys([s, *scenes])), list[FloatArray]()

    def summarise(count: int) -> xr.Dataset:
        mean = to_db(np.mean(gains[:count], axis=0))
        ideal_less, *less = (mean[0] - mean[[distinct.index(each) for each in scenes]]).T
        dims = "estimator pulse_phase"
        variables = {
            "more_loss_db": labelled(dims, np.array(less) - ideal_less, "Added SCNR loss", "dB"),
            "less_output_db": labelled(dims, np.array(less), "Fall in output SCNR", "dB"),
        }
        coords = axes(estimator=names) | {
            "pulse_phase": labelled("pulse_phase", list(PULSE_ERRORS), "Phase error", "degree")
        }
        return xr.Dataset(variables, coords, provenance("by_pulse_error", s) | {"trials": count})

    return run_trials(
        partial(_in_scenes, distinct, names),
        range(TRIALS.check("trials", trials)),
        record=lambda trial, each: gains.append(each),
        summarise=summarise,
        progress=progress,
        workers=workers,
    )


def _in_scenes(scenes: Sequence[Scenario], names: Sequence[str], trial: int) -> FloatArray:
    """The output SCNR (scene, filter), the ideal filter's first. The echo has the errors too."""
    gains = []
    for s in scenes:
        training, truth, target = Sampler.of(s).training(trial, s.n), truth_of(s), target_of(s)
        tuning = best_tuning(s, training)
        filters = [fit(training, name, tuning).response(target) for name in names]
        errant = pulse_gains(s)[:, None] * s.aperture.steering(s.angle, s.doppler)
        echo = interference_of(s).to_scene(errant)
        outputs = [
            power(each.outputs(echo)).item() / each.output(truth).item()
            for each in (ideal(truth, target), *filters)
        ]
        gains.append(outputs)
    return np.array(gains)


def most_pulse_error(verdict: xr.Dataset, costs: xr.Dataset, method: str) -> float:
    """The phase error in degrees up to which the method meets the requirements of ``judge``.

    ``costs`` is from ``by_pulse_error``. The result is NaN if even a perfect transmitter does not
    do, 0 if only that one does, and infinite if the largest error that was tried does.
    """
    own, cost = verdict.sel(estimator=method), costs.sel(estimator=method)
    spare_db = float(own.required_loss_db - own.loss_db), float(own.spare_db)
    over = np.maximum(cost.more_loss_db - spare_db[0], cost.less_output_db - spare_db[1]).values
    levels, at_hand = cost.pulse_phase.values, scenario_of(costs).pulse_phase
    if at_hand:  # The verdict is surer than these few draws, and decides on which side it breaks.
        others, holds = levels != at_hand, min(spare_db) >= 0
        agree = others & ((levels > at_hand) if holds else (levels < at_hand))
        order = np.argsort(np.append(levels[agree], at_hand))
        levels = np.append(levels[agree], at_hand)[order]
        over = np.append(over[agree], -min(spare_db))[order]
    if not (broken := np.flatnonzero(~(over <= 0))).size:
        return np.inf
    if (k := broken[0]) == 0 or not levels[k - 1]:
        return 0.0 if k else np.nan
    # What the errors leak grows as their square.
    return float(np.interp(1, from_db(over[k - 1 : k + 1]), levels[k - 1 : k + 1] ** 2) ** 0.5)
