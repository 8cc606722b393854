"""``search``: every gate, angle and Doppler of a recording, under one threshold."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ....errors import InputError
from ....estimators.registry import fit
from ....estimators.result import Tuning
from ....estimators.shrinkage import median_fit
from ....linalg.threads import one_thread
from ....recordings import remarks
from ....recordings.selection import describe_indices
from ....results.datasets import labelled
from ....results.statistics import RunningMean
from ....specs import Number, Switch
from ....steering_sets import SteeringGrid
from ....units import FloatArray, power, to_db
from ..bearings import bearings
from ..censoring import standing_out
from ..model_check import check_model
from ..recording import OnCount, Recording
from ..threshold import Threshold, set_threshold
from ..training import DEFAULT_GUARD, TRAIN, usable, wide_enough
from .background import gate_level, local_level, peak_law, zone_means
from .cells import Cells
from .filters import Filters, spare_gates
from .ground import Ground
from .plane_waves import Resolver, Wave, distinct
from .ridge import probably_clutter
from .sidelobes import Cleaned, without_sidelobes
from .yardstick import shortfall_db, yardstick

FALSE_ALARMS = Number("False alarms", "How many to expect in the whole cube.", 1e-6, 100)
CENSOR = Switch("Censor outliers", "Keeps gates that stand out, such as targets, out of training.")
DEFAULT_FALSE_ALARMS = 0.1

_VALUES_A_BLOCK = 2**18
_MOST_RESOLVED, _LEAKAGE_GATES = 1000, 3
# A block with a statistic so far above the median will probably have to be resolved.
_PROMISING = 24
_RAISED_DB = 3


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
        before = _unadapted(recording)
        whole = Cleaned(recording, np.zeros(recording.count, bool), np.empty(0, int))
        recording, spoiled, echoes = without_sidelobes(recording, guard) if censor else whole
        ground = Ground.of(recording, guard)
        spare = spare_gates(recording, method, guard) // 2 if censor else 0
        censored = standing_out(recording, spare, ground.zone)
        filters = Filters(recording, method, tuning, guard, train, ground, censored)
        warnings += ground.warnings(recording.gates, guard)
        filters = _holding(filters, warnings)
        waves, threshold, after = _detect(filters, aim, warnings, progress)
        warnings += _unlisted(echoes, waves, filters)
        found = _without_leakage(distinct(waves, filters, spoiled), filters, warnings)
        warnings += remarks(check_model(recording), "warnings")
        steady = _steady(recording, found, filters.cells)
        columns = _columns(found, filters)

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
    return xr.Dataset(variables, coords, attrs | {"method": str(filters.method)} | settings)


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
    warnings.append(f"{failure}, so targets may be missed. Give --method {other}.")
    return filters


def _detect(
    filters: Filters, aim: float, warnings: list[str], progress: OnCount | None
) -> tuple[list[Wave], Threshold, FloatArray]:
    """The plane waves over the threshold for ``aim`` false alarms, and the map after adaptation."""
    recording, ground = filters.recording, filters.ground
    statistic, scale_variance = _statistics(filters, progress)
    law = peak_law(recording, statistic.shape[:2], scale_variance)
    means = []
    for zone in range(len(ground.levels)):
        members = ground.zone == zone
        sure = members & ground.sure
        chosen = statistic if sure.all() else statistic[..., sure if sure.any() else ground.sure]
        means.append(np.where(filters.blind, np.inf, zone_means(chosen, law, aim / law.gates)))
        np.divide(statistic, means[-1][..., None], out=statistic, where=members, casting="unsafe")
    statistic /= ground.excess.astype(np.float32)
    peaks, levels, after = _by_gate(statistic, recording.aperture.p)
    del statistic, chosen
    local = local_level(peaks / levels, law, filters.guard)
    cause = f"the background is up to {to_db(local.max()):.1f} dB higher in places"
    words = f"{aim:g} false alarms in the whole cube", cause * bool(local.max() > 1)
    threshold = set_threshold(peaks / levels / local, law, aim / law.gates, *words)
    raised = to_db(threshold.level * local.max() / law.level(law.spread, aim / law.gates))
    if raised > _RAISED_DB:
        warnings.append(
            f"The clutter's own peaks raise the threshold by up to {raised:.0f} dB, so targets "
            "that even clutter would show may be missed."
        )
    passed = np.flatnonzero(peaks > threshold.level * local)
    if len(passed) > _MOST_RESOLVED:
        warnings.append(
            f"{len(passed):,} gates pass the threshold, and only the {_MOST_RESOLVED:,} "
            "strongest were examined. Search fewer at a time with --gates."
        )
        passed = np.sort(passed[np.argsort(-(peaks / levels / local)[passed])[:_MOST_RESOLVED]])
    waves = _resolved(filters, means, local * ground.excess, passed, threshold.level, progress)
    return waves, threshold, after


def _chunks(span: slice, cells: int) -> list[slice]:
    size = max(_VALUES_A_BLOCK // cells, 1)
    return [slice(k, min(k + size, span.stop)) for k in range(span.start, span.stop, size)]


def _statistics(filters: Filters, progress: OnCount | None) -> tuple[np.ndarray, float]:
    """The statistic (angle, Doppler, gate), and its scale's relative variance from block to block.

    It only nominates, so single precision keeps it small.
    """
    grid, snapshots = filters.grid, filters.recording.gates_for(filters.method)
    statistic = np.empty((len(grid.angles), len(grid.dopplers), snapshots.shape[1]), np.float32)
    expected = RunningMean()
    for done, block in enumerate(filters.blocks, start=1):
        _, trained = fitted = filters.fit(block)
        expected.add(to_db(power(trained.response.signal) / trained.scale) * np.log(10) / 10)
        for chunk in _chunks(block, trained.scale.size):
            statistic[..., chunk] = np.minimum(trained.of(snapshots[:, chunk]), 1e30)
        if statistic[..., block].max() > _PROMISING * np.median(statistic[..., block.start]):
            filters.keep(block, fitted)
        if progress:
            progress(3 * done, 4 * len(filters.blocks))
    # More than sampling can cause is the clutter's own change, which the filters rightly follow.
    most = 2 / ((filters.train or snapshots.shape[1]) * filters.recording.independent_share)
    return statistic, min(float(np.median(expected.error**2)) * expected.count, most)


def _by_gate(statistic: np.ndarray, dimensions: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Each gate's peak and level, and the map over Doppler and range."""
    chunks = _chunks(slice(0, statistic.shape[-1]), statistic[..., 0].size)
    levels = np.concatenate([gate_level(statistic[..., chunk], dimensions) for chunk in chunks])
    after = statistic.max(axis=0)
    return after.max(axis=0).astype(float), levels, after


def _resolved(
    filters: Filters,
    means: list[FloatArray],
    local: FloatArray,
    passed: np.ndarray,
    threshold: float,
    progress: OnCount | None,
) -> list[Wave]:
    """The plane waves in the gates that passed. ``means`` has each zone's."""
    snapshots, waves, count = filters.recording.gates_for(filters.method), [], len(filters.blocks)
    for done, block in enumerate(filters.blocks, start=1):
        if len(columns := passed[slice(*np.searchsorted(passed, [block.start, block.stop]))]):
            estimate, everywhere = filters.fit(block)
            for k in columns:
                resolver = Resolver(filters, estimate, everywhere, means[filters.ground.zone[k]])
                waves += resolver.waves(k, snapshots[:, k] / np.sqrt(local[k]), threshold)
        if progress:
            progress(3 * count + done, 4 * count)
    return waves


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


def _unadapted(recording: Recording) -> FloatArray:
    cells = Cells(recording.aperture)
    physical = SteeringGrid(cells.aperture, cells.angles(cells.axes[0]), cells.axes[1])
    response = fit(recording.training("unadapted"), "unadapted").response(physical)
    noise = median_fit(recording.spectrum)[1] * response.white_gain[..., None]
    snapshots, chunks = (
        recording.gates_for("unadapted"),
        _chunks(slice(0, recording.count), noise.size),
    )
    parts = [(power(response.outputs(snapshots[:, chunk])) / noise).max(axis=0) for chunk in chunks]
    return np.hstack(parts, dtype=np.float32)


def _columns(found: list[Wave], filters: Filters) -> dict[str, xr.Variable]:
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
        "probably_clutter": (probably_clutter(found, filters), "Probably clutter", "1"),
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
