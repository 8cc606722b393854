"""For each gate, the spectrum of all other gates but its guards.

From one gate to the next, one snapshot leaves the training set and one returns. Each is a
rank-one change, which costs O(p²) in the current eigenbasis. The eigenvectors are never formed:
only the steering vector and the next few snapshots are carried along in that basis.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh, qr

from ...estimators.spectrum import Spectrum, scatter
from ...linalg.eigensolvers import Known
from ...linalg.rank_one import RankOneUpdater
from ...units import ComplexArray, FloatArray
from .gate_statistics import gate_energy

# Below this size a whole decomposition costs less than two updates.
_LEAST_UPDATED = 24
# Subtracting a gate that outweighs all the rest by more than this would lose too many digits.
_MOST_CANCELLED = 100


class Trained(NamedTuple):
    """A gate's training spectrum, with the look and the gate in the same coordinates as it."""

    spectrum: Spectrum
    look: ComplexArray
    snapshot: ComplexArray


def by_updates(
    snapshots: ComplexArray, look: ComplexArray, starts: np.ndarray, stops: np.ndarray, real: bool
) -> Iterator[Trained]:
    """Each gate's training spectrum in its own eigenbasis, which suits spectral methods only."""
    p, count = snapshots.shape
    if count + 1 < p:
        # Everything happens in the span of the gates and the look; the rest is zeros.
        factor = qr(np.column_stack([snapshots, look]), mode="r")[0][: count + 1]
        snapshots, look = factor[:, :-1], factor[:, -1]
    identity = np.eye(p, dtype=complex, order="F")
    padded = partial(_descending, length=p)
    for n, values, a, y in _slide(snapshots, look, starts, stops):
        spectrum = Spectrum(Known(padded(values) / n, identity), n, real=real)
        yield Trained(spectrum, padded(a), padded(y))


def _descending(ascending: np.ndarray, length: int) -> np.ndarray:
    full = np.zeros(length, ascending.dtype)
    full[: len(ascending)] = ascending[::-1]
    return full


def _slide(
    snapshots: ComplexArray, look: ComplexArray, starts: np.ndarray, stops: np.ndarray
) -> Iterator[tuple[int, FloatArray, ComplexArray, ComplexArray]]:
    """n, the ascending eigenvalues of the training scatter, and the look and gate in its basis."""
    p, count = snapshots.shape
    total, energy = scatter(snapshots, 1.0), gate_energy(snapshots)
    total_energy = energy.sum()
    can_update = p >= _LEAST_UPDATED and count - (stops - starts).max() >= p
    # A fresh start costs p³ and carrying a snapshot p² a gate, which balance near this length.
    run = int(3 * np.sqrt(p)) if can_update else 1
    updater = RankOneUpdater(p)

    gate = 0
    while gate < count:
        start, stop, last = starts[gate], stops[gate], min(gate + run, count) - 1
        if _MOST_CANCELLED * (total_energy - energy[start:stop].sum()) > total_energy:
            matrix, largest = total - scatter(snapshots[:, start:stop], 1.0), total_energy
        else:
            matrix, largest = scatter(np.delete(snapshots, slice(start, stop), axis=1), 1.0), 0.0
        values, vectors = eigh(matrix, driver="evd", overwrite_a=True, check_finite=False)
        # Columns: the snapshots from ``start`` on that this run will touch, then the look.
        tracked = vectors.conj().T @ np.column_stack([snapshots[:, start : stops[last]], look])
        state: tuple[FloatArray, ComplexArray] | None = (values, tracked)

        while state is not None:
            values, tracked = state
            yield count - int(stop - start), values, tracked[:, -1], tracked[:, gate - start]
            gate += 1
            if gate > last:
                break
            while state is not None and start < starts[gate]:
                state = updater.update(state[0], state[1][:, 0], +1, state[1][:, 1:])
                start += 1
            largest = max(largest, state[0].sum() if state else 0.0)
            while state is not None and stop < stops[gate]:
                state = updater.update(state[0], state[1][:, stop - start], -1, state[1])
                stop += 1
            if state is not None and _MOST_CANCELLED * state[0].sum() < largest:
                state = None
