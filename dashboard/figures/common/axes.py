"""Axes and layers that several figures share."""

from typing import Any

import numpy as np
import xarray as xr

from ....core.results.datasets import trials_of
from ....core.scene.scenario import Scenario
from . import words
from .layers import SINGLE_DRAW, Axis, Line, Points
from .style import REFERENCE, TARGET, Style

ANGLE = Axis("Angle (°)", (-90, 90), ticks={a: words.number(a, ".0f") for a in range(-90, 91, 30)})
DOPPLER = Axis("Doppler (cycles/pulse)", (-0.5, 0.5))
SNR = Axis("Target SNR (dB)", (-10, 30))
PD = Axis("Detection probability", (-0.02, 1.02))


def target_marker(s: Scenario) -> Points:
    return Points("Target", s.angle, s.doppler, TARGET)


def level(name: str, x: Any, y: float, style: Style = REFERENCE, *, legend: bool = True) -> Line:
    """A horizontal line over the span of x."""
    return Line(name, [np.min(x), np.max(x)], float(y), style, legend=legend)


def sample_axis(n: Any) -> Axis:
    """Logarithmic where the counts span more than the paper's p to 5p do."""
    low, high = float(np.min(n)), float(np.max(n))
    if high > 8 * low:
        every = 1 if high < 300 * low else 2
        ticks = {2**k: f"{2**k:,}" for k in range(every, 21, every)}
        return Axis("Training samples n", (low / 1.2, high * 1.2), log=True, ticks=ticks)
    margin = 0.04 * (high - low or high)
    return Axis("Training samples n", (low - margin, high + margin))


def no_theory(result: xr.Dataset) -> str:
    """A sentence for a caption, where the result's theory does not apply; else empty."""
    reason = result.attrs.get("no_theory", "")
    return f"Theory is not drawn. {reason}" if reason else ""


def basis_of(simulated: xr.Dataset | None, meanwhile: str = SINGLE_DRAW) -> str:
    """The label of a figure that shows something else until its first trials arrive."""
    return meanwhile if simulated is None else words.trials(*trials_of(simulated))
