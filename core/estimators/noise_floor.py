"""Where the noise begins in a spectrum, and how strong it is."""

from copy import copy

import numpy as np
from scipy.special import zeta

from ..theory import fluctuations
from .rcml import expected_log_ratio
from .spectrum import Spectrum

# A floor slopes if its true eigenvalues spread this much, by so many standard errors. The first
# step takes more, since a floor that is left by chance costs that draw thousands of false alarms.
_SLOPING_DB, _SLOPING_ERRORS, _FIRST_ERRORS = 2.0, 2.5, 5.0
# Within this of n = p, the last eigenvalue can be any number of times below the one before it.
_NEAR_SQUARE, _USUAL_FALL = 6, 5


def settled_rank(spectrum: Spectrum, rank: int) -> int:
    """From this rank, iterate to the count above the 99% Tracy–Widom point of the remaining
    (p − r) × (n − r) noise. That is min(p, n) if no eigenvalue is left."""
    values, p, n = spectrum.values, spectrum.p, spectrum.n
    quantile = (
        fluctuations.TRACY_WIDOM_99_REAL if spectrum.real else fluctuations.TRACY_WIDOM_99_COMPLEX
    )
    seen = set()
    while rank < min(p, n) and rank not in seen:
        seen.add(rank)
        centre, scale = fluctuations.edge_scaling(p - rank, n - rank)
        edge = noise_under(spectrum, rank) * (centre + quantile * scale) / n
        rank = int(np.count_nonzero(values > edge))
    return rank


def noise_under(spectrum: Spectrum, rank: int) -> float:
    """σ² = mean(d_{r+1..p})/(1 − r/n), which allows for the noise that r spikes absorb."""
    return float(spectrum.values[rank:].mean() / (1 - rank / spectrum.n))


def floor_spread(spectrum: Spectrum, rank: int) -> tuple[float, float]:
    """The spread in dB of the true floor under ``rank``, and by how many standard errors it shows.

    The log of the floor's arithmetic over its geometric mean has a known mean and variance for
    white noise. A true floor with a standard deviation of s nepers adds about s²/2 to it.
    """
    floor = spectrum.nonzero[rank:]
    count, freedom = len(floor), max(spectrum.p, spectrum.n) - rank
    half = 2 if spectrum.real else 1
    excess = -np.log(floor / floor.mean()).sum() + expected_log_ratio(count, freedom, spectrum.real)
    variance = zeta(2, (freedom - np.arange(count)) / half).sum() - half * count / freedom
    spread = 10 / np.log(10) * np.sqrt(2 * max(excess, 0) / count)
    return float(spread), float(excess / np.sqrt(max(variance, np.finfo(float).tiny)))


def lowest_floor(spectrum: Spectrum, start: int) -> tuple[int, float]:
    """The rank and noise power of the first flat floor from this rank on, however few its
    eigenvalues. Where clutter fills most dimensions, the median eigenvalue is far above it."""
    last = len(spectrum.nonzero) - 1
    if last and abs(spectrum.n - spectrum.p) <= _NEAR_SQUARE * (1 + spectrum.real):
        spectrum = copy(spectrum)
        spectrum.values = values = spectrum.values.copy()
        values[last] = max(values[last], values[last - 1] / _USUAL_FALL)
    rank, needed = min(settled_rank(spectrum, start), last), _FIRST_ERRORS
    while rank < last and spectrum.nonzero[-1] > 0:
        spread, errors = floor_spread(spectrum, rank)
        if spread < _SLOPING_DB or errors < needed:
            break
        rank, needed = rank + 1 + (last - rank) // 16, _SLOPING_ERRORS
    return rank, noise_under(spectrum, rank)
