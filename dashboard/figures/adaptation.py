"""Figures that each show one thing about an adaptive radar: what it gains, costs and risks."""

from dataclasses import replace

import numpy as np
import xarray as xr

from ...core.results.datasets import scenario_of
from ...core.units import to_db
from . import scnr, stress
from .angle_doppler import picture
from .chart import SINGLE_DRAW, Axis, Band, Chart, Layer, Line, Points, figure
from .common.axes import level
from .common.bands import LOG_LOSS
from .common.layers import Tags
from .common.style import (
    BLUE,
    GREY,
    REFERENCE,
    TRUTH,
    VERMILION,
    Style,
    detector_label,
    estimator_label,
    estimator_style,
)

_MEASURES = {
    "loss": stress.stress_loss,
    "pd": stress.stress_pd,
    "pfa": stress.stress_pfa,
    "rank": stress.stress_rank,
}
_MOST_LOSS_DB = 10
_TAG = Style("#5b6675")
_FLAWED_DEGREES, _FLAWED_LOSS_DB = 0.5, 16
# It holds both a filter that has failed and one that is nearly ideal.
_LOSS_SPAN_DB = 0.02, 100
_WIDE_LOSS = Axis(LOG_LOSS.label, _LOSS_SPAN_DB, log=True, ticks=LOG_LOSS.ticks)


@figure(
    "Where clutter hides a target",
    "Bright is blind: a target there must be that much stronger than in noise alone.",
    "loss = −10 log₁₀(σ²|wᴴa|² / (‖a‖² · wᴴRw))\nBefore: w = a. After: w = R̄⁻¹a.",
)
def blind_zone(seen: xr.Dataset, filter: str = "adapted") -> Chart:
    """From ``visibility``."""
    loss = -to_db(seen.kept.sel(filter=filter).values)
    # One scale for both filters, on which the thin ridge that remains is still bright.
    top = float(np.clip(10 * np.ceil(-to_db(float(seen.kept.min())) / 10), 10, 40))
    before = filter == "plain"
    return picture(
        seen,
        "Signal-to-noise lost to clutter (dB)",
        loss,
        (0, top),
        "sea",
        title=f"Where clutter hides a target, {'before' if before else 'after'} adaptation",
        basis="True scene" if before else SINGLE_DRAW,
    )


@figure(
    "What few samples cost",
    "Lower is better. Points are simulated, lines are theory. At 3 dB, half of the SCNR is kept.",
    scnr.scnr_against_n.formula,
)
def price_of_samples(
    prediction: xr.Dataset, price: xr.Dataset, *runs: xr.Dataset | None, rules: str = "shown"
) -> Chart:
    """From ``predict_scnr``, its ``sample_price``, and ``summarise_trials`` for each estimator."""
    n, layers, basis = prediction.n.values, list[Layer](), ""
    for name, summary in zip(prediction.estimator.values, runs, strict=True):
        chart = scnr.scnr_against_n.chart(prediction.sel(estimator=[name]), summary)
        layers, basis = [*layers, *chart.layers], chart.basis
    ends = float(n[0]), 1.3 * max(float(n[-1]), 1024)
    marks = {"2r": 2 * int(price.true_rank), "2p": 2 * scenario_of(prediction).p}
    layers += [level("3 dB", ends, -to_db(0.5)), *_marks("2r and 2p", marks, rules == "shown")]
    x = Axis("Training samples n", ends, log=True, ticks={4**k: str(4**k) for k in range(1, 8)})
    return Chart(x, _WIDE_LOSS, layers, basis)


@figure(
    "The wall at the clutter's rank",
    "Lower is better. Points are simulated, with 95% bars; a bold line is theory.",
    scnr.scnr_against_n.formula,
)
def sample_wall(prediction: xr.Dataset, price: xr.Dataset, runs: xr.Dataset | None = None) -> Chart:
    """From ``predict_scnr``, its ``sample_price``, and ``summarise_trials``."""
    chart = scnr.scnr_against_n.chart(prediction, runs)
    layers = [*chart.layers, *_marks("The clutter's rank", {"r": int(price.true_rank)})]
    return Chart(chart.x, _WIDE_LOSS, layers, chart.basis)


def _marks(name: str, counts: dict[str, int], shown: bool = True) -> list[Layer]:
    """Labelled upright lines at these numbers of samples. A log axis has no place for 0."""
    counts = {symbol: n for symbol, n in counts.items() if shown and n}
    x, texts = np.array(list(counts.values())), [f"{k} = {n}" for k, n in counts.items()]
    heights = np.tile([*_LOSS_SPAN_DB, np.nan], len(x))
    return [
        Line(name, x.repeat(3), heights, TRUTH.but(dash="dotted"), legend=False),
        Tags(name, x, np.full(len(x), 0.7 * _LOSS_SPAN_DB[1]), _TAG, text=texts, shift=4),
    ]


@figure(
    "How RCML-EL chooses its rank",
    "Higher fits better. RCML-EL stops nearest the level line.",
    "log LR = Σ log(dᵢ/eᵢ) + p − Σ dᵢ/eᵢ\neᵢ = dᵢ for the r largest, else σ̂²\n"
    "log LR₀ = Σ ψ(n − i) − p ln n, over i = 0 … p − 1",
)
def likelihood_against_rank(curve: xr.Dataset) -> Chart:
    """From ``likelihood_by_rank``."""
    kept, ratios, expected = curve.kept.values, curve.log_ratio.values, float(curve.expected)
    right = 10 * (int(curve["rank"].max()) // 10 + 2)
    low, high = np.array([1.6, 0.7]) * expected
    layers: list[Layer] = [
        level("What the truth scores", [-0.5, right], expected),
        Line("Fit of each rank", kept, ratios, TRUTH, legend=False),
        Points("Fit of each rank", kept, ratios, TRUTH),
    ]
    for name, rank in zip(curve.estimator.values, curve["rank"].values, strict=True):
        label = f"Rank by {estimator_label(name)}"
        layers.append(Line(label, rank, [low, high], estimator_style(name)))
    return Chart(
        Axis("Rank: eigenvalues kept as clutter", (-0.5, right)),
        Axis("Log likelihood ratio", (low, high)),
        layers,
        SINGLE_DRAW,
    )


@figure(
    "What each filter loses",
    "Lower is better: 0 dB is the ideal filter.",
    scnr.scnr_profile.formula,
)
def loss_over_doppler(cut: xr.Dataset) -> Chart:
    """From ``scnr_cut``. The axis ends on a whole dB, so that a small loss looks small."""
    chart = scnr.scnr_profile.chart(cut)
    top = np.ceil(chart.limits("y")[1])
    *curves, target = chart.layers
    y = replace(chart.y, limits=(0, top))
    return Chart(chart.x, y, [*curves, replace(target, y=[0, top])], chart.basis)


@figure(
    "What the detector sees",
    "Everything right of the threshold is called a target. The shaded areas are the two rates.",
    "Without a target: P(T > δ) = exp(−δ/κ), δ = −ln Pfa\n"
    "With a steady one: survival of the non-central χ²(2, 2G) at 2δ/κ\n"
    "κ is the mean of T without a target; G is the output SCNR.",
)
def threshold_crossings(laws: xr.Dataset) -> Chart:
    """From ``statistic_laws``."""
    x, threshold = laws.level.values, float(laws.threshold)
    top, beyond = max(1.1 * float(laws.density.max()), 0.25), x >= threshold
    layers: list[Layer] = []
    for target, curve, area, style in (
        ("present", "With the target", "Detections", Style(BLUE, width=2.5)),
        ("absent", "Without a target", "False alarms", Style(GREY, width=2.5, dash="short")),
    ):
        y = laws.density.sel(target=target).values
        fill = style if target == "present" else Style(VERMILION, alpha=4)
        layers += [
            Line(curve, x, y, style),
            Band(area, x[beyond], 0, fill, upper=y[beyond], legend=True),
        ]
    layers.append(Line("Threshold", threshold, [0, top], REFERENCE.but(color=TRUTH.color, width=2)))
    return Chart(
        Axis("Output over the estimated noise (dB)", (-15, x[-1] // 5 * 5 + 5)),
        Axis("Density (per dB)", (0, top)),
        layers,
        f"{SINGLE_DRAW} of the training data",
        title=f"What the {detector_label(laws.attrs['detector'])} detector sees",
    )


@figure("Stress study", "")
def breakdown(result: xr.Dataset, measure: str = "loss") -> Chart:
    """From a stress study: its ``loss``, ``pd``, ``pfa`` or ``rank``."""
    chart = _MEASURES[measure].chart(result)
    if measure != "loss":
        return chart
    # One scale for every study, so that a small harm looks small.
    return replace(chart, y=replace(chart.y, include=(_MOST_LOSS_DB,)))


@figure(
    "What a flawed transmitter costs",
    "Lower is better. The curves end at the phase error that is set above. Bands are 95%.",
    stress.stress_loss.formula,
)
def flawed_transmitter(result: xr.Dataset) -> Chart:
    """From ``stress.pulse_phase``. The axes leave room for what has yet to be shown."""
    chart, end = stress.stress_loss.chart(result), max(result.pulse_phase.max(), _FLAWED_DEGREES)
    x = replace(chart.x, limits=(-0.03 * float(end), 1.03 * float(end)))
    return Chart(x, replace(chart.y, include=(_FLAWED_LOSS_DB,)), chart.layers, chart.basis)
