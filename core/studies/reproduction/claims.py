"""Each claim of the paper, beside what was measured."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import xarray as xr

from ...limits import SPIKED_RANK_FRACTION
from ...results.datasets import PFA_DECADES, scenario_of
from ...results.statistics import errors_for_95
from ...scene.interference import truth_of
from ...simulation.steering import target_of
from ...theory import spiked
from ...theory.detection import detection_rate, false_alarm_rate
from ...units import from_db, power, to_db
from ..trials.summaries import gap_db, mean_and_error, summarise_trials
from .runs import Runs
from .verdicts import FEWEST_TRIALS, SAME_DB, Claim, Verdict, judge, span, within

_SAME_PD = 0.02
# On the steep part of the curve, where a difference in Pd shows most.
_SNR_DB, _PFA = 10, 1e-3
_POINT = f"at an SNR of {_SNR_DB} dB and a Pfa of {_PFA}"


def _reach(runs: Runs) -> float:
    """Standard errors to either end of a 95% interval."""
    return errors_for_95(runs.against_n.sizes["trial"])


def claims(runs: Runs) -> list[Claim]:
    simulated = [check(runs) for check in _SIMULATED]
    if runs.against_n.sizes["trial"] < FEWEST_TRIALS:
        simulated = [claim._replace(verdict=Verdict.UNDECIDED) for claim in simulated]
    return [_spiked(runs), *simulated]


def _spiked(runs: Runs) -> Claim:
    rank, p = int(runs.draw.true_rank), runs.draw.sizes["index"]
    holds = rank <= SPIKED_RANK_FRACTION * p
    return Claim(
        "The covariance is spiked: 25 of 512 clutter eigenvalues are above the noise.",
        "At most a tenth of them are",
        f"{rank} of {p}. The scene was tuned to this, so it is no evidence for the paper.",
        Verdict.ASSUMED if holds else Verdict.FAILS,
    )


def _gaussian_spikes(runs: Runs) -> Claim:
    law = runs.spike_law
    passed = law.ks_p_value.values >= 0.05
    bias = (law.shrunk.mean("trial") - law.limit) / law.spread
    return Claim(
        "Theorem 1: a shrunk spike is Gaussian about its limit (Kolmogorov–Smirnov p = 0.84).",
        "Each leading spike passes that test at 5%, with the corrected variance",
        f"{passed.sum()} of {len(passed)} pass; the largest has p = {law.ks_p_value[0]:.2g}. "
        f"Their means are {span(bias, '+.2f')} standard deviations from the limits.",
        judge(passed, ~passed),
    )


def _spike_variance(runs: Runs) -> Claim:
    largest, trials = runs.spike_law.isel(spike=0), runs.spike_law.sizes["trial"]
    ratio = float(largest.shrunk.var() / largest.spread**2)
    return Claim(
        "Theorem 1: the variance has a factor 2.",
        "The largest spike's variance is within 20% of that",
        f"It is {ratio / 2:.2f} times the variance with the factor, and {ratio:.2f} times the "
        "variance without it.",
        within(ratio / 2 - 1, _reach(runs) * ratio / 2 * np.sqrt(2 / trials), 0.2),
    )


def _same_scnr_over_n(runs: Runs) -> Claim:
    summary = summarise_trials(runs.against_n)
    gap, low, high = gap_db(summary.gap, summary.gap_error, summary.scnr, summary.attrs["trials"])[
        :, 1
    ]
    return Claim(
        "Shrinkage and RCML-EL have identical SCNR at every n.",
        f"Close enough not to matter: within {SAME_DB} dB at the target",
        f"RCML-EL less shrinkage: {span(gap, '+.3f')} dB. The 95% interval excludes zero "
        f"at {np.sum(low * high > 0)} of {len(gap)} values of n.",
        within(gap, (high - low) / 2, SAME_DB),
    )


def _same_scnr_everywhere(runs: Runs) -> Claim:
    mean = runs.profiles.sel(reduction="average")
    gap, low, high = np.hstack(
        [
            gap_db(
                mean[f"{axis}_gap"],
                mean[f"{axis}_gap_error"],
                mean[f"{axis}_scnr"],
                mean.attrs["trials"],
            )[:, 1]
            for axis in ("doppler", "angle")
        ]
    )
    cells = to_db(mean.scnr[1] / mean.scnr[0])
    return Claim(
        "They have identical SCNR over Doppler and over angle.",
        f"Within {SAME_DB} dB, averaged over the other axis",
        f"RCML-EL less shrinkage: {span(gap, '+.3f')} dB. Without the averaging, "
        f"{span(cells, '+.2f')} dB.",
        within(gap, (high - low) / 2, SAME_DB),
    )


def _same_rank(runs: Runs) -> Claim:
    ours, theirs = runs.against_n["rank"]
    gap, error = mean_and_error(ours - theirs)
    return Claim(
        "They find an identical rank.",
        "Mean ranks within 1 of each other",
        f"Over the values of n, shrinkage finds {span(ours.mean('trial'), '.1f')} and RCML-EL "
        f"{span(theirs.mean('trial'), '.1f')}. They agree in {(ours == theirs).mean():.1%} of "
        "the draws.",
        within(gap, _reach(runs) * error, 1),
    )


def _within_bounds(runs: Runs) -> Claim:
    scnr, bound = runs.against_n.target_scnr, runs.prediction.asymptotic_bound
    above = scnr >= bound
    return Claim(
        "The SCNR of both lies within the derived bounds.",
        "No draw is below the asymptotic bound",
        f"{int((~above).sum())} of {above.size:,} are. The bound allows a loss of "
        f"{span(-to_db(bound), '.1f')} dB, and the mean loss is "
        f"{span(-to_db(scnr.mean('trial')), '.2f')} dB.",
        judge(above, ~above),
    )


def _faster(runs: Runs) -> Claim:
    ours, theirs = runs.timing.seconds
    ratio = (theirs / ours).median("n").values
    return Claim(
        "Shrinkage takes less time: RCML-EL takes 9 to 26 times as long.",
        "At least 1.1 times as long, in each of three ways to time it",
        "RCML-EL takes {:.1f} times as long step by step, {:.1f} times with cumulative sums, and "
        "{:.2f} times with the eigendecomposition that both need.".format(*ratio),
        judge(ratio >= 1.1, ratio < 1.1),
    )


def _lr_anmf(result: xr.Dataset) -> xr.Dataset:
    """The law of the paper's detector in each trial, at the scenario's n."""
    return result[["kappa", "gain"]].sel(detector="lr-anmf", n=scenario_of(result).n)


def _pd(law: xr.Dataset) -> xr.DataArray:
    return xr.apply_ufunc(detection_rate, law.kappa, law.gain, from_db(_SNR_DB), _PFA)


def _false_alarms(runs: Runs) -> Claim:
    nominal = xr.DataArray(list(PFA_DECADES), dims="pfa")
    kappa = xr.concat([_lr_anmf(run).kappa[0] for run in (runs.against_n, runs.in_clutter)], "look")
    ratio, error = mean_and_error(false_alarm_rate(kappa, nominal) / nominal)
    far, inside = ratio.transpose("look", "pfa")
    return Claim(
        "Theorem 2: the LR-ANMF's false-alarm rate is exp(−δ).",
        "Within a factor 2, for each of the five decades",
        f"With shrinkage, {span(far, '.2f')} times the nominal rate at the target, and "
        f"{span(inside, '.1f')} times in the main beam's clutter.",
        within(to_db(ratio), to_db(1 + _reach(runs) * error / ratio), to_db(2)),
    )


def _theorem_3(runs: Runs) -> Claim:
    s = scenario_of(runs.with_discretes)
    spike = truth_of(s).spikes
    share, s2 = (
        power(target_of(s).vectors[: len(spike), 0]) / s.p,
        spiked.squared_tilt(spike, s.gamma),
    )
    kept = 1 - share.sum() + s2 @ share
    nu = 1 / kept + ((spike - 1) * s2) @ share / kept**2
    printed = detection_rate(1, 2 / nu, from_db(_SNR_DB), _PFA)
    corrected = runs.draw_with_discretes.pd.sel(snr_db=_SNR_DB, pfa=_PFA)
    pd, error = mean_and_error(_pd(_lr_anmf(runs.with_discretes))[0])
    return Claim(
        "Theorem 3 gives the detection probability.",
        f"As printed, within {_SAME_PD} {_POINT}",
        f"Simulated {pd:.3f}; as printed {printed:.3f}; corrected {corrected:.3f}.",
        within(pd - printed, _reach(runs) * error, _SAME_PD),
    )


def _same_pd(runs: Runs) -> Claim:
    ours, theirs = _pd(_lr_anmf(runs.with_discretes))
    gap, error = mean_and_error(ours - theirs)
    return Claim(
        "The detection probability is the same for both methods.",
        f"Within {_SAME_PD} {_POINT}",
        f"Shrinkage {ours.mean():.3f}, RCML-EL {theirs.mean():.3f}. The detector uses each "
        "method's rank and noise power.",
        within(gap, _reach(runs) * error, _SAME_PD),
    )


def _robust(runs: Runs) -> Claim:
    clean, contaminated = (_pd(_lr_anmf(run))[0] for run in (runs.against_n, runs.with_discretes))
    gap, error = mean_and_error(contaminated - clean)
    return Claim(
        "Contaminating discretes do not affect detection.",
        f"Within {_SAME_PD} {_POINT}",
        f"Pd is {clean.mean():.3f} without the discretes, and {contaminated.mean():.3f} with them "
        "in the training data and the test cell.",
        within(gap, _reach(runs) * error, _SAME_PD),
    )


def _mvdr(runs: Runs) -> Claim:
    summary = summarise_trials(runs.mvdr)
    ratio, error = summary.mvdr_ratio, summary.mvdr_ratio_error
    return Claim(
        "The MVDR error variance of both is identical to the truth's, at every n.",
        f"Within {SAME_DB} dB, which is {from_db(SAME_DB) - 1:.1%}",
        f"Over the truth's: shrinkage {span(ratio[0], '.3f')}, RCML-EL {span(ratio[1], '.3f')}.",
        within(to_db(ratio), to_db(1 + _reach(runs) * error / ratio), SAME_DB),
    )


_SIMULATED: tuple[Callable[[Runs], Claim], ...] = (
    _gaussian_spikes,
    _spike_variance,
    _same_scnr_over_n,
    _same_scnr_everywhere,
    _same_rank,
    _within_bounds,
    _faster,
    _false_alarms,
    _theorem_3,
    _same_pd,
    _robust,
    _mvdr,
)
