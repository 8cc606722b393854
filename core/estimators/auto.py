"""``auto``: the methods blended by what they let through on samples that they have not seen."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from ..errors import LostInRounding
from ..steering_sets import SteeringList, SteeringSet
from ..units import ComplexArray, FloatArray
from . import candidates
from .blend import blended, least_output, output_of, products
from .fitted import Fit
from .held_out import folds_of, from_refits, is_ample
from .response import Response, Statistic
from .result import Tuning
from .training import Training

# A refit that lacks a quarter of few samples can fall below the clutter's rank, and is then no
# guide to the whole fit. A small radar can afford more folds.
_FOLDS, _MORE_FOLDS, _FEW_N, _SMALL_P = 4, 12, 64, 96
_AMPLE = 64
# Few samples say little of one look, so the verdict over many looks counts as this many more.
_SURVEY_LOOKS, _SURVEY_WORTH, _CAUTION = 12, 24, 4
# A filter that lets this many times more through than the best could only fit the noise.
_FAR_BEHIND = 4
_LEAST_SHARE = 0.05
# From so many samples, a filter that is this far behind at most looks is given up early.
_LEAST_TO_JUDGE, _HOPELESS = 12, 6
# A level that is measured scatters more from fit to fit than a model's, and must earn this in ln.
_MEASURED = 2.5
FEWEST_TO_BE_SURE = 10
UNSURE = "The samples are too few for Auto to test its methods surely: one may be a few dB better."


@dataclass(frozen=True, eq=False)
class Blend(Fit):
    """
    Attributes
    ----------
    families, numbers : where its filters come from, as the place of each among all the families'.
    members : those filters, each fitted to all the training.
    tests : for each fold, the same fitted to the rest, and the snapshots that were held out.
    """

    families: Sequence[candidates.Family] = field(repr=False)
    numbers: Sequence[int]
    members: Sequence[Fit] = field(repr=False)
    tests: Sequence[tuple[Sequence[Fit], ComplexArray]] = field(repr=False)

    @property
    def labels(self) -> list[str]:
        every = [label for family in self.families for label in family.labels]
        return [every[number] for number in self.numbers]

    def products(self, steering: SteeringSet) -> FloatArray:
        """The mean products (look, member, member) of the held-out outputs."""
        parts = (products([f.response(steering) for f in fits], held) for fits, held in self.tests)
        return sum(parts, np.zeros(())) / self.learnt_from.n

    @property
    def _surveyed(self) -> SteeringList:
        """Looks that are spread evenly over angle and Doppler."""
        training, k = self.learnt_from, np.arange(_SURVEY_LOOKS)
        sines, dopplers = 2 * ((0.618 * k + 0.3) % 1) - 1, (k + 0.5) / _SURVEY_LOOKS - 0.5
        angles = np.degrees(np.arcsin(sines))
        return SteeringList.at(training.aperture, angles, dopplers, training.basis)

    @cached_property
    def survey(self) -> FloatArray:
        """The products at those looks."""
        return self.products(self._surveyed)

    @cached_property
    def _typical(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Over the survey: each member's mean ln output, the share of its spread that is real and
        not chance, and the members' mean correlations."""
        survey, chance = _over_the_best(self.survey), self.learnt_from.output_variance
        outputs = np.einsum("lkk->lk", survey)
        logs, root = np.log(outputs), np.sqrt(outputs)
        real = np.maximum(logs.var(axis=0) - chance, 0)
        correlations = (survey / root[:, :, None] / root[:, None]).mean(axis=0)
        return logs.mean(axis=0), real / (real + _CAUTION * chance), correlations

    def shares(self, gram: FloatArray) -> FloatArray:
        """Each member's share (look, member), from those products, steadied by the survey's.

        The survey says little of one look for a member whose output differs much between looks.
        """
        own, (mean, real, correlations) = _over_the_best(gram), self._typical
        root = np.exp((mean + real * (np.log(np.einsum("lkk->lk", own)) - mean)) / 2)
        worth = _SURVEY_WORTH * self.learnt_from.output_variance
        steadied = own + worth * correlations * root[:, :, None] * root[:, None]
        outputs = np.einsum("lkk->lk", steadied)
        return least_output(steadied, outputs < _FAR_BEHIND * outputs.min(axis=1, keepdims=True))

    def without_the_idle(self) -> "Blend":
        """Less the members that have no part in any look of the survey, which saves their work.

        The first folds already show the hopeless ones, and the others are not tried on those.
        """
        blend, first = self, len(self.tests) // _FOLDS
        if first and self.learnt_from.n >= _LEAST_TO_JUDGE:
            early = replace(self, tests=self.tests[:first]).survey
            behind = np.quantile(np.einsum("lkk->lk", _over_the_best(early)), 0.2, axis=0)
            blend = self.only(behind < max(_HOPELESS, 2 * behind.min()), early)
            vars(blend)["survey"] += replace(blend, tests=blend.tests[first:]).survey
        used = blend.shares(blend.survey).max(axis=0) >= _LEAST_SHARE
        return replace(blend, refit=blend.fixed.refit).only(used, blend.survey)

    def only(self, wanted: np.ndarray, survey: FloatArray) -> "Blend":
        kept = np.flatnonzero(wanted).tolist()
        fewer = replace(
            self,
            numbers=[self.numbers[k] for k in kept],
            members=[self.members[k] for k in kept],
            tests=[([fits[k] for k in kept], held) for fits, held in self.tests],
        )
        vars(fewer)["survey"] = survey[:, kept][:, :, kept]
        return fewer

    @property
    def summary(self) -> str:  # type: ignore[override]
        totals: Counter[str] = Counter()
        for label, share in zip(self.labels, self.shares(self.survey).mean(axis=0), strict=True):
            totals[label] += share
        (first, share), *others = totals.most_common()
        if share > 0.5:
            return f"mostly {first}" if share < 0.99 else first
        return f"a blend, led by {first}{',' * (',' in first)} and {others[0][0]}"

    @property
    def warnings(self) -> tuple[str, ...]:  # type: ignore[override]
        return (UNSURE,) * (self.learnt_from.output_variance > 1 / FEWEST_TO_BE_SURE)

    @property
    def nbytes(self) -> int:
        return sum(member.nbytes for member in self.members) * (1 + len(self.tests))

    def response(self, steering: SteeringSet) -> Response:
        return self._blended(steering, self.shares(self.products(steering)))

    def _blended(self, steering: SteeringSet, shares: FloatArray) -> Response:
        used = np.flatnonzero(shares.any(axis=0)).tolist()
        return blended([self.members[k].response(steering) for k in used], shares[:, used])

    @cached_property
    def fixed(self) -> "FixedBlend":
        """With the shares that do best over the survey, for all looks."""
        shares = self.shares(_over_the_best(self.survey).mean(axis=0, keepdims=True))[0]
        shares[shares < min(_LEAST_SHARE, shares.max())] = 0
        shares /= shares.sum()
        every = [member for family in self.families for member in family.members]
        by_number = {self._gauge(every, shares @ self.survey @ shares): 0.0}
        by_number |= {k: share for k, share in zip(self.numbers, shares, strict=True) if share}
        numbers, shares = list(by_number), np.array(list(by_number.values()))
        learn = partial(_learnt_again, self.families, numbers, shares)
        return FixedBlend([every[k] for k in numbers], shares, training=self.training, refit=learn)

    def _gauge(self, members: Sequence[Fit], unseen: FloatArray) -> int:
        """The member whose level best foretells the survey's ``unseen`` outputs.

        With fewer samples than the clutter has directions, some models expect almost nothing.
        """
        looks, misses = self._surveyed, list[float]()
        for member in members:
            miss = 0.0 if member.has_covariance else _MEASURED
            if miss < min(misses, default=np.inf):
                miss += np.abs(np.log(unseen / _level(member.plain_amf(looks)))).mean()
            misses.append(miss)
        return int(np.argmin(misses))

    def plain_amf(self, steering: SteeringSet) -> Statistic:
        return self.fixed.plain_amf(steering)

    def held_out(self, steering: SteeringSet) -> Statistic:
        """The shares were fitted to the held-out outputs, by one real number each beyond the first.

        Akaike's correction allows for that.
        """
        training, gram = self.learnt_from, self.products(steering)
        shares = self.shares(gram)
        response = self._blended(steering, shares)
        fitted = (np.count_nonzero(shares, axis=1) - 1) * training.output_variance
        steadied = 1 - (self._typical[1] * (shares > 0)).max(axis=1)
        fitted /= 1 + _SURVEY_WORTH * training.output_variance * steadied
        unseen = (output_of(shares, gram) * (1 + fitted)).reshape(response.signal.shape)
        return from_refits(response, training, unseen, self.folds)


@dataclass(frozen=True, eq=False)
class FixedBlend(Fit):
    """One set of shares for every look. It needs no folds, and so is quick to fit again."""

    members: Sequence[Fit] = field(repr=False)
    shares: FloatArray

    def response(self, steering: SteeringSet) -> Response:
        return self.plain_amf(steering).response

    def plain_amf(self, steering: SteeringSet) -> Statistic:
        """Its level is the one that the first member expects."""
        first = self.members[0].plain_amf(steering)
        parts = [first.response, *(member.response(steering) for member in self.members[1:])]
        shares = np.tile(self.shares, (first.scale.size, 1))
        return Statistic(blended(parts, shares), _level(first))


def _level(statistic: Statistic) -> FloatArray:
    """The output that it expects, at unit gain on the target."""
    return statistic.scale / statistic.response.signal**2


def _learnt_again(
    families: Sequence[candidates.Family],
    numbers: Sequence[int],
    shares: FloatArray,
    training: Training,
) -> Fit:
    fits, start = dict[int, Fit](), 0
    for family in families:
        if any(0 <= k - start < len(family.labels) for k in numbers):
            fits.update(enumerate(family.refit(training), start))
        start += len(family.labels)
    members = [fits[k] for k in numbers]
    learn = partial(_learnt_again, families, numbers, shares)
    return FixedBlend(members, shares, training=training, refit=learn)


def _over_the_best(gram: FloatArray) -> FloatArray:
    return gram / np.einsum("lkk->lk", gram).min(axis=1)[:, None, None]


def tested(training: Training, families: Sequence[candidates.Family], folds: int) -> Blend:
    """With ample samples, the training itself stands for held-out ones."""
    parts = [] if is_ample(training, _AMPLE) else folds_of(training, folds)
    sound, refits = [], [list[Fit]() for _ in parts]
    for family in families:
        with suppress(LostInRounding):
            for fits, more in zip(refits, [family.refit(rest) for rest, _ in parts], strict=True):
                fits += more
            sound.append(family)
    members = [member for family in sound for member in family.members]
    tests = [(fits, held) for fits, (_, held) in zip(refits, parts, strict=True)]
    tests = tests or [(members, training.factor_in_basis())]
    return Blend(sound, range(len(members)), members, tests, training=training, folds=len(parts))


def auto(training: Training, tuning: Tuning) -> Fit:
    small = training.n <= _FEW_N and training.p <= _SMALL_P
    families = candidates.families(training, tuning)
    blend = tested(training, families, _MORE_FOLDS if small else _FOLDS)
    return blend.without_the_idle()
