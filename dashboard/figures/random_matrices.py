"""Figures that each show one thing that few samples do to eigenvalues and eigenvectors."""

from dataclasses import replace

import numpy as np
import xarray as xr

from ...core.results.datasets import scenario_of
from ...core.units import to_db
from . import spectrum
from .chart import SINGLE_DRAW, THEORY, Axis, Band, Bars, Chart, Image, Layer, Line, Points, figure
from .common import words
from .common.axes import basis_of, level
from .common.style import AMBER, BLUE, GREY, TARGET, TRUTH, VERMILION, VIOLET, Style

_TRUE = TRUTH.but(marker="ring", size=13, width=2)
_FLUCTUATIONS = {
    "edge": ("Largest eigenvalue of noise alone", "Tracy–Widom law", VERMILION),
    "spike": ("Shrunk spike", "Theorem 1", BLUE),
}
_SPIKE_LAWS = (
    "sample eigenvalue → ℓ + γℓ/(ℓ − 1)\n"
    "overlap c² = cos² tilt → (1 − γ/(ℓ − 1)²)/(1 + γ/(ℓ − 1))\n"
    "Both for ℓ > 1 + √γ; below it, (1 + √γ)² and 0."
)


@figure(
    "Sample eigenvalues of pure noise",
    "Every true eigenvalue is 1. The bars count what the samples claim instead.",
    spectrum.bulk.formula,
)
def pile_of_draws(pile: xr.Dataset) -> Chart:
    """From ``eigenvalue_pile``."""
    law, draws = pile.density.values, pile.attrs["trials"]
    # The law alone sets the height, which then holds still while the draws pile up.
    top = 1.5 * min(law.max(), 3 * np.median(law))
    layers = [
        Bars("All draws so far", pile.bin.values, pile.histogram.values, Style(BLUE)),
        Points("The last draw", pile.latest.values, -0.025 * top, Style(VERMILION, size=7)),
        Line("Marchenko–Pastur, theory", pile.level.values, law, TRUTH.but(width=2)),
        Line("True eigenvalues", 1, [0, top], TRUTH.but(dash="dashed")),
    ]
    x = Axis("Eigenvalue over noise power", (0, max(float(pile.edge[1]) + 0.2, 4.2)))
    return Chart(x, Axis("Density", (-0.05 * top, top)), layers, words.count(draws, "draw"))


@figure(
    "Sample eigenvalues",
    "Only a strong spike lifts the top one past the edge.",
    _SPIKE_LAWS,
)
def spike_and_bulk(pile: xr.Dataset, spike: xr.Dataset) -> Chart:
    """From ``eigenvalue_pile`` and ``top_spike``, for the same draws."""
    law, values, edge = pile.density.values, np.sort(pile.latest.values), float(spike.edge)
    top = 1.5 * min(law.max(), 3 * np.median(law))
    floor, largest = -0.04 * top, Style(VERMILION, size=13)
    layers = [
        Band("The bulk", pile.level.values, 0, Style(BLUE, alpha=2), upper=law, legend=True),
        Line("Its edge", edge, [2 * floor, top], TRUTH.but(dash="dashed")),
        Points("Eigenvalues", values[:-1], floor, Style(BLUE, size=5, alpha=0.6)),
        Line("The top one", values[-1], [floor, 0.4 * top], largest, legend=False),
        Points("The top one", values[-1], [floor, 0.4 * top], largest),
    ]
    # Whole numbers, so that the axis holds still while the spike grows.
    right = max(np.ceil(1.05 * max(values[-1], edge)), 6)
    x, y = Axis("Eigenvalue over noise power", (0, right)), Axis("Density", (2 * floor, top))
    return Chart(x, y, layers, SINGLE_DRAW)


@figure(
    "Where a spike can be seen",
    "Brighter is better revealed. Each mark is one draw.",
    _SPIKE_LAWS,
)
def threshold_map(theory: xr.Dataset, spike: xr.Dataset, draws: xr.Dataset | None = None) -> Chart:
    """From ``phase_map``, ``top_spike`` and ``phase_draws``."""
    s, gamma = scenario_of(spike), theory.gamma.values
    x, y, clearance = np.empty((3, 0))
    if draws is not None:
        x, y = np.meshgrid(draws.gamma, draws.strength, indexing="ij")
        clearance = draws.clearance.values
    seen, hidden = clearance > 1, clearance <= 1
    name, overlap = "Overlap with the true direction", theory.overlap.values.T
    layers = [
        Image(name, gamma, theory.strength.values, z=overlap, limits=(0, 1)),
        Line("Threshold 1 + √γ", gamma, theory.threshold.values, Style(AMBER, width=2.5)),
        Points("Draw that left the bulk", x[seen], y[seen], Style(VERMILION, size=8)),
        Points("Draw that did not", x[hidden], y[hidden], Style(GREY, marker="cross", size=8)),
        Points("Your spike", s.p / s.effective_n, float(spike.spike), TARGET.but(size=20, width=3)),
    ]
    basis = (
        THEORY if draws is None else f"{THEORY} and {words.count((seen | hidden).sum(), 'draw')}"
    )
    return Chart(Axis("Ratio γ = p/n"), Axis("True spike over noise power"), layers, basis)


@figure(
    "What the samples make of one spike",
    "A perfect estimate would sit on the truth, at 0°. Up is too large; right is askew.",
    _SPIKE_LAWS,
)
def overshoot_and_tilt(spike: xr.Dataset) -> Chart:
    """From ``top_spike``."""
    true = float(spike.spike)
    limit = float(spike.limit_tilt), float(spike.limit_eigenvalue)
    layers = [
        level("True eigenvalue", [-3, 93], true),
        Line("Theory, from γ = 0", spike.path_tilt, spike.path_eigenvalue, Style(VIOLET)),
        Points("One draw", spike.tilt, spike.eigenvalue, Style(BLUE, size=7, alpha=0.55)),
        Points("The truth", 0, true, _TRUE),
        Points("Theory, at this γ", *limit, TARGET),
    ]
    top = max(2.5 * true, 1.2 * limit[1], 10)
    ticks = {angle: f"{angle}°" for angle in range(0, 91, 15)}
    return Chart(
        Axis("Tilt of the sample eigenvector", (-3, 93), ticks=ticks),
        Axis("Top eigenvalue over noise power", (0, top)),
        layers,
        f"{THEORY} and {words.count(spike.sizes['trial'], 'draw')}",
    )


@figure(
    "How far each eigenvalue is shrunk",
    "Each sample eigenvalue moves from the dashed diagonal to its dot. Rings are the truth.",
    # In a lesson, "loss" means lost signal alone.
    spectrum.shrinkage_curve.formula.replace("Stein's loss", "For Stein's error"),
)
def shrunk_spikes(details: xr.Dataset, draw: xr.Dataset) -> Chart:
    """From ``spectrum_details`` and ``explore``: the shrinkage curve, with the true spikes."""
    chart, whitened = spectrum.shrinkage_curve.chart(details), details.whitened_sample.values
    spikes = draw.true_eigenvalue.values > float(details.threshold * draw.true_noise_power)
    true = draw.true_eigenvalue.values[spikes] * whitened[0] / draw.sample_eigenvalue.values[0]
    x, shrunk = to_db(whitened[spikes]), to_db(details.whitened_estimate.values[0, spikes])
    drops = np.column_stack([x, shrunk, np.full(len(x), np.nan)]).ravel()
    layers = [
        Line("Shrunk by", x.repeat(3), drops, Style(BLUE, width=1.25), legend=False),
        *chart.layers,
        Points("True spike", x, to_db(true), _TRUE.but(size=15)),
    ]
    # A lesson speaks of multiples of the noise, so the axes do too.
    ticks = {float(to_db(k * 10**e)): f"{k * 10**e:,}" for e in range(13) for k in (1, 2, 5)}
    return Chart(
        replace(chart.x, label="Sample eigenvalue over estimated noise", ticks=ticks),
        replace(chart.y, label="Estimate over noise", ticks=ticks),
        layers,
        chart.basis,
    )


@figure(
    "From one draw to the next",
    "The narrower a histogram, the less that number changes with the training samples.",
    spectrum.spike_distribution.formula
    + "\nNoise: (n·d₁ − μ)/σ → Tracy–Widom\nμ = (√n + √p)², σ = (√n + √p)(1/√n + 1/√p)^⅓",
)
def fluctuations(laws: xr.Dataset, counts: xr.Dataset | None = None) -> Chart:
    """From ``fluctuation_laws`` and ``fluctuation_histograms``."""
    layers: list[Layer] = []
    for kind, (name, law, color) in _FLUCTUATIONS.items():
        x, y = np.empty((2, 0))
        if counts is not None and np.isfinite(counts.spread.sel(kind=kind)):
            x, y = counts.centre.sel(kind=kind).values, counts.histogram.sel(kind=kind).values
        one = laws.sel(kind=kind)
        style = Style(color, "solid" if kind == "spike" else "short")
        layers += [Bars(name, x, y, style), Line(law, one.level, one.density, style)]
    # Round ends from the laws alone, so that the axis holds still while the histograms narrow.
    right = max(np.ceil(2 * np.nanmax(laws.level)) / 2, 5.5)
    return Chart(
        Axis(
            "Eigenvalue over noise power",
            (min(np.floor(2 * np.nanmin(laws.level)) / 2, 1.5), right),
        ),
        Axis("Density", (0, 1.35 * float(laws.density.max()))),
        layers,
        basis_of(counts, THEORY),
    )


two_wobbles = fluctuations  # Its first public name.
