"""A simulated cube has the site's own statistics, and goes on like any recording."""

import re

import numpy as np
import pytest
import xarray as xr
from pytest import approx
from support.sites import M_A_DEGREE, SMALL, over

from clutterscope.core import Site, load_cube, scan, search, simulate, steering
from clutterscope.core.site.echoes import Echoes
from clutterscope.core.studies.recorded.true_targets import true_target_rows

STRONG = SMALL.replace(peak_power=1e6)


def target(east, north, rcs, speed=0, heading=0):
    return north / M_A_DEGREE[0], east / M_A_DEGREE[1], rcs, speed, heading, 0


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"speed": 0},
        {"speed": 700, "spacing": 0.8, "peak_power": 1e9},
        {"crab": 35, "prf": 6000},
        {"crab": 90, "peak_power": 1e9, "land_db": 10},
        {"clutter_motion": 3, "pulse_phase": 5, "pulse_gain_db": 1, "jammers": [(-20, 40)]},
        {"mismatch": 10, "clutter_motion": 0.3},
        {"terrain": "coast", "latitude": 32.8, "longitude": -117.3, "altitude": 900},
    ],
)
def test_a_gates_draws_have_its_true_covariance(changes):
    site, count = STRONG.replace(**changes), 600
    draws = Echoes.of(site, np.array([7])).draw(7, range(count)).reshape(count, -1).T
    white = np.linalg.solve(np.linalg.cholesky(site.covariance(site.range_km[7])), draws)
    values = np.linalg.eigvalsh(white @ white.conj().T / count)
    edge = np.sqrt(site.p / count)
    assert values.mean() == approx(1, abs=4 / np.sqrt(site.p * count))
    assert (1 - edge) ** 2 - 0.06 < values[0] < values[-1] < (1 + edge) ** 2 + 0.1


def test_each_gate_of_the_cube_is_its_own_draw_of_its_own_ground():
    site = STRONG.replace(crab=90, near_km=3.2, far_km=12.3)
    cube = simulate(site).values.reshape(site.p, -1)
    roots = (np.linalg.cholesky(site.covariance(km)) for km in site.range_km)
    white = np.array([np.linalg.solve(root, y) for root, y in zip(roots, cube.T, strict=True)])
    error = 4 / np.sqrt(white.size)
    assert np.mean(abs(white) ** 2) == approx(1, abs=error)
    assert abs(np.mean(white[1:] * white[:-1].conj())) < error
    assert np.array_equal(simulate(site.replace(far_km=4)).values.reshape(24, -1), cube[:, :27])


def test_a_target_is_in_its_gate_with_its_power_and_folds_from_beyond():
    targets = [target(11_900, 1000, 1e5, 30, 270), target(11_900 + 30_100, 0, 1e7)]
    site = SMALL.replace(latitude=0, longitude=0, prf=5000, targets=targets, land_db=-100)
    cube, seen = simulate(site), site.true_targets()
    assert site.range_km[seen.gate] == approx(seen.range_km % 29.979, abs=0.015)
    for k, gate in enumerate(seen.gate.values):
        look = steering(4, 6, seen.angle[k].item(), seen.doppler[k].item())
        output = abs(look.conj() @ cube.values[..., gate].ravel()) ** 2 / 24
        assert 10 * np.log10(output) == approx(seen.snr_db[k].item(), abs=0.1)
    assert seen.own_doppler[0] > 0


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    targets = [
        target(13_000, 2000, 300, 45, 270),
        target(15_000, 2000, 1e-3, 45, 270),
        target(50_000, 0, 300),
        target(19_300, 0, 1e4, 45, 270),
    ]
    site = SMALL.replace(far_km=21, pulses=8, targets=targets, land_db=-25)
    cube = simulate(over(site, lambda east, north: 300.0 * (abs(east - 19_000) < 90)))
    cube.to_netcdf(path := tmp_path_factory.mktemp("cube") / "cube.nc", engine="h5netcdf")
    return cube, path


def test_the_file_gives_the_cube_back_with_all_that_it_knew(stored):
    cube, path = stored
    loaded = load_cube(path)
    xr.testing.assert_equal(loaded, cube)
    assert loaded.attrs.keys() == cube.attrs.keys()
    for name in cube.attrs.keys() - {"source"}:
        assert np.array_equal(loaded.attrs[name], cube.attrs[name]), name


def test_a_search_marks_the_true_targets(stored):
    found = search(load_cube(stored[1]))
    statuses = [row["status"] for row in true_target_rows(found)]
    assert statuses == ["found", "missed", "outside these gates", "in shadow"]
    assert found.true_number.values.tolist().count(1) == 1
    assert re.search(r"has -?\d dB for target 2\. The threshold is 1\d", found.attrs["notes"])
    fewer = search(load_cube(stored[1], pulses="0:4", gates="0:90"))
    assert fewer.true_status.values[:2].tolist() == ["found", "outside these gates"]
    assert fewer.true_snr_db[0] == approx(found.true_snr_db[0].item() - 3.01, abs=0.01)


def test_a_scan_marks_only_the_targets_at_its_look(stored):
    cube = stored[0]
    angle, doppler = cube.true_target_angle[0], cube.true_target_doppler[0]
    both = scan(cube, angle=angle, doppler=doppler, method=["shrinkage", "loading"])
    assert both.true_status.values[:, :2].tolist() == [["found", "missed"]] * 2
    assert scan(cube, angle=-40, doppler=doppler).true_status[0] == "not at this look"


def test_damaged_true_targets_are_left_out(stored, tmp_path):
    stored[0].assign_attrs(true_target_angle="x").to_netcdf(tmp_path / "c.nc", engine="h5netcdf")
    assert true_target_rows(search(load_cube(tmp_path / "c.nc", gates="0:90"))) == []


@pytest.mark.slow
def test_the_speckle_of_lit_slopes_is_marked_and_the_boat_is_not():
    found = search(simulate(Site.preset("challenge")))
    false = found.true_number == 0
    assert false.any() and found.probably_clutter[false].all()
    assert found.true_number[~found.probably_clutter].values.tolist() == [4]
    assert "shoreline or a lit slope" in found.attrs["warnings"]


def test_the_papers_full_aperture():
    site = Site.preset("challenge").replace(channels=32, near_km=68.4, far_km=68.6)
    cube = simulate(site)
    assert (cube.shape, cube.attrs["true_target_gate"][3]) == ((32, 64, 14), 5)
    assert cube.attrs["true_target_snr_db"][3] == approx(22.3, abs=0.1)
    assert "not San Diego" in cube.attrs["notes"]
