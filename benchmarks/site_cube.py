"""``simulate`` on the paper's full cube against a literal sum, and how it grows with the gates.

The literal sum is given the product's own patches for nothing, so it has no more of them than the
aperture needs. Each run of the product traces the terrain afresh.
"""

import tracemalloc
from collections.abc import Callable

import numpy as np

from clutterscope.core import Site, coverage, simulate
from clutterscope.core.cache import CACHE
from clutterscope.core.site.clutter import Clutter, Nodes

from .ratio import Ratio, interleaved, versus

_TIMED_GATES, _PATCHES_A_BLOCK = 12, 32


def literal_gate(s: Site, nodes: Nodes, amplitudes: np.ndarray) -> np.ndarray:
    """Σ amplitude × space-time steering vector, (p,), in blocks that fit the processor's cache."""
    spatial = np.exp(2j * np.pi * s.spacing * np.outer(nodes.sines, np.arange(s.channels)))
    temporal = np.exp(2j * np.pi * np.outer(nodes.dopplers, np.arange(s.pulses)))
    total = np.zeros(s.p, complex)
    for start in range(0, len(amplitudes), _PATCHES_A_BLOCK):
        block = slice(start, start + _PATCHES_A_BLOCK)
        vectors = spatial[block, :, None] * temporal[block, None]
        total += amplitudes[block] @ vectors.reshape(-1, s.p)
    return total


def afresh(study: Callable[..., object], s: Site, **options: object) -> Callable[[int], None]:
    def run(_: int) -> None:
        CACHE.clear()
        study(s, **options)

    return run


def against_the_literal_sum(s: Site, work: str, must: float) -> Ratio:
    clutter = Clutter.of(s, np.linspace(s.near_km, s.far_km, _TIMED_GATES))
    gates = [clutter.nodes(k) for k in range(_TIMED_GATES)]
    rng = np.random.default_rng(0)

    def literal(_: int) -> None:
        for nodes in gates:
            draws = rng.standard_normal(2 * len(nodes.powers)).view(complex)
            literal_gate(s, nodes, draws * np.sqrt(nodes.powers / 2))

    ours, few = interleaved(afresh(simulate, s), literal, rounds=1)
    whole = few * s.gates / _TIMED_GATES
    work += ", against a literal sum"
    return Ratio(work, whole / ours, must, 10, detail=versus(ours, whole), minor=bool(s.crab))


def memory(s: Site) -> Ratio:
    CACHE.clear()
    tracemalloc.start()
    try:
        size, peak = simulate(s).nbytes, tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    detail = f"{peak / 1e6:.0f} MB for a cube of {size / 1e6:.0f} MB"
    return Ratio("its peak memory, against its size", peak / size, 3, at_most=True, detail=detail)


def growth(work: str, with_times: Callable[[int], Callable[[int], None]]) -> Ratio:
    many, few = interleaved(with_times(10), with_times(1), rounds=1)
    return Ratio(work, many / few, 12, at_most=True, detail=versus(many, few), minor=True)


def measure() -> list[Ratio]:
    challenge = Site.preset("challenge")
    full, options = challenge.replace(channels=32), {"trials": 2, "workers": 1}
    # With crab no FFT applies, and the sum is only split into channels and pulses.
    crabbed = full.replace(crab=5, bandwidth=2e6)

    def finer(times: int) -> Site:
        return challenge.replace(bandwidth=times * challenge.bandwidth)

    return [
        against_the_literal_sum(full, "simulate the paper's 32 x 64 x 2,334 cube", 10),
        memory(full),
        against_the_literal_sum(crabbed, "467 such gates with a crab of 5°", 5),
        growth("simulate 10 times the gates", lambda times: afresh(simulate, finer(times))),
        growth(
            "coverage of 10 times the gates, and of the tested ranges",
            lambda k: afresh(coverage, finer(k), estimators="shrinkage", ranges=8 * k, **options),
        ),
    ]
