"""The gates that stand out. In training, each would teach a filter to null it and its like."""

import numpy as np

from ...units import FloatArray
from .recording import Recording

# Standard deviations above the median at which a gate is kept out of training, and the most gates.
_STANDS_OUT, _MOST_CENSORED = 4, 1 / 8


def standing_out(recording: Recording, most: int) -> np.ndarray:
    """Which gates hold far more than the others once whitened: targets and discretes."""
    whitened: FloatArray = recording.whitened_energy
    # The cube root of a sum of powers is close to Gaussian.
    root = np.cbrt(whitened / np.median(whitened)) - 1
    spread = max(1.48 * np.median(np.abs(root)), 1 / (3 * np.sqrt(recording.spectrum.p)))
    censored = np.zeros(recording.count, bool)
    censored[np.argsort(-root)[: max(min(int(_MOST_CENSORED * recording.count), most), 0)]] = True
    return censored & (root > _STANDS_OUT * spread)
