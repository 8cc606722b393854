"""Means over trials in constant memory, with their standard errors and intervals."""

from typing import Any

import numpy as np
from scipy.special import stdtrit

from ..units import to_db


class RunningMean:
    """Welford's recurrence, for arrays of any one shape."""

    def __init__(self) -> None:
        self.count = 0
        self.mean: Any = 0.0
        self._squares: Any = 0.0

    def add(self, value: Any) -> None:
        self.count += 1
        step = value - self.mean
        self.mean = self.mean + step / self.count
        self._squares = self._squares + step * (value - self.mean)

    @property
    def error(self) -> Any:
        """The standard error of the mean; 0 while one value gives no estimate of it."""
        return np.sqrt(self._squares / (self.count * max(self.count - 1, 1)))


def loss_db(mean: Any, error: Any) -> tuple[Any, Any]:
    """The loss in dB of a mean share that is kept, and its standard error."""
    return 0 - to_db(mean), 10 / np.log(10) * error / np.maximum(mean, np.finfo(float).tiny)


def errors_for_95(trials: int) -> float:
    """Standard errors to either end of a 95% interval (Student's t). NaN for a single trial."""
    return float(stdtrit(trials - 1, 0.975)) if trials > 1 else float("nan")
