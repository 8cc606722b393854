"""What a method gives that forms weights for each angle and Doppler, and no covariance."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..scene.interference import Truth
from ..steering_sets import SteeringGrid, SteeringList, SteeringSet
from ..units import ComplexArray, FloatArray, power
from .fitted import Fit
from .response import Response, Statistic, Weighted

_VALUES_A_BLOCK = 2**20


@dataclass(frozen=True, eq=False)
class Weights:
    """Weights for A angles at each of B Dopplers, as Doppler filters that every channel shares.

    Attributes
    ----------
    filters : (B, pulses, q), with orthonormal columns.
    coefficients : (B, channels·q, A), the weight of each channel's filter outputs.
    unseen_output : gives wᴴRw as held-out samples show it, and that estimate's relative variance,
        each (B, A), where a closed form saves the refits.
    """

    filters: ComplexArray
    coefficients: ComplexArray
    unseen_output: Callable[[], tuple[FloatArray, FloatArray]] | None = None

    def vectors(self) -> ComplexArray:
        """w (p, B·A), over channels and pulses."""
        blocks, _, width = self.filters.shape
        by_channel = self.coefficients.reshape(blocks, -1, width, self.coefficients.shape[-1])
        whole = self.filters[:, None] @ by_channel
        return whole.transpose(1, 2, 0, 3).reshape(whole.shape[1] * whole.shape[2], -1)


def doppler_filtered(filters: ComplexArray, x: ComplexArray) -> ComplexArray:
    """Each channel of x (p, k) through each filter (B, pulses, q): (B, channels·q, k)."""
    blocks, pulses, width = filters.shape
    bank = filters.conj().swapaxes(1, 2).reshape(-1, pulses)
    outputs = bank @ x.reshape(len(x) // pulses, pulses, x.shape[1])
    by_block = outputs.reshape(len(outputs), blocks, width, x.shape[1]).swapaxes(0, 1)
    return by_block.reshape(blocks, len(outputs) * width, x.shape[1])


@dataclass(frozen=True, eq=False)
class WeightsEstimate(Fit):
    """``adapt(angles, dopplers)`` takes Dopplers (B,), and angles (B, A) or (1, A).

    ``noise_share``: where w is a loaded inverse times a, the share of wᴴa that is its output in
    noise alone; the rest is the load. It is 0 for any other w.
    """

    adapt: Callable[[FloatArray, FloatArray], Weights] = field(repr=False)
    noise_share: float = 0.0
    warnings: tuple[str, ...] = ()

    def response(self, steering: SteeringSet) -> Response:
        return self._adapted(steering)[0]

    def held_out(self, steering: SteeringSet) -> Statistic:
        response, weights = self._adapted(steering)
        if weights.unseen_output is None:
            return super().held_out(steering)
        return Statistic(response, *(_laid_out(x, steering) for x in weights.unseen_output()))

    def plain_amf(self, steering: SteeringSet) -> Statistic:
        if not self.noise_share:
            return self.amf(steering)
        response = self.response(steering)
        return Statistic(response, self.noise_share * response.signal)

    def _adapted(self, steering: SteeringSet) -> tuple[Response, Weights]:
        angles, dopplers = steering.angles, steering.dopplers
        if angles is None or dopplers is None:
            raise TypeError("A method that forms weights needs angles and Dopplers, not vectors.")
        angles = angles[:, None] if steering.paired else angles[None]
        weights = self.adapt(angles, dopplers)
        if isinstance(steering, SteeringList):
            return Weighted(self.learnt_from.basis.to_scene(weights.vectors()), steering), weights
        return _WeightsOnGrid(weights, angles, steering), weights


def _laid_out(values: FloatArray, steering: SteeringSet) -> FloatArray:
    """From (Dopplers, angles) to the set's own shape."""
    return values[:, 0] if steering.paired else values.T


class _WeightsOnGrid:
    def __init__(self, weights: Weights, angles: FloatArray, steering: SteeringGrid) -> None:
        self._weights, self.steering = weights, steering
        aperture, (blocks, _, width) = steering.aperture, weights.filters.shape
        in_time = np.einsum(
            "bmq,mb->bq", weights.filters.conj(), aperture.temporal(steering.dopplers)
        )
        in_space = aperture.beams(angles, steering.dopplers)
        by_channel = weights.coefficients.conj().reshape(blocks, aperture.channels, width, -1)
        gain = ((in_time[:, None, None] @ by_channel)[:, :, 0] * in_space).sum(axis=1)
        self.signal = _laid_out(np.abs(gain), steering)
        self.white_gain = _laid_out(power(weights.coefficients).sum(axis=1), steering)

    def outputs(self, vectors: ComplexArray) -> ComplexArray:
        filtered = doppler_filtered(self._weights.filters, self.steering.basis.to_radar(vectors))
        return (self._weights.coefficients.conj().swapaxes(1, 2) @ filtered).swapaxes(0, 1)

    def passed(self, vectors: ComplexArray, powers: FloatArray) -> FloatArray:
        filters, coefficients = self._weights.filters, self._weights.coefficients
        physical, total = (
            self.steering.basis.to_radar(vectors),
            np.empty(coefficients.shape[::2]),
        )
        size = max(_VALUES_A_BLOCK // (max(coefficients.shape[1:]) * max(len(powers), 1)), 1)
        for start in range(0, len(filters), size):
            block = slice(start, start + size)
            outputs = doppler_filtered(filters[block], physical)
            total[block] = power(coefficients[block].conj().swapaxes(1, 2) @ outputs) @ powers
        return _laid_out(total, self.steering)

    def output(self, truth: Truth) -> FloatArray:
        return truth.noise_power * self.white_gain + self.passed(truth.axes, truth.excess)
