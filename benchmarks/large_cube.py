"""Peak memory of ``clutterscope estimate`` on a cube of the paper's full size, 32 x 64 x 2335.

The figure is the whole process's, interpreter and libraries included, over the size of the cube
in double precision.
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, sleep

import numpy as np
import psutil

from .ratio import Ratio

SHAPE, CLUTTER_RANK = (32, 64, 2335), 60
_ESTIMATE = "import sys; from clutterscope.dashboard.cli import main; sys.exit(main())"


def write_cube(path: Path) -> int:
    rng = np.random.default_rng(0)

    def gaussian(rows: int, columns: int) -> np.ndarray:
        return rng.standard_normal((rows, 2 * columns)).view(complex)

    p, n = SHAPE[0] * SHAPE[1], SHAPE[2]
    cube = gaussian(p, n) + gaussian(p, CLUTTER_RANK) @ gaussian(CLUTTER_RANK, n)
    np.save(path, cube.reshape(SHAPE))
    return cube.nbytes


def measure() -> list[Ratio]:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "cube.npy"
        size = write_cube(path)
        start, peak = perf_counter(), 0
        command = [sys.executable, "-c", _ESTIMATE, "estimate", str(path), "--json"]
        with psutil.Popen(command, stdout=subprocess.DEVNULL) as process:
            while process.poll() is None:
                try:
                    peak = max(peak, process.memory_info().rss)
                except psutil.NoSuchProcess:
                    break
                sleep(0.001)
        if process.returncode:
            raise RuntimeError(f"estimate ended with status {process.returncode}")
    detail = (
        f"{peak / 1e6:.0f} MB for a cube of {size / 1e6:.0f} MB, in {perf_counter() - start:.1f} s"
    )
    work = "peak memory of estimate on a 32 x 64 x 2335 cube, against its size"
    return [Ratio(work, peak / size, must=8, at_most=True, detail=detail)]
