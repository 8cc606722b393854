"""The threshold of a scan or a search: from theory where the gates follow it, else from them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from ...units import FloatArray, to_db

THEORY_MEDIAN = np.log(2)
# Standard errors within which a departure is put down to chance.
BY_CHANCE = 2.5
_SPREADS = np.append(0, np.geomspace(1e-5, 1, 400))
# Quantiles of the gates' peaks that the tail is fitted at. Targets are taken to lie above them.
_QUANTILES = (0.5, 0.85)


class Threshold(NamedTuple):
    level: float
    from_data: bool
    words: str


@dataclass(frozen=True)
class PeakLaw:
    """The law of a gate's greatest normalised statistic, over cells of this ``shape``.

    A cell passes t with the chance (1 + vt)^(−1/v), which is exp(−t) for v = 0. In theory v is
    ``spread``, the relative variance of what the statistic was divided by. ``share`` is the
    effective number of the ``gates`` over their number.
    """

    gates: int
    share: float
    shape: tuple[float, ...] = ()
    spread: float = 0.0

    def level(self, spread: FloatArray | float, a_gate: float) -> FloatArray:
        """The t that a gate passes this often, on average."""
        nominal = -np.log(-np.expm1(-a_gate / np.prod(self.shape)))
        # Neighbouring cells overlap, so that one peak can pass in several.
        axes = sum(length > 1 for length in self.shape)
        nominal += axes * np.log1p(-np.exp(-0.33 * nominal - 0.3))
        return np.maximum(nominal, 0.1) * exprel(np.maximum(nominal, 0.1) * spread)

    def most_by_chance(self, quantile: float, gates: int, errors: float = BY_CHANCE) -> float:
        """How high this quantile of so many gates' peaks can lie, in so many standard errors."""
        often = -np.log(quantile)
        error = np.sqrt((1 - quantile) / (quantile * self.share * gates)) / often
        return float(self.level(self.spread, often * np.exp(-errors * error)))


def set_threshold(
    peaks: FloatArray, law: PeakLaw, a_gate: float, aim: str, cause: str = "", scale: float = 1.0
) -> Threshold:
    """The level that a gate passes ``a_gate`` times. Peaks that chance cannot explain set v.

    Parameters
    ----------
    aim : that rate, in the user's terms.
    cause, scale : why theory is already known not to hold, and the background measured instead.
    """
    spread = law.spread
    for quantile in _QUANTILES:
        if (seen := np.quantile(peaks / scale, quantile)) > law.most_by_chance(quantile, law.gates):
            fitted = np.interp(seen, law.level(_SPREADS, -np.log(quantile)), _SPREADS)
            spread = max(spread, float(fitted))
    found, plain = float(scale * law.level(spread, a_gate)), float(law.level(law.spread, a_gate))
    if spread == law.spread and not cause:
        return Threshold(plain, False, f"Threshold from theory: {to_db(plain):.1f} dB, for {aim}.")
    words = (
        f"Threshold set from the data's own tail: {to_db(found):.1f} dB, aiming at {aim}. "
        f"The theoretical {to_db(plain):.1f} dB does not hold, because "
        f"{cause or 'the clutter is not even and Gaussian'}."
    )
    return Threshold(found, True, words)
