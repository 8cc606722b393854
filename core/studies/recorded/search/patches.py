"""Short stretches of bright ground, such as a shoreline or a lit slope.

One is bright at its own angle and Doppler alone, and over a dozen gates or so. So it moves neither
a gate's power nor a filter, and yet its speckle passes the threshold.
"""

from math import ceil

import numpy as np
from scipy.special import gammainccinv

from ....units import FloatArray
from ..direction_words import gate_list
from .plane_waves import Wave

# Independent gates on each side that tell how bright the ground is.
_NEIGHBOURS = 6
# How often even ground passes for patchy, and the same in standard errors.
_BY_CHANCE, _ERRORS = 1e-3, 3
# Patches have far fewer cells than the cube, so this share of the threshold is as safe in them.
_FEWER_CELLS = 0.7


def in_a_patch(
    statistic: np.ndarray, passed: np.ndarray, thresholds: FloatArray, share: float
) -> np.ndarray:
    """Those of the ``passed`` columns whose peak does not stand out from the ground around it.

    Parameters
    ----------
    statistic : (angle, Doppler, gate), over each cell's mean along range.
    thresholds : (gate,).
    share : of the gates, those that are independent.
    """
    lobe, reach = ceil(1 / share), ceil(_NEIGHBOURS / share)
    brightest = gammainccinv(_NEIGHBOURS, _BY_CHANCE / 2) / _NEIGHBOURS
    found = []
    for column in passed.tolist():
        cells, threshold = statistic[..., column], thresholds[column]
        row = statistic[np.unravel_index(cells.argmax(), cells.shape)]
        quiet = np.where(row < threshold, row, 1)  # The rest may be targets.
        sides = quiet[: max(column - lobe, 0)][-reach:], quiet[column + lobe + 1 :][:reach]
        level = max(side.sum() for side in sides) / reach
        if row[column] < _FEWER_CELLS * threshold * level:
            found += [column] * bool(level > brightest or _is_patchy(quiet, lobe, reach))
    return np.array(found, int)


def marked(waves: list[Wave], columns: np.ndarray) -> list[Wave]:
    """With the strongest wave of each of these columns marked."""
    peaks = {w.column: w for w in sorted(waves, key=lambda w: w.statistic) if w.column in columns}
    return [w._replace(in_a_patch=True) if peaks.get(w.column) is w else w for w in waves]


def of_patches(found: list[Wave], gates: np.ndarray, warnings: list[str]) -> np.ndarray:
    """Which of the detections, at these gates, are marked so."""
    if (marks := np.array([wave.in_a_patch for wave in found], bool)).any():
        warnings.append(
            f"Whether gate {gate_list(gates[marks])} is clutter is unsure, and "
            "it is marked so: the gates around it are bright at that angle and Doppler too, as at "
            "a shoreline or a lit slope. Such ground gives more false alarms than were asked for."
        )
    return marks


def _is_patchy(row: np.ndarray, lobe: int, reach: int) -> bool:
    """Whether a gate's power follows that of the gates soon after it, beyond chance."""
    if len(row) < 8 * reach:
        return False
    sums = np.cumsum(row := row - row.mean())
    products = row[: -lobe - reach] * (sums[lobe + reach :] - sums[lobe:-reach])
    return bool(products.sum() > _ERRORS * np.sqrt(lobe * products @ products))
