"""Holding a stated number, and its interval, against a truth that is itself measured."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from .checks import Check
from .truth import Measured

DRAWS, MORE_DRAWS = 160, 1200
# A number is wrong once it misses by this many of its own 95% margins, and by what matters.
_MARGINS = 2.5
MATTERS_DB, MATTERS_PD = 0.15, 0.03


def mentions(notes: str, pattern: str) -> bool:
    return bool(re.search(pattern, notes))


def settled(holds: Callable[[Measured], bool], truth: Callable[[int], Measured]) -> Measured:
    """The truth, from many more draws if the first ones speak against the product."""
    first = truth(DRAWS)
    return first if holds(first) else truth(MORE_DRAWS)


def interval(
    claim: str,
    what: str,
    stated: tuple[float, float, float],
    truth: Callable[[int], Measured],
    matters: float,
    warned: bool = False,
) -> Iterator[Check]:
    """``stated`` is the number and the two ends of its 95% interval."""
    value, low, high = map(float, stated)

    def margin(true: Measured) -> float:
        return high - value if true.value > value else value - low

    def near(true: Measured) -> bool:
        return (
            abs(true.value - value) <= np.hypot(_MARGINS * margin(true), 4 * true.error) + matters
        )

    true = settled(near, truth)
    detail = f"{what}: {value:.3f} ({low:.3f} to {high:.3f}), truly {true.value:.3f}"
    yield Check(claim, near(true), f"{detail} ± {2 * true.error:.3f}", warned)
    if high - low > 1e-3:
        inside = abs(true.value - value) <= np.hypot(margin(true), 1.96 * true.error)
        yield Check(f"{claim}: 95% interval", inside, detail, chance=0.05)
