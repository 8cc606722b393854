"""The validated values of a scenario's fields. ``fields.py`` gives their meaning and bounds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..aperture import Aperture
from ..errors import InputError
from ..limits import MAX_DIMENSION
from ..specs import Spec
from .fields import FIELDS, GROUPS, Discrete, Jammer


@dataclass(frozen=True, kw_only=True)
class RadarParameters:
    """What a scenario and a site share. The defaults belong to format 1 of both their files."""

    title: str = ""
    pfa: float = 1e-4
    seed: int = 0

    channels: int = 8
    pulses: int = 16
    frequency: float = 1e9
    prf: float = 1000.0
    speed: float = 75.0
    spacing: float = 0.5
    crab: float = 0.0
    look_angle: float = 0.0
    transmit_elements: int = 8
    mismatch: float = 0.0
    pulse_phase: float = 0.0
    pulse_gain_db: float = 0.0

    terrain_seed: int = 0
    clutter_motion: float = 0.0
    jammers: tuple[Jammer, ...] = ()

    loss: str = "stein"
    forward_backward: bool = False
    loading_db: float = 5.0
    window: int = 0
    swerling: int = 0

    def _check(self, fields: Mapping[str, Spec]) -> None:
        for name, spec in fields.items():
            object.__setattr__(self, name, spec.check(name, getattr(self, name)))
        if self.p > MAX_DIMENSION:
            raise InputError(
                f"p = channels × pulses = {self.p} is above the limit of {MAX_DIMENSION}. "
                "Use fewer channels or pulses."
            )

    @property
    def p(self) -> int:
        return self.channels * self.pulses

    @property
    def aperture(self) -> Aperture:
        return Aperture.uniform(self.channels, self.pulses, self.spacing)


@dataclass(frozen=True, kw_only=True)
class Parameters(RadarParameters):
    """The defaults, a small radar in noise alone, belong to file format 1: files rely on them."""

    origin: str = "noise-only"

    n: int = 256
    noise_power: float = 1.0
    doppler: float = -0.2
    angle: float = 30.0
    snr_db: float = 12.0

    terrain: bool = False
    cnr_db: float = 30.0
    scene_width: float = 180.0
    patches: int = 181
    point_patches: bool = False
    texture_db: float = 0.0
    with_discretes: bool = False
    discretes: tuple[Discrete, ...] = ()
    spikes: tuple[float, ...] = ()
    reference_noise: float = 1.0

    heavy_tails: float = 0.0
    tails_cover_noise: bool = False
    gate_correlation: float = 0.0

    def __post_init__(self) -> None:
        self._check(FIELDS)
        if len(self.spikes) > self.p:
            raise InputError(
                f"{len(self.spikes)} spikes do not fit in p = {self.p} dimensions. "
                "List fewer spikes, or use more channels or pulses."
            )

    @property
    def gamma(self) -> float:
        return self.p / self.n

    @property
    def effective_n(self) -> int:
        """The sample count that the estimators see."""
        return 2 * self.n if self.forward_backward else self.n

    def values(self, *groups: str) -> tuple[Any, ...]:
        """The values of whole groups of fields, as a cache key.

        Returns
        -------
        A tuple.

        Example
        -------
        >>> Scenario(n=40).values("radar") == Scenario(n=50).values("radar")
        True
        """
        return tuple(getattr(self, name) for group in groups for name in GROUPS[group])
