"""The gates that stand out. In training, each would teach a filter to null it and its like."""

import numpy as np

from .recording import Recording

# Standard deviations above the median at which a gate is kept out of training, and the most gates.
_STANDS_OUT, _MOST_CENSORED = 4, 1 / 8


def standing_out(recording: Recording, most: int, zone: np.ndarray | None = None) -> np.ndarray:
    """Which gates, once whitened, hold far more than the others of their ``zone`` of ground."""
    # The cube root of a sum of powers is close to Gaussian.
    root, score = np.cbrt(recording.whitened_energies), np.zeros(recording.count)
    p = recording.spectrum.p
    zone = np.zeros(recording.count, int) if zone is None else zone
    for members in (zone == each for each in np.unique(zone)):
        above = root[:, members] / np.median(root[:, members], axis=1, keepdims=True) - 1
        spread = np.maximum(1.48 * np.median(np.abs(above), axis=1), 1 / (3 * np.sqrt(p)))
        score[members] = (above / spread[:, None]).max(axis=0)
    censored = np.zeros(recording.count, bool)
    censored[np.argsort(-score)[: max(min(int(_MOST_CENSORED * recording.count), most), 0)]] = True
    return censored & (score > _STANDS_OUT)


def with_main_lobes(
    censored: np.ndarray, recording: Recording, echoes: np.ndarray, most: int
) -> np.ndarray:
    """Also those of these strong echoes, as far as ``most`` allows. The gates of one lobe teach the
    whitening to null each other, so they need not stand out."""
    reach = max(recording.window_reach, round(recording.resolution) - 1)
    for echo in echoes:
        more = censored | (np.abs(recording.gates - recording.gates[echo]) <= reach)
        censored = more if more.sum() <= min(most, 2 * _MOST_CENSORED * len(more)) else censored
    return censored
