"""What the radar sees around its target, without adaptation and with it."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import xarray as xr

from ...estimators.eigenfilter import Filter
from ...estimators.registry import check_names, lookup
from ...estimators.response import Response
from ...linalg.threads import one_thread
from ...results.datasets import axes, labelled, provenance
from ...scene.interference import interference_of
from ...scene.kinematics import doppler_per_speed
from ...scene.scenario import Scenario
from ...simulation.draw import draw_of
from ...simulation.sampler import why_not_simulated
from ...simulation.steering import plane_axes, target_of
from ...steering_sets import SteeringGrid
from ...units import FloatArray, from_db
from .assessment import best_tuning, established

# Doppler cells on each side of the target: among many more, it would be too thin to see.
_CELLS = 6
_DOPPLERS = 49


@one_thread()
def echoes(s: Scenario, estimators: Iterable[str] | None = None) -> xr.Dataset:
    """Mean output power over angle and Doppler around the target, which is present.

    Parameters
    ----------
    estimators : as for ``assess``. ``after`` then has an ``estimator`` axis, and ``before`` uses
        tapers where the target does better with them. By default shrinkage alone.

    Returns
    -------
    before (angle, doppler) : without adaptation, over the noise.
    after (angle, doppler) : the AMF's on the scenario's one draw, so clutter that it has not
        learnt still shows.

    Example
    -------
    >>> echoes(Scenario.preset("textbook")).after.dims
    ('angle', 'doppler')
    """
    draw, target = draw_of(s), target_of(s)
    asked = check_names(["shrinkage"] if estimators is None else estimators)
    names = [name for name in asked if not why_not_simulated(s, name)]
    # Where none can run, an established one leads the brief.
    names = names or [name for name in established(s) if not why_not_simulated(s, name)]
    dopplers = s.doppler + min(_CELLS / s.pulses, 0.5) * np.linspace(-1, 1, _DOPPLERS)
    angles = plane_axes(s, resolved=True)["angle"]
    grid = SteeringGrid(s.aperture, angles, dopplers, interference_of(s))
    strength = np.array([from_db(s.snr_db) * s.noise_power / s.p])

    def seen(response: Response) -> FloatArray:
        return response.output(draw.truth) + response.passed(target.vectors, strength)

    plain = Filter(draw.spectrum, np.empty(0), 1.0).response(grid)
    if estimators is not None and best_tuning(s, draw.training).tapers:
        plain = draw.estimate(s, "unadapted").response(grid)
    before = seen(plain) / (s.noise_power * plain.white_gain)

    def after(name: str) -> FloatArray:
        if not lookup(name).adapts:
            return before
        detector = draw.estimate(s, name).plain_amf(grid)
        return seen(detector.response) / detector.scale

    pictures = np.reshape([after(name) for name in names], (len(names), *before.shape))
    variables = {"before": labelled("angle doppler", before, "Mean power without adaptation")}
    coords = axes(angle=angles, doppler=dopplers)
    if estimators is None:
        variables["after"] = labelled("angle doppler", pictures[0], "Mean power with shrinkage")
    else:
        variables["after"] = labelled("estimator angle doppler", pictures, "Mean adapted power")
        coords |= axes(estimator=names)
    coords["speed"] = labelled("doppler", dopplers / doppler_per_speed(s), "Apparent speed", "m/s")
    return xr.Dataset(variables, coords, provenance("echoes", s))
