"""Testing a fit on samples that it has not seen. A fit absorbs part of its own samples' output."""

from collections.abc import Iterable
from math import ceil, log
from typing import Any

import numpy as np

from ..limits import MAX_DRAWN_VALUES
from ..units import ComplexArray, FloatArray, power
from .response import Response, Statistic
from .training import Training

FOLDS = 12
# Up to this size, each snapshot is held out by itself.
_SMALL_P, _SMALL_N = 128, 64
# Gates that correlate by less than this count as apart.
_APART = 0.3
# The least share of the samples that a fit is taken to leave free, and how much the true output
# scatters for the share that it uses up. Both are from simulation.
_LEAST_FREE, _OWN_SCATTER = 0.25, 0.4


def fold_count(training: Training) -> int:
    return training.n if training.p <= _SMALL_P and training.n <= _SMALL_N else FOLDS


def split(gates: np.ndarray, count: int, gap: int = 0) -> list[tuple[np.ndarray, np.ndarray]]:
    """(training, test) columns for up to ``count`` stretches of range, over ``gap`` gates apart.

    Columns with one gate number, as a snapshot and its mirror image have, stay together.
    """
    numbers = np.unique(gates)
    parts = []
    for stretch in np.array_split(numbers, min(count, len(numbers))):
        distance = np.maximum(stretch[0] - gates, gates - stretch[-1])
        parts.append((np.flatnonzero(distance > gap), np.flatnonzero(distance <= 0)))
    return parts


def folds_of(training: Training, count: int) -> list[tuple[Training, ComplexArray]]:
    """The rest of the training for each stretch, and the stretch in the training's coordinates."""
    # Real-law data may end in its own mirror images.
    length = ceil(training.n / 2) if training.real and training.n > 2 else training.n
    rho = training.gate_correlation
    gap = min(int(log(_APART) / log(rho)), length // 8) if rho else 0
    parts = split(np.arange(training.n) % length, count, gap)
    return [(training.subset(rest), training.in_basis()[:, test]) for rest, test in parts]


def is_ample(training: Training, times_p: int = 16) -> bool:
    """With so many samples, a fit of far fewer than p parameters absorbs too little to matter."""
    most = min(times_p * training.p, MAX_DRAWN_VALUES // training.p)
    return training.n > most or not training.has_snapshots


def unseen_output(
    response: Response, training: Training, refits: Iterable[tuple[Response, ComplexArray]]
) -> Statistic:
    """The filter over its output on new samples, from that of refits on their held-out ones."""
    outputs = [mean_output(*refit, training.n) for refit in refits]
    return from_refits(response, training, sum(outputs), len(outputs))


def mean_output(response: Response, snapshots: ComplexArray, n: int) -> FloatArray:
    """What these of n snapshots add to the mean output power, at unit gain on the target."""
    return response.passed(snapshots, np.full(snapshots.shape[1], 1 / n)) / response.signal**2


def from_refits(response: Response, training: Training, unseen: Any, folds: int) -> Statistic:
    """The same from the refits' mean ``unseen`` output.

    A refit has fewer samples, and so lets more through. A least-squares fit that leaves a share k
    of its samples free passes k times the least output on them, and 1/k times it on new ones. The
    two outputs therefore give k, and with it the step from the refits to the whole fit.
    """
    own = mean_output(response, training.factor_in_basis(), training.n)
    rounding = np.finfo(float).eps * power(training.factor_in_basis()).sum() / training.n
    least = rounding * response.white_gain / response.signal**2 / training.p
    unseen = np.maximum(unseen if folds else own, least)
    used = 1 / (folds - 1) if folds else 0  # What a refit lacks, over what it has.
    ratio = np.clip(own / unseen, _LEAST_FREE**2, 1)
    free = (used + np.sqrt(used**2 + 4 * (1 + used) * ratio)) / (2 * (1 + used))
    variance = training.output_variance * (1 + _OWN_SCATTER * (1 - free)) / free
    return Statistic(response, response.signal**2 * unseen * ratio / free**2, variance)
