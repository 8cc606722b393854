"""Random sites: the truth against a plain sum, and ``coverage`` against counts on their cubes."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from clutterscope.core import Scenario, Site, coverage, simulate
from clutterscope.core.aperture import with_mirror_image
from clutterscope.core.estimators.registry import fit
from clutterscope.core.estimators.training import Training
from clutterscope.core.scene.fields import GROUPS
from clutterscope.core.simulation.sampler import tuning_of
from clutterscope.core.site.geometry import place
from clutterscope.core.steering_sets import SteeringList

from . import patches
from .checks import Check

_METHODS = ("shrinkage", "loading", "staggered", "adjacent-bin", "shrinkage-stationary")
_CUBES, _TRAIN, _GUARD, _PFA, _MOST_P, _AIMS = 64, 8, 1, 0.03, 48, 8
_CHANCE, _SLACK, _SAME_DB = 0.05, 0.03, 0.1


def site_of(s: Scenario) -> Site:
    """The scenario's radar at a random place, with just the gates that one test needs."""
    rng = np.random.default_rng([s.seed, 7])
    shared = "jammers", "seed", "terrain_seed", "clutter_motion", "swerling", "forward_backward"
    fields = {name: getattr(s, name) for name in (*GROUPS["radar"], *shared)}
    fields["pulses"] = min(s.pulses, max(_MOST_P // s.channels, 2))
    altitude, bandwidth = np.exp(rng.uniform(np.log([300, 1e6]), np.log([12e3, 1e7])))
    slant = altitude * np.exp(rng.uniform(np.log(2.5), np.log(15)))
    reach = (_TRAIN / 2 + _GUARD + 0.01) * patches.LIGHT / (2 * bandwidth)
    heading = float(rng.integers(360))
    site = Site().replace(
        **fields,
        pfa=_PFA,
        altitude=altitude,
        bandwidth=bandwidth,
        near_km=max(slant - reach, 1) / 1e3,
        far_km=(max(slant - reach, 1) + 2 * reach) / 1e3,
        pulse_length=min(0.02 / s.prf, 1e-5),
        vertical_elements=int(rng.choice([1, 1, 4])),
        tilt=np.degrees(np.arcsin(altitude / slant)),
        polarization=str(rng.choice(["horizontal", "vertical"])),
        sea_state=int(rng.integers(6)),
        heading=heading,
    )
    # The beam meets the ground near the generated shore.
    shore = Site().replace(latitude=32.775 + rng.uniform(-0.3, 0.3), longitude=-117.24)
    latitude, longitude = place(shore, heading + 270 - s.crab - s.look_angle, slant)
    terrain = "coast" if rng.random() < 0.5 else "smooth"
    site = site.replace(latitude=float(latitude), longitude=float(longitude), terrain=terrain)
    quiet = site.replace(jammers=(), terrain="smooth")
    cnr = quiet.covariance(_tested_km(site)).trace().real / site.p - 1
    return site.replace(peak_power=np.clip(1e3 * 10 ** (s.cnr_db / 15) / cnr, 1e-6, 1e9))


def _tested_km(site: Site) -> float:
    return float(site.range_km[site.gates // 2])


def checks(s: Scenario) -> Iterator[Check]:
    site = site_of(s)
    yield _against_patches(
        site.replace(terrain="smooth", mismatch=0, pulse_phase=0, pulse_gain_db=0)
    )
    yield from against_counts(site, np.random.default_rng([s.seed, 8]))


def _against_patches(site: Site) -> Check:
    km = _tested_km(site)
    turns = site.spacing * (site.channels + site.transmit_elements) + 2 * site.pulses * (
        site.speed * site.frequency / (patches.LIGHT * site.prf)
    )
    plain = patches.covariance(site, patches.smooth_ground(site, km, int(10 * turns) + 400))
    apart = patches.apart_db(site.covariance(km), plain)
    return Check(
        "a site's truth is the sum over patches", apart < _SAME_DB, f"{apart:.2f} dB apart."
    )


def against_counts(site: Site, rng: np.random.Generator, cubes: int = _CUBES) -> Iterator[Check]:
    """A target that the method barely finds stands in the tested gate, at each speed in turn."""
    method = str(rng.choice(_METHODS, p=[0.3, 0.3, 0.15, 0.15, 0.1]))
    cubes //= 2 if method == "shrinkage-stationary" else 1
    km, gate, warp = _tested_km(site), site.gates // 2, bool(site.crab and rng.random() < 0.5)
    speed = rng.uniform(-1, 1) * min(patches.LIGHT * site.prf / (4 * site.frequency), 1e3)
    options = {"guard": _GUARD, "workers": 1, "target_speed": speed}
    first = coverage(site, method, _TRAIN, warp, 1, km, 2, **options).isel(estimator=1)
    ground = _in_the_beam(site)
    seen = site.replace(targets=ground).true_targets()
    # In a shadow or on a cliff, no one point stands for the ground of its gate.
    if not (first.visible & seen.visible[gate] & (seen.gate == range(site.gates)).all()):
        return
    rcs = 10 ** ((8 + first.sinr_loss_db.median().item() - first.snr_db.item()) / 10)
    rcs = float(np.clip(rcs, 1e-6, 1e9))
    said = coverage(site, method, _TRAIN, warp, rcs, km, cubes, **options).isel(range=0)
    still, pulse = _echo(site, (*ground[gate][:2], rcs)), np.arange(site.p)[:, None] % site.pulses
    snr_db = 10 * np.log10(np.vdot(still, still).real)
    yield Check(
        "coverage's SNR is that of the cube's target",
        abs(snr_db - said.snr_db.item()) < _SAME_DB,
        f"It was said to be {said.snr_db.item():.2f} dB, and is {snr_db:.2f} dB.",
    )
    moved = 2 * np.append(said.ground_speed, speed) * site.frequency / (patches.LIGHT * site.prf)
    echo = still[:, None] * np.exp(2j * np.pi * pulse * moved)
    ridge = seen.doppler.values
    dopplers = np.append(said.doppler, ridge[gate] + moved[-1])
    looks = SteeringList.at(site.aperture, site.look_angle, dopplers)
    warping = np.exp(2j * np.pi * pulse * (ridge[gate] - ridge) * warp)
    ideal = np.linalg.solve(site.covariance(km), echo)
    found, alarms = np.empty((2, 2, cubes, len(moved)))
    for k in range(cubes):
        cube = simulate(site.replace(seed=int(rng.integers(2**32)))).values.reshape(site.p, -1)
        near = np.delete(cube * warping, range(gate - _GUARD, gate + _GUARD + 1), axis=1)
        mirrored = site.forward_backward
        near = with_mirror_image(near) if mirrored else near
        training = Training.of_snapshots(near, site.aperture, real=mirrored)
        statistic = fit(training, method, tuning_of(site)).held_out(looks)
        count = 1 / np.asarray(statistic.scale_variance)
        weights = np.array([ideal, statistic.response.weights])
        levels = [
            -np.log(site.pfa) * (ideal.conj() * echo).sum(axis=0).real,
            statistic.scale * count * (site.pfa ** (-1 / count) - 1),
        ]
        gains = rng.standard_normal(2 * echo.shape[1]).view(complex) / np.sqrt(2)
        gains /= 1 if site.swerling else np.abs(gains)
        for counts, y in ((alarms, cube[:, [gate]]), (found, cube[:, [gate]] + gains * echo)):
            counts[:, k] = np.abs((weights.conj() * y).sum(axis=1)) ** 2 > levels
    for row, name in enumerate(said.estimator.values):
        one, (pd, pfa) = said.sel(estimator=name), (x[row, :, :-1] for x in (found, alarms))
        yield _agrees("coverage's Pd is that of counts", name, one.as_set_pd, pd)
        yield _agrees("coverage's Pfa is that of counts", name, one.false_alarm_rate, pfa)
        # Where it matters most: at the third of the speeds that it finds hardest.
        slow = np.argsort(first.sinr_loss_db.values[0])[-pd.shape[1] // 3 :]
        yield _agrees("coverage's Pd is that of counts", name, one.as_set_pd[slow], pd[:, slow])
    ideal_pd = said.target_pd[0]
    yield _agrees("coverage's Pd at the target's speed", "optimum", ideal_pd, found[0, :, -1:])
    yield Check(
        "coverage gives no method more than the optimum",
        bool((said.pd <= said.pd[0] + 1e-9).all() and (said.pd <= said.as_set_pd).all()),
        f"{method} has a higher Pd.",
    )


def _in_the_beam(site: Site) -> list[tuple[float, float, float]]:
    """A still target on the ground of each gate, at the look angle, found by trial and error."""
    slant = 1e3 * site.range_km
    distance = np.sqrt(np.maximum(slant**2 - site.altitude**2, 1))
    bearing = np.full(site.gates, site.heading + 90 - site.crab - site.look_angle)
    for _ in range(_AIMS):
        targets = [(*point, 1.0) for point in np.transpose(place(site, bearing, distance)).tolist()]
        seen = site.replace(targets=targets).true_targets()
        distance = np.maximum(distance + slant - 1e3 * seen.range_km.values, 1)
        bearing += seen.angle.values - site.look_angle
    return targets


def _echo(site: Site, target: tuple[float, ...]) -> np.ndarray:
    """What a steady target adds to the tested gate of a cube."""
    steady = site.replace(swerling=0)
    cubes = [simulate(steady.replace(targets=targets)).values for targets in ([target], [])]
    return (cubes[0] - cubes[1])[..., site.gates // 2].ravel()


def _agrees(claim: str, name: str, said: np.ndarray, counts: np.ndarray) -> Check:
    """For hits (cube, speed). Both sides scatter, the counts no less than their law's mean."""
    mean, counted, counts = float(np.mean(said)), counts.mean(), counts.mean(axis=1)
    spread = max(counts.std(ddof=1), np.sqrt(mean * (1 - mean) / 16))
    reach = stats.t.ppf(1 - _CHANCE / 2, len(counts) - 1) * spread * np.sqrt(2 / len(counts))
    detail = f"{name} was said to give {mean:.3g}, and gave {counted:.3g} ± {reach:.2g}."
    if abs(mean - counted) > 2.5 * reach + _SLACK:
        return Check(f"{claim}, roughly", False, detail)
    return Check(claim, abs(mean - counted) <= reach, detail, chance=_CHANCE)
