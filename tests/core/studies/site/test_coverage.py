"""Methods that learn from the neighbouring gates, against the truth at the tested one."""

import numpy as np
import pytest
import xarray as xr
from pytest import approx
from scipy import stats
from support.dask_cluster import dask_cluster
from support.elevation import island, write_hgt
from support.methods import EVERY_METHOD, own_methods, plain_weights
from support.sites import M_A_DEGREE, NOSE, SMALL, over

from audit import sites
from clutterscope.core import (
    InputError,
    Scenario,
    best_training,
    coverage,
    range_doppler,
    simulate,
    steering,
)

WIDE = SMALL.replace(far_km=14)
NEAR = NOSE.replace(channels=4, pulses=16, far_km=9)


def test_every_method_is_trained_on_the_cubes_own_neighbours():
    site, gate = WIDE.replace(crab=30, jammers=[(-30, 20)]), 6
    neighbours = [*range(4), *range(9, 35)]
    snapshots = simulate(site).values.reshape(24, -1)[:, neighbours]
    truth, a = site.covariance(site.range_km[gate]), steering(4, 6, 10, -0.25)
    with own_methods():
        found = coverage(site, EVERY_METHOD, 30, range_km=site.range_km[gate], trials=1, workers=1)
        weights = {name: plain_weights(name, snapshots, 4, 10, -0.25, a) for name in EVERY_METHOD}
    for name, w in ({"optimum": np.linalg.solve(truth, a)} | weights).items():
        loss = 10 * np.log10(24 * (w.conj() @ truth @ w).real / abs(w.conj() @ a) ** 2)
        assert found.sinr_loss_db.sel(estimator=name, doppler=-0.25).item() == approx(loss), name
    assert all(np.isfinite(values).all() for values in found.data_vars.values())
    assert (found.pd <= found.pd.sel(estimator="optimum") + 1e-12).all()


@pytest.mark.parametrize("swerling", [0, 1])
def test_the_optimums_pd_follows_from_the_radar_equation(swerling):
    site = WIDE.replace(swerling=swerling, look_angle=0, latitude=0, longitude=0)
    site = site.replace(targets=[(0, 12_500 / M_A_DEGREE[1], 10, 0, 0, 0)])
    seen = site.true_targets().isel(target=0)
    found = coverage(site, [], rcs=10, range_km=seen.range_km.item(), trials=1).squeeze()
    assert found.snr_db == approx(seen.snr_db.item(), abs=0.03)
    sinr, level = 10 ** ((found.snr_db - found.sinr_loss_db).values / 10), -np.log(site.pfa)
    expected = np.exp(-level / (1 + sinr)) if swerling else stats.ncx2.sf(2 * level, 2, 2 * sinr)
    assert found.pd.values == approx(expected, abs=1e-5)
    assert found.pd.min() < 0.1 < 0.5 < found.pd.max()
    assert found.speed[-1] == approx(0.2998 * 1000 / 4, rel=1e-3)


def test_pd_and_false_alarms_are_those_counted_on_simulated_cubes():
    site = SMALL.replace(far_km=12.31, pfa=0.03, peak_power=10, pulse_phase=3, swerling=1)
    checks = list(sites.against_counts(site, np.random.default_rng(2), cubes=100))
    assert len(checks) == 9
    assert [check.detail for check in checks if not check.holds] == []


def test_on_even_ground_the_threshold_keeps_its_false_alarm_rate():
    site = WIDE.replace(pfa=1e-2, near_km=40, far_km=42, peak_power=3e3)
    found = coverage(site, ["shrinkage", "staggered"], 24, ranges=4, trials=16, workers=1)
    assert found.false_alarm_rate.mean(["range", "doppler"]).values == approx([1e-2] * 3, rel=0.4)
    assert "fires too often" not in found.attrs["notes"]


def test_a_lone_island_fires_too_often_and_that_is_not_counted_as_detection():
    def ring(east, north):
        return 1e-3 * (abs(np.hypot(east, north) - 12_560) < 80)

    site = over(SMALL.replace(bandwidth=1e6, near_km=10, far_km=16, peak_power=100), ring, wet=True)
    found = coverage(site, "shrinkage", rcs=1e-3, range_km=12.9, workers=1).isel(estimator=1)
    assert found.false_alarm_rate.max() > 0.3
    assert found.as_set_pd.max() > 0.3 > 0.01 > found.pd.max()
    assert "achieves" in found.attrs["notes"] and "fires too often" in found.attrs["notes"]


@pytest.mark.parametrize(
    ("warp", "table"),
    [(False, [[3.2, 3.5, 5.7], [1.1, 2.4, 4.8]]), (True, [[2.1, 0.8, 0.7], [0.3, 0.3, 0.4]])],
)
def test_more_samples_hurt_the_nose_unless_they_are_warped(warp, table):
    found = best_training(NOSE, None, [16, 64, 512], warp, range_km=5, trials=3, workers=1)
    assert found.loss_db.values == approx(np.array(table), abs=0.5)
    assert ("Try Doppler warping" in found.attrs["notes"]) != warp
    assert found.best_train.sel(estimator="shrinkage") in ((64, 512) if warp else (16, 64))
    assert found.best_train.sel(estimator="shrinkage-stationary") < 512


def test_each_method_can_take_its_own_best_number_of_gates():
    options = {"range_km": [4, 5], "trials": 2, "workers": 1}
    best = coverage(NEAR, ["shrinkage", "sample"], "best", **options)
    few, many = best.train.values[1:]
    assert few < 64 <= many
    assert (
        best.sinr_loss_db[1].mean()
        < coverage(NEAR, "shrinkage", 180, **options).sinr_loss_db[1].mean()
    )
    same = coverage(NEAR, "shrinkage", few, **options)
    assert best.pd[1].values == approx(same.pd[1].values)


def test_the_map_has_the_beam_the_shadow_and_the_area():
    site = SMALL.replace(altitude=2000, near_km=5, far_km=10, look_angle=0, transmit_elements=16)
    level, wall = (over(site, lambda east, _, h=h: h * (abs(east - 6e3) < 100)) for h in (0, 500))
    options = {"target_speed": 60, "ranges": 4, "trials": 1, "workers": 1}
    clear, behind = (coverage(s, [], rcs=1e7, **options).squeeze() for s in (level, wall))
    wedge = np.radians(np.ptp(clear.azimuth.values) * 32 / 31) / 2
    assert clear.swath_km2 == approx(wedge * (10**2 - 5**2), rel=0.01)
    assert clear.area_km2[0] == approx(clear.swath_km2.item(), rel=0.01)
    assert clear.area_km2[0] - behind.area_km2[0] == approx(wedge * (8.13**2 - 6.1**2), rel=0.1)
    assert behind.visible.values.tolist() == [True, False, False, True]
    assert behind.pd[1].max() < 2 * site.pfa and "out of view" in behind.attrs["notes"]

    weak = coverage(level, [], rcs=0.3, **options).squeeze()
    assert 0 < weak.area_km2[1] < weak.area_km2[0] < 0.8 * weak.swath_km2
    axis = weak.map_pd.isel(azimuth=16).swap_dims(map_range="map_range_km")
    along = axis.sel(map_range_km=weak.range_km.values, method="nearest")
    assert along.values == approx(weak.target_pd.values, abs=0.05)
    assert weak.map_pd[:, [0, -1]].max() < 0.05
    slow = coverage(level, [], rcs=0.3, **options | {"target_speed": 0}).squeeze()
    assert slow.area_km2[0] == 0


def test_it_streams_stops_and_does_not_depend_on_the_workers():
    options, partial = {"estimators": "shrinkage", "ranges": 5, "trials": 9}, []

    def stop_at_two(progress):
        partial.append(progress.partial())
        if progress.done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        coverage(WIDE, **options, workers=1, progress=stop_at_two)
    assert [int(each.pd.notnull().all(["estimator", "doppler"]).sum()) for each in partial] == [
        1,
        2,
    ]
    assert partial[0].map_pd.notnull().all()
    alone = coverage(WIDE, **options, workers=1, progress=lambda progress: progress.partial())
    xr.testing.assert_identical(coverage(WIDE, **options, workers=2), alone)
    assert alone.attrs["trials"] == 9


@pytest.mark.slow
def test_a_cluster_needs_no_elevation_file(tmp_path):
    path = write_hgt(tmp_path / "N10E020.hgt", island, 10, 20)
    site = WIDE.replace(latitude=10.5, longitude=20.25, terrain=path)
    path.unlink()
    options = {"estimators": ["shrinkage", "block-toeplitz"], "ranges": 3, "trials": 2}
    with own_methods(), dask_cluster(tmp_path, workers=1) as cluster:
        there = coverage(site, scheduler=cluster.address, **options)
        xr.testing.assert_identical(there, coverage(site, workers=1, **options))


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({}, {"warp": True}, "warping does nothing"),
        ({"pulse_phase": 1}, {}, "takes the pulses for alike"),
        ({"peak_power": 1e6}, {"train": 4}, "behind the ideal filter"),
        ({"targets": [(32.66, -117.868, 1e4, 0, 0, 0)]}, {"train": 40}, "own targets are among"),
        ({"terrain": "coast"}, {}, "sea is taken as still"),
        ({"pulse_length": 2e-4}, {}, "At 12.0 to 14.0 km, a fifth or more of an echo returns"),
        ({"crab": 90, "prf": 18e3}, {"warp": True}, "folds in from other ranges"),
        ({}, {"target_speed": 4000}, "over half a gate"),
    ],
)
def test_a_known_weakness_is_said(changes, options, words):
    common = {"ranges": 1, "trials": 1, "workers": 1}
    assert words in coverage(WIDE.replace(**changes), **options, **common).attrs["notes"]
    assert words not in coverage(WIDE.replace(peak_power=10), **common).attrs["notes"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"train": 100}, "only 62 gates"),
        ({"train": "most"}, "or .best."),
        ({"estimators": "rcml-el"}, "needs n ≥ p"),
        ({"estimators": "shrinkge"}, "Did you mean"),
        ({"range_km": [12, 99]}, "outside the swath"),
        ({"range_km": []}, "must list"),
        ({"range_km": np.nan}, "range_km must be"),
        ({"rcs": 0}, "rcs must be"),
        ({"trials": 0}, "trials must be"),
        ({"site": Scenario()}, "needs a Site"),
    ],
)
def test_a_bad_request_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        coverage(**{"site": WIDE} | options)


@pytest.mark.parametrize("warp", [False, True])
def test_the_filter_uncovers_a_target_in_the_range_doppler_picture(warp):
    site = NOSE.replace(latitude=0, longitude=0, targets=[(0, 0.036, 300, 35, 90, 0)])
    seen = site.true_targets().isel(target=0)
    pictures = range_doppler(site, "shrinkage", 64, warp, near_km=4.8, far_km=5.2, workers=1)
    before, after = (
        x.squeeze().stack(cell=["range", "doppler"]) for x in (pictures.before, pictures.after)
    )
    gate, doppler = after.idxmax().item()
    assert (gate, doppler) == (seen.gate.item(), approx(seen.doppler.item(), abs=0.02))
    assert before.idxmax().item()[1] == approx(0.4, abs=0.05)
    assert before.mean() > 5 * after.mean() and 0.6 < after.median() < 2
