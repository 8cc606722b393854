"""How much a sample eigenvalue fluctuates: Gaussian for a spike, Tracy–Widom at the bulk edge."""

from math import sqrt

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import airy

from ..units import FloatArray
from .losses import optimal_value

# 99% points of the Tracy–Widom laws.
TRACY_WIDOM_99_COMPLEX = 0.47764
TRACY_WIDOM_99_REAL = 2.02345


def shrunk_spike_law(
    spike: FloatArray, gamma: float, n: int, loss: str = "stein"
) -> tuple[FloatArray, FloatArray]:
    """Theorem 1: limit and standard deviation of each shrunk spike, in units of the noise power.

    The variance is ℓ²g′(ℓ)·(η∘f)′(β)²/n = ℓ²η′(ℓ)²/(n g′(ℓ)), with g′(ℓ) = 1 − γ/(ℓ − 1)². The
    paper prints a factor 2, which belongs to real data, and the derivative of η alone.

    Parameters
    ----------
    spike : (r,) true eigenvalues over the noise power, all above 1 + √gamma.
    """
    # A wide step, because some shrinkers are found numerically and carry rounding of their own.
    step = 1e-2 * (spike - 1 - sqrt(gamma))
    rise = optimal_value(loss, spike + step, gamma) - optimal_value(loss, spike - step, gamma)
    stretch = 1 - gamma / (spike - 1) ** 2
    spread = spike * np.abs(rise) / (2 * step * np.sqrt(n * stretch))
    return optimal_value(loss, spike, gamma), spread


def edge_scaling(p: int, n: int) -> tuple[float, float]:
    """Centre and scale that make the top eigenvalue of YYᴴ, for unit white noise, Tracy–Widom."""
    reach = sqrt(n) + sqrt(p)
    return reach**2, reach * (1 / sqrt(n) + 1 / sqrt(p)) ** (1 / 3)


def tracy_widom_cdf(x: ArrayLike) -> FloatArray:
    """The complex Tracy–Widom distribution function: det(I − Airy kernel) on (x, ∞)."""
    start = np.clip(np.asarray(x, dtype=float), -9, 8)[..., None]
    nodes, weights = np.polynomial.legendre.leggauss(40)
    half_length = (10 - start) / 2  # The kernel is below 1e-20 beyond 10.
    t = start + half_length * (nodes + 1)
    root_weight = np.sqrt(half_length * weights)
    value, slope = (part * root_weight for part in airy(t)[:2])
    cross = value[..., :, None] * slope[..., None, :]
    identity = np.eye(len(nodes))
    kernel = (cross - cross.swapaxes(-1, -2)) / (t[..., :, None] - t[..., None, :] + identity)
    kernel += identity * (slope**2 - t * value**2)[..., None]
    return np.clip(np.linalg.det(identity - kernel), 0, 1)
