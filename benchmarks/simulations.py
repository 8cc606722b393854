"""From opening a screen on coastal to "Done", at its default settings, against release 0.1.

Each has a server of its own, so that it finds no result and no worker process ready.
"""

import asyncio
from time import perf_counter

from tests.support.serving import serving

from .ratio import Ratio, versus
from .released import environments
from .student import Student

_SCREENS = (
    ("The SCNR tab", "tab=scnr", 4, 10),
    ("The Leaderboard tab, with 14 methods to the release's 8,", "tab=leaderboard", 4, 10),
)


async def waits(url: str) -> dict[str, float]:
    """Seconds to "Done", and on the Brief to the verdict of all its runs, which comes sooner."""
    start = perf_counter()
    student = await Student().open(url)
    await student.until(lambda: student.done or student.errors, patience=900)
    seconds = {"“Done”": perf_counter() - start}
    await asyncio.sleep(0.5)
    await student.close()
    if student.errors:
        raise RuntimeError(f"The page showed an error: {student.errors[0]}")
    if student.verdicts:
        seconds["its last verdict"] = max(student.verdicts.values()) - start
    return seconds


def measure() -> list[Ratio]:
    ratios = []
    for name, query, must, aim in _SCREENS:
        both = []
        for env in environments():
            with serving(env=env) as server:
                both.append(asyncio.run(waits(f"{server.url}?preset=coastal&{query}")))
        ours, theirs = (seconds["“Done”"] for seconds in both)
        work = f"{name} to “Done”, against release 0.1"
        ratios.append(Ratio(work, theirs / ours, must, aim, False, versus(ours, theirs)))
    return ratios
