"""Closer looks at the one draw: cuts through the target, and the adapted beam pattern."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from ..arrays import ComplexArray, FloatArray, power
from ..blas import one_thread
from ..cache import CACHE
from ..errors import unknown_name
from ..estimators.registry import select
from ..metrics.looks import Looks
from ..metrics.response import Response
from ..metrics.scnr import normalised_scnr, optimum
from ..scene.interference import interference_of
from ..scene.scenario import Scenario
from ..scene.steering import space_time, spatial, temporal
from .draw import draw_of
from .labels import ANGLES, axes, labelled, provenance
from .sampler import target_of

FINE_DOPPLERS = np.arange(-50, 51) / 100


def cut_looks(s: Scenario, axis: str, values: FloatArray) -> Looks:
    """Looks along ``doppler`` or ``angle``, at the target's value of the other."""
    angles, dopplers = np.broadcast_arrays(
        *((s.angle, values) if axis == "doppler" else (values, s.doppler))
    )
    vectors = space_time(spatial(s.channels, angles, s.spacing), temporal(s.pulses, dopplers))
    return Looks.of(interference_of(s).to_scene(vectors))


@one_thread()
def scnr_cut(
    s: Scenario, axis: str = "doppler", estimators: Iterable[str] | None = None
) -> xr.Dataset:
    """This draw's normalised SCNR along ``doppler`` or ``angle``, through the target.

    ``optimum`` and ``unadapted`` are the best and the plain filter's SCNR over that in noise alone.
    """
    if axis not in ("doppler", "angle"):
        raise unknown_name("axis", axis, ("doppler", "angle"))
    names, draw = select(estimators, s.p, s.effective_n), draw_of(s)
    values, held = (FINE_DOPPLERS, s.angle) if axis == "doppler" else (ANGLES, s.doppler)
    key = "cut", s.values("radar", "clutter"), axis, held
    looks, truth = CACHE.get(key, lambda: cut_looks(s, axis, values)), draw.truth
    best = optimum(truth, looks)
    scnr = [
        normalised_scnr(Response(draw.estimate(s, name).inverse, looks), truth, best)
        for name in names
    ]
    plain = truth.noise_power * s.p / looks.energy(looks.basis, truth.eigenvalues)
    variables = {
        "scnr": labelled(f"estimator {axis}", scnr, "Normalised SCNR"),
        "optimum": labelled(axis, truth.noise_power * best / s.p, "Best SCNR over SNR"),
        "unadapted": labelled(axis, plain, "SCNR over SNR without adaptation"),
    }
    coords = axes(estimator=list(names), **{axis: values})
    return xr.Dataset(variables, coords, provenance("scnr_cut", s))


@one_thread()
def beam_pattern(s: Scenario, estimators: Iterable[str] | None = None) -> xr.Dataset:
    """|wᴴa|² over angle and Doppler for this draw's weights w = R̄⁻¹a, with 1 at the target."""
    names, draw, target = select(estimators, s.p, s.effective_n), draw_of(s), target_of(s)
    across, along = spatial(s.channels, ANGLES, s.spacing), temporal(s.pulses, FINE_DOPPLERS)

    def pattern(weights: ComplexArray) -> FloatArray:
        unit = interference_of(s).to_radar(weights / np.vdot(target, weights))
        return power(across.T @ unit.conj().reshape(s.channels, s.pulses) @ along)

    patterns = [pattern(draw.estimate(s, name).solve(target)) for name in names]
    variables = {
        "gain": labelled("estimator angle doppler", patterns, "Adapted gain over the target's"),
        "unadapted_gain": labelled("angle doppler", pattern(target), "Gain without adaptation"),
    }
    coords = axes(estimator=list(names), angle=ANGLES, doppler=FINE_DOPPLERS)
    return xr.Dataset(variables, coords, provenance("beam_pattern", s))
