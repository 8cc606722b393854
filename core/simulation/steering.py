"""A scenario's steering vectors in scene coordinates: the target, cuts, and the whole plane."""

from collections.abc import Callable
from math import ceil, radians

import numpy as np
from numpy.typing import ArrayLike

from ..results.datasets import ANGLES, DOPPLERS
from ..scene.interference import interference_of
from ..scene.kinematics import doppler_per_speed, ridge_doppler
from ..scene.scenario import Scenario
from ..steering_sets import SteeringGrid, SteeringList
from ..units import FloatArray

_POINTS_A_CELL = 3
# A screen has no more pixels than these steps give.
_MOST_ANGLE_STEPS, _MOST_DOPPLER_STEPS = 4, 20
_MOST_RIDGE_POINTS = 6000


def steering_at(s: Scenario, angles: ArrayLike, dopplers: ArrayLike) -> SteeringList:
    return SteeringList.at(s.aperture, angles, dopplers, interference_of(s))


def target_of(s: Scenario) -> SteeringList:
    return steering_at(s, s.angle, s.doppler)


def plane_axes(s: Scenario, resolved: bool) -> dict[str, FloatArray]:
    """The published grid, or one that also has three points a resolution cell, and holds it."""
    if not resolved:
        return {"angle": ANGLES, "doppler": DOPPLERS}
    angle = min(ceil(_POINTS_A_CELL * s.channels * s.spacing * radians(1)), _MOST_ANGLE_STEPS)
    # At least threefold, because strong clutter makes a notch much narrower than a cell.
    doppler = min(max(ceil(_POINTS_A_CELL * s.pulses / 50), 3), _MOST_DOPPLER_STEPS)
    return {
        "angle": np.arange(-90 * angle, 90 * angle + 1) / angle,
        "doppler": np.arange(-25 * doppler, 25 * doppler + 1) / (50 * doppler),
    }


def grid_of(s: Scenario, resolved: bool = False) -> SteeringGrid:
    axes = plane_axes(s, resolved)
    return SteeringGrid(s.aperture, axes["angle"], axes["doppler"], interference_of(s))


def peak_held(s: Scenario, evaluate: Callable[[SteeringGrid], FloatArray]) -> FloatArray:
    """A quantity that peaks on the interference, over the resolved grid, with each pixel's peak.

    A strong ridge is far thinner than any pixel, so the pixels' centres alone show it as beads.
    """
    grid = grid_of(s, resolved=True)
    angles, dopplers = _interference_points(s, grid)
    picture = evaluate(grid)
    rows = np.rint((angles + 90) / 180 * (len(grid.angles) - 1)).astype(int)
    columns = np.rint((dopplers + 0.5) * (len(grid.dopplers) - 1)).astype(int)
    peaks = evaluate(SteeringGrid(s.aperture, angles, dopplers, grid.basis, paired=True))
    np.maximum.at(picture.T, (columns, rows), peaks.T)
    return picture


def _interference_points(s: Scenario, grid: SteeringGrid) -> tuple[FloatArray, FloatArray]:
    """Angles and Dopplers on the ridge, the jammers and the discretes, grating lobes included."""
    points = [np.reshape(s.discretes if s.with_discretes else (), (-1, 3))[:, :2].T]
    points += [np.array(np.broadcast_arrays(jammer.angle, grid.dopplers)) for jammer in s.jammers]
    if s.terrain:
        pixels = len(grid.angles) / np.pi + len(grid.dopplers) * s.speed * doppler_per_speed(s)
        count = min(ceil(1.5 * radians(s.scene_width) * pixels) + 1, _MOST_RIDGE_POINTS)
        ground = s.look_angle + s.scene_width * np.linspace(-0.5, 0.5, count)
        points.append(np.array([ground, ridge_doppler(s, ground)]))
    angles, dopplers = np.hstack(points)
    lobes = np.arange(-ceil(2 * s.spacing), ceil(2 * s.spacing) + 1) / s.spacing
    sines = np.sin(np.radians(angles)) + lobes[:, None]
    visible = np.abs(sines) <= 1
    folded = np.broadcast_to((dopplers + 0.5) % 1 - 0.5, sines.shape)
    return np.degrees(np.arcsin(sines[visible])), folded[visible]
