"""From opening the Loss tab with five methods on ward at n = 64 to "Done", against release 0.2.

Each has a server of its own, so that it finds no result and no worker process ready.
"""

import asyncio

import psutil

from tests.support.serving import serving

from .ratio import Ratio, versus
from .released import environments
from .simulations import waits

METHODS = "shrinkage,shrinkage-stationary,staggered,adjacent-bin,jdl"


def _cost(env: dict[str, str]) -> tuple[float, float]:
    """The wait, and the processor time of the server and its workers during it."""
    with serving(env=env) as server:
        own = psutil.Process(server.process.pid)
        before = sum(own.cpu_times()[:2])
        wait = asyncio.run(waits(f"{server.url}?preset=ward&n=64&tab=notch&estimators={METHODS}"))
        used = sum(sum(each.cpu_times()[:2]) for each in (own, *own.children(recursive=True)))
        return wait["“Done”"], used - before


def measure() -> list[Ratio]:
    (ours, our_work), (theirs, their_work) = map(_cost, environments("0.2"))
    work = "The Loss tab with five methods, to “Done”, against release 0.2"
    detail = f"{versus(ours, theirs)}; processor time {versus(our_work, their_work)}"
    return [Ratio(work, theirs / ours, 6, None, False, detail)]
