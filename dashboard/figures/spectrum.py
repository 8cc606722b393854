"""Figures of eigenvalues, and of the laws that they follow."""

import numpy as np
import xarray as xr
from markupsafe import Markup
from scipy.special import ndtr

from ...core.results.datasets import scenario_of
from ...core.theory.losses import LOSSES
from ...core.units import to_db
from .absent import Absent, absent_rows, absent_sentences
from .chart import SINGLE_DRAW, Axis, Bars, Chart, Layer, Line, Points, figure
from .common import words
from .common.axes import level, no_theory
from .common.style import GREY, REFERENCE, TRUTH, Style, estimator_label, estimator_style
from .html import markup

_SAMPLE = Style(GREY, size=5, alpha=0.8)
_TABLE_ROWS = 200
_UNITS = ((" (billions)", 1e9), (" (millions)", 1e6), (" (thousands)", 1e3), ("", 1))


def _with_eigenvalues(values: xr.DataArray) -> list[tuple[str, np.ndarray]]:
    rows = zip(values.estimator.values, values.values, strict=True)
    return [(name, row) for name, row in rows if not np.isnan(row[0])]


def _and_left_out(caption: str, values: xr.DataArray) -> str:
    names = [estimator_label(n) for n in values.estimator.values[np.isnan(values.values[:, 0])]]
    have = "has" if len(names) == 1 else "have"
    return f"{caption} {', '.join(names)} {have} no eigenvalues to show." if names else caption


@figure(
    "Eigenvalues",
    "Shrinkage counts the points above the dashed edge as clutter, and flattens the rest.",
    "S = YYᴴ/n = Σ dᵢ vᵢvᵢᴴ\nR̄ = Σ eᵢ vᵢvᵢᴴ\n"
    "bulk edge = σ̂²(1 + √γ)², with γ = p/n and σ̂² from the median eigenvalue",
)
def eigenvalues(draw: xr.Dataset, details: xr.Dataset | None = None) -> Chart:
    """From ``explore``; ``spectrum_details`` adds the oracle."""
    noise, p = float(draw.true_noise_power), draw.sizes["index"]
    index = np.arange(1, p + 1)

    def decibels(values: np.ndarray) -> np.ndarray:
        return np.where(values > 0, to_db(values / noise), np.nan)

    sample = decibels(draw.sample_eigenvalue.values)
    layers: list[Layer] = [
        level(
            "Bulk edge",
            [0.5, 2 * p],
            to_db(float(draw.get("estimated_edge", draw.bulk_edge)) / noise),
        ),
        Points("Sample", index, sample, _SAMPLE),
    ]
    if details is not None:
        oracle = decibels(details.oracle_eigenvalue.values)
        layers.append(Line("Oracle vᴴRv", index, oracle, Style("#a2763f", width=1.25)))
    for name, values in _with_eigenvalues(draw.eigenvalue):
        layers.append(Line(estimator_label(name), index, decibels(values), estimator_style(name)))
    layers.append(Line("True", index, decibels(draw.true_eigenvalue.values), TRUTH))
    ticks = {k: str(k) for d in (1, 10, 100, 1000) for k in (d, 2 * d, 5 * d) if k <= p}
    return Chart(
        Axis("Eigenvalue number, largest first", (0.9, 1.1 * p), log=True, ticks=ticks),
        Axis("Power over noise (dB)", (-12, None), include=(8,)),
        layers,
        SINGLE_DRAW,
        caption=_and_left_out(eigenvalues.caption, draw.eigenvalue),
    )


@figure(
    "The bulk against Marchenko–Pastur",
    "Noise has one true power, yet its sample eigenvalues spread; the curve is the law for that.",
    "density = √((b − x)(x − a)) / (2πγx)\na, b = (1 ∓ √γ)²\nFor γ > 1: the non-zero eigenvalues.",
)
def bulk(details: xr.Dataset) -> Chart:
    """From ``spectrum_details``."""
    heights, law = details.bulk_histogram.values, details.bulk_density.values
    drawn = slice(0 if no_theory(details) else None)
    law = law[drawn]
    layers = [
        Bars("Sample eigenvalues, this draw", details.bin.values, heights, Style(GREY)),
        Line(
            "Marchenko–Pastur, theory",
            details.level.values[drawn],
            law,
            TRUTH.but(width=2),
            legend=bool(len(law)),
        ),
    ]
    # At gamma = 1 the density has a pole at 0, which would flatten all else.
    top = 1.15 * max(heights.max(), min(law.max(initial=0), 2 * heights.max())) or 1
    edges = layers[0].extent("x")
    return Chart(
        Axis("Eigenvalue over noise power", (edges[0], edges[-1])),
        Axis("Density", (0, top)),
        layers,
        SINGLE_DRAW,
        caption=no_theory(details),
    )


@figure(
    "Shrinkage curve",
    "The gap below the diagonal is what shrinking removes. Points are this draw's eigenvalues.",
    "ℓ = f(λ) = (λ + 1 − γ + √((λ + 1 − γ)² − 4λ))/2\n"
    "c² = (1 − γ/(ℓ − 1)²)/(1 + γ/(ℓ − 1)), s² = 1 − c²\n"
    "Stein's loss: η = ℓ/(c² + ℓs²) above the edge, else 1",
)
def shrinkage_curve(details: xr.Dataset) -> Chart:
    """From ``spectrum_details``."""
    x = to_db(details["sample"].values)
    layers: list[Layer] = [
        Line("Unchanged", x[[0, -1]], x[[0, -1]], REFERENCE),
        Line("Shrinker, theory", x, to_db(details.shrunk.values), TRUTH.but(width=1.75)),
    ]
    drawn = to_db(details.whitened_sample.values)
    shown = drawn >= x[0]
    for name, values in _with_eigenvalues(details.whitened_estimate):
        style = estimator_style(name)
        layers.append(Points(estimator_label(name), drawn[shown], to_db(values[shown]), style))
    loss = scenario_of(details).loss
    return Chart(
        Axis("Sample eigenvalue over estimated noise (dB)", (x[0], None)),
        Axis("Estimate over noise (dB)", (x[0], None)),
        layers,
        SINGLE_DRAW,
        title=f"Shrinkage curve: {LOSSES[loss].split(':')[0].split(' (')[0]}",
        caption=_and_left_out(shrinkage_curve.caption, details.whitened_estimate),
    )


@figure(
    "Theorem 1: how a shrunk spike fluctuates",
    "The steps follow the curve where the theorem's Gaussian law holds.",
    "√n (λ̄ − η(ℓ)) → N(0, ℓ²(1 − γ/(ℓ − 1)²) · (η∘f)′(β)²)\nβ = ℓ + γℓ/(ℓ − 1)\n"
    "The paper's factor 2 belongs to real data.",
)
def spike_distribution(law: xr.Dataset, spike: int = 0) -> Chart:
    """From ``spike_law``; ``spike`` counts from 0, and stops at the last visible one."""
    x, y = Axis("Shrunk spike over noise power"), Axis("Share of draws below", (-0.02, 1.02))
    trials = law.sizes["trial"]
    steps, theory, caption = (np.empty(0),) * 2, (np.empty(0),) * 2, ""
    if law.sizes["spike"]:
        spike = min(spike, law.sizes["spike"] - 1)
        one = law.isel(spike=spike)
        # Ticks such as 5.500e+6 are hard to read. The true spike keeps the unit still as n moves.
        unit, size = next(
            each for each in _UNITS if float(one.true_spike) >= 10 * each[1] or not each[0]
        )
        x = Axis(x.label + unit)
        z = np.linspace(-3.5, 3.5, 141)
        theory = (float(one.limit) + float(one.spread) * z) / size, ndtr(z)
        shrunk = np.sort(one.shrunk.values) / size
        steps = shrunk.repeat(2), np.arange(trials + 1).repeat(2)[1:-1] / trials
        p_value, true = float(one.ks_p_value), float(f"{float(one.true_spike):.4g}")
        verdict = "consistent with the law" if p_value >= 0.05 else "off the law at this size"
        caption = (
            f"Spike {spike + 1}, true value {true:,.13g}: Kolmogorov–Smirnov "
            f"p-value {words.rate(p_value)}, {verdict}."
        )
        if no_theory(law):
            theory, caption = (np.empty(0),) * 2, no_theory(law)
    layers = [
        Line("Shrinkage, simulated", *steps, estimator_style("shrinkage")),
        Line("Theorem 1", *theory, TRUTH.but(width=1.75), legend=not no_theory(law)),
    ]
    message = "" if caption else "No spike is above the threshold, so there is none to test."
    return Chart(x, y, layers, words.trials(trials), caption=caption, message=message)


def spike_table(draw: xr.Dataset, details: xr.Dataset, absent: Absent | None = None) -> Markup:
    """Estimated against true spikes, from ``explore`` and ``spectrum_details``."""
    noise, threshold = float(draw.true_noise_power), float(details.threshold)
    true = draw.true_eigenvalue.values / noise
    found = draw["rank"].values[draw.finds_rank.values]
    wanted = max(int(np.count_nonzero(true > 1.1)), int(found.max(initial=0)), 1)
    columns = [
        true,
        *([] if no_theory(details) else [details.expected_eigenvalue.values / noise]),
        draw.sample_eigenvalue.values / noise,
    ]
    estimates = dict(_with_eigenvalues(draw.eigenvalue))
    columns += [values / noise for values in estimates.values()]
    rows = [
        [f"{i + 1}{'' if true[i] > threshold else ' (hidden)'}", *(f"{c[i]:,.2f}" for c in columns)]
        for i in range(min(wanted, _TABLE_ROWS))
    ]
    header = ["Spike", "True", *([] if no_theory(details) else ["Sample, theory"]), "Sample"]
    header += [estimator_label(name) for name in estimates]
    title = "Estimated against true spikes"
    cut = f" First {_TABLE_ROWS} of {wanted}." if wanted > _TABLE_ROWS else ""
    caption = f"In units of the noise power. A spike below {threshold:.2f} hides in the bulk.{cut}"
    caption = " ".join([_and_left_out(caption, draw.eigenvalue), *absent_sentences(absent or {})])
    return markup.titled(title, SINGLE_DRAW, markup.table(title, header, rows), caption)


def rank_table(draw: xr.Dataset, details: xr.Dataset, absent: Absent | None = None) -> Markup:
    """Every estimate of the rank, from ``explore`` and ``spectrum_details``."""
    noise = float(draw.true_noise_power)
    visible = np.count_nonzero(draw.true_eigenvalue.values > float(details.threshold) * noise)
    rows: list[list[str]] = [
        ["Truth: clutter above the noise", str(int(draw.true_rank)), ""],
        ["Truth: strong enough to see", str(visible), ""],
    ]
    for name in draw.estimator.values[draw.finds_rank.values]:
        one = draw[["rank", "noise_power"]].sel(estimator=name)
        error = words.relative_error(float(one.noise_power) / noise)
        rows.append([markup.estimator_key(name), str(int(one["rank"])), error])
    rows += absent_rows(absent)
    criteria = zip(details.criterion.values, details.criterion_rank.values, strict=True)
    rows += [[str(name), str(rank), ""] for name, rank in criteria]
    caption = "AIC and MDL are the classical information criteria; they need n ≥ p."
    body = markup.table("Rank", ["Method", "Rank", "Noise power error"], rows)
    return markup.titled("How many spikes?", SINGLE_DRAW, body, caption)
