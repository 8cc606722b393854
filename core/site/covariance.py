"""A gate's true covariance over the noise, from its nodes."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..scene import sources
from ..scene.kinematics import doppler_per_speed
from ..units import ComplexArray, FloatArray, from_db
from .clutter import Nodes
from .parameters import SiteParameters

VALUES_A_BLOCK = 2**17


def turning(cycles: FloatArray, count: int, kind: type = complex) -> ComplexArray:
    """exp(+j2πk·cycles) for k below ``count``, (count, m), by doubling, which spares the sines."""
    rows: ComplexArray = np.empty((count, len(cycles)), kind)
    rows[0], step, done = 1, np.exp(2j * np.pi * (cycles - np.round(cycles))), 1
    while done < count:
        more = min(done, count - done)
        np.multiply(rows[:more], step.astype(kind, copy=False), out=rows[done : done + more])
        step, done = step * step, done + more
    return rows


def channel_errors(s: SiteParameters) -> ComplexArray:
    """Each channel's phase error as a factor, (channels, 360): one for each degree of azimuth."""
    errors = np.random.default_rng([s.terrain_seed, 2]).standard_normal((s.channels, 360))
    return np.exp(1j * np.radians(s.mismatch) * errors)


def spatial_vectors(
    s: SiteParameters, nodes: Nodes, block: slice, kind: type = complex
) -> ComplexArray:
    vectors = turning(s.spacing * nodes.sines[block], s.channels, kind)
    if s.mismatch and nodes.azimuths is not None:
        vectors *= channel_errors(s)[:, (nodes.azimuths[block] + 180).astype(int)]
    return vectors


def wind_correlation(s: SiteParameters) -> FloatArray:
    """At each lag in pulses, for clutter whose speeds spread as a Gaussian."""
    phase = 2 * np.pi * s.clutter_motion * doppler_per_speed(s) * np.arange(s.pulses)
    return np.exp(-(phase**2) / 2)


def covariance_of(s: SiteParameters, nodes: Nodes) -> ComplexArray:
    """R (p, p): ground, jammers and noise. The ground's part depends on pulses by their lag."""
    channels, pulses = s.channels, s.pulses
    lags = np.subtract.outer(np.arange(channels), np.arange(channels))
    by_lag = np.zeros((channels, channels, pulses), complex)
    size = max(VALUES_A_BLOCK // max(pulses, channels**2 if s.mismatch else channels), 64)
    for block in (slice(k, k + size) for k in range(0, len(nodes.powers), size)):
        spatial = spatial_vectors(s, nodes, block)
        temporal = (turning(nodes.dopplers[block], pulses) * nodes.powers[block]).T
        if s.mismatch:
            by_lag += (spatial[:, None] * spatial.conj()) @ temporal
        else:
            by_lag += (np.vstack([spatial, spatial[:0:-1].conj()]) @ temporal)[lags]
    by_lag *= wind_correlation(s)
    both_ways = np.concatenate([by_lag[..., ::-1], by_lag[..., 1:].conj().swapaxes(0, 1)], axis=-1)
    blocks = sliding_window_view(both_ways, pulses, axis=-1)[:, :, ::-1].transpose(0, 2, 1, 3)
    matrix = blocks.copy().reshape(s.p, s.p)
    if s.pulse_phase or s.pulse_gain_db:
        sent = sources.pulse_gains(s)
        matrix *= np.outer(sent, sent.conj())
    jamming, each = jammer_vectors(s), np.arange(pulses)
    steady = jamming @ jamming.conj().T + np.eye(channels)
    matrix.reshape(channels, pulses, channels, pulses)[:, each, :, each] += steady
    np.fill_diagonal(matrix, matrix.diagonal().real)
    return matrix


def jammer_vectors(s: SiteParameters) -> ComplexArray:
    """(channels, jammers), each times its amplitude."""
    angles, decibels = np.reshape(s.jammers, (-1, 2)).T
    return s.aperture.spatial(angles) * np.sqrt(from_db(decibels))
