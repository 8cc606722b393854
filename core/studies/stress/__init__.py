"""What happens when the training data is not what the estimators assume.

Every study takes a scenario, ``trials``, ``estimators``, ``workers`` and ``progress`` as
``monte_carlo`` does. All estimators see the same draws, and each ``*_error`` is a standard error.

A sweep returns ``scnr``, its paired ``gap`` to the first estimator and ``rank`` (estimator, level);
``pd`` and ``false_alarm_rate`` at the nominal threshold, and ``equal_pfa_pd`` at the one that
achieves it over all draws (estimator, detector, level);
and ``optimum`` (level).
"""

from .changing_scene import tracking
from .contamination import discretes, target_leak
from .departures import channel_mismatch, clutter_motion, correlated_gates, heavy_tails
from .phase_error import pulse_phase

__all__ = [
    "channel_mismatch",
    "clutter_motion",
    "correlated_gates",
    "discretes",
    "heavy_tails",
    "pulse_phase",
    "target_leak",
    "tracking",
]
