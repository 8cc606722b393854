"""A site's echoes as a plain sum over patches, from positions, path lengths and the radar equation.

The earth's centre is the origin, and the aircraft is on the z axis, with x east and y north.
Nothing here uses the product's geometry, patterns or steering vectors.
"""

from collections.abc import Callable

import numpy as np

from clutterscope.core import Site

EARTH, LIGHT, BOLTZMANN = 4 / 3 * 6.371e6, 299_792_458.0, 1.380649e-23
UP = np.array([0.0, 0.0, 1.0])


def level_vector(bearing: np.ndarray | float) -> np.ndarray:
    turn = np.radians(bearing)
    return np.stack([np.sin(turn), np.cos(turn), 0 * turn], axis=-1)


def position(bearing: np.ndarray, distance: np.ndarray, height: np.ndarray) -> np.ndarray:
    turn = np.asarray(distance / EARTH)[..., None]
    outward = np.sin(turn) * level_vector(bearing) + np.cos(turn) * UP
    return np.asarray(EARTH + height)[..., None] * outward


def echoes(s: Site, points: np.ndarray, velocity: np.ndarray | float = 0.0) -> np.ndarray:
    """(p, m): the echo of 1 m² at each point (m, 3), over the noise's amplitude.

    The antenna is so small beside the range that each path is shorter by its step along the ray.
    """
    wavelength, ray = LIGHT / s.frequency, points - (EARTH + s.altitude) * UP
    slant = np.linalg.norm(ray, axis=1)
    ray = ray / slant[:, None]
    axis, facing = level_vector(s.heading - s.crab), level_vector(s.heading - s.crab + 90)

    def phases(shortening: np.ndarray, count: int) -> np.ndarray:
        return np.exp(2j * np.pi * np.arange(count)[:, None] * shortening / wavelength)

    def steered(direction: np.ndarray, towards: float, count: int) -> np.ndarray:
        step = s.spacing * wavelength * (ray @ direction - np.sin(np.radians(towards)))
        return np.abs(phases(step, count).mean(axis=0)) ** 2

    ahead = (ray @ facing) / np.hypot(ray @ facing, ray @ axis)
    each_way = ahead**2 * np.where(ahead > 0, 1, 1e-3) * steered(-UP, s.tilt, s.vertical_elements)
    gains = 10 ** ((s.transmit_gain_db + s.receive_gain_db) / 10) * each_way**2
    gains *= steered(axis, s.look_angle, s.transmit_elements)
    noise = BOLTZMANN * 290 * 10 ** ((s.noise_figure_db + s.system_loss_db) / 10) / s.pulse_length
    power = s.peak_power * gains * wavelength**2 / ((4 * np.pi) ** 3 * slant**4 * noise)
    closing = (ray * (s.speed * level_vector(s.heading) - velocity)).sum(axis=1)
    in_space = phases(s.spacing * wavelength * (ray @ axis), s.channels) * np.sqrt(power)
    return (in_space[:, None] * phases(2 * closing / s.prf, s.pulses)).reshape(s.p, -1)


def smooth_ground(s: Site, range_km: float, count: int) -> np.ndarray:
    """F (p, m), with FFᴴ the clutter of level land: ``count`` patches on each ring of the gate."""
    top, step, depth = EARTH + s.altitude, LIGHT / (2 * s.prf), LIGHT / (2 * s.bandwidth)
    bearings, rings = (np.arange(count) + 0.37) * 360 / count, [np.zeros((s.p, 0))]
    for slant in np.arange(1e3 * range_km % step, np.sqrt(top**2 - EARTH**2), step):
        if slant - depth / 2 > s.altitude:
            edges = slant + depth * np.array([-0.5, 0, 0.5])
            cosines = (top**2 + EARTH**2 - edges**2) / (2 * top * EARTH)
            points = position(bearings, EARTH * np.arccos(cosines[1]), np.zeros(count))
            area = 2 * np.pi * EARTH**2 * (cosines[0] - cosines[2]) / count
            grazing = (top * UP - points[0]) @ points[0] / (slant * EARTH)
            rings.append(echoes(s, points) * np.sqrt(10 ** (s.land_db / 10) * grazing * area))
    return np.hstack(rings)


def hilly_ground(
    s: Site, range_km: float, bearings: np.ndarray, distances: np.ndarray, heights: Callable
) -> np.ndarray:
    """The same for tilted facets of land on an even grid, whose ``heights`` take east and north."""
    east, north, _ = np.moveaxis(distances[:, None, None] * level_vector(bearings), -1, 0)
    points = position(bearings, distances[:, None], heights(east, north))
    normals = np.cross(np.gradient(points, axis=1), np.gradient(points, axis=0))
    back = (EARTH + s.altitude) * UP - points
    slant, depth = np.linalg.norm(back, axis=-1), LIGHT / (2 * s.bandwidth)
    in_view = back[..., 2] / slant <= np.minimum.accumulate(back[..., 2] / slant)
    deep = abs(np.gradient(slant)[0])
    inside = np.clip((depth / 2 - abs(slant - 1e3 * range_km)) / deep + 0.5, 0, 1)
    sigma = 10 ** (s.land_db / 10) * (normals * back).sum(axis=-1) / slant * in_view * inside
    return echoes(s, points[sigma > 0]) * np.sqrt(sigma[sigma > 0])


def covariance(s: Site, ground: np.ndarray) -> np.ndarray:
    """With wind, jammers and noise, and without errors of channels or pulses."""
    pulse, channel = (
        np.tile(np.arange(s.pulses), s.channels),
        np.arange(s.channels).repeat(s.pulses),
    )
    drift = 2 * s.clutter_motion * (pulse[:, None] - pulse) / s.prf
    matrix = (
        ground @ ground.conj().T * np.exp(-((2 * np.pi * drift * s.frequency / LIGHT) ** 2) / 2)
    )
    for angle, power_db in s.jammers:
        wave = np.exp(2j * np.pi * s.spacing * channel * np.sin(np.radians(angle)))
        matrix += 10 ** (power_db / 10) * np.outer(wave, wave.conj()) * (pulse[:, None] == pulse)
    return matrix + np.eye(s.p)


def apart_db(one: np.ndarray, other: np.ndarray) -> float:
    """The most by which any filter's output differs between two covariances."""
    root = np.linalg.inv(np.linalg.cholesky(other))
    return float(np.abs(10 * np.log10(np.linalg.eigvalsh(root @ one @ root.conj().T))).max())
