"""The array and its pulse train: element positions, pulse times and steering vectors."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import isfinite
from numbers import Integral, Real
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError
from .limits import MAX_DIMENSION
from .units import ComplexArray, FloatArray

HALF_WAVE = 0.5
# Channels that lie within so many wavelengths of a line or a plane are taken to lie on it.
FLAT = 0.002
_MOST_FOLDS, _SPARSEST_LATTICE = 16, 8
_DIRECTION = np.dtype([("cosines", float, 3)])

# Azimuths in degrees at no elevation, or what ``directions`` gives.
Angles = NDArray[Any]


def cosines_of(azimuths: ArrayLike, elevations: ArrayLike = 0) -> FloatArray:
    """The unit vectors (..., 3) across, up and forward, for directions in degrees."""
    azimuth, elevation = np.radians(azimuths), np.radians(elevations)
    level = np.cos(elevation)
    across = level * np.sin(azimuth)
    cosines = np.empty((*across.shape, 3))
    cosines[..., 0], cosines[..., 1] = across, np.sin(elevation)
    cosines[..., 2] = level * np.cos(azimuth)
    return cosines


def directions(cosines: FloatArray) -> Angles:
    """Vectors (..., 3) as one record each, so that they go wherever an array of angles does."""
    return np.ascontiguousarray(cosines, float).view(_DIRECTION)[..., 0]


def _cosines(angles: Angles, elevations: ArrayLike = 0) -> FloatArray:
    return angles["cosines"] if angles.dtype == _DIRECTION else cosines_of(angles, elevations)


@dataclass(frozen=True)
class Aperture:
    """An array and a pulse train. Row ``channel·pulses + pulse`` of a snapshot is one sample.

    Attributes
    ----------
    positions : each channel's across, up and forward, in wavelengths.
    times : each pulse's time, in pulse intervals from the first.
    offsets : how much later each channel is sampled, in pulse intervals, as where transmitters
        take turns. Empty if all are sampled at once.
    spacing : the pitch, in wavelengths, of the lattice that the channels may lie on.
    """

    positions: tuple[tuple[float, float, float], ...]
    times: tuple[int, ...]
    offsets: tuple[float, ...] = ()
    spacing: float = HALF_WAVE

    @classmethod
    def line(
        cls, elements: Iterable[int], times: Iterable[int], spacing: float = HALF_WAVE
    ) -> "Aperture":
        """``elements`` are in spacings from the first. Dead channels leave gaps."""
        return cls(tuple((k * spacing, 0.0, 0.0) for k in elements), tuple(times), (), spacing)

    @classmethod
    @lru_cache(maxsize=16)
    def uniform(cls, channels: int, pulses: int, spacing: float = HALF_WAVE) -> "Aperture":
        return cls.line(range(channels), range(pulses), spacing)

    @classmethod
    def at(
        cls, positions: FloatArray, times: Iterable[int], offsets: Iterable[float] = ()
    ) -> "Aperture":
        """From positions (channels, 3). A line on a lattice is recognised, whatever its pitch."""
        places = tuple((x, y, z) for x, y, z in positions.tolist())
        steps, pitch = np.diff(positions[:, 0]), HALF_WAVE
        if steps.size and steps.min() > max(FLAT, steps.mean() / _SPARSEST_LATTICE):
            pitch = float(steps.min())
        return cls(places, tuple(times), tuple(offsets), pitch)

    @property
    def channels(self) -> int:
        return len(self.positions)

    @property
    def pulses(self) -> int:
        return len(self.times)

    @property
    def p(self) -> int:
        return self.channels * self.pulses

    @cached_property
    def is_lattice(self) -> bool:
        """The channels lie in order on a line across, whole spacings apart."""
        steps = np.diff(self._places, axis=0) / self.spacing
        whole = np.maximum(np.round(steps), 1) * [1, 0, 0]
        return np.allclose(steps, whole, rtol=0, atol=1e-9)

    @property
    def takes_turns(self) -> bool:
        return len(set(self.offsets)) > 1

    @cached_property
    def doppler_period(self) -> float:
        """After how many cycles a pulse the steering vectors repeat: 1, unless pulses are left out
        or transmitters take turns."""
        period = 1 / max(int(np.gcd.reduce(self.times)), 1)
        late = np.subtract(self.offsets or [0], min(self.offsets, default=0))
        turns = np.outer(np.arange(1, _MOST_FOLDS + 1), late * period)
        return period * (int((np.abs(turns - turns.round()) < 1e-3).all(axis=1).argmax()) + 1)

    @property
    def has_height(self) -> bool:
        return bool(self._places[:, 1].std() > FLAT)

    @cached_property
    def sees_behind(self) -> bool:
        """It has depth, so a direction behind it need not have a twin in front."""
        return bool(self._places[:, 2].std() > FLAT)

    def check_look(self, angle: float, doppler: float, elevation: float = 0.0) -> None:
        check_direction(angle, doppler, widest=180 if self.sees_behind else 90)
        if not (isinstance(elevation, Real) and abs(elevation) <= 90):
            raise InputError(f"elevation is in degrees, from -90 to 90, not {elevation!r}.")

    @cached_property
    def elements(self) -> tuple[int, ...]:
        """Each channel's place on the lattice."""
        if not self.is_lattice:
            raise InputError("This needs channels on one line, a whole number of spacings apart.")
        across = self._places[:, 0] - self._places[0, 0]
        return tuple(np.round(across / self.spacing).astype(int).tolist())

    @property
    def span(self) -> tuple[int, int]:
        """The channels and pulses that the lattice would have without gaps."""
        return self.elements[-1] + 1, self.times[-1] + 1

    @property
    def is_own_mirror_image(self) -> bool:
        """Every steering vector, reversed and conjugated, is itself but for a phase."""
        parts = self._places, np.array(self.times), np.array(self.offsets or [0])
        return all(np.allclose(x + x[::-1], x[0] + x[-1], rtol=0, atol=1e-6) for x in parts)

    @cached_property
    def _places(self) -> FloatArray:
        return np.array(self.positions, float)

    def spatial_frequency(self, angles: ArrayLike) -> FloatArray:
        """Cycles an element of the lattice, for angles in degrees from broadside."""
        return self.spacing * _cosines(np.asarray(angles))[..., 0]

    def spatial(
        self, angles: ArrayLike, dopplers: ArrayLike = 0, elevations: ArrayLike = 0
    ) -> ComplexArray:
        """Each channel's phase factor, (channels, m), for m directions in degrees.

        That is exp(+j2π(across·cos el·sin az + up·sin el + forward·cos el·cos az + offset·f)).
        """
        angle, doppler, elevation = map(np.ravel, np.broadcast_arrays(angles, dopplers, elevations))
        toward = _cosines(angle, elevation).T
        late = np.outer(self.offsets, doppler) if self.offsets else 0
        return np.exp(2j * np.pi * (self._places @ toward + late))

    def beams(self, angles: Angles, dopplers: FloatArray) -> ComplexArray:
        """``spatial`` (B, channels, A), for Dopplers (B,) and angles (B, A) or (1, A)."""
        vectors = self.spatial(angles).reshape(-1, *angles.shape).swapaxes(0, 1)
        if self.offsets:
            return vectors * phasors(dopplers, self.offsets)[..., None]
        return np.broadcast_to(vectors, (len(dopplers), *vectors.shape[1:]))

    def temporal(self, dopplers: ArrayLike) -> ComplexArray:
        """exp(+j2πkf), (pulses, m), for m Dopplers in cycles per pulse."""
        return phasors(self.times, dopplers)

    def steering(
        self, angles: ArrayLike, dopplers: ArrayLike, elevations: ArrayLike = 0
    ) -> ComplexArray:
        """a = a_angle ⊗ a_doppler, (p, m), for angles and Dopplers, which broadcast."""
        spatial = self.spatial(angles, dopplers, elevations)
        if np.size(dopplers) < spatial.shape[1]:
            dopplers = np.broadcast_arrays(angles, dopplers, elevations)[1]
        return space_time(spatial, self.temporal(dopplers))


class Basis(Protocol):
    """The unitary coordinates that training data is held in."""

    def to_scene(self, x: ComplexArray) -> ComplexArray:
        """From channels and pulses to these coordinates."""

    def to_radar(self, x: ComplexArray) -> ComplexArray:
        """From these coordinates back to channels and pulses."""


class _Physical:
    def to_scene(self, x: ComplexArray) -> ComplexArray:
        return x

    to_radar = to_scene


PHYSICAL: Basis = _Physical()


def steering(
    channels: int, pulses: int, angle: float, doppler: float, *, spacing: float = HALF_WAVE
) -> ComplexArray:
    """The space-time steering vector of a uniform line array and a uniform pulse train.

    Parameters
    ----------
    angle : degrees from broadside.
    doppler : cycles per pulse, that is Doppler frequency over PRF.
    spacing : distance between elements, in wavelengths.

    Returns
    -------
    a = a_angle ⊗ a_doppler, (channels·pulses,), with entries of modulus 1.

    Example
    -------
    >>> steering(8, 16, angle=30, doppler=0.2).shape
    (128,)
    """
    for name, count in (("channels", channels), ("pulses", pulses)):
        if not (isinstance(count, Integral) and 1 <= count <= MAX_DIMENSION):
            raise InputError(
                f"{name} must be a whole number from 1 to {MAX_DIMENSION}, not {count!r}."
            )
    check_direction(angle, doppler, spacing)
    return Aperture.uniform(channels, pulses, spacing).steering(angle, doppler)[:, 0]


def check_direction(
    angle: float, doppler: float, spacing: float = HALF_WAVE, widest: int = 90
) -> None:
    for name, value in (("angle", angle), ("doppler", doppler), ("spacing", spacing)):
        if not (isinstance(value, Real) and isfinite(value)):
            raise InputError(f"{name} must be a finite number, not {value!r}.")
    if abs(angle) > widest:
        raise InputError(
            f"angle is in degrees from broadside, from -{widest} to {widest}, not {angle}."
        )


def phasors(positions: ArrayLike, frequencies: ArrayLike) -> ComplexArray:
    """exp(+j2π·position·frequency), (positions, frequencies)."""
    return np.exp(2j * np.pi * np.outer(np.asarray(positions), np.asarray(frequencies)))


def space_time(spatial: ComplexArray, temporal: ComplexArray) -> ComplexArray:
    """Column-by-column Kronecker product of spatial and temporal vectors, (p, m)."""
    rows = len(spatial) * len(temporal)
    return (spatial[:, None] * temporal[None]).reshape(rows, spatial.shape[1])


def with_mirror_image(snapshots: ComplexArray, basis: Basis = PHYSICAL) -> ComplexArray:
    """The snapshots (p, n), then each one reversed and conjugated: forward-backward averaging."""
    return np.hstack([snapshots, basis.to_scene(basis.to_radar(snapshots)[::-1].conj())])
