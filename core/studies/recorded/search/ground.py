"""How strong the ground is along range, and which gates are alike enough to be judged together."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
from scipy.linalg import solve_triangular
from scipy.ndimage import maximum_filter1d, median_filter

from ....estimators.shrinkage import floor_fit
from ....recordings.selection import describe_indices
from ....units import ComplexArray, FloatArray, power
from ..gate_statistics import gate_energy
from ..recording import Recording

# Levels are natural logarithms of power. Within a zone they differ by at most 3 dB,
# and ground that is 17 dB stronger is far stronger.
_ZONE_WIDTH, _FAR = 0.7, 4.0
# The ground is followed in stretches of at least so many gates, and to one part in so many.
_LEAST_STRETCH, _MOST_BINS = 8, 512
_LEAST_DIRECTIONS, _MOST_DIRECTIONS = 3, 64
# The share of its samples that a filter had better lack than take from ground far unlike its own.
_SHORT = 0.42
# Gates by which an edge may be misplaced, and standard errors of a mean that a median may be off.
_EDGE, _BY_CHANCE = 2, 2.5


@dataclass(frozen=True, eq=False)
class Ground:
    """
    Attributes
    ----------
    zone : (gates,), each gate's zone, from 0 for the weakest ground. A zone need not be one run.
    sure : (gates,), false beside an edge, where a gate goes with the stronger side to be safe.
    levels : (zones,), their log powers.
    excess : (gates,), by what factor the ground at a gate tops its zone's; 1 if only by chance.
    rank : the number of directions that the interference fills.
    """

    zone: np.ndarray
    sure: np.ndarray
    levels: FloatArray
    excess: FloatArray
    rank: int

    @classmethod
    def of(cls, recording: Recording, guard: int, echoes: Sequence[int] = ()) -> "Ground":
        """``echoes`` are the columns of strong ones, which are no ground."""
        rank, count = _rank(recording), recording.count
        # A running median of this width follows an edge, and does not see a target.
        reach = max(guard, _LEAST_STRETCH // 2)
        if not rank or count < 8 * reach:
            return cls(
                np.zeros(count, int), np.ones(count, bool), np.zeros(1), np.ones(count), rank
            )
        level, directions = _level(recording, rank, 4 * reach + 1, echoes)
        if directions < _LEAST_DIRECTIONS:  # A short rise in so few may be an echo's main lobe.
            reach = max(reach, min(4 * reach, count // 16))
        smooth = _running_median(level, reach)
        scatter, share = _scatter(level, reach)
        level = np.clip(level, smooth - 3 * scatter, smooth + 3 * scatter)
        error = scatter / np.sqrt(share)
        size = ceil(count / _MOST_BINS)
        means, lines = _stretches(level, error, 2 * reach, size)
        own = _zones(means)
        levels = np.log(np.bincount(own, np.exp(lines - lines.max())) / np.bincount(own))
        levels += lines.max()
        zone = maximum_filter1d(own, 2 * (size + _EDGE) + 1)
        beyond_chance = smooth - _BY_CHANCE * error / np.sqrt(2 * reach + 1)
        excess = np.maximum(beyond_chance, lines if own.any() else -np.inf) - levels[zone]
        return cls(zone, zone == own, levels, np.exp(np.maximum(excess, 0)), rank)

    def like(self, zone: int, allowed: np.ndarray, needed: int) -> np.ndarray:
        """Of the ``allowed`` columns, this zone's, and those nearest in strength as ``needed``.

        Stronger ground only widens a filter's notch, while weaker ground leaves it too shallow.
        """
        above = self.levels - self.levels[zone]
        columns = np.empty(0, int)
        for other in np.argsort(np.where(above > 0, above, -3 * above)):
            missing = needed - len(columns)
            # Far weaker ground teaches little, and would mislead a method that scales each gate.
            # Far stronger ground fills directions that are clear here.
            if missing <= (needed * _SHORT if abs(above[other]) > _FAR / 2 else 0):
                break
            more = allowed[self.zone[allowed] == other]
            if missing < min(len(columns), len(more)):  # Where little is missing, it only tops up.
                more = more[np.arange(missing) * len(more) // missing]
            columns = np.append(columns, more)
        return np.sort(columns)

    def warnings(self, gates: np.ndarray, guard: int) -> list[str]:
        """Of ground that is far stronger than the rest, in too few gates to learn it from."""
        below = self.levels[-1] - self.levels
        strong = gates[(below < _FAR / 2)[self.zone] & self.sure]
        if below[0] < _FAR or len(strong) > min(1.5 * self.rank + 2 * guard, len(gates) / 4):
            return []
        return [
            f"The strongest ground fills only {len(strong)} gates ({describe_indices(strong)}), "
            f"too few to learn {self.rank} directions of clutter from. Expect more false alarms "
            "there, and weak targets there may be missed."
        ]


def _past_skirts(recording: Recording, echoes: Sequence[int]) -> np.ndarray:
    """Each column, or for one in an echo's skirt, one from as far beyond the skirt's edge.

    A skirt holds too little of a large gate to be taken out, but far more than the noise in the
    echo's own direction. It falls as the sixth power of the distance.
    """
    energy, columns = gate_energy(recording.snapshots), np.arange(recording.count)
    reach = (energy[list(echoes)] / np.median(energy) * recording.spectrum.p) ** (1 / 6)
    clear = np.flatnonzero((np.abs(columns[:, None] - echoes) > reach).all(axis=1))
    if 2 * len(clear) < len(columns):
        return columns
    edges = np.searchsorted((clear[1:] + clear[:-1]) / 2, columns)
    beyond = np.abs(edges + clear[edges] - columns)
    return clear[np.minimum(beyond, 2 * (len(clear) - 1) - beyond)]


def _rank(recording: Recording) -> int:
    """With fewer gates than dimensions, a range window tilts the floor, which passes for ground."""
    rank = floor_fit(recording.spectrum)[0]
    if not recording.window_reach or recording.count >= recording.spectrum.p:
        return rank
    apart = recording.independent_spectrum
    fewer = floor_fit(apart)[0]
    return min(rank, fewer) if 3 * fewer < apart.n else rank


def _level(
    recording: Recording, rank: int, width: int, echoes: Sequence[int]
) -> tuple[FloatArray, int]:
    """Each gate's mean log power along the directions that follow the ground, and their count.

    Total power would not do: a jammer may outweigh the ground, and is the same at all ranges.
    """
    y = recording.snapshots
    if recording.window_reach and len(echoes):
        y = y[:, _past_skirts(recording, echoes)]
    z = recording.spectrum.vectors(rank).conj().T @ y
    level, directions, trend = _following(z, width)
    weak = np.argsort(trend)[: len(trend) // 2]
    if np.ptp(trend) > 2 * _ZONE_WIDTH and 2 * rank <= len(weak) * recording.cell_share:
        deeper, count, other = _following(_past_jammers(z, weak), width)
        if _depth(other) > _depth(trend) + _ZONE_WIDTH:
            return deeper, count
    # Weak ground beside a jammer can lie wholly among the eigenvalues that pass for noise.
    if rank < (p := recording.spectrum.p) < recording.count:
        energy = gate_energy(y)
        rest = np.log(np.maximum(energy - power(z).sum(axis=0), 1e-13 * energy.max()))
        if _depth(median_filter(rest, width, mode="mirror")) > _depth(trend) + _ZONE_WIDTH:
            return rest, p - rank
    return level, directions


def _following(z: ComplexArray, width: int) -> tuple[FloatArray, int, FloatArray]:
    """The same from coordinates (directions, gates), and its running median."""
    along = power(z[:: ceil(len(z) / _MOST_DIRECTIONS)])
    along = np.log(np.maximum(along, 1e-15 * along.max()))
    trend = median_filter(along.mean(axis=0), width, mode="mirror")
    follows = along @ (trend - trend.mean())
    along = along[follows >= min(0.6 * follows.max(), follows.max())]
    level = along.mean(axis=0)
    return level, len(along), median_filter(level, width, mode="mirror")


def _depth(trend: FloatArray) -> float:
    return float(trend.max() - np.quantile(trend, 0.25))


def _past_jammers(z: ComplexArray, weak: np.ndarray) -> ComplexArray:
    """The outputs of the filters that pass the most of all gates for the least of the ``weak``.

    An eigenvector of strong ground holds some jamming too, which hides how far the ground falls.
    """
    z = z / np.linalg.norm(z, axis=1, keepdims=True)
    root = np.linalg.cholesky(z[:, weak] @ z[:, weak].conj().T + 1e-13 * np.eye(len(z)))
    z = solve_triangular(root, z, lower=True)
    # As if each had been left out, or the weak gates would seem the weaker for having trained.
    z[:, weak] /= np.maximum(1 - power(z[:, weak]).sum(axis=0), 1e-3)
    # At unit length no few gates make the directions their own.
    unit = z / np.maximum(np.linalg.norm(z, axis=0), np.finfo(float).tiny)
    return np.linalg.eigh(unit @ unit.conj().T)[1][:, ::-1].conj().T @ z


def _running_median(level: FloatArray, reach: int) -> FloatArray:
    """An end gate may top its neighbours only as far as they slope, since it may be a target."""
    smooth, inner = (median_filter(level, 2 * reach + 1, mode=m) for m in ("nearest", "mirror"))
    for end, far in ((slice(reach), 2 * reach), (slice(-reach, None), -2 * reach - 1)):
        smooth[end] = np.minimum(smooth[end], np.maximum(2 * inner[end] - inner[far], inner[end]))
    return smooth


def _scatter(level: FloatArray, reach: int) -> tuple[float, float]:
    """The standard deviation from gate to gate, and the share of the gates that are independent."""
    near, far = (np.quantile(np.abs(level[k:] - level[:-k]), 0.68) / 2**0.5 for k in (1, reach + 1))
    rho = np.clip(1 - (near / far) ** 2, 0, 0.9) if far else 0
    return float(far), float((1 - rho) / (1 + rho))


def _stretches(level: FloatArray, error: float, least: int, size: int) -> FloatArray:
    """The steps that fit best, by dynamic programming, where each must be beyond chance; and the
    line that fits best on each."""
    edges = np.append(np.arange(0, len(level), size), len(level))
    sums = np.append(0, np.cumsum(level - level.mean()))[edges]
    penalty = 2.5 * np.log(len(level)) * error**2
    cost, before = np.zeros(len(edges)), np.zeros(len(edges), int)
    for k in range(1, len(edges)):
        lengths = edges[k] - edges[:k]
        costs = np.where(lengths < least, np.inf, cost[:k] - (sums[k] - sums[:k]) ** 2 / lengths)
        before[k], cost[k] = costs.argmin(), costs.min() + penalty
    fitted, k = np.empty((2, len(level))), len(edges) - 1
    while k:
        stretch, k = slice(edges[before[k]], edges[k]), before[k]
        values, x = level[stretch], np.linspace(-1, 1, stretch.stop - stretch.start)
        fitted[:, stretch] = values.mean() + np.outer([0, x @ values / (x @ x)], x)
    return fitted


def _zones(means: FloatArray) -> np.ndarray:
    """From the strongest down, since strong ground is the scarcer and the harder to learn."""
    tops: list[float] = []
    for mean in np.unique(means)[::-1]:
        if not tops or mean < tops[-1] - _ZONE_WIDTH:
            tops.append(mean)
    return np.searchsorted(tops[::-1], means)
