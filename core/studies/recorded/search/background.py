"""What a cell holds without a target."""

import numpy as np
from scipy.ndimage import median_filter

from ....units import FloatArray
from ..recording import Recording
from ..threshold import BY_CHANCE, THEORY_MEDIAN, PeakLaw

# Values above this many means are left out of a mean: they may be targets.
_CLIP = 7.0
_NEIGHBOURS, _GUARDS, _LEAST_CELLS = 49, 12, 32
# Of the variance of a filter's scale, the share that is each cell's own: a heuristic. The rest is
# common to a gate's cells, and goes with ``gate_level``.
_OWN_SHARE = 0.5


def cell_means(statistic: np.ndarray) -> FloatArray:
    """Each cell's mean over range, from values (angle, Doppler, gate), with targets left out."""
    means = np.empty(statistic.shape[:2])
    kept = 1 - _CLIP / np.expm1(_CLIP)  # An exponential's mean below the clip.
    for row, values in enumerate(statistic):
        mean = np.median(values, axis=-1) / THEORY_MEDIAN
        for _ in range(2):
            mean = values.mean(axis=-1, where=values <= _CLIP * mean[:, None], dtype=float) / kept
        means[row] = mean
    return np.maximum(means, np.finfo(np.float32).tiny)


def zone_means(statistic: np.ndarray, law: PeakLaw, a_gate: float) -> FloatArray:
    """The same for a part of the range, whose means scatter more than the ``law`` allows for.

    A cell within chance of the typical one borrows from it, and another is raised to be safe.
    """
    means, count = cell_means(statistic), statistic.shape[-1]
    if count == law.gates:
        return means
    variance, safe = _variance(count, law), caution(count, law, a_gate)
    if means.size < _LEAST_CELLS:
        return means * safe
    typical = np.median(means)
    errors = np.log(means / typical) / np.sqrt(variance)
    borrowed = np.maximum(typical, np.sqrt(typical * means))
    doubt = np.clip(np.abs(errors) - 1.5, 0, 1)
    return borrowed ** (1 - doubt) * (means * safe) ** doubt


def caution(count: int, law: PeakLaw, a_gate: float) -> float:
    """By what factor a mean over so few gates is raised, to keep the false alarms as asked."""
    spread = max(_variance(count, law), law.spread)
    return float(law.level(spread, a_gate) / law.level(law.spread, a_gate))


def _variance(count: int, law: PeakLaw) -> float:
    return 1 / max(law.share * count - 1, 2)


def gate_level(cells: FloatArray, dimensions: int) -> FloatArray:
    """By how much a gate's cells stand above the background all at once; 1 if only by chance.

    An echo that fills a gate at many angles and Dopplers is no plane wave.
    """
    if dimensions < 4:  # A plane wave fills so small a gate by itself.
        return np.ones(cells.shape[2:])
    chance = 1 + BY_CHANCE / (THEORY_MEDIAN * np.sqrt(2 * dimensions))
    return np.maximum(np.median(cells, axis=(0, 1)) / (THEORY_MEDIAN * chance), 1)


def peak_law(recording: Recording, shape: tuple[float, ...], scale_variance: float) -> PeakLaw:
    """For cells over their means along range, from filters whose scale varies by so much."""
    count, share = recording.count, recording.cell_share
    spread = 1.05 / max(share * count - 1, 1) + _OWN_SHARE * scale_variance
    return PeakLaw(count, share, shape, min(spread, 1))


def local_level(peaks: FloatArray, law: PeakLaw, guard: int) -> FloatArray:
    """By how much the peaks around each gate stand above theory; 1 if only by chance.

    What a filter leaves of real clutter follows the terrain, and so differs along range.
    """
    width = min(max(_NEIGHBOURS, _GUARDS * guard), len(peaks) - 1) | 1
    medians = median_filter(peaks, width, mode="mirror")
    if medians.max() <= law.most_by_chance(0.5, width, BY_CHANCE + np.log10(len(peaks)) / 2):
        return np.ones(len(peaks))
    return np.maximum(medians / law.level(law.spread, np.log(2)), 1)
