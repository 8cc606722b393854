"""A range scan: each gate is tested with a filter that was trained on the other gates."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError
from ...estimators.fitted import Fit
from ...estimators.registry import (
    all_spectral,
    fit,
    fit_spectrum,
    lookup,
    select,
    why_not,
)
from ...estimators.result import Tuning
from ...estimators.sample_space import discounted
from ...limits import MAX_SAMPLES
from ...linalg.threads import one_thread
from ...metrics.detectors import (
    DETECTORS,
    detector_for,
    select_detectors,
    stand_in_notes,
)
from ...recordings import remarks
from ...results.datasets import axes, labelled, ranks
from ...specs import Number
from ...steering_sets import SteeringList
from ...units import ComplexArray, FloatArray, power, to_db
from .axis_order import check_axis_order
from .detections import detected, peak_margin_db, set_threshold
from .model_check import check_model
from .recording import OnCount, Recording
from .training import by_updates, left_out, training_gates

GUARD = Number("Guard cells", "Gates on each side that are not trained on.", 0, 1000, whole=True)
PFA = Number("False-alarm rate", "The rate a gate that the threshold aims at.", 1e-12, 0.5)
TRAIN = Number("Training gates", "The nearest ones beyond the guards.", 2, MAX_SAMPLES, whole=True)
DEFAULT_GUARD, DEFAULT_PFA, DEFAULT_DETECTOR = 4, 1e-4, "amf"

# What the law exp(−T) needs. The others spoil it only through the median, which is tested apart.
_NEEDED_FOR_THEORY = ["even power", "Gaussian tails", "flat noise floor", "complex samples"]


def scan(
    cube: Any,
    *,
    angle: float | None = None,
    doppler: float | None = None,
    method: str | Iterable[str] = "shrinkage",
    guard: int = DEFAULT_GUARD,
    detector: str = DEFAULT_DETECTOR,
    pfa: float = DEFAULT_PFA,
    train: int | None = None,
    loss: str = Tuning.loss,
    loading_db: float = Tuning.loading_db,
    window: int | None = None,
    progress: OnCount | None = None,
) -> xr.Dataset:
    """Test every gate for a target at one angle and Doppler.

    Parameters
    ----------
    cube : (channel, pulse, range), as from ``load_cube``.
    angle, doppler : in degrees from broadside, and in cycles per pulse. One channel needs no
        angle, and one pulse no Doppler.
    method : an estimator's name. Several names share the work, and add an ``estimator`` axis.
    guard : how many gates on each side of the tested one are also kept out of its training.
        It is raised to the reach of a range window.
    train : how many of the nearest gates beyond the guards it trains on; all by default.
    loss, loading_db, window : as for ``estimate``.
    progress : called with (done, total). Raising from it stops the scan.

    Returns
    -------
    ``statistic``, ``detected``, ``rank`` and ``noise_power`` along ``range``; ``unadapted``, the
    plain matched filter's output over the noise power; and ``threshold``, which is −ln Pfa
    unless ``threshold_from_data``. The attribute ``warnings`` holds the model check's.

    Example
    -------
    >>> int(scan(cube, angle=5, doppler=0.2).statistic.idxmax())
    250
    """
    train = None if train is None else TRAIN.check("train", train)
    tuning = Tuning.checked(loss, loading_db, window)
    guard, pfa = GUARD.check("guard", guard), PFA.check("pfa", pfa)
    (detector,) = select_detectors([detector])
    with one_thread():
        recording = Recording.of(cube)
        angle, doppler = recording.aim(angle, doppler)
        look, gates = recording.look(angle, doppler), recording.gates
        doubts = check_axis_order(recording, angle, doppler)
        guard = wide_enough(guard, recording, doubts)
        names = usable(method, recording, guard, train)
        scanner = _Scanner(recording, angle, doppler, detector, tuning)
        statistic, rank, noise = scanner.run(names, guard, train, progress)
        doubts += stand_in_notes(names, [detector])
        check = check_model(recording)
        floor = fit_spectrum(recording.spectrum, "shrinkage").noise_power
        unadapted = power(look.conj() @ recording.snapshots) / (power(look).sum() * floor)

    model_holds = bool(check["holds"].sel(check=_NEEDED_FOR_THEORY).all())
    thresholds = [
        set_threshold(row, pfa, model_holds, recording.independent_share) for row in statistic
    ]
    levels, from_data, words = zip(*thresholds, strict=True)
    found = [detected(row, gates, at, guard) for row, at in zip(statistic, levels, strict=True)]
    warnings = doubts + remarks(check, "warnings") + [t.words for t in thresholds if t.from_data]
    settings = {"angle": angle, "doppler": doppler, "guard": guard, "pfa": pfa, "train": train or 0}
    settings |= dict(zip(("channels", "pulses"), recording.cube.shape, strict=False))
    result = xr.Dataset(
        {
            "statistic": labelled("estimator range", statistic, "Detection statistic"),
            "unadapted": labelled("range", unadapted, "Matched filter output over the noise"),
            "detected": labelled("estimator range", found, "A detection"),
            "rank": labelled("estimator range", rank, "Clutter rank in training"),
            "noise_power": labelled("estimator range", noise, "Noise power in training", "power"),
            "threshold": labelled("estimator", levels, "Threshold"),
            "threshold_from_data": labelled("estimator", from_data, "Set from the data"),
            "threshold_label": labelled("estimator", words, "How the threshold was set"),
        },
        axes(estimator=list(names)) | recording.range_coords(),
        recording.provenance("scan", warnings) | settings | {"detector": detector},
    )
    return result.isel(estimator=0) if isinstance(method, str) else result


def wide_enough(guard: int, recording: Recording, warnings: list[str]) -> int:
    """The guard, raised with a warning to the reach of a range window."""
    if guard < (reach := recording.window_reach):
        warnings.append(f"The guard was raised to {reach} gates, as far as the window spreads one.")
    return max(guard, reach)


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


@dataclass(frozen=True)
class _Scanner:
    recording: Recording
    angle: float
    doppler: float
    detector: str
    tuning: Tuning

    def run(
        self,
        names: tuple[str, ...],
        guard: int,
        train: int | None,
        progress: OnCount | None,
    ) -> tuple[FloatArray, np.ndarray, FloatArray]:
        """The statistic, rank and noise power, each (estimator, gate)."""
        quick = [
            n for n in names if not train and all_spectral([n]) and not lookup(n).needs_snapshots
        ]
        roads = [self._by_updates(quick, guard)] * bool(quick)
        if slow := [name for name in names if name not in quick]:
            roads.append(self._afresh(slow, guard, train))
        results = np.empty((3, len(names), self.recording.count))
        for gate, parts in enumerate(zip(*roads, strict=True)):
            for name, numbers in (pair for part in parts for pair in part.items()):
                results[:, names.index(name), gate] = numbers
            if progress:
                progress(gate + 1, self.recording.count)
        return results[0], ranks(results[1]), results[2]

    def _by_updates(self, names: list[str], guard: int) -> Iterator[dict[str, FloatArray]]:
        recording = self.recording
        look, spans = recording.look(self.angle, self.doppler), left_out(recording.gates, guard)
        for spectrum, a, y in by_updates(
            recording.snapshots, look, *spans, recording.spectrum.real
        ):
            steering, spectrum = (
                SteeringList.of(a),
                discounted(spectrum, recording.independent_share),
            )
            yield {
                n: self._test(n, fit_spectrum(spectrum, n, self.tuning), steering, y) for n in names
            }

    def _afresh(
        self, names: list[str], guard: int, train: int | None
    ) -> Iterator[dict[str, FloatArray]]:
        recording, allowed = self.recording, np.arange(self.recording.count)
        steering = {name: recording.steering(name, self.angle, self.doppler) for name in names}
        gates, snapshots = recording.gates, {name: recording.gates_for(name) for name in names}
        for gate in allowed:
            columns = training_gates(gates, allowed, slice(gate, gate + 1), guard, train)
            shared = {recording.basis(name): recording.training(name, columns) for name in names}
            fits = {name: fit(shared[recording.basis(name)], name, self.tuning) for name in names}
            yield {n: self._test(n, fits[n], steering[n], snapshots[n][:, gate]) for n in names}

    def _test(
        self, name: str, estimate: Fit, steering: SteeringList, y: ComplexArray
    ) -> FloatArray:
        detector = detector_for(name, self.detector)
        trained = (
            estimate.plain_amf(steering)
            if detector == "amf"
            else DETECTORS[detector].function(estimate, steering)
        )
        return np.array([trained.of(y[:, None]).item(), estimate.rank, estimate.noise_power], float)


def peak(result: xr.Dataset, variable: str = "statistic") -> dict[str, Any]:
    """The gate, range and margin of the strongest gate in one estimator's scan."""
    values = result[variable].values
    margin_db = peak_margin_db(values, result["range"].values)
    return _place(result, int(values.argmax())) | {"margin_db": margin_db}


def detections(result: xr.Dataset) -> list[dict[str, Any]]:
    """The detections of one estimator's scan as table rows, strongest first."""
    level_db, statistic_db = to_db(result["threshold"].item()), to_db(result["statistic"].values)
    found = sorted(np.flatnonzero(result["detected"].values), key=lambda k: -statistic_db[k])
    return [
        _place(result, int(k))
        | {
            "statistic_db": float(statistic_db[k]),
            "over_threshold_db": float(statistic_db[k] - level_db),
        }
        for k in found
    ]


def _place(result: xr.Dataset, position: int) -> dict[str, Any]:
    range_km = float(result["range_km"][position]) if "range_km" in result.coords else None
    return {"gate": int(result["range"][position]), "range_km": range_km}
