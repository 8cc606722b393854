"""A filter that is a few gains on the sample eigenvectors, so that no p × p inverse is formed."""

from dataclasses import dataclass
from functools import cached_property
from weakref import ref

import numpy as np

from ..cache import CACHE
from ..scene.interference import Truth
from ..steering_sets import SteeringGrid, SteeringSet
from ..units import ComplexArray, FloatArray
from .response import Response, Weighted
from .spectrum import Spectrum

# Up to this spike, clutter that is found as a difference keeps eight digits.
_MOST_CANCELLED = 1e4


@dataclass(frozen=True, eq=False)
class Filter:
    """The operator that scales leading eigenvector i by ``gains[i]`` and all else by ``rest``.

    ``load`` is given where that is the inverse of S + load·I.
    """

    spectrum: Spectrum
    gains: FloatArray
    rest: float
    load: float | None = None

    @cached_property
    def vectors(self) -> ComplexArray:
        """Kept, because the spectrum may pick other phases when it is asked for more vectors."""
        return self.spectrum.vectors(len(self.gains))

    def apply(self, x: ComplexArray) -> ComplexArray:
        """The operator times x, (p,) or (p, m), in O(p·k) a column."""
        solved = self.spectrum.solve_loaded(self.load or 0, x.reshape(len(x), -1))
        if solved is not None:
            return solved.reshape(x.shape)
        vectors = self.vectors
        along = vectors.conj().T @ x
        return self.rest * x + vectors @ ((self.gains - self.rest) * along.T).T

    def response(self, steering: SteeringSet) -> Response:
        """For the weights w = F·a."""
        # A vector inside a nulled subspace leaves only rounding, which must not reach zero.
        least = (self.rest or self.gains.min()) ** np.array([1, 2]) * steering.norm
        least *= np.finfo(float).eps
        if isinstance(steering, SteeringGrid):
            return _LowRankOnGrid(self, steering, least)
        return Weighted(steering.through(self.apply, 2 * len(self.gains)), steering, least)


class _LowRankOnGrid:
    def __init__(self, operator: Filter, steering: SteeringGrid, least: FloatArray) -> None:
        self._operator, self.steering = operator, steering
        orders = np.array([[1], [2]])
        rest = operator.rest**orders
        moments = steering.energy(operator.vectors, operator.gains**orders - rest)
        moments += (rest * steering.norm).reshape(2, *[1] * (moments.ndim - 1))
        self.signal, self.white_gain = map(np.maximum, moments, least)

    def outputs(self, vectors: ComplexArray) -> ComplexArray:
        return self.steering.matched(self.steering.basis.to_radar(self._operator.apply(vectors)))

    def passed(self, vectors: ComplexArray, powers: FloatArray) -> FloatArray:
        return np.maximum(self.steering.energy(self._operator.apply(vectors), powers), 0)

    def output(self, truth: Truth) -> FloatArray:
        few = 3 * len(self._operator.gains) < 2 * len(truth.excess)
        mild = truth.spikes.max(initial=1) < _MOST_CANCELLED
        clutter = self._clutter(truth) if few and mild else self.passed(truth.axes, truth.excess)
        return truth.noise_power * self.white_gain + clutter

    def _clutter(self, truth: Truth) -> FloatArray:
        """aᴴFCFa from the filter's k vectors, not the clutter's b.

        With F = ρI + VDVᴴ, FCF = ρ²C + VWᴴ + WVᴴ for W = (ρC + VDVᴴC/2)VD.
        """
        vectors, rest = self._operator.vectors, self._operator.rest
        steps = self._operator.gains - rest
        images = (truth.eigenvalues - truth.noise_power)[:, None] * vectors * steps
        partners = rest * images + (vectors * steps) @ (vectors.conj().T @ images) / 2
        # 2·Re(v̄w) = |sv + w/s|²/2 − |sv − w/s|²/2, with the least rounding for equal lengths.
        scale = np.sqrt(np.linalg.norm(partners, axis=0).clip(np.finfo(float).tiny))
        left, right = vectors * scale, partners / scale
        signs = np.repeat([0.5, -0.5], len(steps))
        cross = self.steering.energy(np.hstack([left + right, left - right]), signs)
        return np.maximum(rest**2 * _unfiltered(truth, self.steering) + cross, 0)


def _unfiltered(truth: Truth, grid: SteeringGrid) -> FloatArray:
    """aᴴCa, which every draw of a scene shares."""
    places = grid.angles.tobytes(), grid.dopplers.tobytes(), grid.paired
    key = "clutter on a grid", truth.excess.tobytes(), ref(grid.basis), grid.aperture, places
    return CACHE.get(key, lambda: grid.energy(truth.axes, truth.excess))
