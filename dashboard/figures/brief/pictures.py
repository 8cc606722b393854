"""Before and after: the target among the clutter, and what the filter leaves of the clutter."""

from dataclasses import replace

import numpy as np
import xarray as xr

from ....core.results.datasets import scenario_of
from ....core.scene.kinematics import doppler_per_speed, ridge_doppler
from ....core.units import to_db
from ..chart import Axis, Chart, Image, Layer, Points, figure
from ..common.axes import ANGLE
from ..common.layers import Tags
from ..common.style import TARGET, Style
from .findings import decibels, lead_of, mention, percent

_CAPTION = "Bright is a strong echo. The ring marks where the target is."
_TAG = "#3d4858"


def visibility(pd: float, margin_db: float, verdict: xr.Dataset) -> str:
    """What a detection probability says of the target. Clutter is blamed only where it is."""
    if pd >= verdict.required_pd:
        return "stands clear"
    if pd >= 0.5:
        return "shows, but not reliably"
    if verdict.clutter_free_pd < 0.5:
        return "is too faint to find"
    return "is buried in clutter" if margin_db < 0 else "is mostly missed"


@figure("Before", _CAPTION)
def before(echoes: xr.Dataset, verdict: xr.Dataset) -> Chart:
    """From ``echoes`` and ``judge``."""
    pd, margin = float(verdict.unadapted_pd), float(verdict.unadapted_db)
    title = f"Before: the target {visibility(pd, margin, verdict)}"
    return _picture(echoes, echoes.before, title, f"Without adaptation, {_outcome(pd, margin)}")


@figure("After", _CAPTION)
def after(echoes: xr.Dataset, verdict: xr.Dataset) -> Chart:
    """From ``echoes`` and ``judge``."""
    method = lead_of(verdict) if "estimator" in echoes.dims else "shrinkage"
    ours = verdict.sel(estimator=method)
    pd, margin = float(ours.pd), float(ours.output_db)
    state = visibility(pd, margin, verdict)
    if ours.pd_grade == "unclear" and pd >= 0.5:
        state = "shows, perhaps not reliably"
    elif state == visibility(float(verdict.unadapted_pd), float(verdict.unadapted_db), verdict):
        state = state.replace("is ", "is still ") if state.startswith("is ") else f"still {state}"
    title = f"After: the target {state}"
    picture = echoes.after.sel(estimator=method) if "estimator" in echoes.dims else echoes.after
    return _picture(echoes, picture, title, f"With {mention(method)}, {_outcome(pd, margin)}")


def _outcome(pd: float, margin_db: float) -> str:
    side = "above" if margin_db >= 0 else "below"
    return (
        f"the ringed target is found {percent(pd)} of the time. "
        f"It is {decibels(abs(margin_db))} {side} clutter and noise."
    )


def _picture(echoes: xr.Dataset, power: xr.DataArray, title: str, caption: str) -> Chart:
    s, speeds, z = scenario_of(echoes), echoes.speed.values, to_db(power.values.T)
    # Both pictures share it. Strong clutter saturates, or the target beside it would be black.
    # Not all of it, though: that would leave the first picture blank.
    quiet, peak = to_db(np.quantile(echoes.before.values, [0.25, 1]))
    loudest = min(peak, max(2.5 * max(s.snr_db, 8), quiet + 3))
    top = max(5 * np.ceil(max(loudest, s.snr_db + 1) / 5), 10)
    image = Image("Echo (dB)", echoes.angle.values, speeds, z=z, limits=(0, top), smooth=True)
    ring = Points("Target", s.angle, speeds[len(speeds) // 2], TARGET.but(size=56), legend=False)
    x = replace(ANGLE, label="Direction (°)")
    return Chart(
        x, Axis("Speed (m/s)"), [image, ring, *_names(echoes)], title=title, caption=caption
    )


def _names(echoes: xr.Dataset) -> list[Layer]:
    """The target, each jammer's stripe, and the ground where it is bright and there is room."""
    s, speeds, angles = scenario_of(echoes), echoes.speed.values, echoes.angle.values
    middle, span = speeds[len(speeds) // 2], np.ptp(speeds)
    named = [
        (jammer.angle, speeds[-1] - span * (0.07 + 0.1 * (k % 3)), "Jammer")
        for k, jammer in enumerate(sorted(s.jammers))
    ]
    folded = (ridge_doppler(s, angles) - s.doppler + 0.5) % 1 - 0.5
    ridge = middle + folded / doppler_per_speed(s)
    free = (np.abs(ridge - middle) < 0.44 * span) & (np.abs(angles) < 75) & bool(s.terrain)
    free &= np.abs(angles - s.look_angle) <= s.scene_width / 2
    for angle, speed, _ in [(s.angle, middle, ""), *named]:
        free &= (np.abs(angles - angle) > 45) | (np.abs(ridge - speed) > 0.15 * span)
    if free.any():
        at = np.abs(ridge[:, None] - speeds).argmin(axis=1)
        away = np.min([np.abs(angles - j.angle) > 10 for j in s.jammers] or [free], axis=0)
        k = np.where(free, echoes.before.values[np.arange(len(at)), at] * away, -1).argmax()
        named.append((angles[k], ridge[k], "Ground"))
    layers: list[Layer] = []
    for side, shift in (("left", 1), ("right", -1)):  # Each points towards the middle.
        x, y, text = np.reshape(
            np.array([n for n in named if (n[0] <= 0) == (shift > 0)], object), (-1, 3)
        ).T
        own = [s.angle] * ((s.angle <= 0) == (shift > 0))
        layers += [
            Tags(f"Names, {side}", x, y, Style(_TAG), text=text.tolist(), shift=6 * shift),
            Tags(
                f"Target's name, {side}",
                own,
                [middle] * len(own),
                TARGET,
                text=["Target"] * len(own),
                shift=32 * shift,
            ),
        ]
    return layers
