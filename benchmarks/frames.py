"""``search_frames``: its memory for ten times the frames, and its time on all cores."""

import tracemalloc
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from clutterscope.core import load_cube, search, search_frames
from clutterscope.core.simulation.pool import core_count

from .ratio import Ratio, interleaved, versus
from .search import cube_of

_FRAMES, _GATES = 30, 512
_READING = {"axes": "frame,channel,pulse,range"}


def _peak(work: Callable[[], object]) -> int:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def measure() -> list[Ratio]:
    frames = np.stack(np.split(cube_of(_FRAMES * _GATES), _FRAMES, axis=-1))
    with TemporaryDirectory() as folder:
        np.save(path := Path(folder, "frames.npy"), frames)
        np.save(single := Path(folder, "single.npy"), frames[:1])
        one_core, all_cores = interleaved(
            *(
                lambda _, count=count: search_frames(path, workers=count, **_READING)
                for count in (1, core_count())
            ),
            rounds=1,
        )
        one = _peak(lambda: search(load_cube(single, **_READING)))
        many = _peak(lambda: search_frames(path, workers=1, **_READING))
    work = f"search of {_FRAMES} frames of 8 x 16 x {_GATES}"
    memory = f"{many / 1e6:.1f} MB against {one / 1e6:.1f} MB"
    return [
        Ratio(f"peak memory of a {work}, against one frame's", many / one, 1.2, None, True, memory),
        Ratio(
            f"{work} on both cores, against one",
            one_core / all_cores,
            must=1.5,
            aim=1.8,
            detail=versus(all_cores, one_core),
        ),
    ]
