"""Does the method hold on this recording? Its output on unseen gates, against a sturdy method's."""

from dataclasses import replace
from math import ceil

import numpy as np

from ....estimators.registry import fit, why_not
from ....estimators.response import Response
from ....units import FloatArray, power, to_db
from .filters import Filters

_GATES, _MOST_BLOCKS = 12, 6
_CROWD, _MOST_CROWDS = 3, 2
# Shares of the cells that are compared. Where clutter fills most dimensions, few are clear.
_CLEAREST = (0.5, 0.08)
# A method has failed if it is this far behind, by so many standard errors more.
_BEHIND_DB, _ERRORS = 1.5, 2


def yardstick(filters: Filters) -> str:
    """Loading needs no flat noise floor. With few samples, runs of pulses must show the floor."""
    recording = filters.recording
    n, stationary = min(filters.train or recording.count, recording.count), "shrinkage-stationary"
    few = n < recording.spectrum.p and n < 4 * filters.ground.rank and recording.aperture.pulses > 2
    return stationary if few and not why_not(stationary, recording.aperture, n) else "loading"


def shortfall_db(filters: Filters, other: str) -> float:
    """How much more the method lets through than the ``other``, at unit gain in the clearer cells,
    on the strongest or the commonest ground. It is 0 where that is little or unsure."""
    zone, worst = filters.ground.zone, 0.0
    for each in {zone.max(), np.bincount(zone).argmax()} if other != filters.method else ():
        blocks = [block for block in filters.blocks if (zone[block] == each).any()]
        count = min(ceil(_GATES / (blocks[0].stop - blocks[0].start)), _MOST_BLOCKS, len(blocks))
        chosen = [blocks[(2 * k + 1) * len(blocks) // (2 * count)] for k in range(count)]
        worst = max(worst, _surely(np.hstack([_behind_db(filters, other, b) for b in chosen])))
    return worst


def shortfall_where_crowded_db(filters: Filters, other: str, columns: list[int]) -> float:
    """The same in the blocks that hold most of these detections.

    A method can miss the clutter's rank in one block alone, which then fills with false alarms.
    """
    counts = np.histogram(columns, [0, *(block.stop for block in filters.blocks)])[0]
    crowded = [filters.blocks[k] for k in np.argsort(-counts)[:_MOST_CROWDS] if counts[k] >= _CROWD]
    if not crowded or other == filters.method:
        return 0.0
    behind = [_behind_db(filters, other, block) for block in crowded]
    return max(map(_surely, [*behind, np.hstack(behind)]))  # One may be too short to tell.


def _surely(behind: FloatArray) -> float:
    if (gates := behind.shape[1]) <= 2:
        return 0.0
    mean, error = behind.mean(axis=1), behind.std(axis=1, ddof=1) / np.sqrt(gates)
    return float(mean.max(initial=0, where=mean > _BEHIND_DB + _ERRORS * error))


def _behind_db(filters: Filters, other: str, block: slice) -> FloatArray:
    """(shares of the cells, gates)."""
    recording, grid = filters.recording, filters.grid
    columns = np.arange(block.start, block.stop)[~filters.censored[block]][: 4 * _GATES]
    if not len(columns):
        return np.empty((len(_CLEAREST), 0))
    filters.keep(block, fitted := filters.fit(block))
    ours, everywhere = fitted
    shared = recording.basis(other) is grid.basis
    theirs = fit(ours.learnt_from if shared else filters.training(block, other), other)

    def passed(response: Response, method: str) -> FloatArray:
        outputs = response.outputs(recording.gates_for(method)[:, columns])
        return power(outputs / response.signal[..., None]) + np.finfo(float).tiny

    response = theirs.response(replace(grid, basis=recording.basis(other)))
    output, least = passed(everywhere.response, filters.method), passed(response, other)
    signal = np.where(filters.blind, 0, response.signal)
    clear = (signal >= np.quantile(signal[~filters.blind], 1 - share) for share in _CLEAREST)
    return to_db(np.array([output[each].sum(axis=0) / least[each].sum(axis=0) for each in clear]))
