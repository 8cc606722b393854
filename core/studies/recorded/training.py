"""Which gates train the filter that tests others, for the scan and the search alike."""

from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np

from ...errors import InputError
from ...estimators.fitted import Fit
from ...estimators.registry import fit, lookup, select, why_not
from ...estimators.result import Tuning
from ...estimators.training import Training
from ...limits import MAX_SAMPLES
from ...specs import Number
from .gate_statistics import gate_correlation, gate_energy
from .recording import Recording

GUARD = Number("Guard cells", "Gates on each side that are not trained on.", 0, 1000, whole=True)
TRAIN = Number("Training gates", "The nearest ones beyond the guards.", 2, MAX_SAMPLES, whole=True)
DEFAULT_GUARD = 4
_MOST_MEASURED = 2048


def wide_enough(
    guard: int, recording: Recording, warnings: list[str], measure: bool = False
) -> int:
    """The guard, raised with a warning to a range window's reach, or to two resolution cells.

    With ``measure``, a cell that no chirp tells is taken to reach as far as the gates correlate.
    """
    guard, cell = GUARD.check("guard", guard), recording.resolution
    if guard < (reach := recording.window_reach):
        warnings.append(f"The guard was raised to {reach} gates, as far as the window spreads one.")
        return reach
    if measure and not (reach or recording.pulse_gates):
        y = recording.snapshots[:, :_MOST_MEASURED]  # At unit length, so that no echo decides.
        cell = gate_correlation(y / np.sqrt(np.maximum(gate_energy(y), 1e-300))).reach
    if cell > 2 and guard < (reach := min(round(2 * cell), recording.count // 10)):
        warnings.append(f"The guard was raised to {reach} gates, as a range cell spans {cell:.3g}.")
        return reach
    return guard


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


class Learner:
    """Fits a method along range. A costly one makes its choices once for each ``stretch`` of gates,
    and only learns its filter anew in between."""

    def __init__(self, method: str, tuning: Tuning, stretch: int) -> None:
        self._method, self._tuning, self._stretch = method, tuning, stretch
        self._chosen: dict[int, Callable[[Training], Fit]] = {}
        self._summaries: Counter[str] = Counter()

    def fit(self, training: Training, column: int) -> Fit:
        if refit := self._chosen.get(column // self._stretch):
            return refit(training)
        estimate = fit(training, self._method, self._tuning)
        if lookup(self._method).costly and estimate.refit:
            self._chosen[column // self._stretch] = estimate.refit
            self._summaries[estimate.summary] += 1
        return estimate

    @property
    def notes(self) -> list[str]:
        label = lookup(self._method).label
        return [f"{label} uses {summary}." for summary, _ in self._summaries.most_common(1)]
