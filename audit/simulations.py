"""Losses, Pd and achieved Pfa in every study that simulates the target."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr
from scipy import stats

from clutterscope import core

from .checks import Check
from .compare import DRAWS, MATTERS_DB, MATTERS_PD, interval, mentions, settled
from .truth import Measured, Radar

TRIALS = 32
_T = float(stats.t.ppf(0.975, TRIALS - 1))
_SEEDS = 6
_FEW_DRAWS = "[Tt]oo few (draws|trials)"


def checks(radar: Radar, methods: list[str]) -> Iterator[Check]:
    s = radar.s
    runs = core.monte_carlo(s, None, TRIALS, methods, workers=1)
    summary, point = core.summarise_trials(runs), core.operating_point(runs, s.snr_db, s.pfa)
    ranked = core.leaderboard(s, TRIALS, methods, workers=1)
    # At the radar's own level it changes nothing, and it takes other draws.
    other = s.replace(seed=s.seed + 1)
    stressed = core.stress.correlated_gates(other, s.gate_correlation, TRIALS, methods, workers=1)
    for name in methods:
        placed = ranked.sel(estimator=name)
        stated = placed.loss_db, placed.loss_low_db, placed.loss_high_db
        yield from _loss("leaderboard", radar, name, stated)
        mean = summary.sel(estimator=name).isel(n=0)
        agree = abs(placed.loss_db + 10 * np.log10(mean.scnr)) < 1e-3
        yield Check("studies agree", bool(agree), f"{name}: leaderboard and monte_carlo differ")
        yield from _rates("monte_carlo", radar, name, point.sel(estimator=name, detector="amf"))
        one = stressed.sel(estimator=name, detector="amf").isel(gate_correlation=0)
        ends = np.maximum(one.scnr.item() + np.array([0, _T, -_T]) * one.scnr_error.item(), 1e-30)
        yield from _loss("stress", radar, name, tuple(-10 * np.log10(ends)))
        yield from _rates("stress", radar, name, one)
    yield from _explore(radar, methods[0], runs)


def _loss(study: str, radar: Radar, name: str, stated: tuple[float, ...]) -> Iterator[Check]:
    value, low, high = stated
    truth = partial(radar.loss_db, name)
    return interval(f"{study} loss", name, (value, low, high), truth, MATTERS_DB)


def _around(result: xr.Dataset, name: str) -> tuple[float, float, float]:
    value, margin = result[name].item(), _T * result[f"{name}_error"].item()
    return value, value - margin, value + margin


def _rates(study: str, radar: Radar, name: str, result: xr.Dataset) -> Iterator[Check]:
    fair, doubted = partial(radar.at_true_pfa, name), mentions(result.attrs["notes"], _FEW_DRAWS)
    stated = _around(result, "equal_pfa_pd")
    # The note says that a Pd with a wide interval may truly be lower.
    excused = doubted and stated[0] - stated[1] > 0.05 and fair(DRAWS).value < stated[0]
    yield from interval(f"{study} Pd at equal Pfa", name, stated, fair, MATTERS_PD, excused)
    yield from interval(
        f"{study} Pd as set",
        name,
        _around(result, "pd"),
        lambda draws: radar.as_set(name, draws)[0],
        MATTERS_PD,
    )
    rate, low, high = _around(result, "false_alarm_rate")

    def near(true: Measured) -> bool:
        # Far below the nominal rate, the exact figure changes no decision.
        allowed = np.hypot(high - low, 4 * true.error) + max(min(rate, true.value), radar.s.pfa) / 2
        return bool(abs(rate - true.value) <= allowed)

    true = settled(near, lambda draws: radar.as_set(name, draws)[1])
    detail = f"{name}: {rate:.2g} ± {high - rate:.1g}, truly {true.value:.2g} ± {true.error:.1g}"
    yield Check(f"{study} achieved Pfa", near(true), detail, doubted)


def _explore(radar: Radar, name: str, runs: xr.Dataset) -> Iterator[Check]:
    s = radar.s
    draws = [core.explore(s.replace(seed=s.seed + k), [name]) for k in range(_SEEDS)]
    trial = runs.sel(estimator=[name]).isel(trial=[0])
    point = core.operating_point(trial, s.snr_db, s.pfa).sel(detector="lr-anmf")
    ours = [draws[0][each].item() for each in ("target_scnr", "target_pd", "target_pfa")]
    theirs = [each.item() for each in (trial.target_scnr, point.pd, point.false_alarm_rate)]
    agree = bool(np.allclose(ours, theirs, rtol=1e-2, atol=1e-9))
    yield Check("studies agree", agree, f"{name}: explore has {ours}, and monte_carlo {theirs}")
    found, true = [draw.equal_pfa_pd.item() for draw in draws], radar.at_true_pfa(name, DRAWS)
    allowed = np.hypot(6 * stats.sem(found), 4 * true.error) + 2 * MATTERS_PD
    yield Check(
        "explore Pd at equal Pfa",
        bool(abs(np.mean(found) - true.value) <= allowed),
        f"{name}: {np.mean(found):.3f} over {_SEEDS} draws, truly {true.value:.3f}",
        any(mentions(draw.attrs["notes"], "one threshold") for draw in draws),
    )
