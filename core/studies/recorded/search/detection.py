"""From the filters to the plane waves that pass one threshold, and the maps on the way."""

import numpy as np

from ....errors import InputError
from ....estimators.registry import fit
from ....estimators.shrinkage import median_fit
from ....results.statistics import RunningMean
from ....steering_sets import SteeringGrid
from ....units import FloatArray, power, to_db
from ..recording import OnCount, Recording
from ..threshold import Threshold, set_threshold
from .background import caution, gate_level, local_level, peak_law, zone_means
from .cells import Cells
from .directions import whitening
from .filters import Filters
from .patches import in_a_patch, marked
from .plane_waves import Resolver, Wave
from .scarcity import Scarcity

_VALUES_A_BLOCK, _MOST_RESOLVED, _MOST_VALUES = 2**18, 1000, 2**28
# A block with a statistic so far above the median will probably have to be resolved.
_PROMISING = 24
_RAISED_DB = 3
# Filters from one pool of gates whose scales lie farther apart than this do not differ by chance.
_JUMP_DB = 3


def detect(
    filters: Filters, aim: float, warnings: list[str], progress: OnCount | None
) -> tuple[list[Wave], Threshold, FloatArray]:
    """The plane waves over the threshold for ``aim`` false alarms, and the map after adaptation."""
    recording, ground = filters.recording, filters.ground
    scarcity = Scarcity.of(filters)
    statistic, scale_variance, claimed_db = _statistics(filters, progress)
    jumps = _jumps(filters, claimed_db)
    statistic /= jumps.astype(np.float32)
    law = peak_law(recording, filters.cells.shape, scale_variance)
    means, raised_by = [], np.ones(recording.count)
    for zone in range(len(ground.levels)):
        members = ground.zone == zone
        sure = members & ground.sure
        chosen = statistic if sure.all() else statistic[..., sure if sure.any() else ground.sure]
        means.append(np.where(filters.blind, np.inf, zone_means(chosen, law, aim / law.gates)))
        raised_by[members] = caution(chosen.shape[-1], law, aim / law.gates)
        np.divide(statistic, means[-1][..., None], out=statistic, where=members, casting="unsafe")
    warnings += scarcity.warnings(recording.gates, raised_by)
    statistic /= scarcity.excess.astype(np.float32)
    peaks, levels, after = _by_gate(statistic, recording.aperture.p)
    del chosen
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
    patches = in_a_patch(statistic, passed, threshold.level * local, law.share)
    del statistic
    along_range = local * scarcity.excess * jumps
    waves = _resolved(filters, means, along_range, passed, threshold.level, progress)
    return marked(waves, patches), threshold, filters.cells.on_map(after)


def _jumps(filters: Filters, claimed_db: FloatArray) -> FloatArray:
    """For each gate, by what factor its filter's scale stands off those that share its pool.

    A method's rank can flip between two nearly equal training sets, and its scale with it.
    """
    jumps_db, pools = np.zeros(len(claimed_db)), filters.pool[[b.start for b in filters.blocks]]
    for members in (pools == each for each in (() if filters.train else np.unique(pools))):
        if np.ptp(claimed_db[members]) > _JUMP_DB:
            jumps_db[members] = claimed_db[members] - np.median(claimed_db[members])
    return np.repeat(10 ** (jumps_db / 10), [b.stop - b.start for b in filters.blocks])


def _chunks(span: slice, cells: int) -> list[slice]:
    size = max(_VALUES_A_BLOCK // cells, 1)
    return [slice(k, min(k + size, span.stop)) for k in range(span.start, span.stop, size)]


def _statistics(filters: Filters, progress: OnCount | None) -> tuple[np.ndarray, float, FloatArray]:
    """The statistic (angle, Doppler, gate), its scale's relative variance from block to block, and
    the mean level that each block gives a wave of unit amplitude.

    It only nominates, so single precision keeps it small.
    """
    grid, snapshots = filters.grid, filters.recording.gates_for(filters.method)
    _check_size(filters)
    statistic = np.empty((len(grid.angles), len(grid.dopplers), snapshots.shape[1]), np.float32)
    expected, claimed_db = RunningMean(), np.empty(len(filters.blocks))
    for done, block in enumerate(filters.blocks, start=1):
        _, trained = fitted = filters.fit(block)
        gain_db = to_db(power(trained.response.signal) / trained.scale)
        expected.add(gain_db * np.log(10) / 10)
        claimed_db[done - 1] = gain_db[~filters.blind].mean()
        for chunk in _chunks(block, trained.scale.size):
            statistic[..., chunk] = np.minimum(trained.of(snapshots[:, chunk]), 1e30)
        if statistic[..., block].max() > _PROMISING * np.median(statistic[..., block.start]):
            filters.keep(block, fitted)
        if progress:
            progress(3 * done, 4 * len(filters.blocks))
    # More than sampling can cause is the clutter's own change, which the filters rightly follow.
    most = 2 / ((filters.train or snapshots.shape[1]) * filters.recording.independent_share)
    return statistic, min(float(np.median(expected.error**2)) * expected.count, most), claimed_db


def _check_size(filters: Filters) -> None:
    cells, gates = filters.blind.size, filters.recording.count
    if cells > 8 * filters.cells.aperture.p and cells * gates > _MOST_VALUES:
        raise InputError(
            f"This array has {cells:,} cells in each of {gates:,} gates, which is too many to "
            f"search at once. Keep {_MOST_VALUES // cells} gates with --gates, or fewer --pulses."
        )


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
            solve = whitening(estimate)
            for k in columns:
                resolver = Resolver(
                    filters, estimate, everywhere, means[filters.ground.zone[k]], solve
                )
                waves += resolver.waves(k, snapshots[:, k] / np.sqrt(local[k]), threshold)
        if progress:
            progress(3 * count + done, 4 * count)
    return waves


def unadapted_map(recording: Recording) -> FloatArray:
    """The greatest power over angle (Doppler, gate), over the noise."""
    cells = Cells(recording.aperture)
    physical = SteeringGrid(cells.aperture, cells.angles(cells.axes[0]), cells.axes[1])
    response = fit(recording.training("unadapted"), "unadapted").response(physical)
    noise = median_fit(recording.spectrum)[1] * response.white_gain[..., None]
    snapshots, chunks = (
        recording.gates_for("unadapted"),
        _chunks(slice(0, recording.count), noise.size),
    )
    parts = [(power(response.outputs(snapshots[:, chunk])) / noise).max(axis=0) for chunk in chunks]
    return cells.on_map(np.hstack(parts, dtype=np.float32))
