"""The range sidelobes of strong echoes, taken out of the gates that they reach.

A sidelobe is the echo's own snapshot, scaled. It would train the filters to null that echo, and
be listed as another. Its scale is measured in each gate, so the pulse's shape need not be known.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, percentile_filter

from ....estimators.fitted import Fit
from ....estimators.registry import fit
from ....estimators.shrinkage import floor_fit
from ....units import ComplexArray, FloatArray, power
from ..gate_statistics import gate_energy
from ..recording import Recording

_MOST_ECHOES, _ROUNDS = 16, 4
# Gates for each dimension, beyond which a fit gains little.
_ENOUGH = 12
# An echo tops the gates beside it by these factors, whitened or plain. The whitened energy that is
# left over then tells how sure it is.
_OVER_NEIGHBOURS, _PLAINLY, _MAY_BE, _SURELY = 5, 20, 30, 200
# A filter has learnt an echo if it passes that much less of it than of noise.
_NULLED = 3
# The upper quartile of a whitened background's power is 1.4. A peak tops that of its sidelobes.
_SPOILED, _PEAK = 4.0, 12.0
# These range windows end in a step, so that their sidelobes reach every gate.
_STEPPED = ("none", "hamming")

Solve = Callable[[ComplexArray], ComplexArray]


class Cleaned(NamedTuple):
    """``spoiled`` says which gates the sidelobes reached; ``echoes`` are columns."""

    recording: Recording
    spoiled: np.ndarray
    echoes: np.ndarray


def without_sidelobes(recording: Recording, guard: int) -> Cleaned:
    guard, y, untouched = max(guard, 2), recording.snapshots, np.zeros(recording.count, bool)
    peaks, strong = _strong(recording, _candidates(recording, guard), guard)
    peaks = peaks[: max(len(y) // 2, 1)]
    solve, peaks = _echoes(recording, peaks, guard) if len(peaks) else (None, peaks)
    if solve is None or not len(peaks):
        return Cleaned(recording, untouched, strong)

    amplitudes, shapes = _along(solve, y[:, peaks], y)
    level = _level(amplitudes, guard)
    spoiled = maximum_filter1d(level > _SPOILED, 2 * guard + 1)
    standing = power(amplitudes) > _PEAK * level
    total = (power(amplitudes) * standing).sum(axis=0)
    kept = standing & (total == maximum_filter1d(total, 2 * guard + 1))
    # Seeded noise stands for the background's own part in that direction, or it would leave a hole.
    refill = np.random.default_rng(0).standard_normal((len(peaks), 2 * y.shape[1])).view(complex)
    refill /= np.maximum(np.abs(refill) / 2, np.sqrt(2))
    surplus = (amplitudes - refill) * (spoiled & ~kept)
    cube = recording.cube
    values = cube.values - recording.lift(shapes @ surplus).reshape(cube.shape)
    cleaned = replace(recording, data=cube.copy(data=values))
    spectrum = cleaned.training("fml", np.arange(recording.count)).spectrum
    reached = spoiled.any(axis=0)
    echoes = np.union1d(peaks, strong[~reached[strong]])
    return Cleaned(replace(cleaned, spectrum=spectrum), reached, echoes)


def _echoes(recording: Recording, peaks: np.ndarray, guard: int) -> tuple[Solve, np.ndarray]:
    """What whitens the background, and those of the peaks that have sidelobes."""
    y, (estimate, has_clean_gates) = recording.snapshots, _clean_fit(recording, peaks, guard)
    weights = estimate.solve(y[:, peaks])
    noise = floor_fit(estimate.spectrum)[1]
    is_nulled = gate_energy(y[:, peaks]) > _NULLED * noise * np.vecdot(weights.T, y.T[peaks]).real
    # Where even the cleanest gates have taught the filter an echo, the noise is the only measure.
    by_noise = is_nulled.any() and not has_clean_gates
    solve = (lambda x: x / noise) if by_noise else estimate.solve
    found = [_with_sidelobes(recording, each, peaks, guard) for each in {solve, estimate.solve}]
    kept = _above_sidelobes(solve, y, peaks[np.isin(peaks, np.hstack(found))], guard)
    # A peak that was none may be what left no gate clean.
    return (
        _echoes(recording, kept, guard)
        if by_noise and 0 < len(kept) < len(peaks)
        else (solve, kept)
    )


def _candidates(recording: Recording, guard: int) -> np.ndarray:
    """The gates that most stand out, by whitened or by total power."""
    count, gates = recording.count, recording.gates
    if recording.spectrum.real or count < 8 * guard:
        return np.empty(0, int)
    energy = gate_energy(recording.snapshots)
    each = [np.maximum(energy, 1e-15 * energy.max()), *recording.whitened_energies]
    rows, is_free = np.array([row / np.median(row) for row in each]), np.ones(count, bool)
    if "window" in recording.data.attrs:
        # In a beat signal, what stands still is the transmitter's leakage or the ground.
        is_free &= (gates >= guard) & (gates <= gates[-1] - guard)
        if (pulses := recording.aperture.pulses) > 1:
            is_free &= pulses * gate_energy(recording.cube.values.mean(axis=1)) < 0.9 * energy
    peaks = _peaks(rows.max(axis=0), is_free, guard)[: min(_MOST_ECHOES, count // (12 * guard) + 1)]
    # Where the ground has few directions, its total power swings by more than an echo stands out.
    whitened = _peaks(rows[1:].max(axis=0), is_free, guard)[:1]
    if len(whitened) and not (np.abs(peaks - whitened) <= guard // 4).any():
        peaks = np.append(whitened, peaks[np.abs(peaks - whitened) > guard])
    return peaks


def _peaks(height: FloatArray, allowed: np.ndarray, guard: int) -> np.ndarray:
    """The likeliest echo first."""
    contrast = height / median_filter(height, 8 * guard + 1, mode="mirror")
    is_peak = (height == maximum_filter1d(height, 2 * guard + 1)) & (contrast > 1.2)
    peaks = np.flatnonzero(is_peak & allowed)
    # Strong ground is high, and the end of a run of sidelobes has contrast, so each gets a turn.
    place = np.minimum(*((-by[peaks]).argsort().argsort() for by in (height, contrast)))
    return peaks[np.argsort(place)]


def _strong(recording: Recording, peaks: np.ndarray, guard: int) -> tuple[np.ndarray, np.ndarray]:
    """Those that may be strong echoes, strongest first, and those that surely are: far above the
    gates beside them, to a filter that has seen neither."""
    if not len(peaks):
        return peaks, peaks
    estimate = _fit(recording, _distance(recording, peaks) > 2 * guard)
    columns = np.add.outer(peaks, [0, -guard - 2, -guard - 1, guard + 1, guard + 2])
    y = recording.snapshots[:, np.abs(columns.ravel()).clip(max=recording.count - 1)]
    energy = np.vecdot(y.T, estimate.solve(y).T).real.reshape(columns.shape)
    surplus = energy[:, 0] - _OVER_NEIGHBOURS * np.median(energy[:, 1:], axis=1)
    # In a short record its own sidelobes can null it, and then only its plain power shows it.
    plain = gate_energy(y).reshape(columns.shape)
    may_be = (surplus > _MAY_BE) | (plain[:, 0] > _PLAINLY * np.median(plain[:, 1:], axis=1))
    return peaks[may_be][np.argsort(-energy[may_be, 0])], peaks[surplus > _SURELY]


def _clean_fit(recording: Recording, peaks: np.ndarray, guard: int) -> tuple[Fit, bool]:
    """A fit to the gates that hold the least of these echoes, and whether it is certain to hold
    none. It starts from the farthest gates, and each fit tells better which are clean."""
    y, distance, reach = recording.snapshots, _distance(recording, peaks), recording.pulse_gates
    least = min(recording.count // 4, 2 * len(y) + 16)
    clean = distance > min(reach or np.median(distance), np.sort(distance)[-least - 1] - 1)
    for _ in range(_ROUNDS):
        estimate = _fit(recording, clean)
        level = _level(_along(estimate.solve, y[:, peaks], y)[0], guard).max(axis=0)
        level[distance <= guard] = np.inf
        low = 2 * np.sort(level)[len(level) // 10]
        if np.count_nonzero(clean & (level > max(low, _SPOILED))) <= guard:
            break
        clean = level <= max(np.sort(level)[least], low)
    is_everywhere = recording.data.attrs.get("window") in _STEPPED
    return estimate, not is_everywhere and int((distance > reach).sum()) >= least


def _with_sidelobes(
    recording: Recording, solve: Solve, peaks: np.ndarray, guard: int
) -> np.ndarray:
    """Those whose own snapshot is most of what the gates beside them hold, stronger echoes apart.
    In strong clutter, each gate is new."""
    y, found = recording.snapshots, np.empty(0, int)
    for peak in peaks:
        distance = _distance(recording, peak[None])
        beside = y[:, (distance > guard // 2) & (distance <= 2 * guard)]
        parts = power(_along(solve, y[:, [*found, peak]], beside)[0]).sum(axis=1)
        if parts[-1] > (np.vdot(beside, solve(beside)).real - parts[:-1].sum()) / 2:
            found = np.append(found, peak)
    return found


def _above_sidelobes(solve: Solve, y: ComplexArray, peaks: np.ndarray, guard: int) -> np.ndarray:
    """Ground from one direction is alike in all gates too, but no gate of it tops the rest by much.
    Taken out as sidelobes, it would leave the filters blind to what remains in an echo's gate."""
    if len(peaks) < 2:
        return peaks
    amplitudes = _along(solve, y[:, peaks], y)[0]
    own = np.arange(len(peaks)), peaks
    return peaks[power(amplitudes[own]) > _PEAK * _level(amplitudes, guard)[own]]


def _distance(recording: Recording, peaks: np.ndarray) -> np.ndarray:
    return np.abs(recording.gates - recording.gates[peaks, None]).min(axis=0)


def _fit(recording: Recording, chosen: np.ndarray) -> Fit:
    columns = np.flatnonzero(chosen)
    step = max(len(columns) // (_ENOUGH * (len(recording.snapshots) + 2 * _ENOUGH)), 1)
    return fit(recording.training("fml", columns[::step]), "fml")


def _along(
    solve: Solve, echoes: ComplexArray, y: ComplexArray
) -> tuple[ComplexArray, ComplexArray]:
    """The amplitudes (k, n) of y on shapes (p, k) that span the echoes, one by one, and that are
    orthonormal once whitened."""
    weights = solve(echoes).conj().T
    gram = weights @ echoes
    unmix = np.linalg.inv(np.linalg.cholesky(gram + 1e-11 * np.diag(gram.diagonal())))
    return unmix @ (weights @ y), echoes @ unmix.conj().T


def _level(amplitudes: ComplexArray, guard: int) -> FloatArray:
    """The upper quartile over a dozen resolution cells, of which a main lobe fills two."""
    rows = power(amplitudes)
    return np.array([percentile_filter(row, 75, 6 * guard + 1, mode="mirror") for row in rows])
