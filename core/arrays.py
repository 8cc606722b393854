"""Array types, and the conversion between ratios and decibels."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
ComplexArray = NDArray[np.complex128]


def to_db(ratio: Any) -> Any:
    """A power ratio (number, array or DataArray) in decibels. Zero gives a finite value."""
    return 10 * np.log10(np.maximum(ratio, np.finfo(float).tiny))


def from_db(decibels: Any) -> Any:
    """Decibels (number, array or DataArray) as a power ratio."""
    return 10 ** (decibels / 10)


def power(amplitude: Any) -> Any:
    """|amplitude|², without the square root that ``abs`` would take."""
    return amplitude.real**2 + amplitude.imag**2
