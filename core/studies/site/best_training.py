"""``best_training``: how many neighbouring gates to train on, where more can hurt."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError
from ...estimators.registry import check_names, described, lookup, why_not
from ...results.datasets import axes, labelled
from ...results.statistics import RunningMean
from ...simulation.runner import TRIALS, OnProgress, run_trials
from ...site.site import Site
from ...units import as_list, to_db
from . import notes, settings
from .detection import Outcome, Trials
from .neighbourhood import Neighbourhood, Schedule, doppler_axis

_RANGES, _MOST_TRIED = 6, 512


def best_training(
    site: Site,
    estimators: Iterable[str] | None = None,
    train: Iterable[int] | None = None,
    warp: bool = False,
    range_km: Any = None,
    trials: int = 4,
    *,
    guard: int = settings.DEFAULT_GUARD,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """Each method's loss against the ideal filter, for several numbers of training gates.

    The loss is the mean in dB over the ranges, and over the Dopplers at the look angle at which the
    ideal filter loses under 5 dB. The draws are not those of ``coverage``.

    Parameters
    ----------
    train : the numbers to try. By default they double from 4 to 512, and further for a method
        that needs p, as far as the swath allows.
    range_km : where to test. By default at six ranges over the swath.
    estimators, warp, guard, workers, scheduler, progress : as for ``coverage``.

    Returns
    -------
    loss_db, loss_error_db (estimator, train) : NaN where a method needs more gates.
    best_train (estimator) : the number with the least loss.

    Example
    -------
    >>> nose = Site.preset("nose")
    >>> best_training(nose, "shrinkage", [16, 256], range_km=5, trials=1).best_train.item()
    16
    """
    s = settings.checked_site(site)
    names, warp = check_names(settings.named(estimators)), settings.WARP.check("warp", warp)
    counts = _counts(s, names, train, guard)
    settings.methods_for(s, names, counts[-1])
    holds = np.array(
        [[not why_not(m, s.aperture, settings.effective(s, n)) for n in counts] for m in names]
    )
    plan = [(names[row], counts[column]) for row, column in np.argwhere(holds)]
    gates, dopplers = settings.tested_gates(s, range_km, _RANGES), doppler_axis(s)[1:]
    around = Neighbourhood.of(s, [range(g, g + 1) for g in gates], counts[-1], guard, warp)
    # Past the last trial of any coverage, which must not be judged on the draws that tuned it.
    numbers = range(int(TRIALS.high), int(TRIALS.high) + TRIALS.check("trials", trials))
    schedule = Schedule.of(len(gates), numbers, s.p * sum(counts), False)
    looks = np.broadcast_arrays(np.full((len(gates), 1), s.look_angle), dopplers)
    means, said = [RunningMean() for _ in gates], notes.on_training(around, gates, names)

    def record(job: int, result: tuple[Outcome, list[str]]) -> None:
        gain = result[0].gain
        for loss in to_db(gain[0] / gain[1:])[:, notes.usable(gain[0, :, 0])].mean(axis=1).T:
            means[schedule[job][0]].add(loss)

    def summarise(_: int) -> xr.Dataset:
        done = [each for each in means if each.count]
        loss, error = np.full((2, *holds.shape), np.nan)
        loss[holds] = np.mean([each.mean for each in done], axis=0)
        error[holds] = np.linalg.norm([each.error for each in done], axis=0) / len(done)
        best = np.array(counts)[np.nanargmin(loss, axis=1)]
        variables = {
            "loss_db": labelled("estimator train", loss, "Loss against the ideal filter", "dB"),
            "loss_error_db": labelled("estimator train", error, "Standard error", "dB"),
            "best_train": labelled("estimator", best, "Best number of training gates"),
        }
        coords = axes(estimator=list(names)) | {
            "train": labelled("train", counts, "Training gates")
        }
        attrs = settings.provenance("best_training", s, said + _at_the_end(names, best, counts))
        attrs |= {"trials": min(each.count for each in done), "warp": int(warp), "guard": guard}
        return xr.Dataset(variables, coords, attrs | {"range_km": s.range_km[gates]})

    return run_trials(
        Trials(around, gates, looks[0], looks[1], plan, schedule, thresholds=False),
        schedule.jobs,
        record=record,
        summarise=summarise,
        progress=progress,
        workers=workers,
        scheduler=scheduler,
    )


def _counts(s: Site, names: tuple[str, ...], train: Iterable[int] | None, guard: int) -> list[int]:
    if train is None:
        most = max(_MOST_TRIED, *(4 * lookup(name).fewest(s.p) for name in names))
        most = max(min(most, settings.spare_gates(s, guard)), 2)
        train = [most, *(2**k for k in range(2, 17) if 2**k < 0.8 * most)]
    if not (counts := as_list(train)):
        raise InputError("train must list at least one number of gates.")
    return sorted({settings.checked_train(s, n, guard) for n in counts})


def _at_the_end(names: tuple[str, ...], best: np.ndarray, counts: list[int]) -> list[str]:
    most = [described(name).label for name, n in zip(names, best, strict=True) if n == counts[-1]]
    note = (
        f"The most gates tried, {counts[-1]}, did best for {', '.join(most)}. More may do better."
    )
    return [note] if most and len(counts) > 1 else []
