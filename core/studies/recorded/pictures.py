"""Where a recording's power lies: over range and Doppler, and over angle and Doppler."""

from typing import Any

import numpy as np
import xarray as xr

from ...aperture import cosines_of, directions
from ...estimators.registry import fit, lookup
from ...estimators.result import Tuning
from ...estimators.shrinkage import median_fit
from ...results.datasets import ANGLES, axes, labelled
from ...steering_sets import SteeringGrid
from ...units import FloatArray, power
from .recording import Recording

_LEAST_BINS, _MOST_BINS = 64, 512
# Bins are subdivided only up to this many cells, or a small file could make a huge map.
_MOST_CELLS = 2**21
# The taper's main lobe is two bins wide on each side, so what stands still reaches this far.
_STILL_BINS = 2


def range_doppler(cube: Any) -> xr.Dataset:
    """``power(doppler, range)``: a Hann-tapered Doppler transform, averaged over the channels.

    Parameters
    ----------
    cube : (channel, pulse, range), as from ``load_cube``.

    Returns
    -------
    power : (doppler, range). White noise keeps its power.
    moving : the same after what stands still was taken out, sidelobes and all.
    mover : (doppler,), which Dopplers are clear of the zero-Doppler lobe.
    """
    recording = Recording.of(cube)
    pulses = np.array(recording.aperture.times)
    span = int(pulses[-1]) + 1
    dopplers = _dopplers(pulses, min(_LEAST_BINS, -(-_MOST_CELLS // len(recording.gates))))
    taper = np.sin(np.pi * (pulses + 1) / (span + 1)) ** 2
    transform = np.exp(-2j * np.pi * np.outer(dopplers, pulses)) * taper / np.linalg.norm(taper)
    mean, moving = np.zeros((2, len(dopplers), len(recording.gates)))
    for channel in recording.cube.values:
        mean += power(transform @ channel) / len(recording.cube)
        moving += power(transform @ (channel - taper @ channel / taper.sum())) / len(recording.cube)
    return xr.Dataset(
        {
            "power": labelled("doppler range", mean, "Power", "power"),
            "moving": labelled("doppler range", moving, "Power of what moves", "power"),
            "mover": labelled("doppler", np.abs(dopplers) * span >= _STILL_BINS, "Clear of zero"),
        },
        axes(doppler=dopplers) | recording.range_coords(),
        recording.provenance("range_doppler") | {"pulses": span},
    )


def strongest_mover(picture: xr.Dataset) -> dict[str, Any] | None:
    """The brightest peak of what moves.

    Parameters
    ----------
    picture : from ``range_doppler``.

    Returns
    -------
    Its ``gate``, ``doppler`` and ``doppler_bin``; ``None`` if no peak is clear of zero Doppler.
    """
    moving = picture["moving"]
    # The flank of slow clutter is no mover. A peak is, up to half a bin inside the lobe's edge.
    is_peak = (moving >= moving.roll(doppler=1)) & (moving >= moving.roll(doppler=-1))
    is_clear = abs(picture["doppler"]) * picture.attrs["pulses"] >= _STILL_BINS - 0.5
    moving = moving.where(is_peak & is_clear, 0)
    if not moving.any():
        return None
    cell = moving.isel(moving.argmax(...))
    doppler = float(cell["doppler"])
    bin_number = round(doppler * picture.attrs["pulses"])
    return {"gate": int(cell["range"]), "doppler": doppler, "doppler_bin": bin_number}


def angle_doppler(
    cube: Any, method: str = "shrinkage", tuning: Tuning | None = None, elevation: float = 0.0
) -> xr.Dataset:
    """``power(angle, doppler)``: the minimum-variance spectrum p/(aᴴR̄⁻¹a), over the noise.

    Parameters
    ----------
    cube : (channel, pulse, range), as from ``load_cube``.
    method : the estimator that gives R̄. Shrinkage stands in for one that forms none.
    elevation : of the cut, in degrees. The angles go right round where the array sees behind.

    Returns
    -------
    power : (angle, doppler). Where a mean was taken out, what went with it counts as noise.
    """
    recording = Recording.of(cube)
    aperture = recording.aperture
    method = method if lookup(method).has_covariance else "shrinkage"
    dopplers = _dopplers(np.array(aperture.times), max(_LEAST_BINS, 3 * aperture.times[-1] + 3))
    aperture.check_look(0, 0, elevation)
    angles = np.arange(-180.0, 181.0) if aperture.sees_behind else ANGLES
    looks = directions(cosines_of(angles, elevation))
    estimate = fit(recording.training(method), method, tuning)
    noise = estimate.noise_power or median_fit(recording.spectrum)[1]
    grid = SteeringGrid(aperture, looks, dopplers, recording.basis(method))
    signal = estimate.response(grid).signal * noise
    if (space := recording.space) and estimate.spectrum:
        # What was taken out counts as noise, or it would show as endless power.
        sides = (
            (space.spatial, aperture.spatial(looks)),
            (space.temporal, aperture.temporal(dopplers)),
        )
        kept = (power(basis.T @ x).sum(axis=0) for basis, x in sides)
        signal = signal + (1 - estimate.inverse.rest * noise) * (grid.norm - np.outer(*kept))
    spectrum = grid.norm / signal
    return xr.Dataset(
        {"power": labelled("angle doppler", spectrum, "Power over the noise")},
        axes(angle=angles, doppler=dopplers),
        recording.provenance("angle_doppler")
        | {"estimator": method, "channels": aperture.channels, "pulses": aperture.pulses}
        | {"elevation": elevation},
    )


def _dopplers(pulses: np.ndarray, least: int = _LEAST_BINS) -> FloatArray:
    """The FFT's own bins, subdivided for a short train."""
    span = int(pulses[-1]) + 1
    bins = min(span * -(-least // span), _MOST_BINS)
    return (np.arange(bins) - bins // 2) / bins
