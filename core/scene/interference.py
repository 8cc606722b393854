"""The true covariance in diagonal form.

Simulation runs in *scene coordinates*: a unitary basis that starts with the interference's
eigenvectors, so that R is diagonal there.
"""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from math import floor, log10
from typing import Any

import numpy as np
from scipy.linalg import lapack

from ..cache import CACHE
from ..errors import InputError
from ..linalg.threads import one_thread
from ..units import ComplexArray, FloatArray, to_db
from . import sources
from .ground import ground_of
from .parameters import Parameters

# With the largest eigenvalue this far above the noise, rounding reaches 0.2% of the noise power.
MAX_DYNAMIC_RANGE = 1e13


@dataclass(frozen=True, eq=False)
class Truth:
    """R in scene coordinates: ``noise_power``·I, plus ``excess`` (b,) on the first b axes.

    ``tails`` is the variance of the interference's power from gate to gate, the test cell's too.
    """

    p: int
    noise_power: float
    excess: FloatArray
    tails: float = 0.0
    tails_cover_noise: bool = False

    @property
    def eigenvalues(self) -> FloatArray:
        values = np.full(self.p, self.noise_power)
        values[: len(self.excess)] += self.excess
        return values

    @property
    def axes(self) -> ComplexArray:
        """The interference's eigenvectors (p, b), which are the first axes."""
        return np.eye(self.p, len(self.excess), dtype=complex)

    def textured(self, output: Any, white_gain: Any) -> Any:
        """The part of a filter's output wᴴRw that follows that power, given its ‖w‖²."""
        if not self.tails or self.tails_cover_noise:
            return output * bool(self.tails)
        return np.maximum(output - self.noise_power * white_gain, 0)

    @property
    def spikes(self) -> FloatArray:
        """ℓ (b,), descending."""
        return 1 + self.excess / self.noise_power

    @property
    def rank(self) -> int:
        """The number of interference eigenvalues above the noise power, as the paper counts."""
        return int(np.count_nonzero(self.excess > self.noise_power))


class Interference:
    """Everything but the noise: its eigenvalues ``powers`` (b,), and the basis that they define.

    The basis Q = I − WTWᴴ is kept as b reflectors, so using it costs O(p·b) a vector.
    """

    def __init__(self, powers: FloatArray, vectors: ComplexArray) -> None:
        self.p, count = vectors.shape
        self.powers = powers
        self._reflectors, self._mixed = vectors, vectors.T
        if count:
            # LAPACK leaves each vector's phase open; fixing it keeps a seed's draw the same.
            probe = np.exp(1j * np.arange(self.p) ** 2) @ vectors
            packed, mixing, _ = lapack.zgeqrt(count, vectors * np.exp(-1j * np.angle(probe)))
            self._reflectors = np.tril(packed, -1) + np.eye(self.p, count)
            self._mixed = (self._reflectors @ np.triu(mixing)).conj().T

    @property
    def nbytes(self) -> int:
        return 2 * self._reflectors.nbytes

    def to_scene(self, x: ComplexArray) -> ComplexArray:
        """Qᴴx: from channels and pulses to scene coordinates."""
        return x - self._reflectors @ (self._mixed @ x)

    def to_radar(self, x: ComplexArray) -> ComplexArray:
        """Qx: from scene coordinates back to channels and pulses."""
        return x - (self._mixed.T @ (self._reflectors.T @ x.conj())).conj()

    def covariance(self, noise_power: float) -> ComplexArray:
        factor = self.to_radar(np.eye(self.p, len(self.powers), dtype=complex))
        matrix = (factor * self.powers) @ factor.conj().T
        matrix[np.diag_indices(self.p)] += noise_power
        return (matrix + matrix.conj().T) / 2

    def truth(self, noise_power: float) -> Truth:
        span = self.powers.max(initial=0) / noise_power
        if span > MAX_DYNAMIC_RANGE:
            raise InputError(
                f"The strongest clutter eigenvalue is {to_db(span):.0f} dB above the noise, and "
                f"double precision holds {to_db(MAX_DYNAMIC_RANGE):.0f} dB. "
                "Raise the noise power or weaken the clutter."
            )
        return Truth(self.p, noise_power, self.powers)


def scene_key(s: Parameters) -> Hashable:
    """All that the interference depends on."""
    return s.values("radar", "clutter"), _least_noise(s)


def interference_of(s: Parameters) -> Interference:
    return CACHE.get(("interference", scene_key(s)), lambda: _decompose(s))


def truth_of(s: Parameters) -> Truth:
    truth = interference_of(s).truth(s.noise_power)
    return replace(truth, tails=s.heavy_tails, tails_cover_noise=s.tails_cover_noise)


def _least_noise(s: Parameters) -> float:
    """Over the reference. One scene serves the noise slider's whole range, so it moves smoothly."""
    return 10.0 ** min(floor(log10(s.noise_power / s.reference_noise) + 1e-9), -2)


@one_thread()
def _decompose(s: Parameters) -> Interference:
    # NumPy's decompositions, unlike SciPy's, let other threads run meanwhile.
    ground = ground_of(s, _least_noise(s)) if s.terrain else None
    sent = sources.pulse_gains(s)[:, None]
    points = np.hstack([sources.jammers(s), sent * sources.discretes(s), sent * sources.spikes(s)])
    thin = ground is None or len(ground.angles) <= max(s.patches, s.p)
    if thin and not (ground and s.clutter_motion):
        factor = np.hstack([sent * ground.factor(), points]) if ground else points
        vectors, singular, _ = np.linalg.svd(factor, full_matrices=False)
        powers = singular**2
    else:
        assert ground is not None
        if thin:
            factor = ground.factor()
            matrix = factor @ factor.conj().T
        else:
            matrix = ground.covariance()
        powers, vectors = np.linalg.eigh(
            sent * matrix * sent.T.conj() * sources.motion_taper(s) + points @ points.conj().T
        )
        powers, vectors = powers[::-1], vectors[:, ::-1]
    count = np.count_nonzero(powers > 4 * np.finfo(float).eps * powers.max(initial=0))
    return Interference(s.reference_noise * powers[:count], vectors[:, :count])
