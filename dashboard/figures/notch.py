"""The engineer's view, from ``sinr_loss``: the clutter notch, and what each method makes of it."""

import numpy as np
import xarray as xr
from markupsafe import Markup

from ...core.results.datasets import scenario_of
from ...core.scene.kinematics import doppler_per_speed, ridge_doppler
from ...core.studies.trials.sinr_loss import OPTIMUM
from .absent import Absent, absent_rows
from .chart import SINGLE_DRAW, Axis, Chart, Layer, Line, figure
from .common import words
from .common.axes import basis_of, level
from .common.style import REFERENCE, TARGET, estimator_label, estimator_style
from .html import markup

_DEEPEST_DB = 40


def _basis(result: xr.Dataset) -> str:
    return SINGLE_DRAW if result.attrs["trials"] == 1 else basis_of(result)


def latest(first: xr.Dataset, mean: xr.Dataset | None) -> xr.Dataset:
    return first if mean is None else mean


@figure(
    "SINR loss against speed",
    "0 dB is a radar with no clutter at all. The notch is where it hides a target; a narrower one "
    "finds slower targets.",
    "SINR loss = −10 log₁₀(σ²|wᴴa|² / (‖a‖² · wᴴRw))\n"
    "It is the ideal filter's loss to the clutter, plus the method's own SCNR loss.\n"
    "speed = Doppler × λ · PRF/2, less the ground's own at this angle",
)
def sinr_against_speed(first: xr.Dataset, mean: xr.Dataset | None = None) -> Chart:
    """From ``sinr_loss``; a second one, of more trials, replaces the first once it is there."""
    result = latest(first, mean).isel(doppler=slice(-1)).sortby("ground_speed")
    s, speed, loss = scenario_of(result), result.ground_speed.values, result.sinr_loss_db.values
    deepest = float(np.clip(5 * np.ceil(loss.max() / 5), 15, _DEEPEST_DB))
    per_speed = doppler_per_speed(s)
    ends = -0.5 / per_speed, 0.5 / per_speed
    layers: list[Layer] = [
        level(f"{db} dB", ends, db, REFERENCE.but(width=1), legend=False)
        for db in result.threshold_db.values
    ]
    for name, row in zip(result.estimator.values, loss, strict=True):
        layers.append(Line(estimator_label(name), speed, row, estimator_style(name)))
    target = ((s.doppler - ridge_doppler(s, s.angle) + 0.5) % 1 - 0.5) / per_speed
    layers.append(Line("Target", target, [0, deepest], TARGET.but(width=1.25, dash="short")))
    return Chart(
        Axis("Radial speed over the ground (m/s)", ends),
        Axis("SINR loss (dB)", (deepest, -0.02 * deepest)),
        layers,
        _basis(result),
        title=f"SINR loss against speed, at {words.number(s.angle, 'g')}°",
    )


def slowest(result: xr.Dataset, method: str, threshold_db: float) -> str:
    """Half the notch's width in m/s, as text."""
    one = result.sel(estimator=method, threshold_db=threshold_db)
    return f"{float(one.mdv):.{1 if one.mdv >= 1 else 2}f}" if one.usable_doppler else "blind"


def notch_sentence(first: xr.Dataset, mean: xr.Dataset | None = None) -> Markup:
    result = latest(first, mean)
    ideal, *others = result.target_loss_db.values
    best = result.estimator.values[1 + np.argmin(others)]
    text = (
        f"At the target, clutter costs the ideal filter {words.number(ideal, '.1f')} dB. "
        f"{estimator_label(best)}{', the best here,' * (len(others) > 1)} loses "
        f"{words.number(min(others) - ideal)} dB more."
    )
    return markup.headline(text, markup.notes_of(result))


def notch_table(
    first: xr.Dataset,
    mean: xr.Dataset | None = None,
    needs: xr.Dataset | None = None,
    absent: Absent | None = None,
) -> Markup:
    """``needs`` comes from ``plan``."""
    result = latest(first, mean)
    thresholds, rows = result.threshold_db.values, []
    for name in result.estimator.values:
        one = result.sel(estimator=name)
        seconds = "…" if np.isnan(one.seconds) else words.duration(float(one.seconds))
        rows.append(
            [
                markup.estimator_key(name),
                words.number(float(one.target_loss_db)),
                *(slowest(result, name, db) for db in thresholds),
                *(f"{share:.1%}" for share in one.usable_doppler.values),
                *(("–", "–") if name == OPTIMUM else (_samples(needs, name), seconds)),
            ]
        )
    rows += absent_rows(absent)
    header = ["Method", "Loss at target (dB)", *(f"Notch, {db} dB (±m/s)" for db in thresholds)]
    header += [*(f"Usable, {db} dB" for db in thresholds), "Samples needed", "Time"]
    limit = "a given loss" if needs is None else f"{float(needs.requested_db):g} dB"
    s = scenario_of(result)
    ground = f", over ground {s.scene_width:g}° wide" * s.terrain
    caption = (
        "The notch is the slow speeds that lose more than that many dB; usable is the share "
        f"of all speeds that lose less. Samples are for {limit} beyond the ideal, at this "
        f"target{ground}. Time is for one filter, on one core. The slowest target also depends on "
        "its strength: see “Try your radar”."
    )
    title = "What each method gives, and what it costs"
    return markup.titled(title, _basis(result), markup.table(title, header, rows), caption)


def _samples(needs: xr.Dataset | None, method: str) -> str:
    if needs is None or method not in needs.estimator:
        return "…"
    if not (answer := needs.sel(estimator=method)).basis.item():
        return "…"
    if np.isnan(count := float(answer.n_required)):
        return "out of reach"
    return f"{'about ' * (answer.basis.item() == 'closed form')}{count:,.0f}"
