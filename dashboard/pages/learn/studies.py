"""The studies that lessons draw on, each with the numbers that a lesson's text can quote."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from .... import core
from ....core.errors import InputError
from ....core.estimators.registry import lookup
from ....core.limits import MAX_SAMPLES
from ....core.scene.interference import truth_of
from ....core.scene.scenario import Scenario
from ....core.site.site import Site
from ....core.studies import teaching
from ....core.studies.teaching.likelihood import RIVALS
from ....core.units import to_db
from ...figures.brief.findings import mention
from ...figures.common import words
from ...figures.common.style import estimator_label
from ...figures.notch import slowest
from ...figures.site.sentences import best_words
from ...figures.stress import stress_sentence
from ...runtime.calls import Call, Result, call
from ...state.screen import State
from ..scenario_calls import apart_from, one_draw


@dataclass(frozen=True)
class Source:
    """``numbers`` maps a placeholder's name to how it is read from the call's result."""

    call: Callable[[State], Call]
    numbers: Mapping[str, Callable[[Any], str]] = field(default_factory=dict)
    simulated: bool = False


def _shown(value: Any, spec: str = ".2f") -> str:
    return words.number(value, spec) if np.isfinite(value) else "(none)"


def _loss(scnr: Any, spec: str = ".2f") -> str:
    return words.number(-to_db(float(scnr)), spec)


def _counts(low: float, high: float, how_many: int) -> tuple[int, ...]:
    counts = np.clip(np.geomspace(low, high, how_many).round(), 2, MAX_SAMPLES)
    return tuple(np.unique(counts).astype(int).tolist())


def _runs(estimator: str, state: State) -> Call:
    """Simulated closely around the rule of thumb, and loosely beyond it."""
    s = state.scenario
    rule = 2 * (s.p if lookup(estimator).exact else max(len(s.spikes), 2))
    near = _counts(0.625 * rule, 1.6 * rule, 5)
    counts = sorted({*near, rule + 1, *_counts(near[-1], max(4 * s.p, near[-1]), 4)})
    return call(core.monte_carlo, s, tuple(counts), state.trials, (estimator,), detectors=())


def _stress(state: State) -> Call:
    if state["study"] == "tracking":
        raise InputError("A lesson cannot show the tracking study. Choose another.")
    study = getattr(core.stress, state["study"])
    return call(study, state.scenario, trials=state.trials, estimators=state.estimators)


def _phase_errors(state: State) -> Call:
    """Up to the scenario's own error and no further, so that a student can predict the rest."""
    s = state.scenario
    levels = (*(each for each in (0, 0.02, 0.1, 0.5) if each < s.pulse_phase), s.pulse_phase)
    return call(core.stress.pulse_phase, s, levels, state.trials, state.estimators)


def _losses_at_the_last_level(result: Any) -> str:
    last = zip(result.estimator.values, result.scnr.values[:, -1], strict=True)
    return " and ".join(f"{mention(name)} loses {_loss(r, '.1f')} dB" for name, r in last)


def site_of(state: State) -> Site:
    return Site.preset(state["site"].preset)


def _training(state: State) -> Call:
    """Up to the chosen number of gates and no further, so that a student can predict the rest."""
    most = state["site_train"]
    counts = (*(2**k for k in range(2, 13) if 1.2 * 2**k < most), most)
    at = {"warp": state["site_warp"], "range_km": state["site_range"], "trials": state.trials}
    return call(core.best_training, site_of(state), state["estimators"], counts, **at)


def _losses_at_the_most_gates(result: Any) -> str:
    last = zip(result.estimator.values, result.loss_db.isel(train=-1).values, strict=True)
    return " and ".join(f"{mention(name)} loses {_shown(db, '.1f')} dB" for name, db in last)


# Every lesson has this one, which is ready before any study is.
SCENARIO = Source(
    lambda state: call(Scenario.replace, state.scenario),
    {
        "p": lambda s: f"{s.p:,}",
        "n": lambda s: f"{s.n:,}",
        "gamma": lambda s: words.number(s.gamma, ".3g"),
        "pfa": lambda s: words.rate(s.pfa),
        "snr_db": lambda s: words.number(s.snr_db, "g"),
        "cnr_db": lambda s: words.number(s.cnr_db, "g"),
        "true_rank": lambda s: str(truth_of(s).rank),
    },
)

SOURCES: dict[str, Source] = {
    "draw": Source(
        one_draw,
        {
            "true_spike": lambda r: _shown(r.true_eigenvalue[0] / r.true_noise_power, ".1f"),
            "sample_spike": lambda r: _shown(r.sample_eigenvalue[0] / r.true_noise_power, ".1f"),
            "estimated_spike": lambda r: _shown(r.eigenvalue[0, 0] / r.true_noise_power, ".1f"),
            "rank": lambda r: _shown(r["rank"][0], ".0f"),
            "scnr_loss": lambda r: _loss(r.target_scnr[0]),
        },
    ),
    "details": Source(lambda state: call(core.spectrum_details, state.scenario, state.estimators)),
    "cut": Source(
        lambda state: call(
            core.scnr_cut, state.scenario, "doppler", state.estimators, resolved=True
        )
    ),
    "pattern": Source(
        lambda state: call(core.beam_pattern, state.scenario, state.estimators, resolved=True)
    ),
    "seen": Source(
        lambda state: call(teaching.visibility, state.scenario, state.focus, resolved=True),
        {
            "motion": lambda r: "recedes" if r.closing_speed <= -0.05 else "closes",
            "closing_speed": lambda r: _shown(abs(r.closing_speed), ".1f"),
            "loss_before": lambda r: _loss(r.target_kept.sel(filter="plain"), ".1f"),
            "loss_after": lambda r: _loss(r.target_kept.sel(filter="adapted"), ".1f"),
        },
    ),
    "pile": Source(
        lambda state: call(teaching.eigenvalue_pile, state.scenario, state["draws"]),
        {
            "draws": lambda r: words.count(r.attrs["trials"], "draw"),
            "smallest": lambda r: _shown(r.latest.min()),
            "largest": lambda r: _shown(r.latest.max()),
            "lower_edge": lambda r: _shown(r.edge[0]),
            "upper_edge": lambda r: _shown(r.edge[1]),
        },
    ),
    "limits": Source(lambda state: call(teaching.phase_map)),
    "spike": Source(
        lambda state: call(teaching.top_spike, state.scenario, state["draws"]),
        {
            "strength": lambda r: _shown(r.spike, ".3g"),
            "threshold": lambda r: _shown(r.threshold),
            "side": lambda r: "above" if r.spike > r.threshold else "not above",
            "upper_edge": lambda r: _shown(r.edge),
            "eigenvalue": lambda r: _shown(r.eigenvalue.mean()),
            "overlap": lambda r: _shown(r.overlap.mean(), ".0%"),
            "tilt": lambda r: _shown(r.tilt.mean(), ".0f") + "°",
            "theory_eigenvalue": lambda r: _shown(r.limit_eigenvalue),
            "theory_overlap": lambda r: _shown(r.limit_overlap, ".0%"),
            "theory_tilt": lambda r: _shown(r.limit_tilt, ".0f") + "°",
        },
    ),
    "grid": Source(
        lambda state: call(teaching.phase_draws, apart_from(state, "n", "spikes")), {}, True
    ),
    "laws": Source(
        lambda state: call(teaching.fluctuation_laws, state.scenario),
        {
            "theory_spike_spread": lambda r: _shown(r.spread.sel(kind="spike"), ".3f"),
            "theory_edge_spread": lambda r: _shown(r.spread.sel(kind="edge"), ".3f"),
        },
    ),
    "edge": Source(
        lambda state: call(teaching.noise_edge, state.scenario.replace(spikes=()), state.trials),
        {},
        True,
    ),
    "law": Source(lambda state: call(core.spike_law, state.scenario, state.trials), {}, True),
    "histograms": Source(
        lambda state: call(teaching.fluctuation_histograms, Result("edge"), Result("law")),
        {
            "spike_spread": lambda r: _shown(r.spread.sel(kind="spike"), ".3f"),
            "edge_spread": lambda r: _shown(r.spread.sel(kind="edge"), ".3f"),
        },
    ),
    "theory": Source(
        lambda state: call(
            core.predict_scnr,
            state.scenario,
            _counts(2, max(4 * state.scenario.p, 1024), 80),
            ("shrinkage", "sample"),
        )
    ),
    "theory_needs": Source(
        lambda state: call(teaching.sample_price, Result("theory")),
        {
            "theory_shrinkage_needs": lambda r: _shown(r.price[0], ".0f"),
            "theory_sample_needs": lambda r: _shown(r.price[1], ".0f"),
        },
    ),
    "likelihood": Source(lambda state: call(teaching.likelihood_by_rank, state.scenario)),
    "rivals": Source(
        lambda state: call(core.explore, state.scenario, RIVALS),
        {
            "shrinkage_rank": lambda r: str(int(r["rank"][0])),
            "rcml_rank": lambda r: str(int(r["rank"][1])),
            "shrinkage_loss": lambda r: _loss(r.target_scnr[0]),
            "rcml_loss": lambda r: _loss(r.target_scnr[1]),
            "loss_gap": lambda r: _shown(np.ptp(to_db(r.target_scnr.values)), ".3f"),
        },
    ),
    "statistic": Source(
        lambda state: call(teaching.statistic_laws, state.scenario, state.focus, state["detector"]),
        {
            "threshold_db": lambda r: _shown(r.threshold, ".1f"),
            "pd": lambda r: _shown(r.pd, ".1%"),
            "achieved_pfa": lambda r: words.rate(float(r.false_alarm_rate)),
        },
    ),
    "notch": Source(
        lambda state: call(core.sinr_loss, state.scenario, state.estimators),
        {
            "ideal_mdv": lambda r: slowest(r, "optimum", 5),
            "method_mdv": lambda r: slowest(r, r.estimator.values[1], 5),
            "ideal_usable": lambda r: _shown(r.usable_doppler.sel(threshold_db=5)[0], ".0%"),
        },
    ),
    "wall_theory": Source(
        lambda state: call(core.predict_scnr, state.scenario, _counts(4, 256, 40), state.estimators)
    ),
    "wall_rank": Source(lambda state: call(teaching.sample_price, Result("wall_theory"))),
    "wall_runs": Source(
        lambda state: call(
            core.monte_carlo,
            state.scenario,
            _counts(4, 256, 10),
            state.trials,
            state.estimators,
            detectors=(),
            where_usable=True,
        ),
        {},
        True,
    ),
    "wall": Source(
        lambda state: call(core.summarise_trials, Result("wall_runs")),
        {
            "best_at_16": lambda r: estimator_label(r.scnr.sel(n=16).idxmax("estimator").item()),
            "least_loss_at_16": lambda r: _loss(r.scnr.sel(n=16).max(), ".1f"),
            "most_loss_at_16": lambda r: _loss(r.scnr.sel(n=16).min(), ".1f"),
        },
    ),
    "flaws": Source(
        _phase_errors,
        {
            "perfect_loss": lambda r: _loss(r.scnr[0, 0], ".1f"),
            "phase_error": lambda r: words.number(float(r.pulse_phase[-1]), "g") + "°",
            "flawed_losses": _losses_at_the_last_level,
        },
        True,
    ),
    "training": Source(
        _training,
        {
            "most_gates": lambda r: f"{int(r.train[-1]):,}",
            "gate_losses": _losses_at_the_most_gates,
            "least_losses": best_words,
        },
        True,
    ),
    "sweep": Source(_stress, {"verdict": stress_sentence}, True),
}


def _priced(estimator: str) -> dict[str, Source]:
    runs, summary, needs = (f"{estimator}_{part}" for part in ("runs", "summary", "needs"))
    return {
        runs: Source(partial(_runs, estimator), {}, True),
        summary: Source(lambda state: call(core.summarise_trials, Result(runs))),
        needs: Source(
            lambda state: call(teaching.sample_price, Result(summary)),
            {needs: lambda r: _shown(r.price[0], ".0f")},
        ),
    }


SOURCES |= _priced("shrinkage") | _priced("sample")
