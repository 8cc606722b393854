"""What more samples do: ``plan``'s answer, and methods that get worse."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import stats

from clutterscope import core

from .checks import Check
from .compare import mentions
from .truth import Radar

_PLAN_TRIALS, _LADDER_TRIALS = 48, 5
# More values than this are not drawn for the truth.
_MOST_VALUES = 2**20
_CLEARLY_DB = 1.0
_MISLED = "more samples can hurt"


def plan(radar: Radar, name: str) -> Iterator[Check]:
    s, request = radar.s, float(radar.rng.choice([1, 1, 3]))
    answer = core.plan(s, request, [name], _PLAN_TRIALS, workers=1).isel(estimator=0)
    if answer.outcome.item() == "unreachable":
        return
    slack = 0.15 + 3 * answer.loss_error_db.item()
    for n in (int(answer.n_required) * times for times in (1, 2, 10)):
        if n * s.p > _MOST_VALUES:
            return
        measure = partial(radar.loss_db, name, n=n)
        if (true := measure(8)).value + true.error > request + slack:
            true = measure(int(np.clip(4 * _MOST_VALUES // (n * s.p), 16, 200)))
        yield Check(
            "plan",
            true.value <= request + slack + 3 * true.error,
            f"{name}: {int(answer.n_required)} for {request:g} dB, but at n = {n} it loses "
            f"{true.value:.2f} ± {2 * true.error:.2f}",
            mentions(answer.note.item(), "known only to"),
        )


def never_worse(radar: Radar, methods: list[str]) -> Iterator[Check]:
    """The product's own losses only point to suspects. The truth then decides."""
    s = radar.s
    counts = sorted({4, max(s.p // 3, 8), max(2 * s.p, 16), max(10 * s.p, 64)})
    runs = core.monte_carlo(
        s, counts, _LADDER_TRIALS, methods, detectors=(), where_usable=True, workers=1
    )
    for name, kept in zip(methods, runs.target_scnr.values, strict=True):
        loss = np.nan_to_num(-10 * np.log10(kept.mean(axis=1)), nan=np.inf)
        rise = np.triu(np.where(np.isfinite(loss), loss, -np.inf) - loss[:, None], 1)
        fewer, more = (counts[k] for k in np.unravel_index(rise.argmax(), rise.shape))
        if rise.max() < _CLEARLY_DB:
            yield Check("no worse with more samples", True, name)
            continue
        before, after = (radar.loss_db(name, 32, n) for n in (fewer, more))
        doubt = stats.norm.isf(1e-3) * np.hypot(before.error, after.error)
        yield Check(
            "no worse with more samples",
            after.value - before.value < _CLEARLY_DB + doubt,
            f"{name}: {before.value:.1f} dB at n = {fewer}, and {after.value:.1f} at {more}",
            mentions(core.explore(s.replace(n=more), [name]).attrs["notes"], _MISLED),
        )
