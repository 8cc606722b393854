"""Each echo once: the waves that no stronger one explains."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ....estimators.fitted import Fit
from ....steering_sets import SteeringList
from ....units import from_db, power
from ..recording import Recording
from ..wavefront import Verdict
from .directions import ONE_DOPPLER
from .filters import Filters
from .plane_waves import Wave, is_spread

_ALIKE = 0.6
# A walk, in resolution cells, that spreads a mover beyond its main lobe.
_LEAST_WALK = 0.3
# What channel and pulse errors leave of a target beside it, after it is subtracted.
_RESIDUE_ON_ITS_AXES, _RESIDUE_ELSEWHERE = from_db(-15), from_db(-35)
# No sidelobe tops all the others by this much, and only so strong a wave can show that it does.
_ALONE, _STRONG = from_db(10), from_db(15)


def distinct(
    waves: list[Wave], filters: Filters, spoiled: np.ndarray, whole: Recording
) -> list[Wave]:
    """Strongest first. Sidelobes reached the ``spoiled`` gates, and ``whole`` still has them."""
    kept: list[Wave] = []
    starts = [block.start for block in filters.blocks]
    of_block = cache(lambda k: filters.fit(filters.blocks[k])[0])

    def fit_at(column: int) -> Fit:
        return of_block(int(np.searchsorted(starts, column, "right")) - 1)

    for wave in sorted(waves, key=lambda wave: -wave.statistic):
        causes = (other for other in kept if _explains(other, wave, filters, spoiled[wave.column]))
        if all(_stands_alone(wave, other, kept, filters, whole, fit_at) for other in causes):
            kept.append(wave)
    return kept


def _stands_alone(
    weak: Wave,
    strong: Wave,
    kept: list[Wave],
    filters: Filters,
    whole: Recording,
    fit_at: Callable[[int], Fit],
) -> bool:
    """Whether it is no range sidelobe after all, as with one vehicle behind another.

    Sidelobes lie on both sides of their echo, and in the gates nearer to it too.
    """
    gates, guard = whole.gates, max(filters.guard, 1)
    apart = np.abs(gates - gates[strong.column])
    reach = apart[weak.column]
    if reach <= guard or weak.statistic < _STRONG or whole.spectrum.real:
        return False
    if whole.pulse_gates and np.count_nonzero(apart == reach) < 2:
        return False  # A chirp's sidelobes end in two peaks, and the other is off the record.
    echoes = gates[[wave.column for wave in (weak, *kept)], None]
    is_clear = (np.abs(gates - echoes) > 2 * whole.resolution).all(axis=0)
    others = np.flatnonzero(is_clear & (apart > guard) & (apart <= reach + guard))
    if len(others) < guard:
        return False
    cells = filters.cells
    angle = cells.angles(weak.place[None, :-1])
    look = SteeringList.at(cells.aperture, angle, weak.place[-1], filters.grid.basis)
    y = whole.gates_for(filters.method)[:, [weak.column, *others]]
    own, *rest = power(fit_at(strong.column).response(look).outputs(y))[0]
    return bool(own > _ALONE * max(rest))


def _explains(strong: Wave, weak: Wave, filters: Filters, in_sidelobes: bool) -> bool:
    """As its extent in range, its range sidelobe, its residue, or its mirror image in real data."""
    cells, gates, guard = filters.cells, filters.recording.gates, max(filters.guard, 1)
    apart = abs(int(gates[strong.column] - gates[weak.column]))
    ratio, real = weak.statistic / strong.statistic, filters.recording.spectrum.real
    images = [strong.place, -strong.place][: 1 + real]
    offsets = min((cells.apart(weak.place, image) for image in images), key=sum)
    if apart <= guard and cells.doppler_apart(weak.place, strong.place) < ONE_DOPPLER:
        # Beside it, a weaker copy can come out at another of its lobes.
        is_folded = offsets[1] > 1
        is_alias = any(cells.apart(weak.place, lobe).max() < ONE_DOPPLER for lobe in strong.rivals)
        if apart and (strong.verdict is Verdict.MISFIT or is_alias or is_folded):
            return True
    if apart > guard and weak.pattern is None and "window" in filters.recording.data.attrs:
        return False  # It is a peak along range, and a range FFT's sidelobes make none.
    if apart > guard:
        # An unweighted pulse's sidelobes, for a resolution that the guard is taken to cover.
        most = max((guard / (np.pi * apart)) ** 2, _RESIDUE_ON_ITS_AXES * in_sidelobes)
        if length := filters.recording.pulse_gates:  # A chirp's rise again, and then end with it.
            most = max(most, min(2 * filters.recording.resolution / length, 0.1)) * (
                apart <= length
            )
        return bool(offsets.max() < 1 and ratio < most)
    if offsets.max() < (0.7 if apart or ratio < 0.25 else 0.2):
        return True
    walk = filters.recording.range_walk(strong.place[-1])
    if walk > _LEAST_WALK and is_spread(offsets, walk):
        return True
    # Amid many jammers, waves from far apart can look alike to every filter.
    one, other = strong.pattern, weak.pattern
    if apart and one is not None and other is not None and power(np.vdot(one, other)) > _ALIKE:
        return True
    on_its_axes = bool((offsets[np.isfinite([cells.view.widths[0], cells.width])] < 1).any())
    # The residue has no one direction, and so no one fold of the Doppler.
    on_its_axes |= cells.folds > 1 and bool(cells.doppler_apart(weak.place, strong.place) < 1)
    if strong.pattern is None:  # A still echo was taken out whole, whatever its channels' errors.
        on_its_axes = offsets[1] < 1 and not apart
    return bool(ratio < (_RESIDUE_ON_ITS_AXES if on_its_axes else _RESIDUE_ELSEWHERE))
