"""Which plane waves make up what the channels saw, what else would do as well, and do they fit?

The waves are fitted by least squares on whitened data, from every lobe that may be the right one.
Several signatures at once make that weighted subspace fitting (Viberg and Ottersten, 1991).
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import gammainccinv

from ...units import ComplexArray, FloatArray, power
from .field_of_view import FieldOfView

# The variance of the channels' errors: what any array has (2.5° RMS), and what is too much (8°).
_USUAL_ERRORS, _TOLERATED_ERRORS = 0.002, 0.02
# How often noise alone may pass for a misfit, and a margin for the doubt about its power.
_BY_CHANCE, _MARGIN = 1e-4, 1.3
# How often random errors may pass for further waves: without a warning, and at all.
_SURELY_WAVES, _MAYBE_WAVES = 0.01, 0.25
_MOST_FURTHER = 3
# In log likelihood: the lead that settles a choice, and the handicaps of a fast mover and of a
# direction behind, which only breaks a tie.
_DECISIVE, _FAST, _BEHIND = 4.0, 3.0, 0.02
# A lobe is tried if its best cell has this share of the best of all.
_PROMISING, _MOST_STARTS, _VALUES_A_BLOCK = 0.4, 48, 2**17
# In resolution cells. Waves that are closer than the first only imitate a taper.
_RESOLVED, _OTHER_LOBE, _SAME_START = 0.25, 0.5, 0.8
_LOOKS_ALIKE, _OTHER_SIDE = 0.3, np.cos(np.radians(15))


class Verdict(IntEnum):
    FITS = 0
    DOUBTFUL = 1  # Several waves fit, but so might one that the array distorts.
    MISFIT = 2


class Explanation(NamedTuple):
    """``places`` (K, k + 1) each end in a Doppler; ``rivals`` has for each those that fit as well.
    ``left`` is what they leave of each signature."""

    places: FloatArray
    rivals: list[FloatArray]
    left: FloatArray
    verdict: Verdict = Verdict.FITS


@dataclass(frozen=True, eq=False)
class Wavefront:
    """
    Attributes
    ----------
    signatures : (m, r), whitened, so that their noise has unit power.
    whitener : (m, channels), what did that; None if nothing did.
    errors : (r,), the energy that gain errors of unit variance would add to each.
    dopplers : those that a wave may have, the slowest first.
    """

    view: FieldOfView
    signatures: ComplexArray
    whitener: ComplexArray | None
    errors: FloatArray
    dopplers: FloatArray

    def explained(
        self, count: int = 1, start: FloatArray | None = None, threshold: float = np.inf
    ) -> Explanation:
        """By ``count`` waves if they fit, or by a few more if those clearly do.

        Parameters
        ----------
        start : a place to try as well.
        threshold : a further wave of this energy counts even where the rest could be noise.
        """
        first = more = self.fitted(count, start)
        while len(more.places) < count + _MOST_FURTHER and self.freedom(len(more.places) + 1) > 0:
            if more is first and threshold == np.inf and self.fits(first).all():
                break
            more = self._polished(self._added(more.places))
            gain = (first.left - more.left).sum()
            least = max(threshold * self._scales.max() ** 2, self._tolerance.sum())
            if len(more.places) == count + 1 and gain < least and self.fits(first).all():
                return first
            if self.fits(more).all():
                verdict = self._of_further_waves(first, more)
                return (
                    self._misfit(first)
                    if verdict is Verdict.MISFIT
                    else more._replace(verdict=verdict)
                )
        return first if more is first and self.fits(first).all() else self._misfit(first)

    def fitted(self, count: int, start: FloatArray | None = None) -> Explanation:
        found = self._added(np.empty((0, len(self.view.axes) + 1)), start)
        for _ in range(count - 1):
            found = self._added(found.places)
        return self._polished(found)

    def at(self, place: FloatArray) -> Explanation:
        """By the one wave from there, with no search."""
        wave = self.waves(places := place[None])
        along = power(wave.conj().T @ self._seen)[0] / max(power(wave).sum(), 1e-300)
        rivals = self._rivals(places, places[:0])
        return Explanation(places, [rivals], power(self._seen).sum(axis=0) - along)

    def freedom(self, count: int) -> float:
        """The complex dimensions that so many waves leave of each signature."""
        rows, columns = self.signatures.shape
        return rows - count - count * self.view.freedom / (2 * columns)

    def fits(self, found: Explanation) -> np.ndarray:
        """For each signature, whether what is left is only noise and small errors."""
        rows, count = len(self.signatures), len(found.places)
        freedom = self.freedom(1) if self.signatures.shape[1] == count == 1 else rows - count
        noise = _MARGIN * gammainccinv(max(freedom, 0.5), _BY_CHANCE) * self._scales**2
        return found.left <= noise + self._tolerance

    def waves(self, places: FloatArray) -> ComplexArray:
        """Whitened, (m, K)."""
        return self._whitened(self._steering(places).T)

    @cached_property
    def _scales(self) -> FloatArray:
        """No signature counts for more than the usual errors let it."""
        return 1 / np.sqrt(1 + _USUAL_ERRORS * self.errors / len(self.signatures))

    @cached_property
    def _seen(self) -> ComplexArray:
        return self.signatures * self._scales

    @property
    def _tolerance(self) -> FloatArray:
        return _TOLERATED_ERRORS * self.errors * self._scales**2

    def _misfit(self, found: Explanation) -> Explanation:
        """Errors can favour any fold of the Doppler, so a fast one must fit far better."""
        if (found.places[:, -1] != self.dopplers[0]).any():
            slow = replace(self, dopplers=self.dopplers[:1]).fitted(len(found.places))
            found = found if 3 * found.left.sum() < slow.left.sum() else slow
        return found._replace(verdict=Verdict.MISFIT)

    def _of_further_waves(self, first: Explanation, more: Explanation) -> Verdict:
        """Enough waves fit anything. So how often would they fit random errors this well?"""
        places, left = more.places[:, :-1], more.left.sum()
        apart = self.view.apart(places[:, None], places) + np.eye(len(places))
        by_noise = gammainccinv((len(self.signatures) - 1) / 2, 10 * _BY_CHANCE)
        if apart.min() < _RESOLVED or self._left_by_phases() < max(2 * left, by_noise):
            return Verdict.MISFIT
        further, looks = len(places) - len(first.places), len(self.view.grid) * len(self.dopplers)
        freedom = self.freedom(len(places)) * len(more.left)
        chance = looks**further * (left / first.left.sum()) ** freedom
        return Verdict(
            int(chance > _SURELY_WAVES)
            + int(chance > (_MAYBE_WAVES if further == 1 else _SURELY_WAVES))
        )

    def _left_by_phases(self) -> float:
        """What one wave leaves if each channel may have any phase. Two would vary in size."""
        if self._seen.shape[1] > 1:
            return np.inf
        seen = self._seen[:, 0]
        plain = seen if self.whitener is None else np.linalg.lstsq(self.whitener, seen)[0]
        wave = self._whitened(np.exp(1j * np.angle(plain)))
        return float(power(seen).sum() - power(np.vdot(wave, seen)) / power(wave).sum())

    def _polished(self, found: Explanation) -> Explanation:
        """Each wave is sought afresh beside the others, which may have drawn it to a sidelobe."""
        rivals = []
        for _ in found.places[: len(found.places) * (len(found.places) > 1)]:
            found = self._added(found.places[1:], found.places[0])
            rivals += found.rivals[-1:]
        return found._replace(rivals=rivals or found.rivals)

    def _added(self, fixed: FloatArray, start: FloatArray | None = None) -> Explanation:
        """With one more wave, which comes last. Only its rivals are known."""
        starts = self._starts(fixed)
        starts = starts if start is None else np.vstack([start, starts])
        others = np.broadcast_to(fixed, (len(starts), *fixed.shape))
        places, left = self._climbed(np.concatenate([others, starts[:, None]], axis=1))
        costs = left.sum(axis=1)
        # What no wave explains is the measure of chance, where that is more than the noise.
        freedom = max(self.freedom(len(fixed) + 1) * left.shape[1], 1)
        costs /= max(costs.min() / (freedom + 2 * np.sqrt(freedom)), 1)
        behind = 1 - self.view.cosines(places[..., :-1])[..., 2]
        handicap = _FAST * (places[..., -1] != self.dopplers[0]) + _BEHIND * behind
        best = (costs + handicap.sum(axis=1)).argmin()
        order = np.argsort(costs)
        close = places[order[costs[order] < costs[best] + _DECISIVE], -1]
        return Explanation(places[best], [self._rivals(places[best], close)], left[best])

    def _rivals(self, chosen: FloatArray, close: FloatArray) -> FloatArray:
        """Of the places that fit about as well as the last chosen one, its other lobes."""
        view, own, known = self.view, chosen[-1], list(chosen)
        alike = power(self._steering(close) @ self._steering(own).conj()) / len(view.positions) ** 2
        for place in close[alike > _LOOKS_ALIKE]:
            seen = np.array(known)
            same = (view.apart(seen[:, :-1], place[:-1]) < _OTHER_LOBE) & (seen[:, -1] == place[-1])
            if len(view.axes) == 3:
                same &= seen[:, :-1] @ place[:-1] > _OTHER_SIDE
            known += [place] * (not same.any())
        if np.isfinite(view.period) and not view.is_blind:
            turns = np.arange(1, min(int(2.01 / view.period), _MOST_STARTS) + 1)
            sines = own[0] + view.period * np.column_stack([-turns, turns]).ravel()
            known += [np.array([np.clip(u, -1, 1), own[1]]) for u in sines[np.abs(sines) < 1.005]]
        return np.reshape(known[len(chosen) :], (-1, len(own)))

    def _starts(self, fixed: FloatArray) -> FloatArray:
        """The best cell of each promising lobe, once the ``fixed`` waves are taken out."""
        view, channels = self.view, len(self.view.positions)
        cells = np.vstack(
            [np.insert(view.grid, view.grid.shape[1], f, axis=1) for f in self.dopplers]
        )
        taken, scores = np.linalg.qr(self.waves(fixed))[0], []
        for block in np.array_split(cells, -(-len(cells) * channels // _VALUES_A_BLOCK)):
            waves = self.waves(block)
            least = 1e-6 * power(waves).sum(axis=0) + np.finfo(float).tiny
            waves = waves - taken @ (taken.conj().T @ waves)
            along = power(self._seen.conj().T @ waves).sum(axis=0)
            scores.append(along / (power(waves).sum(axis=0) + least))
        score = np.concatenate(scores)
        promising = np.flatnonzero(score >= _PROMISING * score.max())
        # Among very many aliases, those in front must get their turn.
        lead = score[promising] * (2 + view.cosines(cells[promising, :-1])[:, 2])
        open_, starts = cells[promising[np.argsort(-lead)]], list[FloatArray]()
        most = min(max(_VALUES_A_BLOCK // (4 * channels * (len(fixed) + 1) ** 2), 2), _MOST_STARTS)
        while len(open_) and len(starts) < most:
            starts.append(top := open_[0])
            is_near = view.apart(open_[:, :-1], top[:-1]) < _SAME_START
            open_ = open_[~is_near | (open_[:, -1] != top[-1])]
        found = np.array(starts)
        # An array with little depth hardly tells a direction from its mirror image.
        return np.vstack([found, found * [1, 1, -1, 1]]) if len(view.axes) == 3 else found

    def _climbed(self, places: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Gauss–Newton from each set of places (starts, K, k + 1), and what is left (starts, r)."""
        (left, moves), rates = self._linearised(places), np.ones(len(places))
        active = np.arange(len(places))
        for _ in range(40):
            tried = places[active]
            tried[..., :-1] = self.view.visible(
                tried[..., :-1] + rates[active, None, None] * moves[active]
            )
            new_left, new_moves = self._linearised(tried)
            gain = (left[active] - new_left).sum(axis=1)
            better, rates[active] = gain > 0, np.where(gain > 0, 1, rates[active] / 3)
            kept = active[better]
            places[kept], left[kept], moves[kept] = (
                tried[better],
                new_left[better],
                new_moves[better],
            )
            active = active[np.abs(gain) > 1e-4 + 1e-5 * new_left.sum(axis=1)]
            if not len(active):
                break
        return places, left

    def _linearised(self, places: FloatArray) -> tuple[FloatArray, FloatArray]:
        """What the waves leave, and the move that would leave least, their amplitudes following."""
        view, (starts, count, _) = self.view, places.shape
        steps, steering = view.steps(places[..., :-1]), self._steering(places)
        turned = 2j * np.pi * (steps @ view.positions.T) * steering[..., None, :]
        waves = self._whitened(steering.mT)
        slopes = self._whitened(turned.reshape(starts, count * view.freedom, -1).mT)
        unmix = np.linalg.solve(_loaded(waves.conj().mT @ waves, 1e-12), waves.conj().mT)
        amplitudes = unmix @ self._seen
        rest, slopes = self._seen - waves @ amplitudes, slopes - waves @ (unmix @ slopes)
        each = np.repeat(amplitudes, view.freedom, axis=1)
        bends = ((slopes.conj().mT @ slopes) * (each.conj() @ each.mT)).real
        pull = (each.conj() * (slopes.conj().mT @ rest)).sum(axis=-1, keepdims=True).real
        moves = np.linalg.solve(_loaded(bends, 1e-9), pull).reshape(starts, count, 1, -1)
        moves /= np.maximum(3 * np.abs(moves).max(axis=(1, 3), keepdims=True), 1)
        return power(rest).sum(axis=1), (moves @ steps)[:, :, 0]

    def _steering(self, places: FloatArray) -> ComplexArray:
        """(..., channels)."""
        cycles = places[..., :-1] @ self.view.positions.T
        if offsets := self.view.aperture.offsets:
            cycles += places[..., -1:] * offsets
        return np.exp(2j * np.pi * cycles)

    def _whitened(self, vectors: ComplexArray) -> ComplexArray:
        return vectors if self.whitener is None else self.whitener @ vectors


def _loaded(matrices: np.ndarray, share: float) -> np.ndarray:
    traces = np.einsum("...ii", matrices).real[..., None, None]
    return matrices + (share * traces + 1e-100) * np.eye(matrices.shape[-1])
