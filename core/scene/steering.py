"""Space-time steering vectors of a uniform linear array and a uniform pulse train."""

from math import isfinite
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import ComplexArray
from ..errors import InputError
from ..limits import MAX_DIMENSION


def steering(
    channels: int, pulses: int, angle: float, doppler: float, *, spacing: float = 0.5
) -> ComplexArray:
    """a = a_angle ⊗ a_doppler, (channels·pulses,), with entries of modulus 1.

    Parameters
    ----------
    angle : degrees from broadside.
    doppler : cycles per pulse, that is Doppler frequency over PRF.
    spacing : distance between elements, in wavelengths.
    """
    for name, count in (("channels", channels), ("pulses", pulses)):
        if not (isinstance(count, Integral) and 1 <= count <= MAX_DIMENSION):
            raise InputError(
                f"{name} must be a whole number from 1 to {MAX_DIMENSION}, not {count!r}."
            )
    for name, value in (("angle", angle), ("doppler", doppler), ("spacing", spacing)):
        if not (isinstance(value, Real) and isfinite(value)):
            raise InputError(f"{name} must be a finite number, not {value!r}.")
    if abs(angle) > 90:
        raise InputError(f"angle is in degrees from broadside, from -90 to 90, not {angle}.")
    return space_time(spatial(channels, [angle], spacing), temporal(pulses, [doppler]))[:, 0]


def spatial(channels: int, angle: ArrayLike, spacing: float = 0.5) -> ComplexArray:
    """exp(+j2π·spacing·i·sin θ), (channels, m), for m angles in degrees."""
    return temporal(channels, spacing * np.sin(np.radians(angle)))


def temporal(pulses: int, doppler: ArrayLike) -> ComplexArray:
    """exp(+j2πkf), (pulses, m), for m Dopplers in cycles per pulse."""
    return np.exp(2j * np.pi * np.outer(np.arange(pulses), np.asarray(doppler)))


def space_time(across: ComplexArray, along: ComplexArray) -> ComplexArray:
    """Column-by-column Kronecker product of spatial and temporal vectors, (p, m)."""
    return (across[:, None] * along[None]).reshape(len(across) * len(along), across.shape[1])
