"""``search``: every gate, angle and Doppler of a recording, under one threshold."""

from typing import Any

import numpy as np
import xarray as xr

from ....errors import InputError
from ....estimators.registry import fit
from ....estimators.result import Tuning
from ....estimators.shrinkage import median_fit
from ....linalg.threads import one_thread
from ....recordings import remarks
from ....results.datasets import labelled
from ....results.statistics import RunningMean
from ....specs import Number, Switch
from ....steering_sets import SteeringGrid
from ....units import FloatArray, power, to_db
from ..bearings import bearings
from ..censoring import standing_out
from ..model_check import check_model
from ..recording import OnCount, Recording
from ..threshold import set_threshold
from ..training import DEFAULT_GUARD, TRAIN, usable, wide_enough
from .background import cell_means, gate_level, local_level, peak_law
from .cells import Cells, Filters, spare_gates
from .plane_waves import Resolver, Wave, distinct

FALSE_ALARMS = Number("False alarms", "How many to expect in the whole cube.", 1e-6, 100)
CENSOR = Switch("Censor outliers", "Keeps gates that stand out, such as targets, out of training.")
DEFAULT_FALSE_ALARMS = 0.1

_VALUES_A_BLOCK = 2**18
_MOST_RESOLVED = 1000


def search(
    cube: Any,
    method: str = "shrinkage",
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
    method : any estimator's name.
    train : how many of the nearest gates it trains on; all by default.
    guard : gates on each side of the tested ones that are not trained on either.
    false_alarms : how many to expect in the whole cube.
    censor : keep the gates that stand out, such as targets and discretes, out of all training.
    loss, loading_db, window : as for ``estimate``.
    progress : called with (done, total). Raising from it stops the search.

    Returns
    -------
    gate, range_km, angle, doppler, speed, statistic_db, coherence (detection) : strongest first.
        ``statistic_db`` is over the background, and ``coherence`` the share of the whitened gate
        that is this plane wave. What the recording cannot tell is NaN.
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
        guard = wide_enough(guard, recording, warnings)
        if not isinstance(method, str):
            raise InputError("A search takes one method's name. Run it once for each method.")
        (method,) = usable(method, recording, guard, train)
        spare = spare_gates(recording, method, guard) // 2 if censor else 0
        filters = Filters(recording, method, tuning, guard, train, standing_out(recording, spare))
        statistic, scale_variance = _statistics(filters, progress)
        means = np.where(filters.blind, np.inf, cell_means(statistic))
        statistic /= means[..., None]
        peaks, levels, after = _by_gate(statistic, recording.aperture.p)
        del statistic
        law = peak_law(recording, means.shape, scale_variance)
        local = local_level(peaks / levels, law)
        cause = f"the background is up to {to_db(local.max()):.1f} dB higher in places"
        words = f"{aim:g} false alarms in the whole cube", cause * bool(local.max() > 1)
        threshold = set_threshold(peaks / levels / local, law, aim / law.gates, *words)
        passed = np.flatnonzero(peaks > threshold.level * local)
        if len(passed) > _MOST_RESOLVED:
            warnings.append(
                f"{len(passed):,} gates pass the threshold, and only the {_MOST_RESOLVED:,} "
                "strongest were examined. Search fewer at a time with --gates."
            )
            passed = np.sort(passed[np.argsort(-(peaks / levels / local)[passed])[:_MOST_RESOLVED]])
        waves = _resolved(filters, means, local, passed, threshold.level, progress)
        found = distinct(waves, filters.cells, recording.gates, guard, recording.spectrum.real)
        before = _unadapted(filters)
        warnings += remarks(check_model(recording), "warnings")
        steady = _steady(recording, found, filters.cells)

    variables = _columns(found, filters) | {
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
    attrs = recording.provenance("search", warnings + [threshold.words] * threshold.from_data)
    settings = {"method": method, "guard": guard, "train": train or 0, "false_alarms": aim}
    return xr.Dataset(variables, coords, attrs | settings)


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
        trained = filters.fit(block).plain_amf(grid)
        expected.add(to_db(power(trained.response.signal) / trained.scale) * np.log(10) / 10)
        for chunk in _chunks(block, trained.scale.size):
            statistic[..., chunk] = np.minimum(trained.of(snapshots[:, chunk]), 1e30)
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
    means: FloatArray,
    local: FloatArray,
    passed: np.ndarray,
    threshold: float,
    progress: OnCount | None,
) -> list[Wave]:
    """Blocks are fitted again, because keeping every filter would take p² of memory for each."""
    snapshots, waves, count = filters.recording.gates_for(filters.method), [], len(filters.blocks)
    for done, block in enumerate(filters.blocks, start=1):
        if len(columns := passed[slice(*np.searchsorted(passed, [block.start, block.stop]))]):
            estimate = filters.fit(block)
            resolver = Resolver(filters, estimate, estimate.plain_amf(filters.grid), means)
            for k in columns:
                waves += resolver.waves(k, snapshots[:, k] / np.sqrt(local[k]), threshold)
        if progress:
            progress(3 * count + done, 4 * count)
    return waves


def _steady(recording: Recording, found: list[Wave], cells: Cells) -> list[float]:
    """The bearings in the whole recording, less those of what was found in single gates."""
    angles = np.array([source["angle"] for source in bearings(recording)])
    spatial = cells.aperture.spacing * np.sin(np.radians(angles))
    apart = np.abs(np.subtract.outer(spatial, [wave.place[0] for wave in found]))
    return angles[(apart > cells.widths[0] / 4).all(axis=1)].tolist()


def _unadapted(filters: Filters) -> FloatArray:
    recording, grid = filters.recording, filters.grid
    physical = SteeringGrid(grid.aperture, grid.angles, grid.dopplers)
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
    }
    return {name: labelled("detection", *column) for name, column in table.items()}


DETECTION_COLUMNS = ("gate", "range_km", "angle", "doppler", "speed", "statistic_db", "coherence")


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
