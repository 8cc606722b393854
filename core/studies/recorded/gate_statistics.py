"""How the gates of a recording depart from independent draws of one Gaussian law.

Each measure asks for a departure that is both large and far beyond chance, so that a short record
of sound data does not trip it and a long one does not trip it over a trifle.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, gammaincinv

from ...units import ComplexArray, FloatArray, power, to_db

_MAX_LAG = 64
_STANDARD_ERRORS = 4
_STRETCHES = 8
_NEIGHBOURS = 31
_LEAST_MEAN_SHARE = 0.05


class Correlation(NamedTuple):
    """``neighbours`` is ρ₁; ``reach`` the last lag that is beyond chance and above 0.1."""

    neighbours: float
    reach: int
    effective_n: float


def gate_correlation(snapshots: ComplexArray) -> Correlation:
    """ρₖ = |Σ y_gᴴ y_{g+k}| / Σ‖y_g‖², and n/(1 + 2Σρₖ²).

    That is how many independent gates would give a sample covariance of the same variance.
    """
    n = snapshots.shape[1]
    energy = gate_energy(snapshots).sum()
    found: list[float] = []
    for lag in range(1, min(n // 2, _MAX_LAG) + 1):
        products = np.vecdot(snapshots.T[:-lag], snapshots.T[lag:]) / energy
        rho = min(abs(products.sum()) * n / (n - lag), 1.0)
        if lag == 1:
            neighbours = rho
        if rho < 0.1 or power(products.sum()) < _STANDARD_ERRORS**2 * power(products).sum():
            break
        found.append(rho)
    return Correlation(neighbours, len(found), n / (1 + 2 * sum(rho**2 for rho in found)))


def mean_share(snapshots: ComplexArray) -> float:
    """The share of the power that is in the mean over gates; 0 if that is small or by chance.

    Chance is judged on the means of stretches, so that gates which only correlate do not pass.
    """
    n, mean = snapshots.shape[1], power(snapshots.mean(axis=1)).sum()
    share = float(mean / gate_energy(snapshots).mean())
    if share < _LEAST_MEAN_SHARE or n < 2 * _STRETCHES:
        return 0.0
    parts = [part.mean(axis=1) for part in np.array_split(snapshots, _STRETCHES, axis=1)]
    error = np.var(parts, axis=0, ddof=1).sum() / _STRETCHES
    return share if mean > 2 * _STANDARD_ERRORS**2 * error else 0.0


def gate_energy(snapshots: ComplexArray) -> FloatArray:
    """‖y‖² of each gate."""
    return np.vecdot(snapshots.T, snapshots.T).real


def power_spread(energy: FloatArray, effective_n: float) -> tuple[float, bool]:
    """The span in dB of the median power of eight stretches of range, and whether it is beyond
    chance by the Kruskal–Wallis test."""
    n = len(energy)
    stretches = np.array_split(np.arange(n), min(_STRETCHES, n))
    medians = np.array([np.median(energy[gates]) for gates in stretches])
    ranks = energy.argsort().argsort() - (n - 1) / 2
    h = 12 / (n * (n + 1)) * sum(ranks[gates].sum() ** 2 / len(gates) for gates in stretches)
    levels = to_db(np.maximum(medians, medians.max() * 1e-20))
    return float(np.ptp(levels)), bool(h * effective_n / n > chdtri(len(stretches) - 1, 1e-5))


def spiky_gates(energy: FloatArray, freedom: float) -> np.ndarray:
    """Which gates stand 3 dB or more above their neighbours' median, and further above it than
    one in a thousand would for a sum of ``freedom`` exponential powers."""
    padded = np.pad(energy, _NEIGHBOURS // 2, mode="symmetric")
    local = np.median(np.lib.stride_tricks.sliding_window_view(padded, _NEIGHBOURS), axis=1)
    return energy > local * max(gammaincinv(freedom, 0.999) / gammaincinv(freedom, 0.5), 2)
