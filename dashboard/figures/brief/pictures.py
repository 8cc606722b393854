"""Before and after: the target among the clutter, and what shrinkage leaves of the clutter."""

from dataclasses import replace

import numpy as np
import xarray as xr

from ....core.arrays import to_db
from ....core.studies.labels import scenario_of
from ..axes import ANGLE
from ..chart import Axis, Chart, Image, Points, figure
from ..style import TARGET
from .findings import OURS, decibels, percent

_CAPTION = "Bright is a strong echo. The ring marks where the target is."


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
    return _picture(echoes, "before", title, f"With no filter, {_outcome(pd, margin)}")


@figure("After", _CAPTION)
def after(echoes: xr.Dataset, verdict: xr.Dataset) -> Chart:
    """From ``echoes`` and ``judge``."""
    ours = verdict.sel(estimator=OURS)
    pd, margin = float(ours.pd), float(ours.output_db)
    state = visibility(pd, margin, verdict)
    if state == visibility(float(verdict.unadapted_pd), float(verdict.unadapted_db), verdict):
        state = state.replace("is ", "is still ") if state.startswith("is ") else f"still {state}"
    title = f"After: the target {state}"
    return _picture(echoes, "after", title, f"With shrinkage, {_outcome(pd, margin)}")


def _outcome(pd: float, margin_db: float) -> str:
    side = "above" if margin_db >= 0 else "below"
    return (
        f"the ringed target is found {percent(pd)} of the time. "
        f"It is {decibels(abs(margin_db))} {side} clutter and noise."
    )


def _picture(echoes: xr.Dataset, name: str, title: str, caption: str) -> Chart:
    s, speeds, z = scenario_of(echoes), echoes.speed.values, to_db(echoes[name].values.T)
    # One scale for both pictures would leave a target beside 60 dB of clutter black.
    top = max(np.ceil(z.max()), 10)
    image = Image("Echo (dB)", echoes.angle.values, speeds, z=z, limits=(0, top), smooth=True)
    ring = Points("Target", s.angle, speeds[len(speeds) // 2], TARGET.but(size=56), legend=False)
    x = replace(ANGLE, label="Direction (°)")
    return Chart(x, Axis("Speed (m/s)"), [image, ring], title=title, caption=caption)
