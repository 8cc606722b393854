"""Each method's filter and threshold at the tested gates, and the rates that they truly give.

A radar sets its threshold from its own training gates: from what the filter lets through of gates
that it has not seen. Where the tested ground is brighter than those, it fires too often.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...estimators.fitted import Fit
from ...estimators.registry import fit, lookup
from ...estimators.response import Statistic, Weighted
from ...simulation.sampler import tuning_of
from ...site.parameters import SiteParameters
from ...steering_sets import SteeringList
from ...theory.detection import detection_rate, false_alarm_rate, raised_by
from ...units import FloatArray
from .neighbourhood import GateTruth, Neighbourhood, Schedule

# With more gates than this, a refit on three quarters of them is much like the whole fit.
_MANY_GATES, _FEWER_FOLDS = 64, 4


def detector(estimate: Fit, method: str, looks: SteeringList) -> Statistic:
    """The held-out AMF, or the method's own where it could not be fitted to a part of its gates."""
    entry, training = lookup(method), estimate.learnt_from
    if entry.has_spectrum and training.n > _MANY_GATES:
        if training.n * (1 - 1 / estimate.folds) < 1.1 * entry.fewest(training.p):
            return estimate.amf(looks)
        if not entry.singular_reason:
            estimate = replace(estimate, folds=_FEWER_FOLDS)
    elif entry.singular_reason and training.n < 1.25 * training.p:
        return estimate.amf(looks)
    return estimate.held_out(looks)


class Outcome(NamedTuple):
    """(estimator, look, trial), with the ideal filter first.

    ``gain`` is the output SINR over the SNR, and ``kappa`` the true output over that which the
    threshold allows for: −ln Pfa over ``kappa`` is the threshold in units of the true output.
    """

    gain: FloatArray
    kappa: FloatArray

    def pd(self, s: SiteParameters, snr: FloatArray, as_set: bool) -> FloatArray:
        """At the radar's own threshold, or at the one that gives just the nominal Pfa."""
        return detection_rate(self.kappa if as_set else 1.0, self.gain, snr, s.pfa, s.swerling)

    def false_alarms(self, s: SiteParameters) -> FloatArray:
        return false_alarm_rate(self.kappa, s.pfa)

    def at(self, looks: slice) -> "Outcome":
        return Outcome(self.gain[:, looks], self.kappa[:, looks])


@dataclass(frozen=True, eq=False)
class Trials:
    """The job of a study: one tested gate, for a round of trials.

    Attributes
    ----------
    angles, dopplers : (gate, look).
    plan : each method with its number of training gates.
    thresholds : whether to set them. Without, ``kappa`` is 1.
    """

    around: Neighbourhood
    gates: np.ndarray
    angles: FloatArray
    dopplers: FloatArray
    plan: Sequence[tuple[str, int]]
    schedule: Schedule
    thresholds: bool

    def __call__(self, job: int) -> tuple[Outcome, list[str]]:
        """Also the fits' warnings."""
        (row, trials), around, s = self.schedule[job], self.around, self.around.s
        gate = int(self.gates[row])
        looks = SteeringList.at(s.aperture, self.angles[row], self.dopplers[row])
        truth, warnings = GateTruth(around, gate, looks), list[str]()
        gain, kappa = np.ones((2, 1 + len(self.plan), self.angles.shape[1], len(trials)))
        gain[0] = truth.best_gain[:, None]
        gates = around.gates(range(gate, gate + 1))
        for trial, snapshots in enumerate(around.draw(gates.tolist(), gate, trials)):
            trainings = {n: around.training(snapshots, gates, n) for _, n in self.plan}
            for k, (method, n) in enumerate(self.plan, 1):
                estimate = fit(trainings[n], method, tuning_of(s))
                statistic = detector(estimate, method, looks) if self.thresholds else None
                response = statistic.response if statistic else estimate.response(looks)
                assert isinstance(response, Weighted)
                output, gain[k, :, trial] = truth.meets(response.weights)
                if statistic:
                    allowed = statistic.scale * raised_by(s.pfa, statistic.scale_variance)
                    kappa[k, :, trial] = output / allowed
                if lookup(method).has_spectrum:  # The others' warnings take many more fits.
                    warnings += estimate.warnings
        return Outcome(np.minimum(gain, gain[0]), kappa), warnings
