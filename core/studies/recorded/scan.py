"""A range scan: each gate is tested with a filter that was trained on the other gates."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import xarray as xr

from ...estimators.fitted import Fit
from ...estimators.registry import (
    all_spectral,
    fit_spectrum,
    lookup,
)
from ...estimators.result import Tuning
from ...estimators.sample_space import discounted
from ...linalg.threads import one_thread
from ...metrics.detectors import (
    DEFAULT_DETECTORS,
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
from .model_check import check_model
from .recording import OnCount, Recording
from .sliding import by_updates
from .threshold import THEORY_MEDIAN, PeakLaw, Threshold, set_threshold
from .training import DEFAULT_GUARD, TRAIN, Learner, left_out, training_gates, usable, wide_enough
from .true_targets import marked_scan

PFA = Number("False-alarm rate", "The rate a gate that the threshold aims at.", 1e-12, 0.5)
DEFAULT_PFA, DEFAULT_DETECTOR = 1e-4, "amf"
# The peak's margin is over the best gate that is further away than this.
MARGIN_GATES = 5

# What the law exp(−T) needs. The others spoil it only through the median, which is tested apart.
_NEEDED_FOR_THEORY = ["even power", "Gaussian tails", "flat noise floor", "complex samples"]

# A gate's fit, with the look and the gate in the same coordinates as it.
Tested = tuple[Fit, SteeringList, ComplexArray]


def scan(
    cube: Any,
    *,
    angle: float | None = None,
    doppler: float | None = None,
    elevation: float = 0.0,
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
    elevation : in degrees above the level.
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
    pfa = PFA.check("pfa", pfa)
    (detector,) = select_detectors([detector])
    with one_thread():
        recording = Recording.of(cube)
        angle, doppler = recording.aim(angle, doppler)
        look, gates = recording.look(angle, doppler, elevation), recording.gates
        doubts = check_axis_order(recording, angle, doppler, elevation)
        guard = wide_enough(guard, recording, doubts)
        names = usable(method, recording, guard, train)
        numbers = np.empty((3, len(names), recording.count))
        detectors = [detector_for(name, detector) for name in names]
        # A detector that holds samples out needs them, and an update keeps only their spectrum.
        updates = not train and detector in DEFAULT_DETECTORS
        quick = [
            n for n in names if updates and all_spectral([n]) and not lookup(n).needs_snapshots
        ]
        slow = {n: Learner(n, tuning, train or recording.count) for n in names if n not in quick}
        each_gate = _gate_by_gate(
            recording, names, slow, (angle, doppler, elevation), tuning, guard, train
        )
        for gate, tested in enumerate(each_gate):
            for row, each in enumerate(tested):
                numbers[:, row, gate] = _numbers(detectors[row], *each)
            if progress:
                progress(gate + 1, recording.count)
        statistic, rank, noise = numbers[0], ranks(numbers[1]), numbers[2]
        doubts += stand_in_notes(names, [detector])
        check = check_model(recording)
        floor = fit_spectrum(recording.spectrum, "shrinkage").noise_power
        unadapted = power(look.conj() @ recording.snapshots) / (power(look).sum() * floor)

    model_holds = bool(check["holds"].sel(check=_NEEDED_FOR_THEORY).all())
    thresholds = [
        _threshold(row, pfa, model_holds, recording.independent_share) for row in statistic
    ]
    levels, from_data, words = zip(*thresholds, strict=True)
    found = [_detected(row, gates, at, guard) for row, at in zip(statistic, levels, strict=True)]
    warnings = doubts + remarks(check, "warnings") + [t.words for t in thresholds if t.from_data]
    notes = remarks(check, "notes") + [note for each in slow.values() for note in each.notes]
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
        recording.provenance("scan", warnings, notes)
        | settings
        | {"detector": detector, "elevation": elevation},
    )
    result = marked_scan(result, recording)
    return result.isel(estimator=0) if isinstance(method, str) else result


def _gate_by_gate(
    recording: Recording,
    names: tuple[str, ...],
    slow: dict[str, Learner],
    look: tuple[float, float, float],
    tuning: Tuning,
    guard: int,
    train: int | None,
) -> Iterator[list[Tested]]:
    """The ``slow`` methods fit anew, and the spectrum of the rest is updated from gate to gate."""
    quick = [name for name in names if name not in slow]
    looks = {name: recording.steering(name, *look) for name in slow}
    gates, allowed, real = recording.gates, np.arange(recording.count), recording.spectrum.real
    updates = by_updates(recording.snapshots, recording.look(*look), *left_out(gates, guard), real)
    for gate in allowed:
        tested: dict[str, Tested] = {}
        if quick:
            spectrum, a, y = next(updates)
            spectrum, steering = (
                discounted(spectrum, recording.independent_share),
                SteeringList.of(a),
            )
            tested = {name: (fit_spectrum(spectrum, name, tuning), steering, y) for name in quick}
        if slow:
            columns = training_gates(gates, allowed, slice(gate, gate + 1), guard, train)
            for name, training in recording.trainings(slow, columns).items():
                tested[name] = (
                    slow[name].fit(training, int(gate)),
                    looks[name],
                    recording.gates_for(name)[:, gate],
                )
        yield [tested[name] for name in names]


def _numbers(detector: str, estimate: Fit, steering: SteeringList, y: ComplexArray) -> FloatArray:
    """The statistic, the rank and the noise power."""
    trained = (
        estimate.plain_amf(steering)
        if detector == "amf"
        else DETECTORS[detector].function(estimate, steering)
    )
    return np.array([trained.of(y[:, None]).item(), estimate.rank, estimate.noise_power], float)


def _threshold(statistic: FloatArray, pfa: float, model_holds: bool, share: float) -> Threshold:
    """Where the law exp(−T) fails, the upper quartile gives the background: targets in a few
    gates do not move it."""
    median, cause = (
        np.median(statistic),
        "" if model_holds else "the recording fails the model check",
    )
    # Three standard errors of the median of so many exponentials, or else half a decibel.
    tolerance_db = max(0.5, 3 * 10 / np.log(10) / (THEORY_MEDIAN * np.sqrt(share * len(statistic))))
    if abs(to_db(median / THEORY_MEDIAN)) > tolerance_db:
        cause = (
            f"the median statistic is {to_db(median):.1f} dB where theory gives "
            f"{to_db(THEORY_MEDIAN):.1f} dB"
        )
    scale = float(np.quantile(statistic, 0.75) / np.log(4)) if cause else 1.0
    law = PeakLaw(len(statistic), share)
    return set_threshold(statistic, law, -np.log1p(-pfa), f"Pfa {pfa:g}", cause, scale)


def _detected(statistic: FloatArray, gates: np.ndarray, level: float, guard: int) -> np.ndarray:
    """Which gates pass the level and top their guards: a spread target counts once."""
    found, (starts, stops) = statistic > level, left_out(gates, guard)
    for k in np.flatnonzero(found):
        found[k] = starts[k] + statistic[starts[k] : stops[k]].argmax() == k
    return found


def peak(result: xr.Dataset, variable: str = "statistic") -> dict[str, Any]:
    """The gate, range and margin of the strongest gate in one estimator's scan."""
    values, gates = result[variable].values, result["range"].values
    distant = values[np.abs(gates - gates[values.argmax()]) > MARGIN_GATES]
    margin_db = float(to_db(values.max()) - to_db(distant.max())) if distant.size else None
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
