"""Closer looks at the one draw: cuts through the target, and the adapted beam pattern."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import xarray as xr

from ...cache import CACHE
from ...errors import unknown_name
from ...estimators.registry import select
from ...estimators.response import unadapted_gain
from ...linalg.threads import one_thread
from ...metrics.scnr import optimum, scnr_of
from ...results.datasets import axes, labelled, provenance
from ...scene.interference import interference_of, scene_key
from ...scene.scenario import Scenario
from ...simulation.draw import draw_of
from ...simulation.steering import plane_axes, steering_at, target_of
from ...steering_sets import SteeringList
from ...units import ComplexArray, FloatArray, power

_DOPPLERS = np.arange(-50, 51) / 100


def cut_through_target(s: Scenario, axis: str, values: FloatArray) -> SteeringList:
    """Steering vectors along ``doppler`` or ``angle``, at the target's value of the other."""
    held = s.angle if axis == "doppler" else s.doppler
    pair = (held, values) if axis == "doppler" else (values, held)
    key = "cut", scene_key(s), axis, held, values.tobytes()
    return CACHE.get(key, lambda: steering_at(s, *pair))


def _axes(s: Scenario, resolved: bool) -> dict[str, FloatArray]:
    return plane_axes(s, resolved) | ({} if resolved else {"doppler": _DOPPLERS})


@one_thread()
def scnr_cut(
    s: Scenario,
    axis: str = "doppler",
    estimators: Iterable[str] | None = None,
    *,
    resolved: bool = False,
) -> xr.Dataset:
    """This draw's normalised SCNR along ``doppler`` or ``angle``, through the target.

    Parameters
    ----------
    resolved : follow the radar's resolution, in place of a fixed 101 Dopplers or 181 angles.

    Returns
    -------
    scnr (estimator, axis) : against the ideal filter.
    optimum, unadapted (axis) : the ideal and the plain filter's SCNR over that in noise alone.

    Example
    -------
    >>> scnr_cut(Scenario.preset("textbook"), "angle").scnr.shape
    (2, 181)
    """
    if axis not in ("doppler", "angle"):
        raise unknown_name("axis", axis, ("doppler", "angle"))
    names, draw = select(estimators, s.p, s.effective_n), draw_of(s)
    values, truth = _axes(s, resolved)[axis], draw.truth
    steering = cut_through_target(s, axis, values)
    scnr = scnr_of((draw.estimate(s, name) for name in names), truth, steering)
    best = truth.noise_power * optimum(truth, steering) / s.p
    variables = {
        "scnr": labelled(f"estimator {axis}", scnr, "Normalised SCNR"),
        "optimum": labelled(axis, best, "Best SCNR over SNR"),
        "unadapted": labelled(
            axis, unadapted_gain(truth, steering), "SCNR over SNR without adaptation"
        ),
    }
    coords = axes(estimator=list(names), **{axis: values})
    return xr.Dataset(variables, coords, provenance("scnr_cut", s))


@one_thread()
def beam_pattern(
    s: Scenario, estimators: Iterable[str] | None = None, *, resolved: bool = False
) -> xr.Dataset:
    """|wᴴa|² over angle and Doppler for this draw's weights, with 1 at the target.

    Parameters
    ----------
    resolved : follow the radar's resolution, in place of a fixed 181 angles by 101 Dopplers.

    Returns
    -------
    gain (estimator, angle, doppler), and unadapted_gain (angle, doppler) for w = a.

    Example
    -------
    >>> gain = beam_pattern(Scenario.preset("textbook"), "shrinkage").gain
    >>> round(gain.sel(angle=30, doppler=-0.2).item(), 6)
    1.0
    """
    names, draw, target = select(estimators, s.p, s.effective_n), draw_of(s), target_of(s)
    plane = _axes(s, resolved)
    spatial, temporal = s.aperture.spatial(plane["angle"]), s.aperture.temporal(plane["doppler"])

    def pattern(weights: ComplexArray) -> FloatArray:
        physical = interference_of(s).to_radar(weights)
        return power(spatial.T @ physical.conj().reshape(s.channels, s.pulses) @ temporal)

    patterns = [pattern(draw.estimate(s, name).unit_weights(target)) for name in names]
    variables = {
        "gain": labelled("estimator angle doppler", patterns, "Adapted gain over the target's"),
        "unadapted_gain": labelled(
            "angle doppler", pattern(target.vectors / s.p), "Gain without adaptation"
        ),
    }
    return xr.Dataset(
        variables, axes(estimator=list(names), **plane), provenance("beam_pattern", s)
    )
