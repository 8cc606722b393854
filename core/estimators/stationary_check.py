"""``shrinkage-stationary`` held against its rivals, where the pulses seem to have errors."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..units import to_db
from . import candidates
from .auto import tested
from .calibration import CLEAR, pulse_errors, why_no_calibration
from .covariance_estimate import CovarianceEstimate
from .fitted import Fit
from .result import Tuning
from .stationary import at_windows, shrinkage_stationary
from .training import Training

_FOLDS, _WARN_DB = 4, 2


def checked_stationary(training: Training, tuning: Tuning) -> Fit:
    """``shrinkage-stationary``, which warns where held-out samples show it far behind."""
    estimate = shrinkage_stationary(training, tuning)
    return replace(estimate, doubts=partial(_far_behind, estimate, training, tuning))


def _far_behind(
    estimate: CovarianceEstimate, training: Training, tuning: Tuning
) -> tuple[str, ...]:
    if training.n < 4 or why_no_calibration(training) or pulse_errors(training).evidence < CLEAR:
        return ()
    alone = partial(at_windows, windows=[estimate.window or 1], tuning=tuning)
    rivals = candidates.runs_of_pulses, candidates.eigenvalue_methods
    own = candidates.Family([""], [estimate], alone)
    blend = tested(training, [own, *candidates.families(training, tuning, rivals)], _FOLDS)
    outputs = to_db(np.einsum("lkk->lk", blend.survey)).mean(axis=0)
    if blend.labels[0] or (behind := outputs[0] - outputs.min()) < _WARN_DB:
        return ()
    return (
        f"On held-out samples, stationary shrinkage is on average {behind:.0f} dB behind "
        f"{blend.labels[outputs.argmin()]}, and can be far more at a target in the beam. "
        "It needs pulses that are alike. Use auto.",
    )
