"""A second look across the channels, at each Doppler in a gate that holds something.

The cells may have nominated a sidelobe or the wrong fold, and an echo that is no plane wave comes
out of the subtraction as several.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from ....estimators.fitted import Fit
from ....estimators.registry import fit
from ....estimators.result import Tuning
from ....units import ComplexArray, FloatArray, power
from ..wavefront import Explanation, Verdict, Wavefront
from .cells import Cells
from .filters import Filters

# Waves within so many resolution cells in Doppler are judged together.
ONE_DOPPLER, _SAME = 0.5, 0.15
# With less than this whitened energy beyond the noise, an echo tells nothing new.
_LEAST_ENERGY = 6
_NEIGHBOURS, _LEAST_LEFT_OVER = 12, 8


class Judged(NamedTuple):
    """Some ``rows`` of the places, the strongest first, and what explains them together."""

    rows: np.ndarray
    explanation: Explanation

    def is_among(self, places: FloatArray, cells: Cells) -> bool:
        """Whether those rows can stand.

        A full line has no other lobes. More waves than the filters found there are then only what
        a notch makes of one.
        """
        ours, theirs = self.explanation.places, places[self.rows]
        if cells.is_full_line and not 1 < len(ours) <= len(theirs):
            return True
        is_misfit = self.explanation.verdict is Verdict.MISFIT
        same = [any(cells.apart(our, their).max() < _SAME for their in theirs) for our in ours]
        return all(same) and (is_misfit or len(cells.view.axes) < 3)


def whitening(estimate: Fit) -> Callable[[ComplexArray], ComplexArray]:
    """A method that forms no covariance borrows one from the same training."""
    if estimate.has_covariance:
        return estimate.solve
    return fit(estimate.learnt_from, "loading", Tuning(loading_db=0)).solve


def judge(
    filters: Filters,
    solve: Callable[[ComplexArray], ComplexArray],
    column: int,
    places: FloatArray,
    threshold: float,
) -> list[Judged]:
    """For the waves found in one gate. Each Doppler is seen with all of the others nulled."""
    cells, recording = filters.cells, filters.recording
    if cells.view.is_blind or recording.spectrum.real:
        return []
    groups, open_ = list[np.ndarray](), np.arange(len(places))
    while len(open_):
        near = cells.doppler_apart(places[open_], places[open_[0]]) < ONE_DOPPLER
        groups, open_ = [*groups, open_[near]], open_[~near]
    channels, leaders = cells.aperture.channels, places[[rows[0] for rows in groups]]
    pulses = cells.aperture.temporal(leaders[:, -1])
    looks = recording.reduce(np.hstack([np.kron(np.eye(channels), t[:, None]) for t in pulses.T]))
    looks = looks if filters.grid.basis is recording.space else recording.lift(looks)
    around = np.arange(max(column - _NEIGHBOURS, 0), min(column + _NEIGHBOURS + 1, recording.count))
    y = recording.gates_for(filters.method)[:, [column, *around[around != column]]]
    solved = solve(np.column_stack([looks, y[:, 0]]))
    gram, matched = looks.conj().T @ solved[:, :-1], solved[:, :-1].conj().T @ y
    judged = []
    for k, (rows, leader) in enumerate(zip(groups, leaders, strict=True)):
        own = np.arange(len(gram)) // channels == k
        others = gram[own][:, ~own] @ np.linalg.pinv(gram[~own][:, ~own], 1e-10, hermitian=True)
        values, vectors = np.linalg.eigh(gram[own][:, own] - others @ gram[~own][:, own])
        if (kept := values > 1e-10 * gram.diagonal().real.max()).sum() < 2:
            continue
        values, vectors = values[kept, None], vectors[:, kept].conj().T
        seen = vectors @ (matched[own] - others @ matched[~own]) / np.sqrt(values)
        noise = _noise_beside(seen)
        if (left_over := len(y) - len(gram)) >= _LEAST_LEFT_OVER:
            explained = np.linalg.lstsq(gram, matched[:, 0], 1e-10)[0]
            rest = np.vdot(y[:, 0], solved[:, -1]) - np.vdot(matched[:, 0], explained)
            noise = max(noise, rest.real / left_over)
        signature, whitener = seen[:, :1] / np.sqrt(noise), vectors * np.sqrt(values / values.max())
        if (energy := power(signature).sum()) < _LEAST_ENERGY + len(seen) / 2:
            continue
        # Beside a null, errors in the channels pass more of an echo than its own wave does.
        wave = whitener @ cells.aperture.spatial(cells.angles(leader[:-1]), leader[-1])
        errors = energy * max(power(whitener).sum() / max(power(wave).sum(), 1e-12), 1)
        dopplers = cells.each_fold(leader[-1])
        start = np.append(leader[:-1], dopplers[np.abs(dopplers - leader[-1]).argmin()])
        front = Wavefront(cells.view, signature, whitener, np.array([errors]), dopplers)
        is_plain = cells.is_full_line and len(rows) == 1
        if not (is_plain and front.fits(explanation := front.at(start)).all()):
            explanation = front.explained(1, start, threshold if len(rows) > 1 else np.inf)
        judged.append(Judged(rows, explanation))
    return judged


def _noise_beside(seen: ComplexArray) -> float:
    """The power a dimension in the neighbouring gates, less what they share with the first."""
    own, freedom = seen[:, 0] / (np.linalg.norm(seen[:, 0]) + 1e-150), len(seen) - 1
    energies = power(seen[:, 1:]).sum(axis=0) - power(own.conj() @ seen[:, 1:])
    return max(float(np.median(energies) / gammaincinv(freedom, 0.5)), 1)
