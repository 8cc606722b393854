"""From a user's snapshots to an estimate, with a named cause for data that cannot give one."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from math import sqrt
from numbers import Integral
from typing import Any

import numpy as np
import xarray as xr

from ..aperture import HALF_WAVE, PHYSICAL, Aperture, with_mirror_image
from ..errors import InputError
from ..limits import MAX_DIMENSION, MAX_SAMPLES
from ..units import ComplexArray, FloatArray
from .fitted import Fit
from .registry import all_spectral, fit, fit_spectrum, select
from .result import Tuning
from .sample_space import discounted, independent_share, spanned_space
from .spectrum import Spectrum
from .training import Training

CUBE_AXES = ("channel", "pulse", "range")
_PLACE = ("across", "up", "forward")


def estimate(
    snapshots: Any,
    method: str = "shrinkage",
    *,
    loss: str = Tuning.loss,
    forward_backward: bool = False,
    loading_db: float = Tuning.loading_db,
    channels: int | None = None,
    window: int | None = None,
) -> Fit:
    """Estimate the clutter-plus-noise covariance from training snapshots. No mean is removed.

    A cube whose mean over pulses or channels was taken out is fitted in the space that it has,
    and one from a windowed range FFT with its effective n.

    Parameters
    ----------
    snapshots : (p, n) array, one snapshot a column, or a cube (channel, pulse, range).
    method : an estimator's name.
    loss : what the shrinkage methods minimise; see ``shrinker``.
    forward_backward : also train on each snapshot reversed and conjugated, which doubles the
        effective n. It holds for a calibrated array that, like its pulses, is its own mirror image.
    loading_db : the diagonal load, over the noise power.
    channels : for a (p, n) array, whose row is channel·pulses + pulse. The methods that use the
        space-time structure need it; a cube brings its own.
    window : the adjacent pulses that ``shrinkage-stationary`` learns from. By default it chooses
        them from the data; the estimate's ``window`` says how many.

    Returns
    -------
    An estimate with ``eigenvalues`` (p,), ``rank``, ``noise_power``, ``warnings``, ``matrix()``
    and ``solve(b)``. What a method cannot give is None, and one that forms no covariance refuses
    the last two. Given a cube or ``channels``, each has
    ``weights(angle, doppler, elevation=0)``.

    Example
    -------
    >>> snapshots = np.random.default_rng(0).standard_normal((16, 2 * 64)).view(complex)
    >>> snapshots[:4] += 5 * snapshots[0]
    >>> estimate(snapshots).rank
    1
    """
    tuning = Tuning.checked(loss, loading_db, window)
    matrix = snapshot_matrix(snapshots)
    p, n = matrix.shape
    select([method], p, 2 * n if forward_backward else n)
    aperture, share, space = aperture_of(snapshots, p, channels), 1.0, None
    if forward_backward and aperture and not aperture.is_own_mirror_image:
        raise InputError(
            "Forward-backward averaging needs channels and pulses that are their own mirror "
            "image, and these are not. Leave it off, or select a symmetric set."
        )
    if _is_cube(snapshots):
        share = independent_share(
            snapshots["range"].values, snapshots.attrs.get("gate_correlation", ())
        )
    if aperture and np.ndim(snapshots) == 3 and all_spectral([method]):
        space = spanned_space(matrix.reshape(aperture.channels, -1, n))
    if space is None:
        return fit(training_of(matrix, aperture, forward_backward, share), method, tuning)
    reduced = space.reduce(with_mirror_image(matrix) if forward_backward else matrix)
    spectrum = training_of(reduced, share=share).spectrum
    spectrum.real |= forward_backward
    lifted = space.lift_estimate(fit_spectrum(spectrum, method, tuning))
    return replace(lifted, training=Training.of_spectrum(lifted.spectrum, aperture, PHYSICAL))


def _is_cube(snapshots: Any) -> bool:
    return isinstance(snapshots, xr.DataArray) and set(snapshots.dims) == set(CUBE_AXES)


def aperture_of(snapshots: Any, p: int, channels: int | None = None) -> Aperture | None:
    """A cube's own, whose labels show the channels and pulses that were left out."""
    if channels is not None and not (
        isinstance(channels, Integral) and channels > 0 and p % channels == 0
    ):
        raise InputError(f"channels must be a whole number that divides p = {p}, not {channels!r}.")
    if np.ndim(snapshots) == 2:
        return None if channels is None else Aperture.uniform(channels, p // channels)
    if _is_cube(snapshots):
        aperture = _own_aperture(snapshots)
    else:
        aperture = Aperture.uniform(*np.shape(snapshots)[:2])
    if channels not in (None, aperture.channels):
        raise InputError(f"This cube has {aperture.channels} channels, not {channels}.")
    return aperture


def _own_aperture(cube: xr.DataArray) -> Aperture:
    """Its coordinates place the channels. Without them they lie on a line."""
    elements, times = (_positions(cube[axis].values) for axis in CUBE_AXES[:2])
    late = _by_channel(cube, "time_offset")
    offsets = tuple(late.tolist()) if np.ptp(late) else ()
    if not states_geometry(cube):
        spacing = float(cube.attrs.get("element_spacing", HALF_WAVE))
        return replace(Aperture.line(elements, times, spacing), offsets=offsets)
    return Aperture.at(np.column_stack([_by_channel(cube, x) for x in _PLACE]), times, offsets)


def states_geometry(cube: xr.DataArray) -> bool:
    return any(name in cube.coords for name in _PLACE)


def _by_channel(cube: xr.DataArray, name: str) -> FloatArray:
    values = cube.coords.get(name, xr.DataArray(0.0))
    is_real = values.dtype.kind in "iuf" and set(values.dims) <= {"channel"}
    if not (is_real and np.isfinite(values).all()):
        raise InputError(f"The cube's coordinate {name} must be one finite number a channel.")
    return np.broadcast_to(values.values.astype(float), cube.sizes["channel"])


def _positions(labels: np.ndarray) -> tuple[int, ...]:
    counts = labels.dtype.kind in "iu" and bool(np.all(labels[1:] > labels[:-1]))
    return tuple((labels - labels[0]).tolist() if counts else range(len(labels)))


def snapshot_matrix(snapshots: Any) -> ComplexArray:
    """Checked snapshots as (p, n). A cube's row is channel·pulses + pulse, as in ``steering``."""
    if isinstance(snapshots, xr.DataArray) and snapshots.dims == ("row", "column"):
        raise InputError("This is a covariance matrix, not snapshots. Pass it to fit_recording.")
    if _is_cube(snapshots):
        snapshots = snapshots.transpose(*CUBE_AXES)
    try:
        data = np.asarray(snapshots)
    except ValueError:
        raise InputError("The snapshots have rows of different lengths. Pass an array.") from None
    if data.dtype.kind not in "iufc":
        raise InputError(f"Snapshots must be numbers, not {data.dtype.name}. Pass an array (p, n).")
    if data.ndim not in (2, 3) or not data.size:
        raise InputError(
            f"Snapshots must have shape (p, n) or (channel, pulse, range), not {data.shape}."
        )
    p, n = data.size // data.shape[-1], data.shape[-1]
    if p > MAX_DIMENSION:
        raise InputError(
            f"p = {p} is above the limit of {MAX_DIMENSION}. Select fewer channels or pulses, "
            "or transpose the array if its snapshots are rows."
        )
    if not 2 <= n <= MAX_SAMPLES:
        raise InputError(f"n = {n} snapshots: an estimate needs between 2 and {MAX_SAMPLES:,}.")
    data = data.reshape(p, n)
    _check_values(data)
    return data


def training_of(
    matrix: ComplexArray,
    aperture: Aperture | None = None,
    forward_backward: bool = False,
    share: float = 1.0,
) -> Training:
    """From checked snapshots (p, n). ``share`` is their effective number over n."""
    real = forward_backward or not (np.iscomplexobj(matrix) and matrix.imag.any())
    if forward_backward:
        matrix = with_mirror_image(matrix)
    return Training.of_snapshots(
        matrix, aperture, real=real, decompose=partial(_filled_spectrum, share=share)
    )


def _filled_spectrum(matrix: ComplexArray, real: bool, share: float) -> Spectrum:
    """The spectrum, refused if the snapshots' noise does not fill it."""
    p, n = matrix.shape
    spectrum = Spectrum.of_columns(matrix, real=real)
    by_chance = sqrt(n * spectrum.values.sum())
    if 2 < n <= p and np.linalg.norm(matrix.sum(axis=1, dtype=complex)) < 1e-5 * by_chance:
        # Their mean was taken out, which leaves one fewer.
        spectrum.n, spectrum.values[n - 1 :] = n - 1, 0
    spectrum = discounted(spectrum, share)
    values = spectrum.nonzero
    spanned = np.count_nonzero(values > values[0] * sqrt(spectrum.p) * np.finfo(float).eps)
    if spanned < len(values):
        raise InputError(
            f"The snapshots span only {spanned} of {len(values)} dimensions: a channel or a "
            "snapshot is duplicated or empty, or the data has no noise. Leave those out."
        )
    return spectrum


def _check_values(data: ComplexArray) -> None:
    spoiled = np.flatnonzero(~np.isfinite(data).all(axis=0))
    if len(spoiled):
        raise InputError(
            f"{len(spoiled)} of {data.shape[1]} snapshots hold NaN or infinite values, the first "
            f"at index {spoiled[0]}. Leave them out."
        )
    dead = np.flatnonzero(~data.any(axis=1))
    if len(dead) == len(data):
        raise InputError("The snapshots are all zeros. Check that this is the recorded array.")
    if len(dead):
        raise InputError(
            f"{len(dead)} of {len(data)} rows are all zeros, the first at index {dead[0]}: "
            "a dead channel or pulse. Leave it out."
        )
    peak = float(np.abs(data).max())
    if not 1e-70 < peak < 1e70:
        raise InputError(
            f"The largest sample is {peak:.3g}; powers of it overflow or vanish in double "
            "precision. Check the data type, or rescale the data."
        )
