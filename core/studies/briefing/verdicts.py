"""An assessment held against requirements: who meets them, and what is gained."""

from __future__ import annotations

from dataclasses import replace
from typing import SupportsFloat

import numpy as np
import xarray as xr

from ...estimators.registry import ESTABLISHED, RECOMMENDED, described
from ...linalg.threads import one_thread
from ...results import statistics
from ...results.datasets import axes, derived, labelled, scenario_of
from ...results.laws import law_of
from ...results.rates import equal_pfa_pd, threshold_doubt_db
from ...results.statistics import errors_for_95
from ...scene.fields import FIELDS
from ...specs import Number
from ...theory.detection import Law, texture_law
from ...units import FloatArray, from_db, to_db
from ..planning.plan import DEFAULT_LOSS_DB, LOSS, METHODS
from ..trials.summaries import mean_and_error

GRADES = ("meets", "marginal", "unclear", "fails")
DEFAULT_PD = 0.8
PD = Number("Required Pd", "How often the target must be found.", 0.5, 0.999)
SLOWEST_TARGET = (
    "The least speed over the ground at which a target of this strength and direction is found "
    "as often as required, both coming and going."
)
# A cost up to this many times its limit is marginal.
MARGINAL = 1.25
# A gain that changes the detection range by less than this share makes no real difference, and nor
# does this much in Pd.
NEGLIGIBLE_RANGE, NEGLIGIBLE_PD = 0.01, 0.05
_TIED_DB = 0.05
# The slowest target is judged on so many draws and texture levels at most: it has many speeds.
_MOST_AT_A_SPEED = 2048


def grade(cost: float, margin: float, limit: float, below: float | None = None) -> str:
    """For a cost that should stay within a limit, and may be ``margin`` more or ``below`` less.

    Marginal is a near miss, or a close call whose doubt is small. A larger doubt is unclear.
    """
    low, high = cost - (margin if below is None else below), cost + margin
    if high <= limit:
        return "meets"
    if low > limit and (cost > MARGINAL * limit or high > 1.5 * limit):
        return "fails"
    return "marginal" if low >= 0.5 * limit and high <= 1.5 * limit else "unclear"


def range_ratio(gain_db: float) -> float:
    """The fourth-root law: an echo's power falls as range⁻⁴."""
    return from_db(gain_db / 4)


def compared(difference: float, margin: float, negligible: float) -> str:
    """``more``, ``less``, ``same``, or ``unclear`` where the doubt could hide what matters."""
    if abs(difference) >= negligible and abs(difference) > margin:
        return "more" if difference > 0 else "less"
    return "same" if abs(difference) + margin < 2 * negligible else "unclear"


def compared_in_range(gain_db: float, margin_db: float) -> str:
    return compared(gain_db, margin_db, 4 * to_db(1 + NEGLIGIBLE_RANGE))


@one_thread()
def judge(
    runs: xr.Dataset,
    snr_db: float,
    pfa: float,
    pd: float = DEFAULT_PD,
    loss_db: float = DEFAULT_LOSS_DB,
) -> xr.Dataset:
    """Grade the methods of an ``assess`` result, for a target of this SNR.

    Each method has one threshold, which achieves ``pfa`` over all draws, so none buys detections
    with false alarms. A grade is ``meets``, ``marginal``, ``fails``, or ``unclear`` where the draws
    are too few to tell.

    A method that cannot run on so few samples fails, and its numbers are NaN; so is
    ``slowest_speed`` where no speed is detectable. A single draw has no interval, and its margins
    are 0.

    Returns
    -------
    pd, loss_db, output_db, slowest_speed, seconds, pd_grade, loss_grade, verdict (estimator).
    spare_db (estimator) : how much weaker the target may be; negative if it must be stronger.
    spare_doubt_db (estimator) : how much less that may be, for the rare draws that were not made.
    gain_db, lead_gain_db (estimator) : the gain over each method of the first, and of the lead.

    The attribute ``lead`` names the chosen method that loses least, of those that meet the
    requirements if any does. ``auto`` leads unless that one is clearly ahead of it. ``baseline``
    is the established method that loses least.

    Each ``*_margin`` is half a 95% interval. That of ``pd`` is lopsided, and runs
    from ``pd_low`` to ``pd_high``.

    Example
    -------
    >>> runs = assess(Scenario.preset("textbook"), 8)
    >>> judge(runs, snr_db=15, pfa=1e-4).verdict.values.tolist()
    ['meets', 'meets', 'fails']
    """
    snr_db, pfa = FIELDS["snr_db"].check("snr_db", snr_db), FIELDS["pfa"].check("pfa", pfa)
    pd, loss_db = PD.check("pd", pd), LOSS.check("loss_db", loss_db)
    snr, swerling = from_db(snr_db), scenario_of(runs).swerling
    law = law_of(runs)
    found = equal_pfa_pd(law[:, 0], snr, pfa, swerling)
    moving = law[:, 1:, : _MOST_AT_A_SPEED // len(texture_law(law.tails)[0])].achieving(pfa)
    by_speed = moving.detection_rate(snr, pfa, swerling).mean(axis=-1)
    scnr = np.minimum(runs.gain.isel(doppler=0) / runs.best_gain, 1)
    mean, error = mean_and_error(scnr)
    loss, loss_error = statistics.loss_db(mean.values, error.values)
    reach = np.nan_to_num(errors_for_95(runs.sizes["trial"]))
    loss_margin = reach * loss_error
    grades = [
        (grade(1 - mean, below, 1 - pd, above), grade(lost, margin, loss_db))
        for mean, below, above, lost, margin in zip(*found, loss, loss_margin, strict=True)
    ]
    # The draws are paired, so the error of a ratio of means is that of this difference.
    relative = scnr / mean
    names = runs.estimator.values.tolist()
    chosen = runs.attrs.get("chosen", " ".join(METHODS)).split()
    established = [name for name in names if name in ESTABLISHED] or names[-1:]
    baseline = _best(established, dict(zip(names, loss, strict=True)), 0)
    running = [name for name in chosen if name in names] or [baseline]
    meeting = [name for name in running if grades[names.index(name)] == ("meets", "meets")]
    lead = names.index(_best(meeting or running, dict(zip(names, loss, strict=True)), _TIED_DB))

    def margins(k: int) -> FloatArray:
        return reach * 10 / np.log(10) * mean_and_error(relative - relative[k])[1].values

    if RECOMMENDED in (meeting or running):
        ours = names.index(RECOMMENDED)
        if compared_in_range(loss[ours] - loss[lead], margins(lead)[ours]) != "more":
            lead = ours
    absent = [name for name in chosen if name not in names]
    grades += [("fails", "fails")] * len(absent)
    numbers = {
        "pd": (found.value, "Detection probability at equal achieved Pfa", "1"),
        "pd_margin": (found.margin, "The longer side of its 95% interval", "1"),
        "pd_low": (np.maximum(found.value - found.below, 0), "That interval's lower end", "1"),
        "pd_high": (np.minimum(found.value + found.above, 1), "Its upper end", "1"),
        "loss_db": (loss, "Mean SCNR loss at the target", "dB"),
        "loss_margin_db": (loss_margin, "Half its 95% interval", "dB"),
        "output_db": (snr_db + to_db(float(runs.best_gain)) - loss, "Mean output SCNR", "dB"),
        "spare_db": (
            snr_db - _faintest_db(law[:, 0].achieving(pfa), pfa, pd, swerling),
            "How much weaker the target may be, and still be found as often as required",
            "dB",
        ),
        "spare_doubt_db": (threshold_doubt_db(law[:, 0], pfa), "How much less it may be", "dB"),
        "gain_db": (loss - loss[0], "Gain of the first over this method", "dB"),
        "lead_gain_db": (loss - loss[lead], "Gain of the lead over this method", "dB"),
        "lead_gain_margin_db": (margins(lead), "Half its 95% interval", "dB"),
        "gain_margin_db": (margins(0), "Half its 95% interval", "dB"),
        "range_ratio": (range_ratio(loss - loss[0]), "Range of the first over this method's", "1"),
        "slowest_speed": (
            [_slowest(runs.ground_speed.values, row, pd) for row in by_speed],
            "Slowest target that is found as often as required",
            "m/s",
        ),
        "seconds": (runs.seconds.values, runs.seconds.attrs["long_name"], "s"),
    }
    variables = {
        name: labelled("estimator", np.append(values, [np.nan] * len(absent)), *label)
        for name, (values, *label) in numbers.items()
    }
    plain = float(runs.unadapted_gain)

    def known(gain: float, textured: SupportsFloat) -> float:
        """Pd of a filter that learns nothing, and so can have its threshold set exactly."""
        alone = Law(np.ones(1), gain, 0.0, float(textured), law.tails)
        return alone.achieving(pfa).detection_rate(snr, pfa, swerling).item()

    fixed = [found.value[k] for k, name in enumerate(names) if not described(name).adapts]
    unadapted = fixed[0] if fixed else known(plain, runs.get("unadapted_textured", 0))
    variables |= {
        "pd_grade": labelled("estimator", [g[0] for g in grades], "Against the required Pd"),
        "loss_grade": labelled("estimator", [g[1] for g in grades], "Against the greatest loss"),
        "verdict": labelled("estimator", [max(g, key=GRADES.index) for g in grades], "The worse"),
        "unadapted_pd": labelled("", unadapted, "Pd without adaptation"),
        "unadapted_db": labelled("", snr_db + to_db(plain), "SCNR without adaptation", "dB"),
        "best_pd": labelled(
            "",
            known(float(runs.best_gain), runs.get("best_textured", 0)),
            "Pd with the clutter known exactly",
        ),
        "clutter_free_pd": labelled(
            "", known(1, scenario_of(runs).tails_cover_noise), "Pd in noise alone"
        ),
        "best_loss_db": labelled(
            "", -to_db(float(runs.best_gain)), "What clutter costs the ideal filter", "dB"
        ),
        "required_pd": labelled("", pd, "Required detection probability"),
        "required_loss_db": labelled("", loss_db, "Greatest SCNR loss allowed", "dB"),
        "achieved_pfa": labelled("", pfa, "Achieved false-alarm rate"),
    }
    attrs = derived(runs, "judge")
    attrs |= {"chosen": " ".join(chosen), "lead": names[lead], "baseline": baseline}
    return xr.Dataset(variables, axes(estimator=[*names, *absent]), attrs)


def _best(names: list[str], losses: dict[str, float], tied_db: float) -> str:
    """The first that is tied with the least loss, so that the choice holds still."""
    least = min(losses[name] for name in names)
    return next(name for name in names if losses[name] <= least + tied_db)


def _faintest_db(law: Law, pfa: float, required: float, swerling: int) -> FloatArray:
    """The SNR at which each method reaches the required Pd, by halving."""
    snr_db, step = np.full(len(law.gain), 60.0), 40.0
    while step > 0.01:
        rates = replace(law, gain=law.gain * from_db(snr_db)[:, None]).detection_rate(
            1, pfa, swerling
        )
        snr_db, step = snr_db + np.where(rates.mean(axis=-1) < required, step, -step), step / 2
    return snr_db


def _slowest(speeds: FloatArray, rates: FloatArray, required: float) -> float:
    """The least speed that is found often enough both approaching and receding."""
    worse = rates.reshape(2, -1).min(axis=0)
    if not (passed := np.flatnonzero(worse >= required)).size:
        return np.nan
    around = slice(max(passed[0] - 1, 0), passed[0] + 1)
    return float(np.interp(required, worse[around], speeds[around]))
