"""A checked recording with its one eigendecomposition, which all its studies share."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from ...aperture import FLAT, PHYSICAL, Aperture, Basis
from ...errors import InputError
from ...estimators.from_data import CUBE_AXES, aperture_of, snapshot_matrix, training_of
from ...estimators.registry import all_spectral
from ...estimators.result import Tuning
from ...estimators.sample_space import SampleSpace, discounted, independent_share, spanned_space
from ...estimators.shrinkage import best_fit, floor_fit, median_fit, shrunk
from ...estimators.spectrum import Spectrum, is_thin
from ...estimators.training import Training
from ...limits import MAX_DIMENSION, MAX_SAMPLES
from ...linalg.eigensolvers import Known
from ...recordings import remarks
from ...recordings.faults import check_samples, sound_gates
from ...recordings.selection import describe_indices
from ...results.datasets import RESULT_FORMAT, labelled, versions
from ...scene.kinematics import SPEED_OF_LIGHT
from ...steering_sets import SteeringList
from ...units import ComplexArray, FloatArray, power
from .gate_statistics import gate_energy

# How a recording's studies report progress: (done, total). Raising from it stops them.
OnCount = Callable[[int, int], None]
# Of the largest singular value. A duplicate leaves about 1e-16.
_LEAST_SINGULAR = 1e-12


@dataclass(frozen=True, eq=False)
class Recording:
    """A cube, or a ready covariance matrix, that is fit to estimate from.

    Attributes
    ----------
    spectrum : its ``n`` is the effective number, where a range window correlates the gates.
    space : what the data spans, where a mean was taken out. The spectrum, ``snapshots`` and
        ``look`` are then in its coordinates, and ``lift`` leads back to (channel, pulse).
    """

    data: xr.DataArray
    spectrum: Spectrum
    space: SampleSpace | None = None

    @classmethod
    def of(cls, source: Any, max_dimension: int = MAX_DIMENSION) -> "Recording":
        """From what ``load_cube`` returns, or a plain (channel, pulse, range) array."""
        if isinstance(source, cls):
            return source
        if isinstance(source, xr.DataArray) and source.dims == ("row", "column"):
            _check_dimension(len(source), max_dimension, "Save a smaller matrix.")
            return cls(source, *_covariance_spectrum(source))
        cube = _labelled_cube(source)
        channels, pulses, gates = cube.shape
        axis, most = ("pulse", min(max_dimension // channels, 8))
        if not most:
            axis, most = "channel", max_dimension // pulses
        remedy = f"Keep fewer of the {channels} channels or {pulses} pulses"
        remedy += (
            f", as in --{axis}s {_first(cube, axis, most)}."
            if most
            else " with --channels and --pulses."
        )
        _check_dimension(channels * pulses, max_dimension, remedy)
        if gates > MAX_SAMPLES:
            raise InputError(
                f"n = {gates:,} is above the limit of {MAX_SAMPLES:,}. Keep fewer gates, as in "
                f"--gates {_first(cube, 'range', MAX_SAMPLES)}."
            )
        if gates < 2:
            raise InputError("There is only one range gate. Check --axes and --gates.")
        sound_gates(cube, drop=False)
        check_samples(cube)
        matrix, space = snapshot_matrix(cube), spanned_space(cube.values)
        share = independent_share(cube["range"].values, cube.attrs.get("gate_correlation", ()))
        if space:
            notes = "\n".join(dict.fromkeys([*remarks(cube, "notes"), space.note]))
            cube, matrix = (
                cube.assign_attrs(notes=notes, lost_dimensions=space.lost),
                space.reduce(matrix),
            )
        return cls(cube, _gate_spectrum(matrix, share), space)

    @property
    def has_gates(self) -> bool:
        return "range" in self.data.dims

    @property
    def cube(self) -> xr.DataArray:
        if not self.has_gates:
            raise InputError(
                "A covariance matrix has no range gates to work on. Open the samples themselves."
            )
        return self.data

    @cached_property
    def snapshots(self) -> ComplexArray:
        """Y, (p, n): one gate a column."""
        return self.reduce(self.cube.values.reshape(-1, len(self.gates)))

    @cached_property
    def whitened_energies(self) -> FloatArray:
        """yᴴR̄⁻¹y of each gate, which unlike total power weighs every direction alike.

        The first row is by shrinkage. Where the floor lies far under the median eigenvalue, that
        sees only clutter, and a second row is whitened down to the floor.
        """
        spectrum, y = self.spectrum, self.snapshots
        fits = [median_fit(spectrum), floor_fit(spectrum)]
        fits = fits[: 1 + (2 * fits[1][1] < fits[0][1])]
        rank = max(rank for rank, _ in fits)
        along, rows = power(spectrum.vectors(rank).conj().T @ y), []
        for rank, noise in fits:
            gains = 1 / shrunk(spectrum, rank, noise, Tuning.loss).eigenvalues[:rank]
            rows.append(gate_energy(y) / noise + (gains - 1 / noise) @ along[:rank])
        return np.maximum(rows, np.finfo(float).tiny)

    def reduce(self, x: ComplexArray) -> ComplexArray:
        """Vectors over (channel, pulse) in the coordinates of ``snapshots``."""
        return self.space.reduce(x) if self.space else x

    def lift(self, x: ComplexArray) -> ComplexArray:
        """The way back from ``reduce``."""
        return self.space.lift(x) if self.space else x

    @property
    def count(self) -> int:
        """The number of snapshots, whatever they are worth."""
        return len(self.gates) if self.has_gates else int(self.data.attrs["n"])

    @property
    def window_reach(self) -> int:
        """How many gates apart the range window still correlates them; 0 without one."""
        return np.size(self.data.attrs.get("gate_correlation", ()))

    @property
    def resolution(self) -> float:
        """Gates to a resolution cell, where a chirp was sampled faster than its bandwidth."""
        return float(self.data.attrs.get("resolution_gates", 1))

    @property
    def pulse_gates(self) -> int:
        """The chirp's length, which is how far its range sidelobes reach; 0 without one."""
        return int(self.data.attrs.get("pulse_gates", 0))

    @cached_property
    def independent_share(self) -> float:
        """The effective n over n, as far as the range window goes."""
        return independent_share(self.gates, self.data.attrs.get("gate_correlation", ()))

    @cached_property
    def independent_spectrum(self) -> Spectrum:
        """That of gates so far apart that the range window does not correlate them."""
        step = self.window_reach + 1
        if step == 1 or self.count <= 2 * step:
            return self.spectrum
        apart = Spectrum.of_columns(self.snapshots[:, ::step], real=self.spectrum.real)
        return apart if apart.nonzero[-1] > 0 else self.spectrum

    @property
    def cell_share(self) -> float:
        """The same, where an oversampled chirp counts too."""
        return self.independent_share / self.resolution

    @cached_property
    def gates(self) -> np.ndarray:
        """Each snapshot's gate number in the file."""
        return self.cube["range"].values

    @cached_property
    def aperture(self) -> Aperture:
        """The channels and pulses that were left out leave gaps in it."""
        channels, pulses, _ = self.cube.shape
        aperture = aperture_of(self.cube, channels * pulses)
        assert aperture is not None
        return aperture

    def basis(self, method: str) -> Basis:
        """The coordinates that a method works in. Only a spectral one can do with ``space``."""
        return self.space if self.space and all_spectral([method]) else PHYSICAL

    def gates_for(self, method: str) -> ComplexArray:
        """Y (p, n) in those coordinates."""
        return self._refilled if self.space and self.basis(method) is PHYSICAL else self.snapshots

    @cached_property
    def _refilled(self) -> ComplexArray:
        """Over (channel, pulse), with seeded noise at the floor where a mean was taken out.

        A method that cannot work in ``space`` would take those empty dimensions for the quietest
        place to listen, where no target is either.
        """
        values = self.cube.values.reshape(-1, self.count)
        noise = (
            np.random.default_rng(0).standard_normal((len(values), 2 * self.count)).view(complex)
        )
        noise = np.sqrt(2) * noise.real if self.spectrum.real else noise
        noise *= np.sqrt(best_fit(self.spectrum)[1] / 2)
        return values + noise - self.lift(self.reduce(noise))

    def steering(
        self, method: str, angle: float, doppler: float, elevation: float = 0.0
    ) -> SteeringList:
        self.look(angle, doppler, elevation)
        return SteeringList.at(self.aperture, angle, doppler, self.basis(method), elevation)

    def training(self, method: str, columns: np.ndarray | None = None) -> Training:
        """All gates, or those at these positions, for this method and others of its basis."""
        if not self.has_gates:
            return Training.of_spectrum(self.spectrum, basis=PHYSICAL)
        snapshots, real = self.gates_for(method), self.spectrum.real

        def decompose(chosen: ComplexArray, real: bool) -> Spectrum:
            if columns is None:
                return self.spectrum
            spectrum = Spectrum.of_columns(chosen, real=real)
            if spectrum.nonzero[-1] < len(chosen) * np.finfo(float).eps * spectrum.values[0]:
                spectrum = _by_singular_values(chosen, real)
            return discounted(spectrum, self.independent_share)

        chosen = snapshots if columns is None else snapshots[:, columns]
        return Training.of_snapshots(
            chosen, self.aperture, self.basis(method), real=real, decompose=decompose
        )

    def trainings(self, methods: Iterable[str], columns: np.ndarray) -> dict[str, Training]:
        """Methods of one basis share one eigendecomposition."""
        shared = {self.basis(name): self.training(name, columns) for name in methods}
        return {name: shared[self.basis(name)] for name in methods}

    @property
    def speed_per_doppler(self) -> float | None:
        """The closing m/s of one cycle per pulse, where the carrier and the PRF are known.

        That is λ·PRF/2, and negative for a beat signal, whose phase grows with the path.
        """
        sign = np.copysign(1, self.data.attrs.get("phase_sign", 1))
        frequency, prf = (self.data.attrs.get(name) for name in ("frequency", "prf"))
        return float(sign * SPEED_OF_LIGHT / frequency * prf / 2) if frequency and prf else None

    def range_walk(self, doppler: float) -> float:
        """The resolution cells that such a mover crosses during the pulses; 0 if not known."""
        frequency, ranges = self.data.attrs.get("frequency"), self.cube.coords.get("range_km")
        if not frequency or ranges is None or not (span := 1e3 * np.ptp(ranges.values)) > 0:
            return 0.0
        metres = abs(doppler) * self.aperture.times[-1] * SPEED_OF_LIGHT / frequency / 2
        return float(metres * np.ptp(self.gates) / span / self.resolution)

    def aim(self, angle: float | None, doppler: float | None) -> tuple[float, float]:
        """The angle and Doppler as given. One channel needs no angle, and one pulse no Doppler."""
        if angle is None and np.ptp(self.aperture.positions, axis=0)[::2].max() <= FLAT:
            angle = 0.0  # Nor does an upright line.
        needed = zip((angle, doppler), self.cube.shape, ("channel", "pulse"), strict=False)
        for value, count, axis in needed:
            if value is None and count > 1:
                what = (
                    "--angle in degrees" if axis == "channel" else "--doppler in cycles per pulse"
                )
                raise InputError(f"The recording has {count} {axis}s, so give {what}.")
        return 0.0 if angle is None else angle, 0.0 if doppler is None else doppler

    def look(self, angle: float, doppler: float, elevation: float = 0.0) -> ComplexArray:
        """The steering vector (p,) for the channels and pulses that were kept."""
        self.aperture.check_look(angle, doppler, elevation)
        if abs(doppler) > (most := max(self.aperture.doppler_period / 2, 0.5)) + 0.5:
            raise InputError(
                f"doppler is in cycles per pulse, from -{most:g} to {most:g}, not {doppler:g}. "
                "Divide a frequency in Hz by the PRF."
            )
        look = self.reduce(self.aperture.steering(angle, doppler, elevation)[:, 0])
        if self.space and power(look).mean() < 1e-12:
            raise InputError(
                f"{self.space.cause} was taken out, and with it all that lay at {angle:g} degrees "
                f"and Doppler {doppler:g}. Look elsewhere, or use the samples from before then."
            )
        return look

    def range_coords(self) -> dict[str, xr.Variable]:
        coords = {"range": labelled("range", self.gates, "Range gate")}
        if "range_km" in self.cube.coords:
            coords["range_km"] = labelled("range", self.cube["range_km"], "Range", "km")
        return coords

    def provenance(
        self, study: str, warnings: Sequence[str] = (), notes: Sequence[str] = ()
    ) -> dict[str, Any]:
        """The attributes of a result: its source, and what was assumed and found in reading it."""
        return {
            "study": study,
            "result_format": RESULT_FORMAT,
            "versions": versions(),
            "source": str(self.data.attrs.get("source", "")),
            "notes": "\n".join(dict.fromkeys([*remarks(self.data, "notes"), *notes])),
            "warnings": "\n".join(dict.fromkeys([*remarks(self.data, "warnings"), *warnings])),
        }


def _gate_spectrum(matrix: ComplexArray, share: float) -> Spectrum:
    """Near n = p the last few eigenvalues are tiny by chance, the more so under a range window.
    Beside a strong echo S loses them in rounding, while Y's singular values still hold them."""
    try:
        return training_of(matrix, share=share).spectrum
    except InputError:
        p, n = matrix.shape
        if not p / 2 < n < 2 * p or not np.isfinite(matrix).all():
            raise
        spectrum = _by_singular_values(matrix, real=not matrix.imag.any())
        values, eps = spectrum.nonzero / spectrum.values[0], np.finfo(float).eps
        if values[-1] < _LEAST_SINGULAR**2 or values[-max(len(values) // 8, 1)] < p * eps:
            raise
        return discounted(spectrum, share)


def _by_singular_values(snapshots: ComplexArray, real: bool) -> Spectrum:
    p, n = snapshots.shape
    vectors, singular, _ = np.linalg.svd(snapshots, full_matrices=n < p and not is_thin(p, n))
    solver = Known(np.pad(singular**2 / n, (0, p - len(singular))), vectors)
    return Spectrum(solver, n, real=real, snapshots=lambda: snapshots)


def _check_dimension(p: int, most: int, remedy: str) -> None:
    if p > most:
        raise InputError(f"p = {p} is above the limit of {most}. {remedy}")


def _first(cube: xr.DataArray, axis: str, count: int) -> str:
    labels = cube[axis].values
    text = describe_indices(labels[:count], most_runs=8)
    return f"{labels[0]}:{labels[0] + count}" if text.endswith("...") else text


def _labelled_cube(source: Any) -> xr.DataArray:
    if isinstance(source, xr.DataArray) and set(source.dims) == set(CUBE_AXES):
        cube = source.transpose(*CUBE_AXES)
    elif np.ndim(source) == 3:
        cube = xr.DataArray(np.asarray(source), dims=CUBE_AXES)
    else:
        raise InputError(
            f"A cube has the axes (channel, pulse, range), and this has shape {np.shape(source)}. "
            "Read it with load_cube."
        )
    if cube.dtype.kind not in "iufc" or not cube.size:
        raise InputError(f"A cube holds numbers, and this holds {cube.size} of {cube.dtype.name}.")
    for axis in CUBE_AXES:
        labels = cube[axis].values
        counts = labels.dtype.kind in "iu" and bool(np.all(labels[1:] > labels[:-1]))
        cube = cube.assign_coords({axis: labels.astype(int) if counts else np.arange(len(labels))})
    return cube.copy(deep=False, data=np.ascontiguousarray(cube.values, complex))


def _covariance_spectrum(matrix: xr.DataArray) -> tuple[Spectrum, SampleSpace | None]:
    n, inner, space = int(matrix.attrs["n"]), matrix.values, None
    if (dimensions := matrix.attrs.get("dimensions", len(inner))) < len(inner):
        space = SampleSpace(np.linalg.eigh(inner)[1][:, -dimensions:], np.eye(1), "A mean")
        inner = space.reduce(space.reduce(inner).conj().T)
    spectrum = Spectrum.of_covariance(inner, n, real=not matrix.values.imag.any())
    trace, total = np.trace(inner).real, spectrum.nonzero.sum()
    spectrum = discounted(spectrum, matrix.attrs.get("effective_n", n) / n)
    values = spectrum.nonzero
    if values[-1] <= values[0] * np.sqrt(spectrum.p) * np.finfo(float).eps:
        raise InputError(
            f"This matrix is singular or has negative eigenvalues, which a covariance of n = {n} "
            "noisy snapshots does not. Check n, look for a dead or duplicated channel, "
            "and save it in full precision."
        )
    if total < (1 - 1e-5) * trace:
        raise InputError(
            f"This matrix has a rank above n = {n}, so it was made from more snapshots than that. "
            "Correct --covariance."
        )
    return spectrum, space
