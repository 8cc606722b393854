"""Peak memory of ``monte_carlo`` on the coastal scene for ten times the trials.

It counts what Python and NumPy allocate in one process. That leaves out the interpreter and the
libraries, which would hide any growth.
"""

import tracemalloc

from clutterscope.core import Scenario, monte_carlo

from .ratio import Ratio


def peak_beside_the_result(s: Scenario, trials: int) -> int:
    tracemalloc.start()
    try:
        result = monte_carlo(s, trials=trials, workers=1)
        return tracemalloc.get_traced_memory()[1] - result.nbytes
    finally:
        tracemalloc.stop()


def measure() -> list[Ratio]:
    s = Scenario.preset("coastal")
    monte_carlo(s, trials=1)
    few, many = (peak_beside_the_result(s, trials) for trials in (30, 300))
    detail = f"{many / 1e6:.1f} MB for 300 trials against {few / 1e6:.1f} MB for 30"
    return [Ratio("peak memory for 10 times the trials", many / few, 1.2, None, True, detail)]
