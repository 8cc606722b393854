"""Plain notes on where a scenario leaves the paper's assumptions, and where its theory ends."""

import numpy as np

from ..limits import SPIKED_RANK_FRACTION
from ..theory import spiked
from .interference import truth_of
from .scenario import Scenario

# Of p. The theory takes the noise power as known, and the median eigenvalue stops
# measuring it as the clutter nears one half.
MOST_CLUTTER_SHARE = 0.45
CROWDED = (
    "which leaves too little noise floor. Methods that look for one can take clutter for noise, "
    "and the paper's theory does not apply."
)
_NOT_GAUSSIAN = "The theory assumes independent Gaussian training samples; these are not."


def outside_the_paper(s: Scenario) -> list[str]:
    notes = []
    if crowded := crowding_warning(s):
        notes.append(crowded)
    elif (rank := truth_of(s).rank) > SPIKED_RANK_FRACTION * s.p:
        notes.append(
            f"The clutter fills {rank} of {s.p} dimensions; the paper assumes at most a tenth."
        )
    if s.effective_n <= s.p:
        notes.append(f"There are {s.effective_n:,} samples; the paper assumes more than {s.p:,}.")
    if s.heavy_tails or s.gate_correlation:
        notes.append(_NOT_GAUSSIAN)
    if s.forward_backward:
        notes.append(f"Forward-backward averaging gives an effective n of {s.effective_n}.")
        if s.terrain and s.mismatch:
            notes.append("It assumes matched channels, and these are mismatched.")
        if s.pulse_phase or s.pulse_gain_db:
            notes.append("It assumes pulses without errors, and these have some.")
    return notes


def crowding_warning(s: Scenario) -> str:
    """For a scene that no number of samples brings within the spiked model; else empty."""
    if (rank := truth_of(s).rank) <= MOST_CLUTTER_SHARE * s.p:
        return ""
    return f"The clutter fills {rank} of {s.p} dimensions, {CROWDED}"


def why_no_theory(s: Scenario) -> str:
    """Why the spiked model's laws do not describe this scenario at its n; empty if they do."""
    if s.heavy_tails or s.gate_correlation:
        return _NOT_GAUSSIAN
    truth, n = truth_of(s), s.effective_n
    if truth.rank > MOST_CLUTTER_SHARE * s.p:
        return (
            f"The theory needs a noise floor, and clutter fills {truth.rank} of {s.p} dimensions."
        )
    visible = np.count_nonzero(truth.spikes > spiked.threshold(s.p / n))
    if 2 * visible > n:
        return f"The theory needs twice as many samples as the clutter's {visible} spikes."
    return ""
