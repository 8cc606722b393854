"""TI captures, built from the length of each path, and what the search makes of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from clutterscope.core import load_cube, search

from .checks import Check

LIGHT = 299_792_458.0
_ROW = [(0, 0), (1, 0), (2, 0), (3, 0)]
_RAISED = [(6, 0), (8, 1), (10, 0)]
# Transmitters, receivers and inverted receivers, as drawn by one who faces the board: x to the
# right and y up, in half wavelengths or in the pitch that is given in m.
DRAWINGS = {
    "xwr1443": (_RAISED, _ROW, ()),
    "xwr1642": ([(6, 0), (10, 0)], _ROW, ()),
    "xwr1843": (_RAISED, _ROW, ()),
    "xwr6843": (_RAISED, _ROW, ()),
    "xwr6843ods": ([(4, 2), (6, 2), (6, 0)], [(0, 1), (0, 0), (1, 0), (1, 1)], (1, 2)),
    "xwr6843aop": ([(3, 2), (5, 0), (3, 0)], [(1, 0), (1, 1), (0, 0), (0, 1)], (1, 3)),
}
PITCHES = {"xwr6843": 2.5e-3, "xwr6843ods": 2.426e-3, "xwr6843aop": 2.5e-3}


class Reflector(NamedTuple):
    """In m, m/s towards the radar, degrees to its right, degrees up, and counts."""

    range: float
    closing: float = 0.0
    azimuth: float = 0.0
    elevation: float = 0.0
    amplitude: float = 30.0


@dataclass(frozen=True)
class Sensor:
    """``masks`` has the transmitters of each chirp in a loop. The slope is in MHz/µs."""

    board: str = "xwr1843"
    masks: tuple[int, ...] = (1, 4, 2)
    receiving: int = 15
    loops: int = 8
    frames: int = 1
    samples: int = 128
    slope: float = 30.0
    bits: int = 16
    is_real: bool = False
    q_first: bool = False

    @property
    def start(self) -> float:
        return (60.5e9 if "6843" in self.board else 77.5e9) + 1e9 * (self.slope < 0)

    @property
    def wavelength(self) -> float:
        return LIGHT / (self.start + self.slope * 1e12 * (6e-6 + self.samples / 1e7))

    @property
    def fastest(self) -> float:
        return self.wavelength / 4 / 60e-6 / len(self.masks)

    def profile(self) -> str:
        sending = np.bitwise_or.reduce(self.masks)
        chirps = (f"chirpCfg {k} {k} 0 0 0 0 0 {mask}\n" for k, mask in enumerate(self.masks))
        return (
            f"% A simulated sensor\nsensorStop\nflushCfg\ndfeDataOutputMode 1\n"
            f"channelCfg {self.receiving} {sending} 0\n"
            f"adcCfg {self.bits // 2 - 6} {1 - self.is_real}\n"
            f"adcbufCfg -1 {self.is_real:d} {self.q_first:d} 1 1\n"
            f"profileCfg 0 {self.start / 1e9} 20 6 40 0 0 {self.slope} 1 "
            f"{self.samples} 5000 0 0 30\n"
            f"{''.join(chirps)}frameCfg 0 {len(self.masks) - 1} {self.loops} {self.frames} 50 1 0\n"
            "sensorStart\n"
        )

    def beats(self, scene: Sequence[Reflector], rng: np.random.Generator) -> np.ndarray:
        """Sent × conj(received), as (frame, chirp, receiver, sample), in noise of 10 counts."""
        senders, receivers, inverted = DRAWINGS[self.board]
        pitch = PITCHES.get(self.board, self.wavelength / 2)
        listening = [k for k in range(4) if self.receiving >> k & 1]
        chirps = np.arange(self.loops * len(self.masks))
        starts = 50e-3 * np.arange(self.frames)[:, None] + 60e-6 * chirps
        time = 6e-6 + np.arange(self.samples) / 5e6

        def phase(t: np.ndarray) -> np.ndarray:
            return 2 * np.pi * (self.start * t + self.slope * 1e12 * t**2 / 2)

        def path(place: np.ndarray, antenna: tuple[int, int]) -> np.ndarray:
            # The radar's own right is the left of one who faces it.
            at = np.array([3 - antenna[0], antenna[1], 0]) * pitch
            return np.linalg.norm(place - at, axis=-1)

        shape = (*starts.shape, len(listening), self.samples)
        total = 10 * (rng.standard_normal(shape) + 1j * rng.standard_normal(shape))
        for each in scene:
            az, el = np.radians([each.azimuth, each.elevation])
            toward = np.array([np.cos(el) * np.sin(az), np.sin(el), np.cos(el) * np.cos(az)])
            place = (each.range - each.closing * (starts[..., None] + time))[..., None] * toward
            for k, sender in enumerate(senders):
                fires = np.array(self.masks)[chirps % len(self.masks), None] >> k & 1
                for row, r in enumerate(listening):
                    delay = (path(place, sender) + path(place, receivers[r])) / LIGHT
                    beat = np.exp(1j * (phase(time) - phase(time - delay)))
                    total[:, :, row] += each.amplitude * fires * beat * (-1) ** (r in inverted)
        return total

    def stored(self, beats: np.ndarray) -> bytes:
        """As a DCA1000 card writes them."""
        lanes = 4 if self.board == "xwr1443" else 2
        if lanes == 4:
            beats = np.pad(beats, ((0, 0), (0, 0), (0, 4 - beats.shape[2]), (0, 0))).swapaxes(2, 3)
        groups = beats.reshape(-1, lanes)
        parts = [groups.real, groups.imag][:: -1 if self.q_first else 1]
        counts = np.rint(groups.real if self.is_real else np.hstack(parts)).astype(int)
        return (counts % 2**self.bits).astype("<u2").tobytes()

    def record(
        self, folder: Path, scene: Sequence[Reflector], rng: np.random.Generator
    ) -> tuple[Path, Path]:
        """The capture's file, and its profile's."""
        (capture := folder / "adc_data.bin").write_bytes(self.stored(self.beats(scene, rng)))
        (profile := folder / "profile.cfg").write_text(self.profile())
        return capture, profile


def checks(rng: np.random.Generator) -> Iterator[Check]:
    board = str(rng.choice(list(DRAWINGS)))
    order = rng.permutation(len(DRAWINGS[board][0]))
    sensor = Sensor(
        board,
        tuple(2 ** int(k) for k in order),
        loops=int(rng.choice([8, 16])),
        slope=float(rng.choice([-30, 20, 30])),
        bits=int(rng.choice([12, 14, 16])),
        is_real=rng.random() < 0.25,
        q_first=rng.random() < 0.5,
    )
    elevation = 0 if board == "xwr1642" else rng.uniform(-25, 25)
    closing = rng.uniform(-0.9, 0.9) * sensor.fastest
    truth = Reflector(rng.uniform(3, 10), closing, rng.uniform(-50, 50), elevation, 8)
    with TemporaryDirectory() as folder:
        capture, profile = sensor.record(Path(folder), [truth], rng)
        found = search(load_cube(capture, config=profile, board=board), false_alarms=1e-3)
    rows = np.column_stack(
        [1e3 * found.range_km, found.speed, found.angle, found.get("elevation", 0 * found.angle)]
    )
    yield Check(
        "a capture gives range, speed and direction",
        len(rows) == 1 and bool(np.all(abs(rows[0] - truth[:4]) < [0.2, 0.2, 2, 3])),
        f"{sensor}: {truth}. Listed: {rows.round(2).tolist()}.",
        chance=0.01,
    )
