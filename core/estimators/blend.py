"""A blend of filters, chosen for each look by what it lets through on held-out samples.

Each filter is scaled to wᴴa = 1, and so is any blend of them with shares c ≥ 0 that sum to 1. Its
held-out output power is cᵀGc, where G holds the products of the filters' held-out outputs. In
statistics this is stacking.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from ..scene.interference import Truth
from ..steering_sets import SteeringGrid
from ..units import ComplexArray, FloatArray, power
from .response import Response, Weighted

_VALUES_A_BLOCK = 2**20
_MOST_ROUNDS = 24
# Filters that differ by less than this share of their output count as one.
_ALIKE = 1e-5


def unit_outputs(responses: Sequence[Response], vectors: ComplexArray) -> Iterator[ComplexArray]:
    """wᴴx/wᴴa as (look, filter, k), for a few of the vectors X (p, k) at a time."""
    looks = responses[0].signal.size
    size = max(_VALUES_A_BLOCK // (looks * len(responses)), 8)
    for start in range(0, vectors.shape[1], size):
        block = vectors[:, start : start + size]
        outputs = np.empty((looks, len(responses), block.shape[1]), complex)
        for k, each in enumerate(responses):
            np.divide(
                each.outputs(block).reshape(looks, -1), each.signal.reshape(-1, 1), outputs[:, k]
            )
        yield outputs


def products(responses: Sequence[Response], vectors: ComplexArray) -> FloatArray:
    """G (look, filter, filter), summed over the vectors."""
    total = np.zeros((responses[0].signal.size, len(responses), len(responses)))
    for outputs in unit_outputs(responses, vectors):
        total += outputs.view(float) @ outputs.view(float).swapaxes(1, 2)
    return total


def least_output(gram: FloatArray, allowed: np.ndarray) -> FloatArray:
    """The shares c (look, filter) that minimise cᵀGc, for all looks at once.

    Only the ``allowed`` filters take part, and the best single one must be among them.

    With x ≥ 0 the minimiser of xᵀGx/2 − Σx, c is x/Σx. That is a non-negative least-squares
    problem, solved by exchanging the filters that break its conditions, one at a time at the end.
    """
    scale = np.sqrt(np.maximum(np.einsum("lkk->lk", gram), np.finfo(float).tiny))
    count = scale.shape[1]
    alike = gram / (scale[:, :, None] * scale[:, None]) + _ALIKE * np.eye(count)
    worth = scale.min(axis=1, keepdims=True) / scale
    used, x = worth == 1, np.zeros_like(worth)
    open_ = np.arange(len(gram))
    for turn in range(_MOST_ROUNDS + count):
        a, b, chosen = alike[open_], worth[open_], used[open_]
        system = np.where(chosen[:, :, None] & chosen[:, None], a, np.eye(count))
        x[open_] = found = np.linalg.solve(system, (b * chosen)[..., None])[..., 0]
        gain = np.where(chosen | ~allowed[open_], 0, b - (a @ found[..., None])[..., 0])
        drops, adds = found.min(axis=1) < 0, (gain.max(axis=1) > 1e-7) & (turn < _MOST_ROUNDS)
        changed = np.where(drops, found.argmin(axis=1), gain.argmax(axis=1))[drops | adds]
        if not (open_ := open_[drops | adds]).size:
            break
        used[open_, changed] ^= True
    shares = np.maximum(x, 0) * worth
    return shares / shares.sum(axis=1, keepdims=True)


def output_of(shares: FloatArray, gram: FloatArray) -> FloatArray:
    return np.einsum("lj,ljk,lk->l", shares, gram, shares)


def blended(parts: Sequence[Response], shares: FloatArray) -> Response:
    """The response of these filters together, with the shares (look, filter)."""
    if isinstance(steering := parts[0].steering, SteeringGrid):
        return _OnGrid(parts, shares, steering)
    weights = [cast(Weighted, part).weights / part.signal for part in parts]
    return Weighted(np.einsum("kpl,lk->pl", weights, shares), steering)


@dataclass(frozen=True, eq=False)
class _OnGrid:
    """The ``Response`` of a blend whose weights are too many to form at once."""

    parts: Sequence[Response]
    shares: FloatArray
    steering: SteeringGrid

    @cached_property
    def signal(self) -> FloatArray:
        return np.ones_like(self.parts[0].signal)

    @cached_property
    def white_gain(self) -> FloatArray:
        p = self.steering.aperture.p
        return self.passed(self.steering.basis.to_scene(np.eye(p, dtype=complex)), np.ones(p))

    def _blocks(self, vectors: ComplexArray) -> Iterator[ComplexArray]:
        for outputs in unit_outputs(self.parts, vectors):
            yield (self.shares[:, None] @ outputs.view(float))[:, 0].view(complex)

    def outputs(self, vectors: ComplexArray) -> ComplexArray:
        return np.hstack(list(self._blocks(vectors))).reshape(*self.signal.shape, -1)

    def passed(self, vectors: ComplexArray, powers: FloatArray) -> FloatArray:
        total = np.zeros(len(self.shares))
        for block in self._blocks(vectors * np.sqrt(powers)):
            total += power(block).sum(axis=1)
        return total.reshape(self.signal.shape)

    def output(self, truth: Truth) -> FloatArray:
        return truth.noise_power * self.white_gain + self.passed(truth.axes, truth.excess)
