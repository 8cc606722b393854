"""Nonlinear shrinkage of a spiked spectrum: the paper's Algorithm 1, and its debiased form."""

from dataclasses import replace

import numpy as np

from ..theory import marchenko_pastur
from ..theory.losses import shrinker
from .noise_floor import lowest_floor, noise_under, settled_rank
from .result import Estimate, Tuning
from .spectrum import Spectrum


def median_fit(spectrum: Spectrum) -> tuple[int, float]:
    """Algorithm 1's rank and noise power: the median eigenvalue over the Marchenko–Pastur one."""
    values = spectrum.nonzero
    middle = (values[(len(values) - 1) // 2] + values[len(values) // 2]) / 2
    noise = float(middle / marchenko_pastur.median(spectrum.gamma))
    edge = marchenko_pastur.edges(spectrum.gamma)[1]
    return int(np.count_nonzero(values / noise > edge)), noise


def debiased_fit(spectrum: Spectrum) -> tuple[int, float] | None:
    """Rank and noise power that allow for the spikes; None where there is no flat floor to find.

    Spikes push the median up. Instead, iterate σ² = mean(d_{r+1..p})/(1 − r/n), with r the number
    of eigenvalues above the 99% Tracy–Widom point of the remaining (p − r) × (n − r) noise.
    """
    start = median_fit(spectrum)[0]
    rank = settled_rank(spectrum, start)
    # On a sloping floor each step lowers σ² and so raises r again, far past Algorithm 1's rank.
    # A rank that high is believed only where it ends at a cliff, as strong clutter does.
    believed = rank <= 1.5 * start + 0.05 * spectrum.p + 2 or rank == last_cliff(spectrum)
    return (
        (rank, noise_under(spectrum, rank)) if believed and rank < len(spectrum.nonzero) else None
    )


def floor_fit(spectrum: Spectrum) -> tuple[int, float]:
    """The same where there is a wide flat floor, and otherwise the lowest that is in view."""
    return lowest_floor(spectrum, median_fit(spectrum)[0])


def last_cliff(spectrum: Spectrum) -> int:
    """The largest rank after which the eigenvalues fall fourfold at once; 0 if there is none."""
    values = spectrum.nonzero[:-4]  # Near n = p the last few fall that steeply by chance.
    return int(np.flatnonzero(values[:-1] > 4 * values[1:]).max(initial=-1)) + 1


def best_fit(spectrum: Spectrum) -> tuple[int, float]:
    """The debiased rank and noise power where they exist, else Algorithm 1's."""
    return debiased_fit(spectrum) or median_fit(spectrum)


def shrinkage(spectrum: Spectrum, tuning: Tuning) -> Estimate:
    """Algorithm 1: σ̂²·η(f(dᵢ/σ̂²)) above the bulk edge, and σ̂² below it."""
    return shrunk(spectrum, *median_fit(spectrum), tuning.loss)


def shrinkage_debiased(spectrum: Spectrum, tuning: Tuning) -> Estimate:
    """Algorithm 1's shrinker on the debiased rank and noise power."""
    if fit := debiased_fit(spectrum):
        return shrunk(spectrum, *fit, tuning.loss)
    warning = (
        "The debiased noise estimate ran away, because these eigenvalues have no flat noise floor. "
        "Algorithm 1's rank and noise power are used instead."
    )
    return replace(shrinkage(spectrum, tuning), warnings=(warning,))


def shrunk(spectrum: Spectrum, rank: int, noise: float, loss: str) -> Estimate:
    eigenvalues = np.full(spectrum.p, noise)
    eigenvalues[:rank] *= shrinker(loss, spectrum.gamma)(spectrum.values[:rank] / noise)
    return Estimate(spectrum, eigenvalues, rank, noise)
