"""Faults in the samples that would spoil an estimate, each with its cause and a way on."""

import numpy as np
import xarray as xr

from ..errors import InputError
from ..units import ComplexArray, power
from .selection import describe_indices

# Under this share of the strongest one's power, a channel is lost in rounding errors.
_DEAD = 1e-15
_DUPLICATE = 1e-12
# Powers of such samples, summed and squared, must stay inside the range of a double.
_LARGEST = 1e60
_LEAST_LOST, _FEW_ZEROS = 16, 0.25


def sound_gates(cube: xr.DataArray, drop: bool) -> tuple[xr.DataArray, list[str]]:
    """The cube without its NaN and empty gates if ``drop``, and a warning about them."""
    finite = np.isfinite(cube.values)
    broken = ~finite.all(axis=(0, 1))
    if broken.all():
        for axis, others in (("channel", (1, 2)), ("pulse", (0, 2))):
            if (good := finite.all(axis=others)).any():
                raise InputError(
                    f"Every gate holds NaN or infinity, in {axis} {_labels(cube, axis, ~good)}. "
                    f"Keep the rest with --{axis}s {describe_indices(cube[axis].values[good])}."
                )
        raise InputError("Every gate holds NaN or infinity. Check the file, and its sample type.")
    if broken.any() and not drop:
        raise InputError(
            f"{broken.sum()} of {broken.size} gates are missing data, NaN or infinity "
            f"(gate {_labels(cube, 'range', broken)}). "
            "Leave them out with --drop-bad-gates, or choose others with --gates."
        )
    empty = ~cube.values.any(axis=(0, 1))
    bad = broken | empty
    if bad.all():
        raise InputError("The samples are all zeros. Check the variable, frame and gates chosen.")
    if not bad.any():
        return cube, []
    which = f"{bad.sum()} of {bad.size} gates (gate {_labels(cube, 'range', bad)})"
    if drop:
        return cube.isel(range=~bad), [
            f"Left out {which}, which held missing data, NaN, infinity or only zeros."
        ]
    return cube, [f"{which} hold only zeros, and bias the noise power: give --drop-bad-gates."]


def lost_packets(values: ComplexArray) -> np.ndarray:
    """Where a capture card wrote zeros for what it did not get, by (channel, pulse).

    A run of zeros that every pulse has is padding or blanking, and a dead channel is no loss.
    """
    found = np.zeros(values.shape[:2], bool)
    run = min(_LEAST_LOST, values.shape[2])
    zeros = stray = 0
    for rows, lost in zip(values, found, strict=True):
        if (is_zero := rows == 0).any():
            is_zero &= ~is_zero.all(axis=0)
            count = np.pad(np.cumsum(is_zero, axis=1), ((0, 0), (1, 0)))
            lost[:] = (count[:, run:] - count[:, :-run] == run).any(axis=1)
            zeros += is_zero[~lost].sum()
        stray += (~lost).sum() * values.shape[2]
    # Among counts that are often zero, such a run is chance.
    return found & (run > 4 and zeros < _FEW_ZEROS * stray)


def check_samples(cube: xr.DataArray) -> None:
    """Refuse a cube whose scale is absurd, or with a dead or duplicated channel or pulse."""
    largest = max(np.abs(channel).max() for channel in cube.values)
    if not 1 / _LARGEST < largest < _LARGEST:
        raise InputError(
            f"The largest sample is {largest:.1e}, which no receiver gives. "
            "Check the sample type and byte order, or rescale the data."
        )
    for axis, slabs in (("channel", cube.values), ("pulse", cube.values.swapaxes(0, 1))):
        products = _inner_products(slabs)
        energy = products.diagonal().real
        labels = cube[axis].values
        bad = energy <= _DEAD * energy.max()
        cause = f"{axis.capitalize()} {_labels(cube, axis, bad)} is dead (it holds no signal)"
        # Two that have had their mean taken out are each other's negative, and no duplicates.
        has_no_mean = len(slabs) == 2 and products.sum().real <= _DUPLICATE * energy.sum()
        if not bad.any() and slabs[0].size > 1 and not has_no_mean:
            alike = np.triu(power(products) > (1 - _DUPLICATE) * np.outer(energy, energy), 1)
            bad = alike.any(axis=0)
            first, second = np.argwhere(alike)[0] if bad.any() else (0, 0)
            cause = f"{axis.capitalize()} {labels[second]} duplicates {axis} {labels[first]}"
        if bad.any():
            raise InputError(
                f"{cause}, so the covariance is singular. "
                f"Keep the rest with --{axis}s {describe_indices(labels[~bad])}."
            )


def _inner_products(slabs: ComplexArray) -> ComplexArray:
    """Inner products between the entries of the first axis, without a copy of the whole."""
    return sum(rows @ rows.conj().T for rows in slabs.swapaxes(0, 1))  # type: ignore[return-value]


def _labels(cube: xr.DataArray, axis: str, chosen: np.ndarray) -> str:
    return describe_indices(cube[axis].values[chosen], most_runs=6)
