"""The brief at other numbers of training samples, for a report whose reader has no Python."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

import numpy as np
import xarray as xr

from ...estimators.registry import lookup
from ...scene.scenario import Scenario
from ...simulation.runner import OnProgress, Progress
from ...simulation.sampler import most_samples
from ..trials.precision import until_precise
from .assessment import assess, established, most_trials
from .echoes import echoes
from .verdicts import compared_in_range, judge

_RUNGS = 10
# Fewer than at the samples at hand, or a report would take ten times as long as its brief.
_FEWER, _FEWEST = 8, 8
_ROUND = np.outer(2 ** np.arange(1, 20), [2, 3]).ravel()


def other_counts(s: Scenario, estimators: Iterable[str]) -> list[int]:
    """Round numbers that, with the scenario's own n, span a log scale from 4 to past 4p and 2n."""
    most = min(most_samples(s, name) for name in (*estimators, *established(s)))
    allowed = _ROUND[most >= _ROUND]
    wanted = np.geomspace(allowed[0], min(max(4 * s.p, 2 * s.n, 96), allowed[-1]), _RUNGS)
    counts = np.unique(allowed[np.abs(np.log(allowed / wanted[:, None])).argmin(axis=1)])
    return np.delete(counts, np.abs(np.log(counts / s.n)).argmin()).tolist()


def worth_running(s: Scenario, verdict: xr.Dataset) -> list[str]:
    """The chosen methods, less the costly ones where they gain nothing at the samples at hand.

    They would take most of the time. Pulse errors keep them in: their harm changes much with n.
    """
    chosen = verdict.attrs["chosen"].split()
    quick = [name for name in chosen if not lookup(name).costly]
    rivals = verdict.sel(estimator=quick)
    gains = zip(rivals.lead_gain_db.values, rivals.lead_gain_margin_db.values, strict=True)
    matched = any(np.isfinite(g) and compared_in_range(g, doubt) != "more" for g, doubt in gains)
    return quick if matched and not (s.pulse_phase or s.pulse_gain_db) else chosen


def ladder(
    s: Scenario,
    verdict: xr.Dataset,
    *,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> list[tuple[Scenario, xr.Dataset, xr.Dataset]]:
    """The scenario, its ``echoes`` and its ``judge`` at each of ``other_counts``.

    The requirements are those of ``verdict``, and the methods those ``worth_running``.
    """
    chosen = worth_running(s, verdict)
    trials = min(verdict.attrs["trials"], max(most_trials(s, chosen) // _FEWER, _FEWEST))
    required = float(verdict.required_pd), float(verdict.required_loss_db)
    counts, rungs = other_counts(s, chosen), []

    def report(before: int, within: Progress) -> None:
        if progress:
            progress(Progress(before + within.done, trials * len(counts), xr.Dataset))

    for i, n in enumerate(counts):
        each, watch = s.replace(n=n), partial(report, i * trials)
        runs, _ = until_precise(
            partial(assess, each, trials, estimators=chosen, workers=workers), watch
        )
        judged = judge(runs, s.snr_db, s.pfa, *required)
        rungs.append((each, echoes(each, [judged.attrs["lead"]]), judged))
    return rungs
