"""Curves of SCNR loss, of the methods' paired difference, and of the MVDR variance."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ...core.estimators.fitted import NO_COVARIANCE
from ...core.results.datasets import scenario_of
from ...core.studies.trials.summaries import gap_db
from ...core.units import FloatArray, to_db
from .absent import NEEDS_TWO
from .chart import THEORY, Axis, Band, Chart, Layer, Line, Points, figure
from .common import words
from .common.axes import ANGLE, DOPPLER, basis_of, level, no_theory, sample_axis
from .common.bands import LOG_LOSS, around, banded, error_bars, margin
from .common.style import REFERENCE, TARGET, TRUTH, estimator_label, estimator_style

_RHO = "loss = −10 log₁₀ ρ, with ρ averaged before the logarithm\n"
_RHO += "ρ = (aᴴR̄⁻¹a)² / (aᴴR⁻¹a · aᴴR̄⁻¹RR̄⁻¹a)"
_LOSS = Axis("SCNR loss (dB)", (0, None), include=(0.1,))
_WIDE_LOSS = Axis(
    _LOSS.label, (0.01, None), True, (10,), {v: f"{v:g}" for v in (0.01, 0.1, 1, 10, 100)}
)
_AXES = {"doppler": DOPPLER, "angle": ANGLE}
_LEAST_LOG_LOSS_DB, _MOST_LOSS_DB = 0.003, 200
_NOTHING = np.empty(0)


def _loss_layers(name: str, x: Any, mean: Any, error: Any) -> list[Layer]:
    """A mean ρ as loss, in its band of ± ``error``."""
    return banded(estimator_label(name), estimator_style(name), x, -to_db(around(mean, error, 1)))


@figure(
    "SCNR loss", "Signal over clutter and noise (SCNR), lost by learning. Lower is better.", _RHO
)
def scnr_profile(
    cut: xr.Dataset | None,
    mean: xr.Dataset | None = None,
    axis: str = "",
    reduction: str = "cut",
    log: bool = False,
) -> Chart:
    """From ``scnr_cut``, or from ``mean_scnr`` once there is one.

    ``reduction`` is ``cut``, through the target, or ``average``, which needs ``mean_scnr``.
    ``log`` gives a scale that holds the losses of few samples and of many.
    """
    result = cut if mean is None else mean
    assert result is not None
    axis = axis or ("doppler" if cut is None or "doppler" in cut.dims else "angle")
    s, x, layers = scenario_of(result), result[axis].values, []
    for i, name in enumerate(result.estimator.values):
        if mean is not None:
            one = mean.sel(reduction=reduction).isel(estimator=i)
            layers += _loss_layers(name, x, one[f"{axis}_scnr"].values, margin(one, f"{axis}_scnr"))
        elif reduction == "cut":
            layers += _loss_layers(name, x, result.scnr.values[i], 0)
        else:
            layers += _loss_layers(name, _NOTHING, _NOTHING, 0)
    ends = Chart(_AXES[axis], _WIDE_LOSS if log else _LOSS, layers).limits("y")
    y = replace(_WIDE_LOSS if log else _LOSS, limits=ends)
    layers.append(Line("Target", getattr(s, axis), ends, TARGET.but(width=1.25, dash="short")))
    held = {
        "doppler": (f"at {words.number(s.angle, 'g')}°", "averaged over angle"),
        "angle": (f"at Doppler {words.number(s.doppler, 'g')}", "averaged over Doppler"),
    }[axis][reduction == "average"]
    title = f"SCNR loss against {'Doppler' if axis == 'doppler' else 'angle'}, {held}"
    below = log and any((layer.columns()["y"] < ends[0]).any() for layer in layers)
    caption = f"Lower is better. Below the frame, the loss is under {ends[0]:g} dB." * below
    return Chart(_AXES[axis], y, layers, basis_of(mean), title=title, caption=caption)


@figure(
    "SCNR loss against training samples",
    "Points are simulated, with 95% bars and faintly joined; bold lines are the closed form.",
    _RHO + "\nSample covariance: mean ρ = (n − p + 2)/(n + 1)",
)
def scnr_against_n(prediction: xr.Dataset, summary: xr.Dataset | None = None) -> Chart:
    """From ``predict_scnr`` and ``summarise_trials``."""
    n, layers = prediction.n.values, list[Layer]()
    x_axis = sample_axis(n if summary is None else np.append(n, summary.n))
    least = _LEAST_LOG_LOSS_DB if x_axis.log else 0
    for name in prediction.estimator.values:
        style, label = estimator_style(name), estimator_label(name)
        x, mean, error = _simulated(summary, "scnr", name)
        loss, worst, best = np.clip(-to_db(around(mean, error, 1)), least, _MOST_LOSS_DB)
        theory = np.maximum(-to_db(_where_it_applies(prediction, "predicted_scnr", name)), least)
        faint = style.but(dash="solid", width=1, alpha=0.35)
        layers += [
            error_bars(label, style, x, best, worst),
            Line(f"{label}, theory", n, theory, style.but(width=1.5), legend=False),
            Line(f"{label}, joined", x, loss, faint, legend=False),
            Points(label, x, loss, style),
        ]
    caption = _theory_caption(scnr_against_n.caption, prediction)
    y_axis = LOG_LOSS if x_axis.log else _LOSS
    return Chart(x_axis, y_axis, layers, basis_of(summary, THEORY), caption=caption)


@figure(
    "Worst-case bounds on the loss",
    "No target can lose more than the guaranteed bound. The paper's asymptotic one is a forecast.",
    "ρ ≥ 4/(κ + 1/κ + 2)\nGuaranteed: κ is each draw's condition number of R̄⁻¹R.\n"
    "Asymptotic: κ is the paper's limit of it.",
)
def scnr_bounds(
    prediction: xr.Dataset, summary: xr.Dataset | None = None, estimator: str = ""
) -> Chart:
    """From ``predict_scnr`` and ``summarise_trials`` of a run with ``bounds=True``."""
    name = estimator or str(prediction.estimator.values[0])
    n = prediction.n.values
    x, bound, _ = _simulated(summary, "scnr_bound", name)
    asymptotic = _where_it_applies(prediction, "asymptotic_bound", name)
    layers = [
        Line("Guaranteed bound", x, -to_db(bound), TRUTH.but(width=2)),
        Line("Asymptotic bound, theory", n, -to_db(asymptotic), REFERENCE.but(width=2)),
        _loss_layers(name, *_simulated(summary, "scnr", name))[1],
    ]
    title = f"Bounds on the loss: {estimator_label(name)}"
    caption = _theory_caption(scnr_bounds.caption, prediction.sel(estimator=[name]))
    if len(bound) and np.isnan(bound).all():
        caption = f"{estimator_label(name)} has no bound: {NO_COVARIANCE}."
    basis = basis_of(summary, THEORY)
    return Chart(sample_axis(n), _LOSS, layers, basis, title=title, caption=caption)


def _where_it_applies(prediction: xr.Dataset, quantity: str, name: str) -> FloatArray:
    one = prediction.sel(estimator=name)
    return np.where(one.get("applies", True), one[quantity].values, np.nan)


def _theory_caption(caption: str, prediction: xr.Dataset) -> str:
    known = np.isfinite(prediction.predicted_scnr.values)
    applies = np.broadcast_to(prediction.get("applies", True), known.shape)[known]
    if applies.all():
        return caption
    if applies.any():
        return f"{caption} {prediction.attrs['no_theory']}"
    return f"Simulated means only. {no_theory(prediction)}"


def _simulated(summary: xr.Dataset | None, quantity: str, name: str) -> tuple[Any, Any, Any]:
    if summary is None or quantity not in summary:
        return _NOTHING, _NOTHING, _NOTHING
    one = summary.sel(estimator=name)
    return summary.n.values, one[quantity].values, margin(one, quantity)


def _gap_chart(result: xr.Dataset, x: Axis, dim: str, gaps: np.ndarray) -> Chart:
    first, *others = result.estimator.values
    along = result[dim].values
    layers: list[Layer] = [level("No difference", along, 0)]
    for i, name in enumerate(others, start=1):
        gap, low, high = np.maximum(gaps[:, i], -60)
        style, label = estimator_style(name), estimator_label(name)
        layers += [
            error_bars(label, style, along, low, high)
            if dim == "n"
            else Band(f"{label}, 95% band", along, low, style, upper=high),
            Line(label, along, gap, style),
        ]
        layers += [Points(label, along, gap, style, legend=False)] if dim == "n" else []
    reference = estimator_label(first)
    return Chart(
        x,
        Axis("SCNR difference (dB)", include=(-0.005, 0.005)),
        layers,
        basis_of(result),
        caption=f"Below zero, {reference} is ahead. A 95% interval that covers zero is a tie.",
        message="" if others else NEEDS_TWO,
    )


_GAP = "difference = 10 log₁₀(mean ρ / mean ρ of the first estimator)\n"
_GAP += "Both see the same draws, so the band is that of the paired difference."


@figure("Paired difference against n", "", _GAP)
def gap_against_n(summary: xr.Dataset) -> Chart:
    """From ``summarise_trials``."""
    gaps = gap_db(summary.gap, summary.gap_error, summary.scnr, summary.attrs["trials"])
    return _gap_chart(summary, sample_axis(summary.n), "n", gaps)


@figure("Paired difference against Doppler", "", _GAP)
def gap_against_doppler(mean: xr.Dataset, reduction: str = "cut") -> Chart:
    """From ``mean_scnr``."""
    one = mean.sel(reduction=reduction)
    gaps = gap_db(one.doppler_gap, one.doppler_gap_error, one.doppler_scnr, mean.attrs["trials"])
    return _gap_chart(mean, DOPPLER, "doppler", gaps)


@figure(
    "MVDR error variance",
    "The variance that each estimate claims for its beamformer; 1 means that it is right.",
    "variance = 1/(aᴴR̄⁻¹a), over the truth's 1/(aᴴR⁻¹a)",
)
def mvdr_against_n(summary: xr.Dataset) -> Chart:
    """From ``summarise_trials``."""
    layers: list[Layer] = [level("Truth", summary.n, 1, TRUTH)]
    claims = np.isfinite(summary.mvdr_ratio.values).any(axis=1)
    for name in summary.estimator.values[claims]:
        n, mean, error = _simulated(summary, "mvdr_ratio", name)
        style, label = estimator_style(name), estimator_label(name)
        layers += [
            error_bars(label, style, n, *around(mean, error, np.inf)[1:]),
            Line(label, n, mean, style),
            Points(label, n, mean, style, legend=False),
        ]
    y = Axis("Variance over the truth's", log=sample_axis(summary.n).log, include=(0.98, 1.02))
    caption = mvdr_against_n.caption
    if left_out := ", ".join(map(estimator_label, summary.estimator.values[~claims])):
        caption += f" Left out, having no covariance: {left_out}."
    return Chart(sample_axis(summary.n), y, layers, basis_of(summary), caption=caption)
