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
_CUBES, _TRAIN, _GUARD, _PFA, _MOST_P = 40, 8, 1, 0.03, 48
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
    """A target that the method barely finds joins the tested gate, at each Doppler in turn."""
    method = str(rng.choice(_METHODS, p=[0.3, 0.3, 0.15, 0.15, 0.1]))
    cubes //= 2 if method == "shrinkage-stationary" else 1
    km, gate, options = _tested_km(site), site.gates // 2, {"guard": _GUARD, "workers": 1}
    first = coverage(site, method, _TRAIN, False, 1, km, 2, **options).isel(estimator=1)
    if not first.visible.item():
        return
    rcs = 10 ** ((8 + first.sinr_loss_db.median().item() - first.snr_db.item()) / 10)
    rcs = float(np.clip(rcs, 1e-6, 1e9))
    said = coverage(site, method, _TRAIN, False, rcs, km, cubes, **options).isel(range=0)
    looks = SteeringList.at(site.aperture, site.look_angle, said.doppler.values)
    echo = _echo(site, said.snr_db.item(), looks)
    ideal = np.linalg.solve(site.covariance(km), echo)
    found, alarms = np.empty((2, 2, cubes))
    for k in range(cubes):
        cube = simulate(site.replace(seed=int(rng.integers(2**32)))).values.reshape(site.p, -1)
        near = np.delete(cube, range(gate - _GUARD, gate + _GUARD + 1), axis=1)
        mirrored = site.forward_backward
        near = with_mirror_image(near) if mirrored else near
        training = Training.of_snapshots(near, site.aperture, real=mirrored)
        statistic = fit(training, method, tuning_of(site)).held_out(looks)
        count = 1 / np.asarray(statistic.scale_variance)
        weights = np.array([ideal, statistic.response.weights])
        levels = [
            -np.log(_PFA) * (ideal.conj() * echo).sum(axis=0).real,
            statistic.scale * count * (_PFA ** (-1 / count) - 1),
        ]
        gains = rng.standard_normal(2 * echo.shape[1]).view(complex) / np.sqrt(2)
        gains /= 1 if site.swerling else np.abs(gains)
        for counts, y in ((alarms, cube[:, [gate]]), (found, cube[:, [gate]] + gains * echo)):
            counts[:, k] = (np.abs((weights.conj() * y).sum(axis=1)) ** 2 > levels).mean(axis=1)
    for row, name in enumerate(said.estimator.values):
        one = said.sel(estimator=name)
        yield _agrees("coverage's Pd is that of counts", name, one.as_set_pd, found[row])
        yield _agrees("coverage's Pfa is that of counts", name, one.false_alarm_rate, alarms[row])
    yield Check(
        "coverage gives no method more than the optimum",
        bool((said.pd <= said.pd[0] + 1e-9).all() and (said.pd <= said.as_set_pd).all()),
        f"{method} has a higher Pd.",
    )


def _echo(site: Site, snr_db: float, looks: SteeringList) -> np.ndarray:
    """With the transmitter's errors, which a still and very strong target shows."""
    where = place(site, site.heading + 90 - site.crab, 1e3)
    probe = site.replace(targets=[(*map(float, where), 1e9, 0, 0, site.altitude)], jammers=())
    probe = probe.replace(terrain="smooth", land_db=-100, look_angle=0, tilt=0, speed=0)
    probe = probe.replace(near_km=1, far_km=1, bandwidth=1e6, peak_power=1e6)
    sent = [
        simulate(x).values[0, :, 0] for x in (probe, probe.replace(pulse_phase=0, pulse_gain_db=0))
    ]
    gains = np.tile(sent[0] / sent[1], site.channels)
    return gains[:, None] * looks.vectors * np.sqrt(10 ** (snr_db / 10) / site.p)


def _agrees(claim: str, name: str, said: np.ndarray, counts: np.ndarray) -> Check:
    """Over all Dopplers. Both sides scatter, the counts no less than their law's mean."""
    mean, counted = float(np.mean(said)), counts.mean()
    spread = max(counts.std(ddof=1), np.sqrt(mean * (1 - mean) / 16))
    reach = stats.t.ppf(1 - _CHANCE / 2, len(counts) - 1) * spread * np.sqrt(2 / len(counts))
    detail = f"{name} was said to give {mean:.3g}, and gave {counted:.3g} ± {reach:.2g}."
    if abs(mean - counted) > 2.5 * reach + _SLACK:
        return Check(f"{claim}, roughly", False, detail)
    return Check(claim, abs(mean - counted) <= reach, detail, chance=_CHANCE)
