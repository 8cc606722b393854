"""Rank by information criteria (Wax and Kailath 1985), for comparison with the estimators'."""

import numpy as np

from .spectrum import Spectrum


def information_ranks(spectrum: Spectrum) -> dict[str, int]:
    """The ranks that AIC and MDL choose. Empty if an eigenvalue is zero, as for n < p."""
    values, p = spectrum.values, spectrum.p
    if values[-1] <= 0:
        return {}
    rank = np.arange(p)
    tail = p - rank
    rising = values[::-1] / values[0]
    spread = tail * np.log(np.cumsum(rising)[::-1] / tail) - np.cumsum(np.log(rising))[::-1]
    # Real data has half the information in a snapshot, and about half the free parameters.
    misfit = spread * spectrum.n / (2 if spectrum.real else 1)
    free = rank * (2 * p - rank + 1) / 2 if spectrum.real else rank * (2 * p - rank)
    return {
        "AIC": int(np.argmin(misfit + free)),
        "MDL": int(np.argmin(misfit + free * np.log(spectrum.n) / 2)),
    }
