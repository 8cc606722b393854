"""How much of a target's SNR survives the clutter, before and after the filter adapts."""

from __future__ import annotations

import numpy as np
import xarray as xr

from ...cache import CACHE
from ...estimators.eigenfilter import Filter
from ...estimators.registry import lookup
from ...estimators.response import snr_gain
from ...linalg.threads import one_thread
from ...results.datasets import axes, labelled, provenance
from ...scene.kinematics import ground_speed
from ...scene.scenario import Scenario
from ...simulation.draw import draw_key, draw_of
from ...simulation.sampler import tuning_of
from ...simulation.steering import grid_of, peak_held, plane_axes, target_of
from ...steering_sets import SteeringSet
from ...units import FloatArray


@one_thread()
def visibility(s: Scenario, estimator: str = "shrinkage", *, resolved: bool = False) -> xr.Dataset:
    """Output SCNR over the SNR in noise alone, for the ``plain`` filter w = a and the ``adapted``.

    Parameters
    ----------
    resolved : follow the radar's resolution, and give each pixel's worst value.

    Returns
    -------
    kept (filter, angle, doppler), and target_kept (filter).
    closing_speed : the slowest motion over the ground that gives the target its Doppler.

    Example
    -------
    >>> visibility(Scenario.preset("noise-only")).target_kept.sel(filter="plain").round(6).item()
    1.0
    """
    draw = draw_of(s)
    plain, estimate = Filter(draw.spectrum, np.empty(0), 1.0), draw.estimate(s, estimator)

    def kept(steering: SteeringSet) -> FloatArray:
        responses = plain.response(steering), estimate.response(steering)
        return np.array([snr_gain(response, draw.truth) for response in responses])

    def picture() -> FloatArray:
        return 1 / peak_held(s, lambda grid: 1 / kept(grid)) if resolved else kept(grid_of(s))

    key = "visibility", draw_key(s), tuning_of(s), lookup(estimator), resolved
    everywhere = CACHE.get(key, picture)
    variables = {
        "kept": labelled("filter angle doppler", everywhere.copy(), "SCNR over SNR"),
        "target_kept": labelled("filter", kept(target_of(s))[:, 0], "SCNR over SNR at the target"),
        "closing_speed": labelled(
            "", ground_speed(s), "Target's own speed towards the radar", "m/s"
        ),
    }
    coords = axes(**plane_axes(s, resolved))
    coords["filter"] = labelled("filter", ["plain", "adapted"], "Filter")
    return xr.Dataset(variables, coords, provenance("visibility", s))
