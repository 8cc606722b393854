"""The brief's first picture: how often each method finds the target, against its samples."""

from dataclasses import replace

import numpy as np
import xarray as xr

from ....core.estimators.registry import ESTABLISHED
from ....core.results.datasets import scenario_of
from ....core.studies.briefing.margins import PAPERS
from ..chart import Axis, Chart, Layer, Line, Points, figure
from ..common.axes import level, sample_axis
from ..common.bands import banded
from ..common.style import GREEN, REFERENCE, TRUTH, estimator_style
from .curves import pd_table, samples_to_find, span
from .findings import label, lead_of, mention

_AT_HAND = REFERENCE.but(dash="dotted")
_RIVAL = TRUTH.but(color=GREEN, dash="dashdot", width=2.25, marker="triangle", size=8)


@figure("Detection against samples", "Further left is better.")
def decision(verdict: xr.Dataset, curves: xr.Dataset | None = None, follow: str = "") -> Chart:
    """From ``judge`` at the n at hand, and ``detection_by_samples`` once there is one.

    The title speaks of the lead, or of the method to ``follow``, which is then drawn too.
    """
    n, lead, required = scenario_of(verdict).n, lead_of(verdict), 100 * float(verdict.required_pd)
    follow = follow or lead
    counts, rows = pd_table(verdict, curves)
    at_hand, rivals = counts.tolist().index(n), [name for name in rows if name in ESTABLISHED]
    stacked = np.array([rows[name] for name in rivals])
    best = np.nan_to_num(stacked[:, 0], nan=-1).argmax(axis=0)
    series = {"Best rival": (_RIVAL, stacked[best, :, np.arange(len(counts))].T)}
    for name in [name for name in dict.fromkeys([PAPERS, follow, lead]) if name in rows]:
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
    title, tried = "", counts[np.isfinite(rows[follow][0])]
    if curves is not None:
        title = _title(label(follow), tried, *samples_to_find(verdict, curves, follow))
    return Chart(
        replace(sample_axis(ends), label="Training samples"),
        Axis("Finds the target (%)", (-3, 103)),
        layers,
        title=title,
        caption=f"Marks show the {n:,} samples at hand. The rival is the established method that "
        f"finds it most often: here {mention(rivals[best[at_hand]])}. Bands are 95% intervals.",
    )


def _title(lead: str, tried: np.ndarray, likely: float, surely: float) -> str:
    if np.isnan(likely):
        return f"{lead} misses too often, even with {tried[-1]:,} samples"
    if surely == 0:
        return f"{lead} finds it even with {tried[0]:,} samples"
    return f"{lead} finds it with {span(likely or tried[0], surely)} samples"
