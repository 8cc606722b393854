"""Signed 16-bit converter counts that were stored as unsigned numbers."""

import numpy as np

from ..errors import InputError

_SPAN = 2**16


def _are_counts(values: np.ndarray, least: int) -> bool:
    return all(
        not np.any((part < least) | (part >= _SPAN) | (abs(part - np.rint(part)) > 0))
        for part in (values.real, values.imag)
    )


def restore_sign(cube: np.ndarray) -> None:
    """Turn 32768..65535 into −32768..−1, in place and in both parts."""
    if not _are_counts(cube, -_SPAN // 2):
        raise InputError(
            "--as-int16 is for whole 16-bit counts (0 to 65535), and these values are not. "
            "Leave it out."
        )
    for part in (cube.real, cube.imag):
        part[part >= _SPAN // 2] -= _SPAN


def unsigned_warning(cube: np.ndarray) -> list[str]:
    """A warning where the first channel's counts crowd both ends of the unsigned range."""
    values = cube[0]
    high = np.mean(values.real >= _SPAN * 3 / 4)
    if high < 0.1 or np.mean(values.real < _SPAN / 4) < 0.1 or not _are_counts(values, 0):
        return []
    wrapped = np.mean([part >= _SPAN / 2 for part in (cube.real, cube.imag)])
    return [
        f"The values look like signed 16-bit counts stored unsigned "
        f"({wrapped:.0%} exceed 32767). If so, give --as-int16."
    ]
