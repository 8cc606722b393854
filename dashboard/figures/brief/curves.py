"""Each method's Pd against its samples, and how many it takes to find the target."""

from collections import defaultdict

import numpy as np
import xarray as xr

from ....core.results.datasets import scenario_of
from ....core.units import FloatArray

COLUMNS = ["pd", "pd_low", "pd_high"]
_CLOSE = 1.4


def pd_table(
    verdict: xr.Dataset, curves: xr.Dataset | None
) -> tuple[np.ndarray, dict[str, FloatArray]]:
    """The counts, and each method's Pd and its interval there, in percent: (3, counts)."""
    n, others = scenario_of(verdict).n, np.empty(0, int) if curves is None else curves.n.values
    # A point close beside the one at hand would only show its own scatter.
    apart = np.abs(np.log(others / n)) > 0.2
    counts = np.sort(np.append(others[apart], n))
    rows: dict[str, FloatArray] = defaultdict(lambda: np.full((3, len(counts)), np.nan))
    for k, column in enumerate(COLUMNS):
        for name, value in zip(
            verdict.estimator.values.tolist(), verdict[column].values, strict=True
        ):
            rows[name][k, counts == n] = 100 * value
        if curves is not None:
            table = curves[column].transpose("estimator", "n").values[:, apart]
            for name, values in zip(curves.estimator.values.tolist(), table, strict=True):
                rows[name][k, counts != n] = 100 * values
    return counts, rows


def samples_to_find(verdict: xr.Dataset, curves: xr.Dataset, method: str) -> tuple[float, float]:
    """From how many on the curve stays above the requirement, and from how many its lower bound.

    Each is NaN if it ends below, and 0 if it is above at the fewest that were tried.
    """
    counts, rows = pd_table(verdict, curves)
    required = 100 * float(verdict.required_pd)
    likely, surely = (float(f"{_enough(counts, row, required):.2g}") for row in rows[method][:2])
    return likely, surely


def _enough(counts: np.ndarray, found: FloatArray, required: float) -> float:
    counts, pd = counts[np.isfinite(found)], found[np.isfinite(found)]
    if not (short := np.flatnonzero(pd < required)).size:
        return 0 if pd.size else np.nan
    if (k := short[-1]) == len(counts) - 1:
        return np.nan
    return float(np.exp(np.interp(required, pd[k : k + 2], np.log(counts[k : k + 2]))))


def span(likely: float, surely: float) -> str:
    """One count where the two nearly agree, and else both."""
    if np.isnan(surely):
        return f"{likely:,.0f} or more"
    return f"{likely:,.0f} to {surely:,.0f}" if surely > _CLOSE * likely else f"about {likely:,.0f}"
