"""The studies behind the Brief page and its report."""

from .assessment import assess
from .echoes import echoes
from .margins import by_pulse_error, by_samples, detection_by_samples
from .verdicts import judge

__all__ = ["assess", "by_pulse_error", "by_samples", "detection_by_samples", "echoes", "judge"]
