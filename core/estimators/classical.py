"""The sample covariance and its two classical repairs.

Both repairs assume a known noise power in the literature. Here they get the best estimate of it.
"""

import numpy as np

from ..units import from_db
from .result import Estimate, Tuning
from .shrinkage import floor_fit, median_fit
from .spectrum import Spectrum


def sample(spectrum: Spectrum, tuning: Tuning) -> Estimate:
    """S itself."""
    return Estimate(spectrum, spectrum.values.copy(), *median_fit(spectrum))


def loading(spectrum: Spectrum, tuning: Tuning) -> Estimate:
    """S + δI, with δ ``tuning.loading_db`` above the noise power."""
    load = floor_fit(spectrum)[1] * from_db(tuning.loading_db)
    return Estimate(spectrum, spectrum.values + load, *median_fit(spectrum))


def fml(spectrum: Spectrum, tuning: Tuning) -> Estimate:
    """Fast maximum likelihood: max(dᵢ, σ²)."""
    noise = floor_fit(spectrum)[1]
    rank = min(int(np.count_nonzero(spectrum.values > noise)), spectrum.p - 1)
    return Estimate(spectrum, np.maximum(spectrum.values, noise), rank, noise)
