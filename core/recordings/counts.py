"""Converter counts: where their zero is, and whether their sign was lost in storing them."""

import re

import numpy as np

from ..errors import InputError

_SPAN = 2**16
_WHOLE = re.compile(r"(u?)int(\d+)$")
_MOST_LOOKED_AT = 2**18
# Whole numbers of any type are taken for counts only from this many values and 8 bits up.
_LEAST_VALUES, _LEAST_MIDDLE = 64, 128
_NARROW = (10, 12, 14)


def _are_counts(values: np.ndarray, least: int, span: int = _SPAN) -> bool:
    return all(
        not np.any((part < least) | (part >= span) | (abs(part - np.rint(part)) > 0))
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


def extend_sign(cube: np.ndarray, bits: int) -> None:
    """Turn the upper half of counts of so many bits into negative numbers, in place."""
    span = 2**bits
    if not _are_counts(cube, -span // 2, span):
        raise InputError(
            f"These values are not whole counts of {bits} bits ({-span // 2} to {span - 1}). "
            "Change or leave out --bits, or check adcCfg in the profile."
        )
    for part in (cube.real, cube.imag):
        part[part >= span // 2] -= span


def _narrow_bits(counts: np.ndarray) -> int | None:
    """The width of signed counts whose upper bits were left zero.

    Such counts cross from the top of their range to the bottom, and keep away from its middle.
    """
    bits = int(counts.max()).bit_length()
    if counts.min() < 0 or bits not in _NARROW or counts.size < 4 * _LEAST_VALUES:
        return None
    place = counts / (2**bits - 1)
    low, high, middle = (np.mean(abs(place - at) < 1 / 32) for at in (0, 1, 0.5))
    is_clipped = np.mean((place == 0) | (place == 1)) > 0.6 * (low + high) and (
        np.mean(abs(place - 0.5) < 0.45) > 0.01
    )
    crosses = min(low, high) > 0.005 and middle < (low + high) / 20 and not is_clipped
    return bits if crosses or is_wrapped(counts, 0, 2**bits) else None


def is_wrapped(values: np.ndarray, least: int, span: int) -> bool:
    """Whether counts crowd both ends of their range, as they do under the wrong signedness.

    A full-scale tone still spends a third of its time in the middle half, and clipping piles up
    on the very ends.
    """
    place = (values - float(least)) / (span - 1)
    low, high = np.mean(place < 0.25), np.mean(place > 0.75)
    clipped = np.mean((place == 0) | (place == 1)) > 0.6 * (low + high) and 1 - low - high > 0.01
    return bool(min(low, high) >= 0.1 and low + high > 0.75 and not clipped)


def centre(cube: np.ndarray, kind: str, format_name: str) -> tuple[list[str], list[str]]:
    """Take the zero of unsigned counts off ``cube``, or give narrow ones their sign, in place.

    Parameters
    ----------
    kind : the stored type, as in ``Variable.kind``.
    format_name : a raw file's type is the user's word, and SigMF's is beyond doubt.

    Returns
    -------
    Notes on what was done, and warnings where the counts look wrapped.
    """
    parts = (cube.real, cube.imag) if cube.imag.any() else (cube.real,)
    step = cube.size // _MOST_LOOKED_AT | 1
    some = np.concatenate([part.flat[::step] for part in parts])
    some = some[np.isfinite(some)]
    if not some.size or abs(some).max() > 2**64 or np.any(some != np.rint(some)):
        return [], []
    match = _WHOLE.search(kind)
    unsigned, bits = (bool(match[1]), int(match[2])) if match else (False, 0)
    remedy = "give --dtype" if format_name == "raw I/Q" else "save them as"
    if format_name != "SigMF" and (narrow := _narrow_bits(some)):
        found = f"signed {narrow}-bit counts whose upper bits are zero"
        if unsigned or not bits or not _are_counts(cube, 0, 2**narrow):
            return [], [f"The values look like {found}. If so, give --bits {narrow}."]
        extend_sign(cube, narrow)
        return [f"Took the values as {found}, as --bits {narrow} does."], []
    if format_name != "SigMF" and (doubt := _doubt(some, unsigned, bits, remedy)):
        return [], [doubt]
    zero = _zero(some, unsigned, bits)
    if not zero:
        return [], []
    for part in parts:
        part -= zero
    return [f"The samples are unsigned, so {zero:.10g} was taken as zero."], []


def _doubt(counts: np.ndarray, unsigned: bool, bits: int, remedy: str) -> str:
    """A warning where the counts look as if they had the wrong signedness."""
    if counts.min() < 0:
        if bits and is_wrapped(counts, -(2 ** (bits - 1)), 2**bits):
            return (
                f"The values look like unsigned counts read as signed. If so, {remedy} uint{bits}."
            )
    elif counts.max() < _SPAN and is_wrapped(counts, 0, _SPAN):
        return (
            f"The values look like signed 16-bit counts stored unsigned "
            f"({np.mean(counts >= _SPAN / 2):.0%} exceed 32767). If so, give --as-int16."
        )
    elif unsigned and is_wrapped(counts, 0, 2**bits):
        return f"The values look like signed counts read as unsigned. If so, {remedy} int{bits}."
    return ""


def _zero(counts: np.ndarray, unsigned: bool, bits: int) -> float:
    """The middle of the converter's range, which may have fewer bits than its type."""
    mean, spread = float(counts.mean()), float(counts.std())
    if counts.min() < 0 or mean < 1 or not spread:
        return 0.0
    middle = 2.0 ** round(np.log2(mean))
    is_likely = unsigned or (counts.size >= _LEAST_VALUES and middle >= _LEAST_MIDDLE)
    is_near = abs(mean - middle) <= (0.2 if unsigned else 0.05) * middle
    if is_likely and is_near and counts.max() < 2 * middle:
        # Many converters, such as the RTL-SDR's, have their zero between two codes.
        error = spread / np.sqrt(counts.size)
        return middle - 0.5 * (error < 0.1 and abs(mean - (middle - 0.5)) < 0.25)
    if unsigned and counts.max() >= 2 ** (bits - 1) and mean > 2 ** (bits - 2):
        return 2.0 ** (bits - 1)
    return float(round(mean)) if unsigned and mean > 2 * spread else 0.0
