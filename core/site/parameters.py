"""The validated values of a site's fields. ``fields.py`` gives their meaning and bounds."""

from dataclasses import dataclass, field
from math import floor, sqrt

import numpy as np

from ..errors import InputError
from ..limits import MAX_AMBIGUITIES, MAX_GATES
from ..scene.kinematics import SPEED_OF_LIGHT
from ..scene.parameters import RadarParameters
from ..terrain import Terrain, generated_coast, read_terrain
from ..units import FloatArray
from .fields import FIELDS, TERRAINS, Target

# Rays bend towards the ground, and are straight over an earth that is a third larger.
EARTH = 4 / 3 * 6_371_000.0


@dataclass(frozen=True, kw_only=True)
class SiteParameters(RadarParameters):
    """The defaults belong to file format 1: files rely on them.

    ``tile`` holds the heights of the file that ``terrain`` names. So a site is equal to another,
    and a cache key, by what the file holds, and it needs the file no more.
    """

    origin: str = "smooth-earth"

    latitude: float = 32.66
    longitude: float = -118.0
    altitude: float = 3000.0
    heading: float = 0.0

    near_km: float = 10.0
    far_km: float = 30.0
    peak_power: float = 1000.0
    pulse_length: float = 1e-5
    bandwidth: float = 5e6
    transmit_gain_db: float = 20.0
    receive_gain_db: float = 10.0
    noise_figure_db: float = 3.0
    system_loss_db: float = 4.0
    vertical_elements: int = 1
    tilt: float = 0.0
    polarization: str = "horizontal"

    terrain: str = "smooth"
    land_db: float = -15.0
    sea_state: float = 3.0
    targets: tuple[Target, ...] = ()

    tile: Terrain | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        self._check(FIELDS)
        if self.far_km < self.near_km:
            raise InputError(
                f"far_km is {self.far_km:g}, short of near_km, {self.near_km:g}. Change either."
            )
        if self.pulse_length * self.prf >= 1:
            raise InputError(
                f"A pulse_length of {self.pulse_length:g} s leaves no time to listen at a prf of "
                f"{self.prf:g} Hz. Shorten the pulse, or lower the pulse rate."
            )
        if self.gates > MAX_GATES:
            raise InputError(
                f"This swath has {self.gates:,} gates, and the limit is {MAX_GATES:,}. "
                "Bring near_km and far_km together, or lower the bandwidth."
            )
        if (rings := self.reach / self.ambiguous_range) > MAX_AMBIGUITIES:
            raise InputError(
                f"{rings:,.0f} range ambiguities fold into each gate, and the limit is "
                f"{MAX_AMBIGUITIES}. Lower the pulse rate or the altitude."
            )
        if self.terrain in TERRAINS:
            object.__setattr__(self, "tile", None)
        elif self.tile is None:
            object.__setattr__(self, "tile", read_terrain(self.terrain))

    @property
    def elevation(self) -> Terrain | None:
        """The ground's heights and water. None on the smooth earth."""
        return generated_coast(self.terrain_seed) if self.terrain == "coast" else self.tile

    @property
    def gate_depth(self) -> float:
        """In m."""
        return SPEED_OF_LIGHT / (2 * self.bandwidth)

    @property
    def gates(self) -> int:
        """How many there are, from ``near_km`` on."""
        return floor(1e3 * (self.far_km - self.near_km) / self.gate_depth + 1e-6) + 1

    @property
    def range_km(self) -> FloatArray:
        """The slant range of the middle of each gate."""
        return self.near_km + np.arange(self.gates) * self.gate_depth / 1e3

    @property
    def ambiguous_range(self) -> float:
        """In m."""
        return SPEED_OF_LIGHT / (2 * self.prf)

    @property
    def horizon(self) -> float:
        """The slant range to it at sea level, in m."""
        return sqrt(self.altitude * (2 * EARTH + self.altitude))

    @property
    def reach(self) -> float:
        """The slant range in m up to which ground counts. Hills may show beyond the horizon."""
        if self.terrain == "smooth":
            return self.horizon
        return max(self.horizon, 1e3 * self.far_km + self.gate_depth)
