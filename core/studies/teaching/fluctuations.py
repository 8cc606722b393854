"""Two laws of fluctuation side by side: Theorem 1's for a spike, Tracy–Widom's for the noise."""

from __future__ import annotations

from functools import cache, partial

import numpy as np
import xarray as xr

from ...results.datasets import axes, labelled, provenance
from ...scene.interference import Truth, truth_of
from ...scene.scenario import Scenario
from ...simulation.runner import TRIALS, OnProgress, run_trials
from ...simulation.sampler import Sampler
from ...theory import spiked
from ...theory.fluctuations import edge_scaling, shrunk_spike_law, tracy_widom_cdf
from ...units import FloatArray

_KINDS = {"kind": labelled("kind", ["edge", "spike"], "Largest noise eigenvalue, or shrunk spike")}
_BINS = 16


@cache
def _tracy_widom() -> tuple[FloatArray, FloatArray]:
    x = np.linspace(-5, 2.5, 121)
    return x, np.gradient(tracy_widom_cdf(x), x)


def fluctuation_laws(s: Scenario) -> xr.Dataset:
    """The density of the top eigenvalue of complex noise alone, and of the strongest shrunk spike.

    Both are in units of the noise power. The spike's is NaN unless it is above the threshold.

    Returns
    -------
    ``level`` and ``density`` (kind, point), and the ``spread`` (kind).

    Example
    -------
    >>> fluctuation_laws(Scenario.preset("textbook")).spread.shape
    (2,)
    """
    x, height = _tracy_widom()
    centre, scale = np.divide(edge_scaling(s.p, s.n), s.n)
    gamma = s.p / s.effective_n
    spike = truth_of(s).spikes[:1]
    limit = spread = np.array([np.nan])
    if (spike > spiked.threshold(gamma)).any():
        limit, spread = shrunk_spike_law(spike, gamma, s.n, s.loss)
        spread = np.where(spread > 0, spread, np.nan)  # A flat shrinker's law has no density.
    z = np.linspace(-4, 4, len(x))
    level = np.array([centre + scale * x, limit + spread * z])
    density = np.array([height / scale, np.exp(-(z**2) / 2) / (np.sqrt(2 * np.pi) * spread)])
    mean = np.trapezoid(level * density, level)
    deviation = np.sqrt(np.trapezoid((level - mean[:, None]) ** 2 * density, level))
    variables = {
        "level": labelled("kind point", level, "Eigenvalue over noise power"),
        "density": labelled("kind point", density, "Probability density, theory"),
        "spread": labelled("kind", deviation, "Standard deviation, theory"),
    }
    return xr.Dataset(variables, _KINDS, provenance("wobble_laws", s))


def noise_edge(
    s: Scenario,
    trials: int = 1024,
    *,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """The largest sample eigenvalue of unit white noise alone, at the scenario's p, n and seed.

    Returns
    -------
    ``largest`` (trial).

    Example
    -------
    >>> noise_edge(Scenario.preset("noise-only"), trials=4).largest.shape
    (4,)
    """
    white = Scenario(channels=s.channels, pulses=s.pulses, n=s.n, seed=s.seed)
    largest = np.empty(TRIALS.check("trials", trials))

    def summarise(count: int) -> xr.Dataset:
        variables = {"largest": labelled("trial", largest[:count], "Largest noise eigenvalue")}
        return xr.Dataset(variables, axes(trial=np.arange(count)), provenance("noise_edge", s))

    return run_trials(
        partial(_largest, Sampler(white, Truth(s.p, 1.0, np.empty(0)))),
        range(len(largest)),
        record=largest.__setitem__,
        summarise=summarise,
        progress=progress,
        workers=workers,
    )


def _largest(sampler: Sampler, trial: int) -> float:
    return sampler.spectrum(trial, sampler.scenario.n).values[0]


def fluctuation_histograms(edge: xr.Dataset, law: xr.Dataset) -> xr.Dataset:
    """From ``noise_edge`` and ``spike_law``. Without a visible spike, its row is NaN.

    Returns
    -------
    ``centre`` and ``histogram`` (kind, bin), and the measured ``spread`` (kind).

    Example
    -------
    >>> s = Scenario.preset("textbook")
    >>> fluctuation_histograms(noise_edge(s, 8), spike_law(s, 8)).spread.shape
    (2,)
    """
    centres, heights = np.full((2, 2, _BINS), np.nan)
    spread = np.full(2, np.nan)
    for row, values in enumerate([edge.largest.values, *law.shrunk.values[:1]]):
        heights[row], bins = np.histogram(values, _BINS, density=True)
        centres[row], spread[row] = (bins[1:] + bins[:-1]) / 2, values.std()
    variables = {
        "centre": labelled("kind bin", centres, "Eigenvalue over noise power"),
        "histogram": labelled("kind bin", heights, "Probability density, simulated"),
        "spread": labelled("kind", spread, "Standard deviation, simulated"),
    }
    trials = min(edge.sizes["trial"], law.sizes["trial"])
    return xr.Dataset(
        variables, _KINDS, law.attrs | {"study": "wobble_histograms", "trials": trials}
    )
