"""What a filter's weights w do to the target, the noise and the true interference.

Steering vectors and estimates are in scene coordinates wherever a ``Truth`` is involved.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from ..scene.interference import Truth
from ..steering_sets import SteeringList, SteeringSet
from ..theory.detection import Law
from ..units import ComplexArray, FloatArray, power


class Response(Protocol):
    """One value for each steering vector a of a set."""

    @property
    def steering(self) -> SteeringSet: ...

    @property
    def signal(self) -> FloatArray:
        """|wᴴa|."""

    @property
    def white_gain(self) -> FloatArray:
        """‖w‖²."""

    def outputs(self, vectors: ComplexArray) -> ComplexArray:
        """wᴴx for vectors X (p, k), along a last axis."""

    def passed(self, vectors: ComplexArray, powers: FloatArray) -> FloatArray:
        """Σᵢ powers[i]·|wᴴxᵢ|², for vectors X (p, k)."""

    def output(self, truth: Truth) -> FloatArray:
        """wᴴRw, the power that passes without a target."""


def snr_gain(response: Response, truth: Truth, output: FloatArray | None = None) -> FloatArray:
    """σ²|wᴴa|²/(‖a‖²·wᴴRw): the output SCNR over the target's SNR in noise alone."""
    output = response.output(truth) if output is None else output
    return truth.noise_power * response.signal**2 / (response.steering.norm * output)


def unadapted_gain(truth: Truth, steering: SteeringList) -> FloatArray:
    """The same for the plain matched filter, w = a."""
    return snr_gain(Weighted(steering.vectors, steering), truth)


@dataclass(frozen=True, eq=False)
class Weighted:
    """The ``weights`` (p, m) themselves, for a list. ``least`` bounds signal and white gain."""

    weights: ComplexArray
    steering: SteeringList
    least: FloatArray | tuple[float, float] = (0, 0)

    @cached_property
    def signal(self) -> FloatArray:
        return np.maximum(np.abs(np.vecdot(self.weights.T, self.steering.vectors.T)), self.least[0])

    @cached_property
    def white_gain(self) -> FloatArray:
        return np.maximum(np.vecdot(self.weights.T, self.weights.T).real, self.least[1])

    def outputs(self, vectors: ComplexArray) -> ComplexArray:
        return self.weights.conj().T @ vectors

    def passed(self, vectors: ComplexArray, powers: FloatArray) -> FloatArray:
        return powers @ power(vectors.conj().T @ self.weights)

    def output(self, truth: Truth) -> FloatArray:
        clutter = truth.excess @ power(self.weights[: len(truth.excess)])
        return truth.noise_power * self.white_gain + clutter


@dataclass(frozen=True, eq=False)
class Statistic:
    """T = |wᴴy|²/scale: a detector trained on one estimate, for a set of steering vectors.

    ``scale_variance`` is the relative variance of a scale that is measured on few outputs, which
    the threshold then allows for.
    """

    response: Response
    scale: FloatArray
    scale_variance: FloatArray | float = 0.0

    def of(self, snapshots: ComplexArray) -> FloatArray:
        """T for snapshots (p, m), along a last axis."""
        return power(self.response.outputs(snapshots)) / self.scale[..., None]

    def law(self, truth: Truth, steady: FloatArray | float = 0.0) -> Law:
        """``steady`` is the output of what the test cell holds beyond the truth, as discretes."""
        scene = self.response.output(truth)
        output, textured = scene + steady, truth.textured(scene, self.response.white_gain)
        gain = snr_gain(self.response, truth, output)
        return Law(output / self.scale, gain, self.scale_variance, textured / output, truth.tails)


def known_level(response: Response, truth: Truth) -> Law:
    """For a filter whose mean output is known, as that of one which learns nothing can be."""
    return Statistic(response, response.output(truth)).law(truth)
