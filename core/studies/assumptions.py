"""Plain notes on where a scenario leaves the paper's assumptions."""

from ..limits import SPIKED_RANK_FRACTION
from ..scene.interference import truth_of
from ..scene.scenario import Scenario


def outside_the_paper(s: Scenario) -> list[str]:
    notes = []
    if (rank := truth_of(s).rank) > SPIKED_RANK_FRACTION * s.p:
        notes.append(
            f"The clutter fills {rank} of {s.p} dimensions; the paper assumes at most a tenth."
        )
    if s.effective_n <= s.p:
        notes.append(f"n = {s.effective_n} is not above p = {s.p}, as the paper assumes.")
    if s.heavy_tails or s.gate_correlation:
        notes.append("The theory assumes independent Gaussian training samples; these are not.")
    if s.forward_backward:
        notes.append(f"Forward-backward averaging gives an effective n of {s.effective_n}.")
        if s.terrain and s.mismatch:
            notes.append("It assumes matched channels, and these are mismatched.")
    return notes
