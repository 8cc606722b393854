"""What every result must say of its site: what is generated, assumed or left out."""

import numpy as np

from ..scene.kinematics import SPEED_OF_LIGHT
from ..units import FloatArray
from . import geometry
from .parameters import SiteParameters
from .radar_equation import SEA_CARRIERS
from .relief import HALF_POWER, surface

_STEEPEST_SEA = 60


def notes_on_site(s: SiteParameters) -> list[str]:
    notes, slant = list(s.elevation.notes if s.elevation else ()), 1e3 * s.range_km
    if s.tile:
        notes.append(
            f"Sidelobes and range ambiguities reach beyond {s.tile.label}. There its edge is "
            "continued, as level land or sea."
        )
    if s.elevation:
        notes += _on_the_sea(s)
    elif not s.altitude < slant[-1] or slant[0] > s.horizon:
        notes.append(
            f"No gate has ground of its own, which lies between {s.altitude / 1e3:.3g} km and the "
            f"horizon at {s.horizon / 1e3:.3g} km. Change near_km and far_km."
        )
    since, pulse = slant % s.ambiguous_range, SPEED_OF_LIGHT * s.pulse_length / 2
    heard = np.minimum(np.minimum(since, s.ambiguous_range - since) / pulse, 1)
    if (eclipsed := heard < 0.8).any():
        notes.append(
            f"At {_spans(s.range_km, eclipsed)} km, a fifth or more of an echo returns while the "
            "radar transmits. That loss is left out, so targets there are too strong."
        )
    fastest = max((target.speed for target in s.targets), default=0)
    return notes + on_range_walk(s, fastest)


def on_range_walk(s: SiteParameters, target_speed: float) -> list[str]:
    """Of an echo in the beam that closes at the ground's speed there, and this much more."""
    ground = s.speed * abs(np.sin(np.radians(s.look_angle + s.crab)))
    gates = (ground + abs(target_speed)) * (s.pulses - 1) / s.prf / s.gate_depth
    note = (
        "An echo may move by over half a gate during the pulses. It is kept in one gate, as if "
        "that walk were corrected, so an uncorrected radar would do worse."
    )
    return [note] * bool(gates > 0.5)


def _spans(range_km: FloatArray, chosen: np.ndarray) -> str:
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
    spans = [f"{range_km[first]:.1f} to {range_km[stop - 1]:.1f}" for first, stop in edges[:3]]
    return ", ".join(spans) + " and more" * (len(edges) > 3)


def _on_the_sea(s: SiteParameters) -> list[str]:
    assert s.elevation
    bearings = geometry.bearing_of(s, np.linspace(*geometry.beam_sector(s, HALF_POWER), 9))
    slant = 1e3 * np.linspace(s.near_km, s.far_km, 33)
    points = geometry.place(s, bearings, geometry.ground_distance(s, slant)[:, None])
    wet = surface(s.elevation, *points)[1].any(axis=1) & (slant > s.altitude)
    notes, (lowest, highest) = [], SEA_CARRIERS
    if wet.any() and not lowest <= s.frequency <= highest:
        notes.append(
            f"The sea's model holds from {lowest / 1e9:g} to {highest / 1e9:g} GHz, so its echo "
            "is taken as at the nearer end."
        )
    if (geometry.grazing_sine(s, slant[wet]) > np.sin(np.radians(_STEEPEST_SEA))).any():
        notes.append(f"The sea is seen more steeply than {_STEEPEST_SEA}°, where its model ends.")
    return notes
