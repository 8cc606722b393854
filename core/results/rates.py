"""Pd and Pfa over training draws, with intervals that allow for the draws that were not made.

False alarms come mostly from the few draws whose statistic runs highest, and a short run has
seldom met the worst of them. Its Pfa is then too low, as is a threshold that is set from it, and no
spread among the draws at hand shows that. So the tail of kappa is continued from the
highest draws, and what that changes joins the usual standard error.
"""

from typing import NamedTuple

import numpy as np

from ..theory.detection import Law
from ..units import FloatArray
from .statistics import errors_for_95

# The continued tail falls by e at each of these steps.
_STEPS = np.arange(1, 16)
# The first step is so many times the fitted one, which is at least this share of the spread of
# ln κ, and later ones shorten. All three are from simulation, for intervals that hold 95 in 100.
_LONGER, _LEAST_STEP, _SLOWING = 1.5, 0.9, 0.72
# What is met once in a run may come so many times a run, at 95% confidence.
_RAREST = 0.05
# A Pd that may be further off than this comes with a note.
DOUBTFUL_PD = 0.05


class Rate(NamedTuple):
    """A mean over the draws, and how far its 95% interval reaches either way: 0 for one draw."""

    value: FloatArray
    below: FloatArray
    above: FloatArray

    @property
    def margin(self) -> FloatArray:
        return np.maximum(self.below, self.above)

    def error(self, trials: int) -> FloatArray:
        """The standard error whose interval holds this one."""
        return self.margin / np.nan_to_num(errors_for_95(trials), nan=1)


def as_set_pd(law: Law, snr: float, pfa: float, swerling: int) -> Rate:
    """At the threshold for a nominal ``pfa``."""
    found = law.detection_rate(snr, pfa, swerling)
    return Rate(found.mean(axis=-1), *[_margin(found)] * 2)


def achieved_pfa(law: Law, pfa: float) -> Rate:
    """At that same threshold."""
    rates, (longer, weights) = law.false_alarm_rate(pfa), _continued(law, pfa)
    mean, margin = rates.mean(axis=-1), _margin(rates)
    unseen = np.average(longer.false_alarm_rate(pfa), -1, weights) - mean
    return Rate(mean, margin, np.hypot(margin, unseen))


def equal_pfa_pd(law: Law, snr: float, pfa: float, swerling: int) -> Rate:
    """With the one threshold that achieves ``pfa`` over all the draws."""
    threshold, (longer, weights) = law.threshold(pfa), _continued(law, pfa)

    def at(level: FloatArray) -> tuple[FloatArray, FloatArray]:
        moved = law.at(level, pfa)
        return moved.detection_rate(snr, pfa, swerling), moved.false_alarm_rate(pfa)

    (found, alarms), (fewer, rarer) = at(threshold), at(1.001 * threshold)
    # Each draw also raises the threshold, and so lowers the others' Pd, by its false alarms.
    price = (found - fewer).mean(axis=-1) / (alarms - rarer).mean(axis=-1)
    mean, margin = found.mean(axis=-1), _margin(found - price[..., None] * alarms)
    unseen = mean - at(longer.threshold(pfa, weights))[0].mean(axis=-1)
    chance = at(_with_the_worst_rarer(law, pfa))[0].mean(axis=-1) - mean
    return Rate(mean, np.hypot(margin, unseen), np.maximum(margin, chance))


def threshold_doubt_db(law: Law, pfa: float) -> FloatArray:
    """How much higher the one threshold may truly lie."""
    longer, weights = _continued(law, pfa)
    return 10 * np.log10(longer.threshold(pfa, weights) / law.threshold(pfa))


def too_few_draws(pd: Rate, pfa: float, achieved: Rate | None = None) -> list[str]:
    """The note for a result in which some rate is still in doubt."""
    unsure = pd.margin > DOUBTFUL_PD
    if achieved:
        unsure |= achieved.above > np.maximum(achieved.value, pfa) / 2
    note = (
        "Too few draws to pin down every rate: rare draws give most false alarms, so a Pfa may "
        "truly be higher, and a Pd at equal Pfa lower. More trials narrow the intervals."
    )
    return [note] * bool(unsure.any())


def _margin(values: FloatArray) -> FloatArray:
    count = values.shape[-1]
    reach = np.nan_to_num(errors_for_95(count))
    return reach * values.std(axis=-1) / np.sqrt(max(count - 1, 1))


def _with_the_worst_rarer(law: Law, pfa: float) -> FloatArray:
    """The threshold if the worst draw was met by bad luck, and so weighs too much in the run."""
    order = np.argsort(law[..., None].threshold(pfa))
    rising = Law.of(np.take_along_axis(law.columns, order[None], -1), law.tails)
    return rising.threshold(pfa, np.append(np.ones(order.shape[-1] - 1), _RAREST))


def _continued(law: Law, pfa: float) -> tuple[Law, FloatArray]:
    """The draws, then copies of the worst at ever higher kappa, and the weight of each."""
    columns = law.columns
    if (count := columns.shape[-1]) == 1:
        return law, np.ones(1)
    levels = np.log(law[..., None].threshold(pfa))
    top = np.sort(levels)[..., -min(int(1.5 * np.sqrt(count)), count - 1) - 1 :]
    fitted = (top[..., 1:] - top[..., :1]).mean(axis=-1)
    step = _LONGER * np.maximum(fitted, _LEAST_STEP * levels.std(axis=-1, ddof=1))
    worst = np.take_along_axis(columns, levels.argmax(axis=-1)[None, ..., None], -1)
    copies = worst.repeat(len(_STEPS), axis=-1)
    copies[0] *= np.exp(np.minimum(step[..., None] * _STEPS**_SLOWING, 50))
    weights = np.append(np.ones(count), (np.e - 1) * np.exp(-_STEPS))
    return Law.of(np.concatenate([columns, copies], axis=-1), law.tails), weights
