"""What the radar sees around its target, without adaptation and with shrinkage."""

import numpy as np
import xarray as xr

from ...arrays import ComplexArray, FloatArray, from_db
from ...blas import one_thread
from ...metrics.looks import Looks
from ...metrics.response import Response
from ...scene.interference import interference_of
from ...scene.scenario import Scenario
from ...scene.sources import doppler_per_speed
from ...scene.steering import spatial, temporal
from ..draw import draw_of
from ..labels import ANGLES, axes, labelled, provenance
from ..sampler import target_of

# Doppler cells on each side of the target: among many more, it would be too thin to see.
_CELLS = 6
_DOPPLERS = 49


@one_thread()
def echoes(s: Scenario) -> xr.Dataset:
    """Mean output power over angle and Doppler, with the target present.

    ``before`` is the plain matched filter's, over the noise power. ``after`` is the AMF's on the
    shrinkage estimate of the scenario's one draw, so clutter that it has not learnt still shows.
    """
    draw, target = draw_of(s), target_of(s)
    truth, inverse = draw.truth, draw.estimate(s, "shrinkage").inverse
    dopplers = s.doppler + min(_CELLS / s.pulses, 0.5) * np.linspace(-1, 1, _DOPPLERS)
    across, along = spatial(s.channels, ANGLES, s.spacing), temporal(s.pulses, dopplers)
    looks = Looks.grid(across, along, interference_of(s).to_scene)
    strength = np.array([from_db(s.snr_db) * truth.noise_power / s.p])

    def echo(filtered: ComplexArray) -> FloatArray:
        return looks.energy(looks.along(filtered[:, None]), strength)

    adapted = Response(inverse, looks)
    before = (looks.energy(looks.basis, truth.eigenvalues) + echo(target)) / truth.noise_power / s.p
    after = (adapted.output(truth) + echo(inverse.apply(target))) / adapted.signal
    variables = {
        "before": labelled("angle doppler", before, "Mean power without adaptation"),
        "after": labelled("angle doppler", after, "Mean power with shrinkage"),
    }
    coords = axes(angle=ANGLES, doppler=dopplers)
    coords["speed"] = labelled("doppler", dopplers / doppler_per_speed(s), "Apparent speed", "m/s")
    return xr.Dataset(variables, coords, provenance("echoes", s))
