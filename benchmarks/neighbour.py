"""One tab's slider while another tab opens, searches and scans a large recording."""

import asyncio
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

from tests.support.serving import Server, serving

from .ratio import Ratio, versus
from .search import cube_of
from .student import Student

_SECONDS = 8


async def _moves(student: Student, values: Iterator[int], seconds: float) -> list[float]:
    waits, end = [], perf_counter() + seconds
    while perf_counter() < end:
        waits.append(await student.timed_move(next(values)))
        await asyncio.sleep(0.1)
    return waits


async def _beside(server: Server, path: Path) -> list[Ratio]:
    student, values = await Student().open(f"{server.url}?preset=textbook"), count(300)
    other = await Student().open(f"{server.url}?v=1&page=recordings")
    await other.until(lambda: other.done)
    await _moves(student, values, 1)
    alone = await _moves(student, values, _SECONDS / 2)
    await other.drop(path)
    beside = await _moves(student, values, _SECONDS)
    if other.done or other.errors:
        raise RuntimeError("The other tab's work did not last as long as the measurement.")
    for each in (student, other):
        await each.close()
    work = "An update on `textbook` while another tab opens and searches 20,000 gates, and without"
    return [
        Ratio(f"{work}: {which}", a / b, must, 1.2, True, versus(a, b))
        for which, level, must in (("the median", 0.5, 1.5), ("the 90th percentile", 0.9, 2))
        for a, b in [[float(np.quantile(waits, level)) for waits in (beside, alone)]]
    ]


def measure() -> list[Ratio]:
    with TemporaryDirectory() as folder, serving() as server:
        np.save(path := Path(folder, "large.npy"), cube_of(20_000).astype(np.complex64))
        return asyncio.run(_beside(server, path))
