"""Random arrays, and what they record, from the lengths of the paths alone."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

LIGHT = 299_792_458.0
KINDS = ("line", "gaps", "uneven", "wide", "L", "plane", "ring", "volume", "mimo", "board")


class Echo(NamedTuple):
    """``gate`` may lie between two. ``speed`` is closing, and ``snr_db`` after integration."""

    gate: float
    speed: float
    azimuth: float
    elevation: float
    snr_db: float


def toward(azimuth: float, elevation: float) -> np.ndarray:
    """Across, up and forward."""
    az, el = np.radians([azimuth, elevation])
    return np.array([np.cos(el) * np.sin(az), np.sin(el), np.cos(el) * np.cos(az)])


def noise(rng: np.random.Generator, *shape: int) -> np.ndarray:
    return rng.standard_normal((*shape, 2)).view(complex)[..., 0] / np.sqrt(2)


def antennas(kind: str, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Transmitters and receivers, (count, 3) each, in wavelengths."""
    count, senders = int(rng.integers(4, 9)), [(0.0, 0.0, 0.0)]
    k, zeros = np.arange(count), np.zeros(count)
    if kind in ("line", "wide"):
        across = k * (rng.uniform(0.3, 0.5) if kind == "line" else rng.uniform(0.7, 1.5))
        columns = across, zeros, zeros
    elif kind == "gaps":
        columns = np.sort(rng.choice(2 * count, count, replace=False)) / 2, zeros, zeros
    elif kind == "uneven":
        columns = rng.permutation(np.cumsum(rng.uniform(0.25, 0.8, count))), zeros, zeros
    elif kind == "L":
        arm = k - count // 2
        columns = np.maximum(arm, 0) / 2, np.maximum(-arm, 0) / 2, zeros
    elif kind == "plane":
        columns = k // 2 / 2, k % 2 / 2, zeros
    elif kind == "ring":
        radius, turn = rng.uniform(0.25, 0.5) / 2 / np.sin(np.pi / count), 2 * np.pi * k / count
        columns = radius * np.sin(turn), zeros, radius * np.cos(turn)
    elif kind == "volume":
        columns = tuple(rng.uniform(-0.6, 0.6, (3, count + 1)))
    else:
        columns = np.arange(4) / 2, zeros[:4], zeros[:4]
        senders = [(2.0 * t, 0, 0) for t in range(rng.integers(2, 4))]
        if kind == "board":
            senders = [(0, 0, 0), (1, 0.5, 0), (2, 0, 0)]
    return np.array(senders, float), np.column_stack(columns)


@dataclass(frozen=True, eq=False)
class Capture:
    """An FMCW radar if ``is_beat``, and otherwise one whose pulses are already compressed."""

    senders: np.ndarray
    receivers: np.ndarray
    is_beat: bool
    pulses: int = 16
    gates: int = 128
    frequency: float = 77e9
    prf: float = 8000.0
    slope: float = 2e11
    sample_rate: float = 5e6

    @property
    def wavelength(self) -> float:
        return LIGHT / self.frequency

    @property
    def gate_length(self) -> float:
        return LIGHT * self.sample_rate / (2 * self.slope * self.gates)

    @property
    def fastest(self) -> float:
        """The speed at which the pulses alone fold."""
        return self.wavelength * self.prf / 4

    @property
    def positions(self) -> np.ndarray:
        """Each channel's place, in wavelengths: the receivers of each transmitter in turn."""
        return (self.senders[:, None] + self.receivers).reshape(-1, 3)

    @property
    def options(self) -> dict:
        """For ``load_cube``. A beat signal is sent × conj(received), which mirrors the array."""
        sweep = {"range_fft": True, "sweep": (self.slope, self.sample_rate)}
        return {
            "axes": "channel,pulse,range",
            "positions": (self.positions * (-1 if self.is_beat else 1)).tolist(),
            "transmitters": len(self.senders),
            "frequency": self.frequency,
            "prf": self.prf,
        } | (sweep if self.is_beat else {})

    def delays(self, echo: Echo) -> np.ndarray:
        """Out and back, (channel, pulse), in seconds."""
        turns = np.arange(len(self.senders))[:, None] / len(self.senders)
        distance = (
            echo.gate * self.gate_length - echo.speed * (turns + np.arange(self.pulses)) / self.prf
        )
        place = distance[:, None, :, None] * toward(echo.azimuth, echo.elevation)
        out = np.linalg.norm(place - self.wavelength * self.senders[:, None, None], axis=-1)
        back = np.linalg.norm(place - self.wavelength * self.receivers[:, None], axis=-1)
        return (out + back).reshape(-1, self.pulses) / LIGHT

    def samples(self, echoes: list[Echo]) -> np.ndarray:
        """(channel, pulse, sample), without the noise, whose power is 1."""
        total = np.zeros((len(self.positions), self.pulses, self.gates), complex)
        for echo in echoes:
            delays = self.delays(echo)[..., None]
            if self.is_beat:
                sent = self.frequency + self.slope * np.arange(self.gates) / self.sample_rate
                wave = np.exp(2j * np.pi * sent * delays)
            else:
                wave = np.exp(-2j * np.pi * self.frequency * delays)
                wave = wave * (np.arange(self.gates) == round(echo.gate))
            total += wave * 10 ** (echo.snr_db / 20) / np.linalg.norm(wave)
        return total
