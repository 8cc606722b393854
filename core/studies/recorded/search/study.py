"""``search``: every gate, angle and Doppler of a recording, under one threshold."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ....errors import InputError
from ....estimators.result import Tuning
from ....linalg.threads import one_thread
from ....recordings import remarks
from ....recordings.selection import describe_indices
from ....results.datasets import labelled
from ....specs import Number, Switch
from ....units import to_db
from ..bearings import bearings
from ..censoring import standing_out
from ..model_check import check_model
from ..recording import OnCount, Recording
from ..training import DEFAULT_GUARD, TRAIN, usable, wide_enough
from ..true_targets import marked_search
from .cells import Cells
from .detection import detect, unadapted_map
from .filters import Filters, spare_gates
from .ground import Ground
from .plane_waves import Wave, distinct
from .ridge import probably_clutter
from .sidelobes import Cleaned, without_sidelobes
from .yardstick import shortfall_db, yardstick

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
        that is this plane wave. What the recording cannot tell is NaN.
    probably_clutter (detection) : it lies on the ridge of the ground, or is a copy of what does.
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
        ground = Ground.of(recording, guard)
        spare = spare_gates(recording, method, guard) // 2 if censor else 0
        censored = standing_out(recording, spare, ground.zone)
        filters = Filters(recording, method, tuning, guard, train, ground, censored)
        warnings += ground.warnings(recording.gates, guard)
        filters = _holding(filters, warnings)
        waves, threshold, after = detect(filters, aim, warnings, progress)
        warnings += _unlisted(echoes, waves, filters)
        found = _without_leakage(distinct(waves, filters, spoiled), filters, warnings)
        warnings += remarks(check_model(recording), "warnings")
        steady = _steady(recording, found, filters.cells)
        columns = _columns(found, filters, warnings)

    variables = columns | {
        "before": labelled("map_doppler range", before, "Power over noise, without adaptation"),
        "after": labelled("map_doppler range", after, "Power over the background, adapted"),
        "censored": labelled("range", filters.censored, "Kept out of training"),
        "bearing": labelled(
            "source", np.array(steady, float), "Bearing of a steady source", "degree"
        ),
        "threshold": labelled("", threshold.level, "Threshold"),
        "threshold_from_data": labelled("", threshold.from_data, "Set from the data"),
        "threshold_label": labelled("", threshold.words, "How the threshold was set"),
    }
    coords = recording.range_coords()
    if "range_km" in coords:
        coords["map_range_km"] = coords.pop("range_km")
    coords["map_doppler"] = labelled(
        "map_doppler", filters.grid.dopplers, "Doppler", "cycles/pulse"
    )
    attrs = recording.provenance(
        "search", warnings + [threshold.words] * threshold.from_data, filters.learner.notes
    )
    settings = {"guard": guard, "train": train or 0, "false_alarms": aim}
    result = xr.Dataset(variables, coords, attrs | {"method": str(filters.method)} | settings)
    return marked_search(result, recording)


def _holding(filters: Filters, warnings: list[str]) -> Filters:
    """A method that fails here is replaced if it was not given, and otherwise warned of."""
    method, other = filters.method, yardstick(filters)
    if not (behind := shortfall_db(filters, other)):
        return filters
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
    return [words.format(describe_indices(lost))] if len(lost) else []


def _without_leakage(found: list[Wave], filters: Filters, warnings: list[str]) -> list[Wave]:
    """What stands still at the very start of a range FFT is the radar's own transmitter."""
    gates, width = filters.recording.gates, filters.cells.widths[1]
    if "window" not in filters.recording.data.attrs or not np.isfinite(width):
        return found
    leaks = [gates[w.column] < _LEAKAGE_GATES and abs(w.place[1]) < width / 4 for w in found]
    if any(leaks):
        warnings.append(
            f"An echo that stands still in the first {_LEAKAGE_GATES} gates was taken for the "
            "transmitter's leakage, and is not listed."
        )
    return [wave for wave, is_leak in zip(found, leaks, strict=True) if not is_leak]


def _steady(recording: Recording, found: list[Wave], cells: Cells) -> list[float]:
    """The bearings in the whole recording, less those of what was found in single gates."""
    angles = np.array([source["angle"] for source in bearings(recording)])
    spatial = cells.aperture.spacing * np.sin(np.radians(angles))
    apart = np.abs(np.subtract.outer(spatial, [wave.place[0] for wave in found]))
    return angles[(apart > cells.widths[0] / 4).all(axis=1)].tolist()


def _columns(found: list[Wave], filters: Filters, warnings: list[str]) -> dict[str, xr.Variable]:
    recording, cells = filters.recording, filters.cells
    columns = np.array([wave.column for wave in found], int)
    places = np.reshape([wave.place for wave in found], (-1, 2))
    spatial, dopplers = np.where(np.isfinite(cells.widths), places, np.nan).T
    ranges = recording.cube.coords.get("range_km", np.full(recording.count, np.nan))
    table = {
        "gate": (recording.gates[columns], "Range gate", "1"),
        "range_km": (np.asarray(ranges)[columns], "Range", "km"),
        "angle": (cells.angles(spatial), "Angle", "degree"),
        "doppler": (dopplers, "Doppler", "cycles/pulse"),
        "speed": (dopplers * (recording.speed_per_doppler or np.nan), "Closing speed", "m/s"),
        "statistic_db": (to_db(np.array([w.statistic for w in found])), "Strength", "dB"),
        "coherence": (np.array([w.coherence for w in found], float), "Coherence", "1"),
        "probably_clutter": (probably_clutter(found, filters, warnings), "Probably clutter", "1"),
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
)


def targets(result: xr.Dataset) -> list[dict[str, Any]]:
    """The detections as table rows, with None for what the recording cannot tell."""
    rows = zip(*(result[name].values.tolist() for name in DETECTION_COLUMNS), strict=True)
    return [
        {
            name: None if np.isnan(value) else value
            for name, value in zip(DETECTION_COLUMNS, row, strict=True)
        }
        for row in rows
    ]
