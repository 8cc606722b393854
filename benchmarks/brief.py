"""From opening the Brief to its last verdict, with ``auto``, against release 0.2 without it.

Each has a server of its own, so that it finds no result and no worker process ready.
"""

import asyncio

from tests.support.serving import serving

from .ratio import Ratio, versus
from .released import environments
from .simulations import waits

_VISITS = {
    "The Brief as it opens": "page=brief",
    "The Brief on coastal": "preset=coastal&page=brief",
}


def measure() -> list[Ratio]:
    ratios = []
    for name, query in _VISITS.items():
        both = []
        for env in environments("0.2"):
            with serving(env=env) as server:
                both.append(asyncio.run(waits(f"{server.url}?{query}"))["its last verdict"])
        work = f"{name}, to its last verdict, against release 0.2"
        ratios.append(Ratio(work, both[0] / both[1], 1, None, True, versus(*both)))
    return ratios
