"""``search`` against ``scan`` of one look, and how its time and memory grow with the gates."""

import tracemalloc

import numpy as np

from clutterscope.core import scan, search

from .ratio import Ratio, interleaved, versus
from .scan import ANGLE, DOPPLER, recording


def cube_of(gates: int) -> np.ndarray:
    rng = np.random.default_rng(0)
    white = rng.standard_normal((128, 2 * gates)).view(complex)
    directions = np.linalg.qr(rng.standard_normal((128, 2 * 20)).view(complex))[0]
    return (white + 100 * directions @ white[-20:, ::-1]).reshape(8, 16, gates)


def measure() -> list[Ratio]:
    cube = recording()
    one_look, whole = interleaved(
        lambda _: scan(cube, angle=ANGLE, doppler=DOPPLER), lambda _: search(cube), rounds=3
    )
    small, large = cube_of(2_000), cube_of(20_000)
    few, many = interleaved(lambda _: search(small), lambda _: search(large), rounds=2)
    tracemalloc.start()
    search(large)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return [
        Ratio(
            f"search of {cube.attrs['source']}, against a scan of one look",
            whole / one_look,
            must=3,
            at_most=True,
            detail=versus(whole, one_look),
        ),
        Ratio(
            "search of 10 times the gates", many / few, 12, at_most=True, detail=versus(many, few)
        ),
        Ratio(
            "peak memory of search on an 8 x 16 x 20,000 cube, against its size",
            peak / large.nbytes,
            must=6,
            at_most=True,
            detail=f"{peak / 1e6:.0f} MB for a cube of {large.nbytes / 1e6:.0f} MB",
        ),
    ]
