"""A site's truth against published values, and against a plain sum over patches."""

import numpy as np
import pytest
from pytest import approx
from support.sites import M_A_DEGREE, NOSE, SMALL, cnr_db, over

from audit import patches
from clutterscope.core import Site, gate_spectrum, steering
from clutterscope.core.site import geometry, radar_equation

CHALLENGE, WARD = Site.preset("challenge"), Site.preset("smooth-earth")


def degrees(sine):
    return np.degrees(np.arcsin(sine))


def rank(site, range_km):
    return np.count_nonzero(np.linalg.eigvalsh(site.covariance(range_km)) > 2)


def test_grazing_and_depression_angles_on_a_curved_earth():
    low = Site(altitude=300)
    assert degrees(geometry.grazing_sine(low, 1e3)) == approx(17.454, abs=1e-3)
    assert degrees(geometry.depression_sine(low, 1e3)) == approx(17.461, abs=1e-3)
    assert geometry.grazing_sine(low, low.horizon) == approx(0, abs=1e-12)


def test_the_radar_equation():
    gains = {"transmit_gain_db": 20, "receive_gain_db": 20, "noise_figure_db": 0}
    radar = Site(frequency=1e9, peak_power=1e6, pulse_length=0.2e-6, system_loss_db=0, **gains)
    assert 10 * np.log10(radar_equation.unit_echo(radar, 50e3)) == approx(5.587, abs=1e-3)


def test_the_sea_by_the_nrl_model():
    sea = radar_equation.sea_reflectivity(Site(frequency=30e9, sea_state=2), np.sin(np.radians(10)))
    assert sea == approx(2.1555e-4, rel=1e-4)


def test_wards_radar_at_130_km():
    assert degrees(geometry.grazing_sine(WARD, 130e3)) == approx(3.53, abs=0.005)
    assert (cnr_db(WARD, 130), rank(WARD, 130)) == (approx(46.1, abs=0.05), 35)
    ground = WARD.replace(near_km=130, far_km=130).ground(azimuths=3, width=1)
    assert ground.snr_db[0, 1] == approx(29.0, abs=0.05)


def test_the_nose_at_5_km_and_its_ridge_over_range():
    assert (cnr_db(NOSE, 5), rank(NOSE, 5)) == (approx(12.5, abs=0.05), 23)
    for km, ridge in ((3.5, 0.258), (5, 0.400), (12, 0.484)):
        seen = gate_spectrum(NOSE.replace(near_km=km, far_km=km + 1), km).sel(angle=0)
        assert seen.ridge_doppler == approx(ridge, abs=1e-3)
        assert seen.interference.idxmax() == approx(ridge, abs=0.01)


def test_the_papers_targets_and_buildings():
    seen = CHALLENGE.true_targets()
    assert seen.range_km.values == approx([71.3, 73.1, 69.1, 68.5, 73.4, 71.9], abs=0.05)
    assert seen.angle.values == approx([9.4, 9.5, 12.5, 9.8, 9.5, 11.8], abs=0.05)
    assert seen.doppler.values == approx([-0.02, -0.12, -0.41, -0.04, 0.10, 0.36], abs=0.015)
    assert seen.own_doppler.values == approx([-0.11, -0.22, 0.15, -0.17, 0, 0], abs=0.015)
    assert np.delete(seen.snr_db.values, 2) == approx([17.3, 16.7, 16.3, 17.7, 8.7], abs=0.1)
    assert seen.snr_db[2] == approx(-6, abs=0.5)
    assert (CHALLENGE.gates, bool(seen.visible.all())) == (2334, True)


def test_a_target_has_the_power_that_the_papers_appendix_gives_it():
    watts = 1000 * 503.3509 * 15.7297 * 0.03**2 * 40 / ((4 * np.pi) ** 3 * 71.3e3**4)
    compressed, off_broadside = 0.1 / 1000 * 10e6, np.cos(np.radians(9.4)) ** 4
    snr_db = 10 * np.log10(watts * compressed * off_broadside * 8 * 64 / 5e-14)
    assert CHALLENGE.true_targets().snr_db[0] == approx(snr_db, abs=0.1)


def test_level_land_gives_the_papers_scene_a_rank_near_its_own():
    level = CHALLENGE.replace(terrain="smooth")
    ranks = [rank(level.replace(land_db=db), 70) for db in (-20, -15)]
    assert ranks == approx([27, 39], abs=2)


@pytest.mark.parametrize("seed", range(12))
def test_the_truth_is_the_sum_over_patches_for_any_radar(seed):
    rng = np.random.default_rng(seed)
    site = SMALL.replace(
        crab=rng.choice([0, 0, 90, rng.uniform(-90, 90)]),
        heading=rng.uniform(0, 360),
        look_angle=rng.uniform(-50, 50),
        spacing=rng.uniform(0.3, 1),
        speed=rng.uniform(0, 400),
        prf=rng.choice([500, 3000, 12000]),
        altitude=rng.uniform(500, 9000),
        vertical_elements=rng.choice([1, 5]),
        tilt=rng.uniform(0, 30),
        clutter_motion=rng.choice([0, 2]),
        jammers=[(-30, 25)] * rng.integers(2),
    )
    km, clutter_db = rng.uniform([9.5, 0], [60, 50])
    short_db = clutter_db - cnr_db(site.replace(jammers=[]), km)
    site = site.replace(transmit_gain_db=50, peak_power=min(10 ** (short_db / 10), 1e9))
    plain = patches.covariance(site, patches.smooth_ground(site, km, 1500))
    assert patches.apart_db(site.covariance(km), plain) < 0.02
    assert patches.apart_db(site.replace(land_db=-14).covariance(km), plain) > 0.5


def test_ground_straight_below_and_beyond_the_horizon():
    steep = SMALL.replace(peak_power=1)
    plain = patches.covariance(steep, patches.smooth_ground(steep, 3.02, 1500))
    assert patches.apart_db(steep.covariance(3.02), plain) < 0.05
    alone = SMALL.replace(prf=100)
    for km in (2, 300):
        assert alone.covariance(km) == approx(np.eye(24), abs=1e-12)
    assert "No gate has ground" in alone.replace(near_km=1, far_km=2).notes[0]


def test_a_gate_holds_the_ground_of_every_range_that_folds_into_it():
    assert NOSE.covariance(5 + NOSE.ambiguous_range / 1e3) == approx(NOSE.covariance(5), abs=1e-6)


def hills(east, north):
    return 400 + 250 * np.sin(east / 500) * np.cos(north / 1300)


@pytest.mark.parametrize(("crab", "altitude"), [(0, 1500), (0, 5000), (40, 1500)])
def test_slopes_and_shadows_are_the_sum_over_tilted_facets(crab, altitude):
    site = over(SMALL.replace(crab=crab, altitude=altitude, prf=300, speed=20), hills)
    site = site.replace(bandwidth=1e6, peak_power=100)
    bearings = 90 - crab + np.linspace(-90, 90, 361)
    ground = patches.hilly_ground(site, 12.3, bearings, np.arange(20, 13e3, 20), hills)
    plain = patches.covariance(site, ground)
    assert patches.apart_db(site.covariance(12.3), plain) < 0.3
    assert patches.apart_db(site.replace(terrain="smooth").covariance(12.3), plain) > 1


@pytest.mark.parametrize("crab", [0, 70])
def test_level_terrain_is_the_smooth_earth(crab):
    site = SMALL.replace(crab=crab, prf=5000, altitude=1000, peak_power=1e5)
    level = over(site, lambda east, north: 0)
    assert patches.apart_db(level.covariance(12.3), site.covariance(12.3)) < 0.05


def test_the_sea_reflects_by_its_state_and_polarization():
    land = SMALL.replace(frequency=10e9, speed=8, prf=300)
    grazing = geometry.grazing_sine(land, 12.3e3)
    for changes in ({}, {"sea_state": 5}, {"polarization": "vertical"}):
        sea = over(land, lambda east, north: 0, wet=True).replace(**changes)
        ratio = radar_equation.sea_reflectivity(sea, grazing) / (10**-1.5 * grazing)
        assert cnr_db(sea, 12.3) - cnr_db(land, 12.3) == approx(10 * np.log10(ratio), abs=0.02)
    assert "sea's model holds" in sea.replace(frequency=1e8).notes[-1]


def test_a_wall_casts_the_shadow_that_its_height_gives():
    def wall(east, north):
        return 500.0 * (abs(east - 6000) < 100)

    places = [
        (0, east / M_A_DEGREE[1], 1, 0, 0, up) for east, up in ((7e3, 0), (7e3, 450), (9e3, 0))
    ]
    site = over(SMALL.replace(altitude=2000, near_km=5, far_km=10, targets=places), wall)
    ray = site.ground(azimuths=361).sel(azimuth=0, method="nearest")
    dark = ray.range_km[~ray.visible].values
    # From the wall's top to where the line over it meets the ground.
    assert dark[[0, -1]] == approx([np.hypot(6.1, 1.5), np.hypot(6.1, 1.5) * 4 / 3], abs=0.07)
    assert (ray.cnr_db[~ray.visible] == -200).all()
    assert site.true_targets().visible.values.tolist() == [False, True, True]


@pytest.mark.parametrize("site", [SMALL.replace(prf=300), CHALLENGE.replace(prf=400, pulses=4)])
def test_the_grounds_cells_add_up_to_the_gates_clutter(site):
    site = site.replace(near_km=75, far_km=75.3)
    ground = site.ground()
    total = 10 * np.log10((10 ** (ground.cnr_db / 10)).sum("azimuth"))
    assert total.values[::4] == approx([cnr_db(site, km) for km in site.range_km[::4]], abs=0.1)
    cell = ground.isel(range=3).sel(azimuth=20, method="nearest")
    back = site.slant_range_km(cell.latitude.item(), cell.longitude.item())
    assert back == approx(cell.range_km.item(), abs=0.003)


def test_the_map_has_the_coast_where_it_is():
    ground = CHALLENGE.ground(96, 24, width=10)
    assert ground.water.values[ground.longitude < -117.29].all()
    assert not ground.water.values[ground.longitude > -117.22].any()
    assert 100 < ground.height.max() <= 250
    assert "not San Diego" in ground.attrs["notes"]


def test_bearings_and_distances_are_those_of_wgs_84():
    # Vincenty's own example, from Flinders Peak to Buninyong.
    peak, town = geometry.Point(-37.95103342, 144.42486789), (-37.65282114, 143.92649553)
    bearing, distance = geometry.sight(peak, *town)
    assert (bearing % 360, distance) == (approx(306.86816, abs=1e-4), approx(54972.271, abs=0.1))
    assert geometry.place(peak, bearing, distance) == approx(town, abs=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_a_targets_echo_follows_from_its_position_and_velocity(seed):
    rng = np.random.default_rng(seed)
    east, north = rng.uniform(-9e3, 9e3, 2)
    speed, heading, height, track, crab = rng.uniform(0, [60, 360, 2000, 360, 90])
    target = north / M_A_DEGREE[0], east / M_A_DEGREE[1], 7, speed, heading, height
    site = SMALL.replace(latitude=0, longitude=0, heading=track, crab=crab, targets=[target])
    point = patches.position(np.degrees(np.arctan2(east, north)), np.hypot(east, north), height)
    plain = patches.echoes(site, point[None], speed * patches.level_vector(heading))[:, 0]
    seen = site.true_targets().isel(target=0)
    ours = steering(4, 6, seen.angle.item(), seen.doppler.item())
    assert ours == approx(plain / plain[0], abs=0.02)
    assert seen.snr_db == approx(10 * np.log10(7 * np.vdot(plain, plain).real), abs=0.02)


def test_pulse_errors_are_on_the_echoes_and_not_on_noise_or_jamming():
    jammed = SMALL.replace(jammers=[(20, 30)])
    steady = jammed.replace(peak_power=1e-6, land_db=-100).covariance(12)
    clean, rough = (
        jammed.replace(**errors).covariance(12) - steady
        for errors in ({}, {"pulse_phase": 5, "pulse_gain_db": 0.5})
    )
    gains = (rough / clean)[:6, 0] / np.sqrt((rough / clean)[0, 0])
    assert np.degrees(np.angle(gains)).std() == approx(5, rel=1e-4)
    assert (20 * np.log10(abs(gains))).std() == approx(0.5, rel=1e-4)
    assert rough == approx(clean * np.outer(np.tile(gains, 4), np.tile(gains, 4).conj()), abs=1e-6)


def test_mismatch_decorrelates_the_channels_and_keeps_their_power():
    clean, rough = (SMALL.replace(mismatch=x).covariance(12) - np.eye(24) for x in (0, 20))
    assert rough.diagonal() == approx(clean.diagonal(), rel=1e-4)
    assert abs(rough[0, 6] / clean[0, 6]) == approx(np.exp(-(np.radians(20) ** 2)), abs=0.07)
    assert rank(SMALL.replace(mismatch=20), 12) > rank(SMALL, 12)
