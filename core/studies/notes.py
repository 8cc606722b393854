"""What a result must say of its methods: where one is misled, and where its detector is."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..estimators.registry import described
from ..metrics.detectors import detector_for
from ..results.rates import Rate
from ..scene.assumptions import MOST_CLUTTER_SHARE, outside_the_paper
from ..scene.interference import truth_of
from ..scene.scenario import Scenario

# With clutter in this share of the dimensions in view, too little noise is left to measure.
_HIDES_THE_NOISE = 0.7


def notes_on(s: Scenario, methods: Iterable[str]) -> list[str]:
    """Where the scenario leaves the paper's assumptions, and which methods that misleads."""
    notes, rank, in_view = outside_the_paper(s), truth_of(s).rank, min(s.p, s.effective_n)
    if rank > MOST_CLUTTER_SHARE * in_view and (names := _listed(methods, "median")):
        notes.append(f"{names} may take clutter for noise here, and more samples can hurt.")
    if rank > _HIDES_THE_NOISE * in_view and (names := _listed(methods, "lowest", "all")):
        notes.append(
            f"{names} can hardly see the noise here. A load may be too high, "
            "and more samples can hurt."
        )
    if 0.6 * s.p < s.effective_n < 1.6 * s.p and (names := _listed(methods, "lowest", "all")):
        notes.append(f"Near n = p, more samples can hurt {names}.")
    return notes


def _listed(methods: Iterable[str], *noise_from: str) -> str:
    entries = map(described, methods)
    return ", ".join(entry.label for entry in entries if entry.noise_from in noise_from)


def firing_too_often(
    achieved: Rate, pfa: float, detectors: Sequence[str], methods: Sequence[str]
) -> list[str]:
    """Where the rates (detector, estimator, ...) pass twice the nominal ``pfa``, or may."""
    times, doubt = (
        np.nan_to_num(each / pfa).reshape(len(detectors), len(methods), -1).max(axis=-1)
        for each in (achieved.value, achieved.value + achieved.above)
    )

    def named(mask: np.ndarray) -> str:
        pairs = ((detectors[row], methods[column]) for row, column in np.argwhere(mask))
        return ", ".join(dict.fromkeys(f"{detector_for(m, d)} on {m}" for d, m in pairs))

    notes = []
    if names := named(times > 2):
        notes.append(
            f"Set for a Pfa of {pfa:g}, these fire too often, by 2 times or more: {names}."
        )
    if names := named((times <= 2) & (doubt > 2)):
        notes.append(f"Too few draws to tell whether these keep a Pfa of {pfa:g}: {names}.")
    return notes
