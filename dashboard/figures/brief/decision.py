"""The brief's first picture: how often each method finds the target, against its samples."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import xarray as xr

from ....core.estimators.registry import ESTABLISHED
from ....core.results.datasets import scenario_of
from ....core.studies.briefing.margins import PAPERS
from ....core.units import FloatArray
from ..chart import Axis, Chart, Layer, Line, Points, figure
from ..common.axes import level, sample_axis
from ..common.bands import banded
from ..common.style import GREEN, REFERENCE, TRUTH, estimator_style
from .findings import label, lead_of, mention

COLUMNS = ["pd", "pd_low", "pd_high"]
_CLOSE = 1.4
_AT_HAND = REFERENCE.but(dash="dotted")
_RIVAL = TRUTH.but(color=GREEN, dash="dashdot", width=2.25, marker="triangle", size=8)


@figure("Detection against samples", "Further left is better.")
def decision(verdict: xr.Dataset, curves: xr.Dataset | None = None) -> Chart:
    """From ``judge`` at the n at hand, and ``detection_by_samples`` once there is one."""
    n, lead, required = scenario_of(verdict).n, lead_of(verdict), 100 * float(verdict.required_pd)
    counts, rows = _table(verdict, n, curves)
    at_hand, rivals = counts.tolist().index(n), [name for name in rows if name in ESTABLISHED]
    stacked = np.array([rows[name] for name in rivals])
    best = np.nan_to_num(stacked[:, 0], nan=-1).argmax(axis=0)
    series = {"Best rival": (_RIVAL, stacked[best, :, np.arange(len(counts))].T)}
    for name in [name for name in dict.fromkeys([PAPERS, lead]) if name in rows]:
        text = "The paper's" if name == PAPERS else label(name)
        series[text] = estimator_style(name), rows[name]
    ends = min(counts[0], 6), max(counts[-1], 96)
    layers: list[Layer] = [Line("At hand", n, [-5, 105], _AT_HAND, legend=False)]
    for text, (style, values) in series.items():
        layers += banded(text, style, counts, values)
        here = values[0, at_hand]
        layers.append(Points(f"{text}, at hand", n, here, style.but(size=11), legend=False))
    layers += [
        level("Ideal", ends, 100 * float(verdict.best_pd), TRUTH),
        level("Required", ends, required),
    ]
    return Chart(
        replace(sample_axis(ends), label="Training samples"),
        Axis("Finds the target (%)", (-3, 103)),
        layers,
        title="" if curves is None else _title(label(lead), counts, rows[lead], required),
        caption=f"Marks show the {n:,} samples at hand. The rival is the established method that "
        f"finds it most often: here {mention(rivals[best[at_hand]])}. Bands are 95% intervals.",
    )


def _table(
    verdict: xr.Dataset, n: int, curves: xr.Dataset | None
) -> tuple[np.ndarray, dict[str, FloatArray]]:
    """The counts, and each method's Pd and its interval there, in percent: (3, counts)."""
    others = np.empty(0, int) if curves is None else curves.n.values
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


def _enough(counts: np.ndarray, found: FloatArray, required: float) -> float:
    """From how many samples on the curve stays above the requirement; NaN if it ends below."""
    counts, pd = counts[np.isfinite(found)], found[np.isfinite(found)]
    if not (short := np.flatnonzero(pd < required)).size:
        return counts[0]
    if (k := short[-1]) == len(counts) - 1:
        return np.nan
    return float(np.exp(np.interp(required, pd[k : k + 2], np.log(counts[k : k + 2]))))


def _title(lead: str, counts: np.ndarray, found: FloatArray, required: float) -> str:
    """One count where the curve and its lower bound nearly agree, and else both."""
    likely, surely = (float(f"{_enough(counts, row, required):.2g}") for row in found[:2])
    if np.isnan(likely):
        return f"{lead} misses too often, even with {counts[np.isfinite(found[0])][-1]:,} samples"
    if np.isnan(surely):
        return f"{lead} may find it from {likely:,.0f} samples on"
    span = f"{likely:,.0f} to {surely:,.0f}" if surely > _CLOSE * likely else f"about {likely:,.0f}"
    return f"{lead} finds it with {span} samples"
