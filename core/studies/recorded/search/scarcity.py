"""Where the ground is stronger than its filter's training can teach, and what that costs.

A filter learns the clutter's directions only as well as the noise in its training lets it. A gate
with coordinates z along them then passes 1 + zᴴS⁻¹z times what the ideal filter would, where S is
the training's scatter. For n like gates and r directions that is the usual n/(n − r).
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from ....recordings.selection import describe_indices
from ....units import FloatArray, from_db, to_db
from .filters import Filters

# A loss of note; and how much stronger than its training the ground must be, to be the cause.
# Spiky ground leaks too, but the threshold answers for that.
_MUCH, _STRONGER = from_db(2.5), from_db(3)
_MUCH_IN_ALL = from_db(3.5)
# With at least so many gates for each direction that is counted, like ground loses under 2 dB.
_A_DIRECTION = 3
# More than this over its neighbours is an echo's doing, and no background.
_MOST_OWN = from_db(6)


@dataclass(frozen=True, eq=False)
class Scarcity:
    """
    Attributes
    ----------
    loss : (gates,), that factor around each gate. It is 1 where the training is as strong.
    excess : (gates,), by what factor each gate's background tops its zone's, for this or for its
        ground's strength.
    """

    loss: FloatArray
    excess: FloatArray

    @classmethod
    def of(cls, filters: Filters) -> "Scarcity":
        ground = filters.ground
        if len(ground.levels) == 1:
            return cls(np.ones(len(ground.zone)), ground.excess)
        own, width = _leaks(filters), 2 * max(filters.guard, 2) + 1
        around = median_filter(own, width, mode="mirror")
        # The median that passes over a target also wears down the ends of a run.
        loss = np.where(_over_training(filters) > _STRONGER, around, 1)
        loss = maximum_filter1d(loss, width // 2 | 1)
        typical = np.ones(len(own))
        for zone in np.unique(ground.zone):
            typical[ground.zone == zone] = np.median(own[ground.zone == zone])
        # At the record's ends there is no median to trust, so a gate speaks for itself.
        for end in (slice(width // 2), slice(-(width // 2), None)):
            around[end] = np.clip(own[end], around[end], _MOST_OWN * around[end])
        excess = np.where(loss > _MUCH, around / typical, 1)
        return cls(loss, np.maximum(ground.excess, excess))

    def warnings(self, gates: np.ndarray, caution: FloatArray) -> list[str]:
        """``caution`` is how far each gate's background was raised, for being of few gates."""
        total = self.loss * np.where(self.loss > 1, caution, 1)
        if not len(poor := gates[(self.loss > _MUCH) | (total > _MUCH_IN_ALL)]):
            return []
        return [
            f"Targets may be missed in gates {describe_indices(poor)}: too few gates have ground "
            f"as strong to learn from, which costs up to {to_db(total.max()):.0f} dB."
        ]


def _over_training(filters: Filters) -> FloatArray:
    """The ground's power at each gate, over its mean in the gates that train that gate's filter."""
    ground = filters.ground
    gains = np.exp(ground.levels - ground.levels[-1])[ground.zone] * ground.excess
    return np.concatenate([gains[b] / gains[filters.columns(b)].mean() for b in filters.blocks])


def _leaks(filters: Filters) -> FloatArray:
    """1 + zᴴS⁻¹z of each gate."""
    recording = filters.recording
    z = recording.spectrum.vectors(filters.ground.rank).conj().T @ recording.snapshots
    z /= np.linalg.norm(z, axis=1, keepdims=True)
    leaks = np.ones(recording.count)
    for block in filters.blocks:
        columns = filters.columns(block)
        seen = z[: max(int(len(columns) * recording.cell_share / _A_DIRECTION), 1), columns]
        scatter, tested = seen @ seen.conj().T + 1e-13 * np.eye(len(seen)), z[: len(seen), block]
        leaks[block] += np.vecdot(tested.T, np.linalg.solve(scatter, tested).T).real
    return leaks
