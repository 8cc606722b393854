"""Cubes of known content for one radar, and what the ideal filter makes of them. Plain NumPy."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from clutterscope.core import Scenario

SPEED_OF_LIGHT = 299_792_458.0


class Target(NamedTuple):
    """``echo`` is what it adds to its gate, (p,), and ``gain`` that of the ground there."""

    gate: int
    angle: float
    doppler: float
    echo: np.ndarray
    gain: float


@dataclass(frozen=True)
class Radar:
    """Powers are over the noise. A ``gain`` multiplies the ground's power, and not a jammer's."""

    s: Scenario

    @cached_property
    def ground(self) -> np.ndarray:
        return self.s.replace(jammers=()).covariance() / self.s.noise_power - np.eye(self.s.p)

    @cached_property
    def jamming(self) -> np.ndarray:
        return self.s.covariance() / self.s.noise_power - np.eye(self.s.p) - self.ground

    def steering(self, angle: float, doppler: float) -> np.ndarray:
        """From the path to each element, in wavelengths, and the Doppler's turn at each pulse."""
        path = self.s.spacing * np.sin(np.radians(angle)) * np.arange(self.s.channels)
        return np.exp(2j * np.pi * np.add.outer(path, doppler * np.arange(self.s.pulses))).ravel()

    def loss(self, angle: float, doppler: float, gain: float = 1.0) -> float:
        """Of the ideal filter, against noise alone, as a ratio of at least 1."""
        a = self.steering(angle, doppler)
        covariance = gain * self.ground + self.jamming + np.eye(self.s.p)
        return self.s.p / np.vdot(a, np.linalg.solve(covariance, a)).real

    def target(
        self, gate: int, angle: float, doppler: float, over_db: float, gain: float = 1.0
    ) -> Target:
        """One that the ideal filter for its own gate lifts ``over_db`` above what else passes."""
        power = 10 ** (over_db / 10) * self.loss(angle, doppler, gain) / self.s.p
        return Target(gate, angle, doppler, np.sqrt(power) * self.steering(angle, doppler), gain)

    def clear_look(self, rng: np.random.Generator) -> tuple[float, float]:
        """A random angle and Doppler of the clearer half: the best of three."""
        looks = zip(rng.uniform(-60, 60, 3), rng.uniform(-0.5, 0.5, 3), strict=True)
        return min(looks, key=lambda look: self.loss(*look))

    def ridge(self, angle: float) -> float:
        """The Doppler of the ground at this angle, in cycles per pulse."""
        closing = self.s.speed * np.sin(np.radians(angle + self.s.crab))
        return float(2 * closing * self.s.frequency / (SPEED_OF_LIGHT * self.s.prf))

    def background(self, rng: np.random.Generator, gains: np.ndarray) -> np.ndarray:
        """(p, gates), with the radar's heavy tails and its correlation from gate to gate."""
        s, count = self.s, len(gains)
        white = rng.standard_normal((count, 3, s.p, 2)).view(complex)[..., 0] / np.sqrt(2)
        rho = s.gate_correlation
        for gate in range(1, count if rho else 0):
            white[gate] = rho * white[gate - 1] + np.sqrt(1 - rho**2) * white[gate]
        texture = rng.gamma(1 / s.heavy_tails, s.heavy_tails, count) if s.heavy_tails else 1.0
        ground, jamming, noise = white.transpose(1, 2, 0)
        echoes = _root(self.ground) @ ground * np.sqrt(gains) + _root(self.jamming) @ jamming
        if s.tails_cover_noise:
            return (echoes + noise) * np.sqrt(np.maximum(texture, 1e-6))
        return echoes * np.sqrt(texture) + noise

    def cube(self, snapshots: np.ndarray, targets: list[Target]) -> np.ndarray:
        snapshots = snapshots.copy()
        for target in targets:
            snapshots[:, target.gate] += target.echo
        return snapshots.reshape(self.s.channels, self.s.pulses, -1)

    def is_at(self, target: Target, angle: float, doppler: float) -> bool:
        """Within half a resolution cell. A grating lobe's angle is as good as the true one, and so
        is any look that the ideal filter can hardly tell from it, as amid many jammers."""
        sines = np.sin(np.radians([np.nan_to_num(angle), target.angle]))
        cycles = np.array([self.s.spacing * (sines[0] - sines[1]), doppler - target.doppler])
        cells = np.abs(cycles - np.round(cycles)) * (self.s.channels, self.s.pulses)
        looks = np.column_stack([target.echo, self.steering(np.nan_to_num(angle), doppler)])
        covariance = target.gain * self.ground + self.jamming + np.eye(self.s.p)
        gram = np.abs(looks.conj().T @ np.linalg.solve(covariance, looks))
        alike = gram[0, 1] ** 2 > 0.8 * gram[0, 0] * gram[1, 1]
        return bool(alike or (cells[1] <= 0.5 and (cells[0] <= 0.5 or self.s.channels == 1)))


def _root(covariance: np.ndarray) -> np.ndarray:
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(np.maximum(values, 0))


def uneven_ground(kind: str, rng: np.random.Generator, count: int) -> np.ndarray:
    """Each gate's gain, from 1 down to as little as −30 dB."""
    gates, low = np.arange(count), 10 ** (-rng.choice([10, 20, 30, 30]) / 10)
    if kind == "fall":
        return (1 + gates / count * (low ** (-1 / 3) - 1)) ** -3.0
    if kind == "step":
        strong = gates < rng.uniform(0.2, 0.8) * count
        return np.where(strong ^ (rng.random() < 0.5), 1, low)
    start = rng.uniform(0.1, 0.6) * count
    return np.where((gates >= start) & (gates < start + rng.uniform(0.1, 0.3) * count), 1, low)


def chirp_echo(delay: float, length: int, oversampling: float, samples: int) -> np.ndarray:
    """A linear sweep of unit energy and ``length`` samples, ``delay`` samples late."""
    time = np.arange(samples) - delay
    sweep = np.exp(1j * np.pi * (time - length / 2) ** 2 / (oversampling * length))
    return sweep * ((time >= 0) & (time < length)) / np.sqrt(length)
