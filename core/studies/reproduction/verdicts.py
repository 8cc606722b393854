"""How a measurement with an error bar decides a claim."""

from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

# With fewer trials, a standard error is itself too uncertain to decide anything.
FEWEST_TRIALS = 30
# Two SCNRs this close count as identical.
SAME_DB = 0.1


class Verdict(StrEnum):
    HOLDS = "Holds"
    IN_PART = "In part"
    FAILS = "Fails"
    UNDECIDED = "Undecided"
    ASSUMED = "Assumed"


class Claim(NamedTuple):
    """What the paper says, what would count as that, and what was found."""

    claim: str
    criterion: str
    measured: str
    verdict: Verdict


def judge(holds: Any, fails: Any) -> Verdict:
    """From the cases in which a claim clearly holds, and those in which it clearly fails."""
    if np.all(holds):
        return Verdict.HOLDS
    if np.any(fails):
        return Verdict.IN_PART if np.any(holds) else Verdict.FAILS
    return Verdict.UNDECIDED


def within(difference: Any, margin: Any, tolerance: float) -> Verdict:
    """A case is decided once its interval is all inside, or all outside, ±``tolerance``."""
    size = np.abs(difference)
    return judge(size + margin <= tolerance, size - margin > tolerance)


def span(values: Any, spec: str) -> str:
    ends = (format(float(end), spec).replace("-", "−") for end in (np.min(values), np.max(values)))
    return " to ".join(dict.fromkeys(ends))
