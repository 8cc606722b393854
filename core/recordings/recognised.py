"""What a known layout, or a profile, adds to the user's options."""

from dataclasses import dataclass, field
from typing import Any

from .boards import Antennas
from .options import ReadingOptions
from .radar import Radar


@dataclass(frozen=True)
class Recognised:
    """The user's options with the gaps filled in, and what the file says about the radar.

    Attributes
    ----------
    spacing : the element spacing in wavelengths.
    delay, sample_rate : of the first gate in s, and of the gates in Hz.
    chirp : the pulse with which the recording has yet to be compressed.
    radar : in the place of what the usual names would give.
    attrs : for a covariance matrix, how much its snapshots held.
    frame_period : in s.
    """

    options: ReadingOptions
    notes: list[str] = field(default_factory=list)
    spacing: float | None = None
    delay: float | None = None
    sample_rate: float | None = None
    chirp: tuple[float, float, float] | None = None
    radar: Radar | None = None
    attrs: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    antennas: Antennas | None = None
    frame_period: float | None = None
