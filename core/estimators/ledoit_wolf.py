"""Ledoit and Wolf's nonlinear shrinkage, in its quadratic-inverse form (2022)."""

import numpy as np

from .result import Estimate, Tuning
from .shrinkage import median_fit
from .spectrum import Spectrum


def ledoit_wolf(spectrum: Spectrum, tuning: Tuning) -> Estimate:
    """Estimate each vᵢᴴRvᵢ from a smoothed Stieltjes transform; no spiked model is assumed.

    With x = 1/d and θᵢ = meanⱼ xⱼ/(xⱼ − xᵢ − ihxⱼ), the estimate is dᵢ/|1 − γ + γθᵢ|². Only ratios
    of eigenvalues enter, with no difference of large terms, so it holds over any dynamic range.
    The published last step, which rescales to the sample's trace, is left out: strong clutter
    dominates the trace, and would move the noise floor with it.
    """
    values, gamma = spectrum.nonzero, spectrum.gamma
    share = min(gamma, 1.0)
    bandwidth = (min(gamma, 1 / gamma) ** 2 / spectrum.p) ** 0.35
    gap = 1 - values / values[:, None]
    kernel = 1 / (gap**2 + bandwidth**2)
    theta = (gap * kernel).mean(axis=1) + 1j * bandwidth * kernel.mean(axis=1)
    eigenvalues = np.empty(spectrum.p)
    eigenvalues[: len(values)] = values / np.abs(1 - share + share * theta) ** 2
    if gamma > 1:
        eigenvalues[len(values) :] = 1 / ((gamma - 1) * np.mean(1 / values))
    return Estimate(spectrum, eigenvalues, *median_fit(spectrum))
