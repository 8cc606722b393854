import numpy as np
import pytest
import xarray as xr
from recording_files import MOUNTAIN_TOP, cluttered, measured, white, with_target

from clutterscope.core import InputError, estimate, inject_target, load_cube, scan, steering
from clutterscope.core.estimators.registry import ESTIMATORS
from clutterscope.core.linalg import rank_one
from clutterscope.core.metrics.detectors import DETECTORS
from clutterscope.core.steering_sets import SteeringList
from clutterscope.core.studies.recorded.scan import detections, peak
from clutterscope.core.units import to_db

LOOK = {"angle": 20.0, "doppler": 0.3}
DIMS = ("channel", "pulse", "range")


def literal_amf(cube, method="shrinkage", guard=4, gates=None):
    """|aᴴR̄⁻¹y|²/(aᴴR̄⁻¹a), with a new estimate and an explicit inverse for each gate."""
    snapshots = cube.reshape(-1, cube.shape[2])
    gates = np.arange(cube.shape[2]) if gates is None else gates
    a, found = steering(*cube.shape[:2], **LOOK), []
    for gate, y in zip(gates, snapshots.T, strict=True):
        inverse = np.linalg.inv(estimate(snapshots[:, abs(gates - gate) > guard], method).matrix())
        found.append(abs(a.conj() @ inverse @ y) ** 2 / (a.conj() @ inverse @ a).real)
    return found


@pytest.mark.parametrize("method", [n for n, e in ESTIMATORS.items() if e.kind == "spectral"])
def test_every_spectral_estimator_gives_the_literal_amf(method):
    cube = cluttered(gates=60)
    found = scan(cube, **LOOK, method=method)["statistic"]
    np.testing.assert_allclose(found, literal_amf(cube, method), rtol=1e-7)


@pytest.mark.parametrize("method", ["shrinkage-stationary", "staggered", "jdl", "unadapted"])
def test_in_noise_the_other_methods_follow_the_law_of_the_threshold(method):
    found = scan(white(4, 8, 160), **LOOK, method=method, train=64)
    assert found.statistic.mean() == pytest.approx(1, abs=4 / np.sqrt(160))
    assert not found.threshold_from_data


@pytest.mark.parametrize("detector", DETECTORS)
def test_every_detector_gives_what_a_fresh_decomposition_gives(detector):
    cube = cluttered(gates=60)
    snapshots, looks = cube.reshape(32, 60), SteeringList.of(steering(4, 8, **LOOK))
    expected = [
        DETECTORS[detector]
        .function(estimate(snapshots[:, abs(np.arange(60) - gate) > 4]), looks)
        .of(snapshots[:, [gate]])
        .item()
        for gate in range(60)
    ]
    np.testing.assert_allclose(scan(cube, **LOOK, detector=detector)["statistic"], expected, 1e-7)


@pytest.mark.parametrize(
    ("shape", "guard"),
    [((4, 8, 60), 0), ((4, 8, 36), 4), ((4, 8, 20), 2), ((1, 1, 30), 4), ((2, 3, 40), 9)],
)
def test_the_literal_amf_holds_for_any_size_and_guard(shape, guard):
    cube = cluttered(*shape, spikes=(300,))
    found = scan(cube, **LOOK, guard=guard)["statistic"]
    np.testing.assert_allclose(found, literal_amf(cube, guard=guard), rtol=1e-7)


def test_guards_count_the_files_gates_where_some_are_left_out():
    gates = np.r_[0:30, 32:40, 60:120:2]
    cube = xr.DataArray(cluttered(), dims=DIMS, coords={"range": np.arange(120)}).sel(range=gates)
    found = scan(cube, **LOOK)["statistic"]
    np.testing.assert_allclose(found, literal_amf(cube.values, gates=gates), rtol=1e-7)


def test_an_overwhelming_target_and_an_empty_gate_cost_no_digits():
    cube = cluttered(gates=60, spikes=(20,))
    cube[..., 30] += 1e5 * steering(4, 8, **LOOK).reshape(4, 8)
    cube[..., 10] = 0
    found, expected = scan(cube, **LOOK)["statistic"], literal_amf(cube)
    np.testing.assert_allclose(found[26:35], expected[26:35], rtol=1e-9)
    assert found[10] == pytest.approx(0, abs=1e-20)


@pytest.mark.parametrize("scale", [1e-14, 1e14])
def test_the_statistic_is_free_of_scale(scale):
    cube = cluttered(gates=60)
    xr.testing.assert_allclose(
        scan(scale * cube, **LOOK)["statistic"], scan(cube, **LOOK)["statistic"], rtol=1e-7
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_a_rank_one_update_is_an_eigendecomposition(sign):
    values, z, x = np.logspace(0, 8, 30), white(30) / 10, white(30, 1, seed=1)
    z[3] = 0
    found, rotated = rank_one.RankOneUpdater(30).update(values, z, sign, x)
    matrix = np.diag(values) + sign * np.outer(z, z.conj())
    np.testing.assert_allclose(found, np.linalg.eigvalsh(matrix), atol=1e-6)
    assert np.sum(abs(rotated[:, 0]) ** 2 / found) == pytest.approx(
        np.vdot(x, np.linalg.solve(matrix, x)).real, rel=1e-10
    )


def test_without_the_secular_solver_the_scan_is_the_same(monkeypatch):
    expected = scan(cluttered(gates=60), **LOOK)
    monkeypatch.setattr(rank_one, "secular_solver", lambda: None)
    xr.testing.assert_allclose(scan(cluttered(gates=60), **LOOK), expected, rtol=1e-7)


def test_noise_crosses_the_theoretical_threshold_at_the_nominal_rate():
    result = scan(white(2, 2, 3000), **LOOK, guard=0, pfa=0.05)
    assert not result["threshold_from_data"]
    assert result.warnings == ""
    assert result["detected"].mean() == pytest.approx(0.05, abs=4 * np.sqrt(0.05 * 0.95 / 3000))


def test_a_threshold_from_the_data_keeps_the_rate_where_theory_would_not():
    # At n close to p the sample covariance's statistic is several times its nominal size.
    runs = [
        scan(white(4, 4, 28, seed=k), **LOOK, method="sample", guard=0, pfa=0.1) for k in range(30)
    ]
    labelled = [run for run in runs if run["threshold_from_data"]]
    assert len(labelled) > 20
    assert all("set from the data" in run.warnings for run in labelled)
    found = np.concatenate([run["detected"] for run in labelled])
    assert found.mean() == pytest.approx(0.1, abs=4 * np.sqrt(0.09 / found.size))
    assert np.mean([run["statistic"] > -np.log(0.1) for run in labelled]) > 0.4


def test_where_the_model_check_fails_the_upper_quartile_stands_for_an_exponentials():
    # The filter cancels this clutter at any strength, so that the median still agrees with theory.
    cube = white(4, 8, 400) + 30 * white(400, seed=1) * np.where(np.arange(400) < 200, 1, 10)
    result = scan(cube, **LOOK, pfa=1e-3)
    assert result.threshold_from_data and "fails the model check" in result.warnings
    mean = np.quantile(result.statistic, 0.75) / -np.log(0.25)
    assert result.threshold.item() == pytest.approx(mean * -np.log(1e-3))


def test_a_target_that_spreads_over_its_guards_counts_once_and_is_not_its_own_rival():
    cube = white(4, 8, 200)
    for gate, snr_db in ((98, 26), (100, 32), (103, 26), (150, 20)):
        cube = with_target(cube, gate, *LOOK.values(), snr_db)
    result = scan(cube, **LOOK)
    assert [row["gate"] for row in detections(result)][:1] == [100]
    assert not result.detected[[98, 103]].any() and result.statistic[98] > result.threshold
    beyond = result.statistic.drop_sel(range=range(95, 106)).max()
    assert peak(result)["margin_db"] == pytest.approx(to_db(result.statistic[100] / beyond).item())


def test_an_injected_target_is_found_at_its_strength_despite_a_missing_channel():
    cube = xr.DataArray(white(5, 4, 400), dims=DIMS, coords={"channel": np.arange(5)})
    cube = cube.drop_sel(channel=2)
    injected = inject_target(cube, gate=77, snr_db=40, **LOOK)
    added = (injected - cube).sel(range=77).values
    np.testing.assert_allclose(
        added / added[0, 0], steering(5, 4, **LOOK).reshape(5, 4)[[0, 1, 3, 4]]
    )
    (strongest, *_) = detections(scan(injected, **LOOK))
    assert (strongest["gate"], strongest["statistic_db"]) == (77, pytest.approx(40, abs=0.5))


def test_several_methods_give_what_each_gives_alone():
    cube = cluttered(gates=60)
    both = scan(cube, **LOOK, method=["shrinkage", "rcml-el"])
    xr.testing.assert_equal(both.sel(estimator="rcml-el"), scan(cube, **LOOK, method="rcml-el"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"method": "rcml-el"}, "needs n ≥ p.*--pulses"),
        ({"method": "shrinkge"}, "Did you mean 'shrinkage'"),
        ({"detector": "glrt"}, "Unknown detector"),
        ({"guard": 30}, "left to train on"),
        ({"guard": -1}, "guard must be"),
        ({"angle": 120}, "-90 to 90"),
        ({"doppler": 156.0}, "cycles per pulse"),
        ({"doppler": float("nan")}, "finite"),
    ],
)
def test_a_scan_that_cannot_be_made_says_why(change, message):
    with pytest.raises(InputError, match=message):
        scan(cluttered(gates=36), **LOOK | change)


def test_mountain_top_gives_its_documented_target():
    cube = load_cube(measured(MOUNTAIN_TOP), chirp=(500e3, 100e-6, 1e6))
    result = scan(cube, angle=14, doppler=0.25, method=["shrinkage", "rcml-el", "sample"])
    each = [result.isel(estimator=k) for k in range(3)]
    assert [peak(one)["gate"] for one in each] == [146, 146, 146]
    margins = [peak(one)["margin_db"] for one in each]
    assert margins[0] >= 14 > margins[1] > margins[2]
    assert peak(each[0], "unadapted")["gate"] == 155
    assert result["rank"].median("range")[:2].values.tolist() == [79, 139]
    assert to_db(each[0]["statistic"].median()) == pytest.approx(6.6, abs=0.2)
    assert result["threshold_from_data"].all()
