"""A text table with few long rows, against the same numbers in many short ones."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from clutterscope.core import load_cube

from .ratio import Ratio, interleaved, versus


def measure() -> list[Ratio]:
    table = np.random.default_rng(0).standard_normal((4, 32_000))
    with TemporaryDirectory() as folder:
        np.savetxt(wide := Path(folder) / "wide.csv", table, "%.4f", ",")
        np.savetxt(tall := Path(folder) / "tall.csv", table.T, "%.4f", ",")
        seconds = interleaved(lambda _: load_cube(wide), lambda _: load_cube(tall), rounds=3)
    work = "loading a CSV file of 4 rows by 32,000, against its transpose"
    return [Ratio(work, seconds[0] / seconds[1], 2, 1, at_most=True, detail=versus(*seconds))]
