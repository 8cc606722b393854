"""``search``: every gate, angle and Doppler of a recording, under one threshold."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ....errors import InputError
from ....estimators.result import Tuning
from ....linalg.threads import one_thread
from ....recordings import remarks
from ....results.datasets import labelled
from ....specs import Number, Switch
from ....units import FloatArray, to_db
from ..bearings import find_bearings
from ..censoring import standing_out, with_main_lobes
from ..direction_words import gate_list
from ..model_check import check_model
from ..recording import OnCount, Recording
from ..threshold import Threshold
from ..training import DEFAULT_GUARD, TRAIN, usable, wide_enough
from ..true_targets import marked_search
from ..wavefront import Verdict
from .cells import Cells
from .detection import detect, unadapted_map
from .distinct import distinct
from .doubts import doubts
from .filters import Filters, spare_gates
from .ground import Ground
from .patches import of_patches
from .plane_waves import Wave
from .ridge import probably_clutter
from .sidelobes import Cleaned, without_sidelobes
from .still import Still
from .yardstick import shortfall_db, shortfall_where_crowded_db, yardstick

FALSE_ALARMS = Number("False alarms", "How many to expect in the whole cube.", 1e-6, 100)
CENSOR = Switch("Censor outliers", "Keeps gates that stand out, such as targets, out of training.")
DEFAULT_FALSE_ALARMS = 0.1

_LEAKAGE_GATES = 3


class _NotGiven(str):
    """A method's name that stands only until the recording speaks against it."""


DEFAULT_METHOD: str = _NotGiven("shrinkage")


def search(
    cube: Any,
    method: str = DEFAULT_METHOD,
    *,
    train: int | None = None,
    guard: int = DEFAULT_GUARD,
    false_alarms: float = DEFAULT_FALSE_ALARMS,
    censor: bool = True,
    loss: str = Tuning.loss,
    loading_db: float = Tuning.loading_db,
    window: int | None = None,
    progress: OnCount | None = None,
) -> xr.Dataset:
    """Find the targets in a cube, without being told their angle or Doppler.

    Parameters
    ----------
    cube : (channel, pulse, range), as from ``load_cube``.
    method : any estimator's name. If none is given, and shrinkage fails on gates that it has not
        seen, a method that holds takes its place. The attribute ``method`` says which ran.
    train : how many of the nearest gates it trains on; all by default.
    guard : gates on each side of the tested ones that are not trained on either.
    false_alarms : how many to expect in the whole cube.
    censor : keep the gates that stand out, such as targets and discretes, out of all training,
        and take the range sidelobes of strong echoes out of the gates around them.
    loss, loading_db, window : as for ``estimate``.
    progress : called with (done, total). Raising from it stops the search.

    Returns
    -------
    gate, range_km, angle, doppler, speed, statistic_db, coherence (detection) : strongest first.
        ``statistic_db`` is over the background, and ``coherence`` the share of the whitened gate
        that is this plane wave. ``angle`` is the azimuth, and ``speed`` is positive when closing.
        What the recording cannot tell is NaN.
    elevation (detection), bearing_elevation (source) : only where the array has height.
    plane_wave (detection) : false, with a warning, where the echo fits none on this array.
    probably_clutter (detection) : it lies on the ridge of the ground, is a copy of what does, or
        does not stand out from bright ground around it.
    before, after (map_doppler, range) : the greatest power over angle, over its background.
    threshold, threshold_from_data, threshold_label; censored (range).
    bearing (source) : with one pulse, the sources that are there in every gate.

    Example
    -------
    >>> search(cube).gate.values.tolist()
    [250, 120, 330]
    """
    aim = FALSE_ALARMS.check("false_alarms", false_alarms)
    train = None if train is None else TRAIN.check("train", train)
    tuning, censor = Tuning.checked(loss, loading_db, window), CENSOR.check("censor", censor)
    warnings: list[str] = []
    with one_thread():
        recording = Recording.of(cube)
        guard = wide_enough(guard, recording, warnings, measure=True)
        if not isinstance(method, str):
            raise InputError("A search takes one method's name. Run it once for each method.")
        usable(method, recording, guard, train)
        before = unadapted_map(recording)
        whole = Cleaned(recording, np.zeros(recording.count, bool), np.empty(0, int))
        recording, spoiled, echoes = without_sidelobes(recording, guard) if censor else whole
        still = Still.of(recording, guard, aim) if censor else Still.none(recording)
        recording = still.recording
        ground = Ground.of(recording, guard, echoes.tolist())
        spare = spare_gates(recording, method, guard) // 2 if censor else 0
        censored = standing_out(recording, spare, ground.zone)
        censored = with_main_lobes(censored, recording, echoes, spare)
        filters = Filters(recording, method, tuning, guard, train, ground, censored)
        warnings += ground.warnings(recording.gates, guard)
        filters, (waves, threshold, after) = _detected(filters, aim, warnings, progress)
        waves = still.beside(waves, filters.cells)
        for wave in still.waves:
            after[len(after) // 2, wave.column] = max(
                after[len(after) // 2, wave.column], wave.statistic
            )
        warnings += _unlisted(echoes, waves, filters)
        found = _without_leakage(
            distinct(waves, filters, spoiled, whole.recording), filters, warnings
        )
        unsure, notes = doubts(found, filters)
        steady, check = _steady(recording, found, filters.cells, unsure), check_model(recording)
        warnings += unsure + remarks(check, "warnings")
        notes += remarks(check, "notes") + filters.learner.notes
        columns = _columns(found, filters, still, warnings)

    variables = columns | {
        "before": labelled("map_doppler range", before, "Power over noise, without adaptation"),
        "after": labelled("map_doppler range", after, "Power over the background, adapted"),
        "censored": labelled("range", filters.censored, "Kept out of training"),
        **steady,
        "threshold": labelled("", threshold.level, "Threshold"),
        "threshold_from_data": labelled("", threshold.from_data, "Set from the data"),
        "threshold_label": labelled("", threshold.words, "How the threshold was set"),
    }
    coords = recording.range_coords()
    if "range_km" in coords:
        coords["map_range_km"] = coords.pop("range_km")
    coords["map_doppler"] = labelled(
        "map_doppler", filters.cells.map_dopplers, "Doppler", "cycles/pulse"
    )
    attrs = recording.provenance(
        "search", warnings + [threshold.words] * threshold.from_data, notes
    )
    settings = {"guard": guard, "train": train or 0, "false_alarms": aim}
    result = xr.Dataset(variables, coords, attrs | {"method": str(filters.method)} | settings)
    return marked_search(result, recording)


def _detected(
    filters: Filters, aim: float, warnings: list[str], progress: OnCount | None
) -> tuple[Filters, tuple[list[Wave], Threshold, FloatArray]]:
    """The method is tested before it runs, and again where its detections crowd."""
    other, said = yardstick(filters), list[str]()
    if behind := shortfall_db(filters, other):
        filters = _failed(filters, other, behind, warnings)
    found = detect(filters, aim, said, progress)
    columns = [wave.column for wave in found[0]]
    if not behind and (behind := shortfall_where_crowded_db(filters, other, columns)):
        filters = _failed(filters, other, behind, warnings)
        if filters.method == other:
            found = detect(filters, aim, said := [], progress)
    warnings += said
    return filters, found


def _failed(filters: Filters, other: str, behind: float, warnings: list[str]) -> Filters:
    """A method that fails here is replaced if it was not given, and otherwise warned of."""
    method = filters.method
    failure = f"On unseen gates {method} lets through {behind:.0f} dB more than {other}"
    if isinstance(method, _NotGiven):
        warnings.append(
            f"{failure}, as when the median eigenvalue is no noise. The search used {other}."
        )
        return replace(filters, method=other)
    warnings.append(
        f"{failure}, so targets may be missed, and clutter listed. Give --method {other}."
    )
    return filters


def _unlisted(echoes: np.ndarray, waves: list[Wave], filters: Filters) -> list[str]:
    gates = filters.recording.gates
    apart = np.abs(gates[echoes, None] - gates[[wave.column for wave in waves]])
    lost = np.sort(gates[echoes[(apart > filters.guard).all(axis=1)]])
    words = (
        "Far more comes from gate {} than from the gates around, but not as a plane wave above the "
        "threshold. A target there may be missed."
    )
    if not filters.cells.view.is_blind:
        words += " Otherwise check the array's geometry and calibration, and for multipath."
    return [words.format(gate_list(lost))] if len(lost) else []


def _without_leakage(found: list[Wave], filters: Filters, warnings: list[str]) -> list[Wave]:
    """What stands still at the very start of a range FFT is the radar's own transmitter."""
    gates, width = filters.recording.gates, filters.cells.width
    if "window" not in filters.recording.data.attrs or not np.isfinite(width):
        return found
    # It is no plane wave, so it may fit a blind speed best.
    leaks = [
        gates[w.column] < _LEAKAGE_GATES
        and filters.cells.doppler_apart(w.place, np.zeros(1)) < 0.25
        for w in found
    ]
    if any(leaks):
        warnings.append(
            f"An echo that stands still in the first {_LEAKAGE_GATES} gates was taken for the "
            "transmitter's leakage, and is not listed."
        )
    return [wave for wave, is_leak in zip(found, leaks, strict=True) if not is_leak]


def _steady(
    recording: Recording, found: list[Wave], cells: Cells, warnings: list[str]
) -> dict[str, xr.Variable]:
    """The bearings in the whole recording, less those of what was found in single gates."""
    whole, view = find_bearings(recording), cells.view
    single = np.reshape([wave.place[:-1] for wave in found], (-1, len(view.axes)))
    is_steady = (view.apart(whole.places[:, None], single) > 1 / 4).all(axis=1)
    warnings += whole.warnings * bool(is_steady.any() or not found)
    sources = [whole.sources[k] for k in np.flatnonzero(is_steady)]
    names = [
        ("bearing", "angle", "Bearing of a steady source"),
        ("bearing_elevation", "elevation", "Elevation of a steady source"),
    ][: 1 + view.aperture.has_height]
    return {
        name: labelled("source", np.array([s[key] for s in sources], float), label, "degree")
        for name, key, label in names
    }


def _columns(
    found: list[Wave], filters: Filters, still: Still, warnings: list[str]
) -> dict[str, xr.Variable]:
    recording, cells = filters.recording, filters.cells
    columns = np.array([wave.column for wave in found], int)
    places = np.reshape([wave.place for wave in found], (-1, len(cells.view.axes) + 1))
    azimuths, elevations = cells.view.angles(places[:, :-1])
    dopplers = places[:, -1] + (0 if np.isfinite(cells.width) else np.nan)
    fits = np.array([wave.verdict is not Verdict.MISFIT for wave in found], bool)
    ranges = recording.cube.coords.get("range_km", np.full(recording.count, np.nan))
    marks = probably_clutter(found, filters, warnings)
    marks |= of_patches(found, recording.gates[columns], warnings)
    marks |= still.probably_clutter(found, cells, warnings)
    table = {
        "gate": (recording.gates[columns], "Range gate", "1"),
        "range_km": (np.asarray(ranges)[columns], "Range", "km"),
        "angle": (azimuths, "Angle", "degree"),
        **({"elevation": (elevations, "Elevation", "degree")} if cells.aperture.has_height else {}),
        "doppler": (dopplers, "Doppler", "cycles/pulse"),
        "speed": (dopplers * (recording.speed_per_doppler or np.nan), "Closing speed", "m/s"),
        "statistic_db": (to_db(np.array([w.statistic for w in found])), "Strength", "dB"),
        "coherence": (np.array([w.coherence for w in found], float), "Coherence", "1"),
        "probably_clutter": (marks, "Probably clutter", "1"),
        "plane_wave": (fits, "Fits a plane wave", "1"),
    }
    return {name: labelled("detection", *column) for name, column in table.items()}


DETECTION_COLUMNS = (
    "gate",
    "range_km",
    "angle",
    "doppler",
    "speed",
    "statistic_db",
    "coherence",
    "probably_clutter",
    "plane_wave",
)


def detection_columns(result: xr.Dataset) -> tuple[str, ...]:
    """Those of this result: ``elevation`` follows the angle where the array has height."""
    names = (*DETECTION_COLUMNS[:3], "elevation", *DETECTION_COLUMNS[3:])
    return tuple(name for name in names if name in result)


def targets(result: xr.Dataset) -> list[dict[str, Any]]:
    """The detections as table rows, with None for what the recording cannot tell."""
    names = detection_columns(result)
    rows = zip(*(result[name].values.tolist() for name in names), strict=True)
    return [
        {name: None if np.isnan(value) else value for name, value in zip(names, row, strict=True)}
        for row in rows
    ]


def steady_sources(result: xr.Dataset) -> list[dict[str, Any]]:
    """The same for the bearings: ``angle``, and ``elevation`` where the array has height."""
    names = {"angle": "bearing", "elevation": "bearing_elevation"}
    columns = {key: result[name].values.tolist() for key, name in names.items() if name in result}
    return [
        {key: None if np.isnan(value) else value for key, value in zip(columns, row, strict=True)}
        for row in zip(*columns.values(), strict=True)
    ]
