"""The scenario: one frozen, validated, seeded description of a radar, its scene and its target."""

from dataclasses import dataclass
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from ..errors import InputError, unknown_name
from ..limits import MAX_DIMENSION
from ..specs import Number
from ..units import ComplexArray
from .fields import FIELDS
from .interference import interference_of
from .migration import unstated_point_patches
from .parameters import Parameters
from .presets import preset_values
from .toml_format import SCENARIO_FILE, read_file, write_file

GAMMA = Number(
    "Ratio γ = p/n", "Dimensions per sample. Moving it moves n.", 1e-6, MAX_DIMENSION / 2
)


@dataclass(frozen=True, kw_only=True)
class Scenario(Parameters):
    """Start from ``Scenario.preset``, and change fields with ``replace``.

    Example
    -------
    >>> Scenario.preset("ward").replace(channels=4, n=144).gamma
    0.5
    """

    @staticmethod
    def preset(name: str = "coastal") -> "Scenario":
        """``coastal``, ``paper``, ``ward``, ``textbook`` or ``noise-only``.

        Returns
        -------
        That scenario.

        Example
        -------
        >>> Scenario.preset("ward").p
        324
        """
        return _read_preset(SCENARIO_FILE.check_preset(name))

    def replace(self, **changes: Any) -> "Scenario":
        """A copy with these fields changed. ``gamma`` is accepted too, and sets n.

        Returns
        -------
        The checked copy.

        Example
        -------
        >>> Scenario.preset("textbook").replace(gamma=0.25).n
        512
        """
        for name in changes.keys() - FIELDS.keys() - {"gamma"}:
            raise unknown_name("scenario field", name, FIELDS)
        if "gamma" not in changes:
            return Scenario(**(vars(self) | changes))
        if "n" in changes:
            raise InputError("gamma is p/n, so give either n or gamma.")
        gamma = GAMMA.check("gamma", changes.pop("gamma"))
        changed = self.replace(**changes)
        return changed.replace(n=round(changed.p / gamma))

    def covariance(self) -> ComplexArray:
        """The true clutter-plus-noise covariance R, (p, p).

        Returns
        -------
        The matrix, with row channel·pulses + pulse.

        Example
        -------
        >>> Scenario.preset("textbook").covariance().shape
        (128, 128)
        """
        return interference_of(self).covariance(self.noise_power)

    def to_toml(self) -> str:
        """The scenario as its file would hold it.

        Returns
        -------
        The text, which ``from_toml`` reads.

        Example
        -------
        >>> "pulses = 16" in Scenario.preset("textbook").to_toml()
        True
        """
        return SCENARIO_FILE.write(vars(self))

    @staticmethod
    def from_toml(content: str | bytes, source: str = "The scenario") -> "Scenario":
        """Fields that the text leaves out come from its ``preset``, if it names one.

        Returns
        -------
        The checked scenario.

        Example
        -------
        >>> Scenario.from_toml('preset = "ward"').channels
        18
        """
        try:
            values = SCENARIO_FILE.read(content)
            start = Scenario.preset(values.pop("origin")) if "origin" in values else Scenario()
            s = start.replace(**values)
            return (
                s
                if "point_patches" in values
                else s.replace(point_patches=unstated_point_patches(s))
            )
        except InputError as error:
            raise InputError(f"{source}: {error}") from None

    def save(self, path: str | PathLike[str]) -> None:
        """Write a scenario file, in TOML.

        Returns
        -------
        None.

        Example
        -------
        >>> Scenario.preset("textbook").save("mine.toml")
        """
        write_file(path, self.to_toml())

    @staticmethod
    def load(path: str | PathLike[str]) -> "Scenario":
        """Read a scenario file.

        Returns
        -------
        The checked scenario.

        Example
        -------
        >>> Scenario.preset("textbook").save("mine.toml")
        >>> Scenario.load("mine.toml").p
        128
        """
        return Scenario.from_toml(read_file(path), Path(path).name)


@cache
def _read_preset(name: str) -> Scenario:
    return Scenario(**preset_values(name))
