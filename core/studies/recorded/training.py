"""Which gates train the filter that tests others, for the scan and the search alike."""

from collections.abc import Iterable

import numpy as np

from ...errors import InputError
from ...estimators.registry import select, why_not
from ...limits import MAX_SAMPLES
from ...specs import Number
from .recording import Recording

GUARD = Number("Guard cells", "Gates on each side that are not trained on.", 0, 1000, whole=True)
TRAIN = Number("Training gates", "The nearest ones beyond the guards.", 2, MAX_SAMPLES, whole=True)
DEFAULT_GUARD = 4


def wide_enough(guard: int, recording: Recording, warnings: list[str]) -> int:
    """The guard, raised with a warning to the reach of a range window."""
    if GUARD.check("guard", guard) < (reach := recording.window_reach):
        warnings.append(f"The guard was raised to {reach} gates, as far as the window spreads one.")
    return max(int(guard), reach)


def left_out(gates: np.ndarray, guard: int) -> tuple[np.ndarray, np.ndarray]:
    """For each gate, the start and stop of the columns that it does not train on."""
    return np.searchsorted(gates, gates - guard), np.searchsorted(gates, gates + guard, "right")


def usable(
    method: str | Iterable[str], recording: Recording, guard: int, train: int | None
) -> tuple[str, ...]:
    """The methods, refused if a gate's training set would be too small for one of them."""
    starts, stops = left_out(recording.gates, guard)
    p, count = recording.snapshots.shape
    n = count - int((stops - starts).max())
    if n < 2:
        raise InputError(
            f"With {guard} guard cells on each side, {n} of the {count} gates are left to train "
            "on. Use a smaller --guard, or more gates."
        )
    if isinstance(method, str) and (reason := why_not(method, p, min(train or n, n))):
        remedy = f"That is {count} gates less the tested one and its guards. Keep"
        raise InputError(
            f"{reason} {'Raise --train, keep' if train and train < n else remedy} fewer "
            "dimensions with --pulses or --channels, or use --method shrinkage."
        )
    return select(method, p, min(train or n, n))


def training_gates(
    gates: np.ndarray, allowed: np.ndarray, tested: slice, guard: int, train: int | None
) -> np.ndarray:
    """Of the ``allowed`` columns, all beyond the tested ones' guards, or the ``train`` nearest."""
    if train is not None:  # So that a long record costs no more a gate.
        start, stop = np.searchsorted(allowed, [tested.start - guard, tested.stop + guard])
        allowed = allowed[max(start - train, 0) : stop + train]
    first, last = gates[tested][[0, -1]]
    distance = np.maximum(first - gates[allowed], gates[allowed] - last)
    columns, distance = allowed[distance > guard], distance[distance > guard]
    return (
        columns if train is None else np.sort(columns[np.argsort(distance, kind="stable")[:train]])
    )
