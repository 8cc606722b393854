"""The ground that a gate holds, as nodes: each a direction, a Doppler and a power over the noise.

Ground is continuous, so the nodes are a quadrature rule, with two for each cycle of phase across
the aperture. Terrain is traced along fewer rays, closest together in the beam.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import asin, ceil, degrees, pi, radians, sin
from typing import NamedTuple

import numpy as np

from ..cache import CACHE
from ..errors import InputError
from ..limits import MAX_NODES, MAX_NODES_A_GATE
from ..scene.interference import MAX_DYNAMIC_RANGE
from ..scene.kinematics import doppler_per_speed
from ..units import FloatArray, to_db
from . import geometry
from .parameters import SiteParameters
from .radar_equation import beam, columns, elements, unit_echo
from .relief import Rays, trace

_NODES_A_CYCLE, _LEAST_NODES, _LEAST_WITH_MISMATCH = 2, 360, 1440
_RAYS_IN_THE_BEAM, _DEGREES_IN_FRONT, _DEGREES_BEHIND = 96, 1.5, 6.0
# What is left out holds under this share of the clutter, and of one noise eigenvalue.
_NEGLIGIBLE_SHARE, _NEGLIGIBLE_EIGENVALUE = 1e-5, 1e-2
# The least cos(depression) for the even grid: a ring must span many of its nodes, and over terrain
# the steering angle must follow from the azimuth with little help from the height.
_FLAT_ENOUGH, _FLAT_ENOUGH_ON_TERRAIN = 0.25, 0.97
_MOST_TABLE_VALUES = 2**25
_AIMS = 5


class Nodes(NamedTuple):
    """``azimuths``, in degrees, are None for nodes on the even grid of sines that gates share."""

    sines: FloatArray
    dopplers: FloatArray
    powers: FloatArray
    azimuths: FloatArray | None = None


def cycles_a_sine(s: SiteParameters) -> float:
    """How far the phase turns across channels and pulses, as sin θ grows by 1."""
    return (s.channels - 1) * s.spacing + (s.pulses - 1) * s.speed * doppler_per_speed(s)


def _nodes_a_radian(s: SiteParameters) -> float:
    """The transmit array counts too, and the element pattern as one more wavelength."""
    return _NODES_A_CYCLE * (cycles_a_sine(s) + (s.transmit_elements - 1) * s.spacing + 1)


def nodes_a_ring(s: SiteParameters) -> int:
    least = _LEAST_WITH_MISMATCH if s.mismatch else _LEAST_NODES
    return least * ceil(2 * pi * _nodes_a_radian(s) / least)


def check_work(s: SiteParameters, gates: int) -> None:
    """Refuse at once what could not be summed in the memory, or in an hour."""
    each = nodes_a_ring(s) * ceil(s.reach / s.ambiguous_range)
    remedy = "Use fewer pulses, or a lower carrier, platform speed or altitude"
    if each > MAX_NODES_A_GATE:
        raise InputError(
            f"The ground of one gate takes {each:,} points to sum, over all its range ambiguities, "
            f"and the limit is {MAX_NODES_A_GATE:,}. {remedy}."
        )
    if each * gates > MAX_NODES:
        raise InputError(
            f"{gates:,} gates of {each:,} points of ground are above the limit of {MAX_NODES:,} "
            f"points. {remedy}, or fewer gates."
        )


def ray_azimuths(s: SiteParameters) -> FloatArray:
    """From −180° to 180°."""
    low, high = geometry.beam_sector(s, 1.5)
    step = min((high - low) / _RAYS_IN_THE_BEAM, _DEGREES_IN_FRONT / 2)
    front, behind = (np.arange(-180, 180.1, x) for x in (_DEGREES_IN_FRONT, _DEGREES_BEHIND))
    # The rays of a narrow beam lie at whole steps, so that they are the same in any swath.
    step = _DEGREES_IN_FRONT / 2 ** round(np.log2(_DEGREES_IN_FRONT / max(step, 0.005)))
    inside = np.arange(np.ceil(low / step), high / step) * step
    return np.unique(np.concatenate([front[np.abs(front) <= 90], behind, inside]))


def rays_of(s: SiteParameters) -> Rays:
    """The terrain all around, as far as any gate reaches."""
    if s.elevation is None:
        return trace(s, np.zeros(1), 0)
    azimuths = ray_azimuths(s)
    last = 1e3 * s.far_km + s.gate_depth
    last += s.ambiguous_range * ((s.reach - 1e3 * s.near_km) // s.ambiguous_range)
    last = min(last, s.reach)
    key = (
        ("rays", s.elevation, azimuths.tobytes(), last, s.near_km, s.far_km, s.bandwidth),
        (s.latitude, s.longitude, s.altitude, s.heading - s.crab),
        (s.land_db, s.sea_state, s.polarization, s.frequency),
        geometry.beam_sector(s),
    )
    return CACHE.get(key, lambda: trace(s, azimuths, last))


@dataclass(frozen=True, eq=False)
class Clutter:
    """The ground of some gates. It holds no terrain, so it is light to send to a worker.

    Attributes
    ----------
    density : (gate, ring, ray), the power a radian, but for the patterns in azimuth. The rings
        are the gate's own range, and all that fold into it. One ray stands for the smooth earth.
    sine : the same shape, sin(depression).
    own : (gate,), the ring of each gate's own range.
    """

    s: SiteParameters
    azimuths: FloatArray
    density: FloatArray
    sine: FloatArray
    own: np.ndarray

    @classmethod
    def of(cls, s: SiteParameters, range_km: FloatArray) -> "Clutter":
        check_work(s, 1)
        rays, count = rays_of(s), ceil(max(s.reach, 1e3 * s.far_km + 1) / s.ambiguous_range)
        own, first = np.divmod(1e3 * range_km, s.ambiguous_range)
        if (values := len(first) * count * len(rays.azimuths)) > _MOST_TABLE_VALUES:
            raise InputError(
                f"These gates and their ambiguities hold {values:,} cells of terrain, and the "
                f"limit is {_MOST_TABLE_VALUES:,}. Ask for fewer ranges or training gates."
            )
        slant = np.maximum(first + s.ambiguous_range * np.arange(count)[:, None], 1e-3)
        sigma, height = rays.echoes(s, slant.ravel(), s.gate_depth)
        sine = geometry.depression_sine(s, slant.ravel(), height)
        density = sigma * unit_echo(s, slant.ravel()) * columns(s, sine)
        density[:, slant.ravel() > s.reach] = 0
        tables = (x.reshape(-1, *slant.shape).T.copy() for x in (density, sine))
        bare = replace(s, terrain="smooth", tile=None) if s.tile else s
        return cls(bare, rays.azimuths, next(tables), next(tables), own.astype(int))

    def own_sine(self, gate: int, azimuth: FloatArray | float) -> FloatArray:
        """sin(depression) of the gate's own ground."""
        return np.interp(azimuth, self.azimuths, self.sine[gate, self.own[gate]])

    def own_level(self, gate: int, azimuth: FloatArray | float) -> FloatArray:
        """cos(depression) of the same."""
        return geometry.cosine(self.own_sine(gate, azimuth))

    def on_the_cone(self, gate: int, angle: float) -> tuple[float, float]:
        """cos(depression) and azimuth of the gate's own ground nearest to a steering angle."""
        cone, level, tried = sin(radians(angle)), float(self.own_level(gate, angle)), []
        for _ in range(_AIMS):  # On a slope, each step meets ground of another height.
            sine = min(max(cone / max(level, 1e-9), -1), 1)
            level = float(self.own_level(gate, azimuth := degrees(asin(sine))))
            tried.append((miss := abs(level * sine - cone), level, azimuth))
            if miss < 1e-4:
                break
        return min(tried)[1:]

    def ridge(self, gate: int, angle: float) -> float:
        """The Doppler of that ground, not yet wrapped."""
        return float(geometry.ridge_doppler(self.s, self.on_the_cone(gate, angle)[0], angle))

    def is_outshone(self, gate: int, angle: float) -> bool:
        """Whether the ground that folds in at this angle is brighter than the gate's own."""
        ray = np.abs(self.azimuths - self.on_the_cone(gate, angle)[1]).argmin()
        rings = self.density[gate, :, ray]
        return bool(rings.sum() > 2 * rings[self.own[gate]])

    def nodes(self, gate: int) -> Nodes:
        lit = self.density[gate].any(axis=-1)
        density, level = self.density[gate, lit], geometry.cosine(self.sine[gate, lit])
        least = _FLAT_ENOUGH if len(self.azimuths) == 1 else _FLAT_ENOUGH_ON_TERRAIN
        shared = not (self.s.crab or self.s.mismatch) and level.min(initial=1) > least
        nodes = self._on_the_grid(density, level) if shared else self._around(density, level)
        if (span := self.s.p * nodes.powers.sum()) > MAX_DYNAMIC_RANGE:
            raise InputError(
                f"The clutter of a gate is {to_db(span):.0f} dB above the noise after integration, "
                f"and double precision holds {to_db(MAX_DYNAMIC_RANGE):.0f} dB. Lower the power."
            )
        return nodes

    def _around(self, density: FloatArray, level: FloatArray) -> Nodes:
        """Evenly spaced in azimuth, on each ring."""
        s, (azimuths, across, along, pattern) = self.s, self._circle
        if len(self.azimuths) > 1:
            density, level = (
                np.reshape(
                    [np.interp(azimuths, self.azimuths, x) for x in rings], (-1, len(across))
                )
                for rings in (density, level)
            )
        sines = level * across
        powers = density * pattern * beam(s, sines)
        kept = powers * powers.size > self._negligible(powers.sum())
        everywhere = np.broadcast_to(azimuths, kept.shape)
        return Nodes(sines[kept], (level * along)[kept], powers[kept], everywhere[kept])

    @cached_property
    def _circle(self) -> tuple[FloatArray, ...]:
        count = nodes_a_ring(self.s)
        azimuths = (np.arange(count) + 0.5) * 360 / count - 180
        turn, along = np.radians(azimuths), geometry.ground_doppler(self.s, 1, azimuths)
        return azimuths, np.sin(turn), along, elements(np.cos(turn)) * 2 * pi / count

    def _on_the_grid(self, density: FloatArray, level: FloatArray) -> Nodes:
        """With no crab, sin θ alone fixes a steering vector, whatever its ring or its side."""
        sines, dopplers, pattern = self.grid
        powers, whole_beam = np.zeros(len(sines)), pattern.sum()
        for rays, across, gain in self._sides:
            least = self._negligible(float(powers @ pattern)) / max(len(density), 1)
            for values, levels in zip(gain * density[:, rays], level[:, rays], strict=True):
                if (values / levels).max() * whole_beam <= least:
                    continue
                # Two real columns cost one search.
                both = (values + 1j) / levels
                if len(rays) > 1:
                    both = np.interp(sines, np.maximum.accumulate(levels * across), both)
                squared = np.maximum(1 - (sines * both.imag) ** 2, 0)
                # cos⁴φ·dφ, where d(sin θ) = cos(depression)·cos φ·dφ.
                powers += both.real * squared * np.sqrt(squared)
        return Nodes(sines, dopplers, powers * pattern)

    def _negligible(self, total: float) -> float:
        return min(_NEGLIGIBLE_SHARE * total, _NEGLIGIBLE_EIGENVALUE / self.s.p)

    @cached_property
    def _sides(self) -> list[tuple[np.ndarray, FloatArray, float]]:
        """In front and behind: the rays in order of sin φ, that sine, and the elements' gain."""
        turn, sides = np.radians(self.azimuths), []
        for facing in (1.0, -1.0):
            on_side = (facing * np.cos(turn) > -1e-9) & (self.azimuths < 180) | (len(turn) == 1)
            rays = np.flatnonzero(on_side)[np.argsort(np.sin(turn[on_side]))]
            sides.append((rays, np.sin(turn[rays]), float(elements(facing))))
        return sides

    @cached_property
    def grid(self) -> tuple[FloatArray, ...]:
        """The even grid: its sines, their Dopplers, and the transmit beam times the step."""
        half = max(ceil(_nodes_a_radian(self.s)), _LEAST_NODES)
        sines = np.arange(-half, half + 1) / half
        slope = self.s.speed * doppler_per_speed(self.s)
        return sines, slope * sines, beam(self.s, sines) / half
