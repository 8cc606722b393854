"""How much of a target's SNR survives the clutter, before and after the filter adapts."""

import numpy as np
import xarray as xr

from ...arrays import FloatArray
from ...blas import one_thread
from ...cache import CACHE
from ...estimators.result import Filter
from ...metrics.detectors import Statistic
from ...metrics.looks import Looks
from ...metrics.response import Response
from ...scene.scenario import Scenario
from ...scene.sources import doppler_per_speed, ridge_doppler
from ..draw import draw_key, draw_of, grid_of
from ..labels import ANGLES, DOPPLERS, axes, labelled, provenance
from ..sampler import target_of, tuning_of


@one_thread()
def visibility(s: Scenario, estimator: str = "shrinkage") -> xr.Dataset:
    """Output SCNR over the SNR in noise alone, for the ``plain`` filter w = a and the ``adapted``.

    ``closing_speed`` is the slowest motion over the ground that gives the target its Doppler.
    """
    draw = draw_of(s)
    filters = Filter(draw.spectrum, np.empty(0), 1.0), draw.estimate(s, estimator).inverse

    def kept(looks: Looks) -> FloatArray:
        unscaled = (Statistic(Response(each, looks), np.ones(1)) for each in filters)
        return np.array([statistic.law(draw.truth)[1] for statistic in unscaled])

    key = "visibility", draw_key(s), tuning_of(s), estimator
    everywhere = CACHE.get(key, lambda: kept(grid_of(s)))
    offset = (s.doppler - ridge_doppler(s, s.angle) + 0.5) % 1 - 0.5
    variables = {
        "kept": labelled("filter angle doppler", everywhere.copy(), "SCNR over SNR"),
        "target_kept": labelled(
            "filter", kept(Looks.of(target_of(s)))[:, 0], "SCNR over SNR at the target"
        ),
        "closing_speed": labelled(
            "", offset / doppler_per_speed(s), "Target's own speed towards the radar", "m/s"
        ),
    }
    coords = axes(angle=ANGLES, doppler=DOPPLERS)
    coords["filter"] = labelled("filter", ["plain", "adapted"], "Filter")
    return xr.Dataset(variables, coords, provenance("visibility", s))
