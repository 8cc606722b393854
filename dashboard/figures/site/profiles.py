"""The figures beside the map: along the beam, inside one gate, and against training gates."""

from dataclasses import replace

import numpy as np
import xarray as xr

from ....core.site.site import Site
from ....core.units import to_db
from ..chart import SINGLE_DRAW, Axis, Band, Chart, Image, Layer, Line, Points, Style, figure
from ..common import words
from ..common.axes import ANGLE, DOPPLER, PD, level
from ..common.gates import over_gates
from ..common.style import CYAN, GREY, TARGET, TRUTH, WHITE, estimator_label, estimator_style
from . import sentences

_RANGE = "Slant range (km)"
# A card has no more pixels than this, so a column shows the strongest of its gates.
_MOST_COLUMNS = 220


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
        Line("Gate", range_km or np.nan, PD.limits, Style(CYAN, width=1), legend=False)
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


def _range_doppler(pictures: xr.Dataset, power: xr.DataArray, site: Site | None) -> Chart:
    ranges, speed = pictures.range_km.values, pictures.speed.values
    numbered = power.transpose("doppler", "range").assign_coords(range=np.arange(len(ranges)))
    gates, values = over_gates(numbered, _MOST_COLUMNS)
    x = ranges[0] + gates * np.ptp(ranges) / max(len(ranges) - 1, 1)
    top = max(5 * np.ceil(min(to_db(np.nanquantile(pictures.before, 0.995)), 40) / 5), 20)
    layers: list[Layer] = [Image("SNR (dB)", x, speed, z=to_db(values), limits=(0, top))]
    if site is not None:
        targets = site.true_targets()
        shown = (targets.moving & (targets.gate >= 0)).values
        per_doppler = np.ptp(speed) / np.ptp(pictures.doppler.values) if len(speed) > 1 else 0
        where = targets.range_km.values[shown], per_doppler * targets.doppler.values[shown]
        layers.append(Points("Targets", *where, TARGET.but(width=1.5, size=13), legend=False))
    return Chart(Axis(_RANGE), Axis("Speed (m/s)"), layers, SINGLE_DRAW)


@figure(
    "Before filtering",
    "Bright is a strong echo, and a ring is a true target.",
    "Power at the beam's angle for each gate and Doppler, over the noise.\n"
    "Speed is as the moving radar measures it.",
)
def echoes_before(pictures: xr.Dataset, site: Site | None = None) -> Chart:
    """From ``range_doppler``. With the site, its targets are ringed."""
    return _range_doppler(pictures, pictures.before, site)


@figure(
    "After filtering",
    "Clutter that comes from the look angle itself stays.",
    "Power out of the filter over its noise, on the scale of the picture before.\n"
    "A few gates share one filter, which the gates beside them trained.",
)
def echoes_after(pictures: xr.Dataset, site: Site | None = None, estimator: str = "") -> Chart:
    """From ``range_doppler``, by default for its last method."""
    name = estimator or pictures.estimator.values[-1]
    chart = _range_doppler(pictures, pictures.after.sel(estimator=name), site)
    return replace(chart, title=f"After {sentences.mention(name)}")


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
        Axis("dB over noise", (-5, None), include=(8,)),
        layers,
        SINGLE_DRAW,
        f"Eigenvalues at {_gate_words(gate)}",
        f"{clutter}; {int(gate.true_rank)} stand above the noise.",
    )


@figure(
    "Clutter ridge",
    "Bright is interference. Ground lies on the dashed ridge.",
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
        Image(
            "dB over noise", angle, gate.doppler.values, z=decibels, limits=(0, top), smooth=True
        ),
        Line("Ridge", x, y, Style(WHITE, "short", 1, alpha=0.45), legend=False),
    ]
    return Chart(
        ANGLE,
        replace(DOPPLER, label="Doppler (× PRF)"),
        layers,
        "True scene",
        f"Clutter ridge at {_gate_words(gate)}",
    )


@figure(
    "Loss against training gates",
    "More gates average away chance, but farther ones see other ground.",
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
    ticks = {2**k: f"{2**k:,}" for k in range(1, 17)}
    return Chart(
        Axis("Training gates", ends, log=True, ticks=ticks),
        Axis("Loss (dB)", (0, None), include=(1,)),
        layers,
        sentences.basis(training),
        f"Loss against {'warped ' * bool(training.attrs.get('warp'))}training gates",
    )
