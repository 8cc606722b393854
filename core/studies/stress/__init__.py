"""What happens when the training data is not what the estimators assume.

Every study takes a scenario, ``trials``, ``estimators``, ``workers`` and ``progress`` as
``monte_carlo`` does. All estimators see the same draws, and each ``*_error`` is a standard error.
"""

from .changing_scene import tracking
from .contamination import discretes, target_leak
from .departures import channel_mismatch, clutter_motion, correlated_gates, heavy_tails

__all__ = [
    "channel_mismatch",
    "clutter_motion",
    "correlated_gates",
    "discretes",
    "heavy_tails",
    "target_leak",
    "tracking",
]
