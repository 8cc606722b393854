"""The figures beside the map: along the beam, inside one gate, and against training gates."""

from dataclasses import replace

import numpy as np
import xarray as xr

from ....core.site.site import Site
from ....core.units import FloatArray, to_db
from ..chart import (
    SINGLE_DRAW,
    Axis,
    Band,
    Chart,
    Image,
    Labels,
    Layer,
    Line,
    Points,
    Style,
    figure,
)
from ..common import words
from ..common.axes import ANGLE, DOPPLER, PD, level
from ..common.gates import over_gates
from ..common.layers import Tags
from ..common.style import (
    CYAN,
    GREY,
    SEA,
    TARGET,
    TRUTH,
    VIOLET,
    WHITE,
    estimator_label,
    estimator_style,
)
from . import sentences

_RANGE = "Slant range (km)"
# A card has no more pixels than this, so a column shows the strongest of its gates.
_MOST_COLUMNS = 140
# Below this, a picture would show only the speckle of the noise.
_FLOOR_DB = 3
_MUCH_DB = 6
_LAND, _SHADOW = Style("#9a7f3e"), Style(VIOLET)


@figure(
    "Pd against range",
    "",
    "Pd of the adaptive matched filter, trained on the gates next to each range,\n"
    "against the true clutter there.",
)
def pd_against_range(coverage: xr.Dataset, range_km: float | None = None) -> Chart:
    """From ``coverage``. ``range_km`` marks a gate."""
    ranges = coverage.range_km.values
    layers: list[Layer] = [
        *_ground(coverage),
        Line("Gate", range_km or np.nan, PD.limits, Style(CYAN, width=1), legend=False),
    ]
    for name, pd in zip(coverage.estimator.values, coverage.target_pd.values, strict=True):
        done = np.isfinite(pd)
        layers.append(Line(estimator_label(name), ranges[done], pd[done], estimator_style(name)))
    margin = 0.01 * (np.ptp(ranges) or 1)
    return Chart(
        Axis(_RANGE, (ranges.min() - margin, ranges.max() + margin)),
        replace(PD, label="Pd"),
        layers,
        sentences.basis(coverage),
        caption=f"On the beam's axis, for {sentences.target_words(coverage)}.",
    )


def _ground(coverage: xr.Dataset) -> list[Layer]:
    """Where the beam's axis is on land, if it also meets the sea, and where it is in shadow."""
    dry = ~coverage.water.isel(azimuth=coverage.sizes["azimuth"] // 2).values
    return [
        *_stretches("Land", coverage.map_range_km.values, dry & ~dry.all(), _LAND, 0.9),
        *_stretches("Shadow", coverage.range_km.values, ~coverage.visible.values, _SHADOW, 0.7),
    ]


def _stretches(name: str, km: FloatArray, where: np.ndarray, style: Style, y: float) -> list[Layer]:
    """A band over those ranges, named in its longest stretch if that has room."""
    edges = np.r_[km[0], (km[1:] + km[:-1]) / 2, km[-1]]
    runs = edges[np.flatnonzero(np.diff(np.r_[0, where, 0]))].reshape(-1, 2)
    named = sorted((run for run in runs if np.ptp(run) > 0.15 * np.ptp(km)), key=np.ptp)[-1:]
    x = [run.mean() for run in named]
    return [
        Band(name, edges.repeat(2)[1:-1], 0, style, upper=where.repeat(2)),
        Labels(f"{name}'s name", x, [y] * len(x), style, text=[name] * len(x)),
    ]


def _range_doppler(pictures: xr.Dataset, power: xr.DataArray, site: Site | None) -> Chart:
    ranges, speed = pictures.range_km.values, pictures.speed.values
    numbered = power.transpose("doppler", "range").assign_coords(range=np.arange(len(ranges)))
    gates, values = over_gates(numbered, _MOST_COLUMNS)
    x = ranges[0] + gates * np.ptp(ranges) / max(len(ranges) - 1, 1)
    top = max(5 * np.ceil(min(to_db(np.nanquantile(pictures.before, 0.995)), 40) / 5), 20)
    layers: list[Layer] = [
        Image("dB", x, speed, z=to_db(values), limits=(_FLOOR_DB, top), palette="magma")
    ]
    if site is not None:
        targets = site.true_targets()
        shown = (targets.moving & targets.gate.isin(pictures["range"].values)).values
        per_doppler = np.ptp(speed) / np.ptp(pictures.doppler.values) if len(speed) > 1 else 0
        where = targets.range_km.values[shown], per_doppler * targets.doppler.values[shown]
        numbers = [str(k + 1) for k in np.flatnonzero(shown)]
        layers += [
            Points("Targets", *where, TARGET.but(color=CYAN, width=1.25, size=14), legend=False),
            Tags("Numbers", *where, Style(SEA), text=numbers, shift=9),
        ]
    return Chart(Axis(_RANGE), Axis("Speed (m/s)"), layers, SINGLE_DRAW)


@figure(
    "Before filtering",
    "Echoes over the noise, at the beam's angle.",
    "Power at the beam's angle for each gate and Doppler, over the noise.\n"
    "Speed is as the moving radar measures it.",
)
def echoes_before(pictures: xr.Dataset, site: Site | None = None) -> Chart:
    """From ``range_doppler``. With the site, its targets are ringed."""
    chart = _range_doppler(pictures, pictures.before, site)
    ringed = any(len(layer.x) for layer in chart.layers[1:])
    return replace(chart, caption="Echoes over the noise. A ring is a true target." * ringed)


@figure(
    "After filtering",
    "Clutter fades, and so does a target buried in it.",
    "T = |wᴴy|² over what the filter lets through of training gates that it has not seen.\n"
    "A few gates share one filter, which the gates beside them trained.",
)
def echoes_after(pictures: xr.Dataset, site: Site | None = None, estimator: str = "") -> Chart:
    """From ``range_doppler``, by default for its last method."""
    name = estimator or pictures.estimator.values[-1]
    chart = _range_doppler(pictures, pictures.statistic.sel(estimator=name), site)
    # The statistic is level however little the filter removes, so say when that is so.
    caption, after = "", pictures.after.sel(estimator=name).values
    if np.isfinite(after).any() and (left := to_db(np.nanmedian(after) / np.log(2))) > _MUCH_DB:
        caption = f"Clutter {left:.0f} dB over noise is left, and hides targets."
    return replace(chart, title=f"After {sentences.mention(name)}", caption=caption)


def _gate_words(gate: xr.Dataset) -> str:
    return f"{float(gate.range_km):{words.km_format(float(gate.range_km))}} km"


@figure(
    "Eigenvalues", "", "R is this gate's true covariance.\nS = YYᴴ/n, of the n gates beside it."
)
def gate_eigenvalues(gate: xr.Dataset) -> Chart:
    """From ``gate_spectrum``."""
    p = gate.sizes["index"]
    index, sample = np.arange(1, p + 1), gate.sample_eigenvalue.values
    sample = np.where(sample > 1e-6, to_db(np.maximum(sample, 1e-6)), np.nan)
    layers = [
        level("Noise", [0.5, 2 * p], 0),
        Points("From the training gates", index, sample, Style(GREY, size=6)),
        Line("True", index, to_db(gate.true_eigenvalue.values), TRUTH.but(width=2)),
    ]
    ticks = {k: str(k) for d in (1, 10, 100, 1000) for k in (d, 3 * d) if k <= p}
    cnr = float(gate.cnr_db)
    clutter = f"Clutter to noise {words.number(cnr, '.0f')} dB" if cnr > -99 else "No clutter"
    return Chart(
        Axis("Eigenvalue number, largest first", (0.9, 1.1 * p), log=True, ticks=ticks),
        Axis("Power (dB)", (-5, None), include=(8,)),
        layers,
        SINGLE_DRAW,
        f"Eigenvalues at {_gate_words(gate)}",
        f"{clutter}; {int(gate.true_rank)} stand above the noise.",
    )


@figure(
    "Clutter ridge",
    "Bright is interference. Ground lies on the dashes.",
    "P(θ, f) = p / (σ² · aᴴR⁻¹a)\nf = 2v·cos(depression)·sin(azimuth + crab) / (λ·PRF)",
)
def gate_ridge(gate: xr.Dataset) -> Chart:
    """From ``gate_spectrum``."""
    decibels = to_db(gate.interference.transpose("doppler", "angle").values)
    top = max(5 * np.ceil(min(decibels.max(), 40) / 5), 5)
    angle, ridge = gate.angle.values, (gate.ridge_doppler.values + 0.5) % 1 - 0.5
    folds = np.flatnonzero(np.abs(np.diff(ridge)) > 0.5) + 1
    x, y = (np.insert(each.astype(float), folds, np.nan) for each in (angle, ridge))
    layers = [
        Image("dB", angle, gate.doppler.values, z=decibels, limits=(0, top), smooth=True),
        Line("Ridge", x, y, Style(WHITE, "short", 1, alpha=0.45), legend=False),
    ]
    return Chart(
        ANGLE,
        replace(DOPPLER, label="Doppler"),
        layers,
        "True scene",
        f"Clutter ridge at {_gate_words(gate)}",
    )


@figure(
    "Loss against training gates",
    "More gates steady it, but far ones see other ground.",
    "loss = mean dB against the ideal filter, over the Dopplers where that loses under 5 dB\n"
    "Warping shifts each training gate in Doppler, so that its ridge meets the test gate's.",
)
def loss_against_training(training: xr.Dataset, train: int | None = None) -> Chart:
    """From ``best_training``. ``train`` marks the number in use."""
    counts = training.train.values
    top = float(np.nan_to_num(training.loss_db).max())
    layers: list[Layer] = []
    for name in training.estimator.values:
        one, style, label = (
            training.sel(estimator=name),
            estimator_style(name),
            estimator_label(name),
        )
        loss, error = one.loss_db.values, 2 * np.nan_to_num(one.loss_error_db.values)
        known = np.isfinite(loss)
        x, loss, error = counts[known], loss[known], error[known]
        least = np.argsort(loss)[:1]
        layers += [
            Band(f"{label}, ± 2 standard errors", x, loss - error, style, upper=loss + error),
            Line(label, x, loss, style),
            Points(f"{label}, least", x[least], loss[least], style.but(size=10), legend=False),
        ]
    if train:
        layers.append(Line("In use", train, [0, 1.05 * top], TARGET.but(width=1.25, dash="short")))
    ends = min(counts.min(), train or np.inf) / 1.2, max(counts.max(), train or 0) * 1.2
    tested = np.atleast_1d(training.attrs["range_km"])
    where = f" at {words.brief(tested[0])} km" if len(tested) == 1 else " over the swath"
    ticks = {2**k: f"{2**k:,}" for k in range(1, 17)}
    return Chart(
        Axis("Training gates", ends, log=True, ticks=ticks),
        Axis("Loss (dB)", (0, None), include=(1,)),
        layers,
        sentences.basis(training),
        f"Loss{where}{', warped' * bool(training.attrs.get('warp'))}",
    )
