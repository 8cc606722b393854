import numpy as np
import pytest
import xarray as xr
from pytest import approx
from recording_files import FMCW, MOUNTAIN_TOP, cluttered, measured, white, with_target
from support.draws import gaussian

from clutterscope.core import InputError, Scenario, load_cube, scan, search
from clutterscope.core.estimators.registry import ESTIMATORS
from clutterscope.core.recordings.compression import lfm_pulse
from clutterscope.core.studies.recorded.scan import peak
from clutterscope.core.studies.recorded.search import filters

RADAR = Scenario.preset("ward").replace(channels=4, pulses=8, transmit_elements=4, jammers=())
JAMMED = RADAR.replace(channels=6, pulses=12, transmit_elements=6, cnr_db=35, jammers=[(25, 35)])


def simulated(s=RADAR, gates=200, seed=0):
    y = gaussian(np.random.default_rng(seed), s.covariance(), gates)
    return y.reshape(s.channels, s.pulses, gates)


@pytest.mark.parametrize("method", ESTIMATORS)
def test_every_method_finds_each_target_once_and_between_the_cells(method):
    cube = cluttered(spikes=()) if method == "unadapted" else simulated()
    cube = with_target(with_target(cube, 40, 12.3, 0.313, 40), 90, -33.7, 0.157, 28)
    found = search(cube, method, false_alarms=0.001)
    assert found.gate.values.tolist() == [40, 90]
    assert found.angle.values == approx([12.3, -33.7], abs=2)
    assert found.doppler.values == approx([0.313, 0.157], abs=0.006)
    assert found.statistic_db.values == approx([40, 28], abs=4.5)
    assert found.coherence[0] > 0.9


@pytest.mark.parametrize("seed", range(8))
def test_the_sidelobes_of_a_strong_target_are_no_further_targets(seed):
    rng = np.random.default_rng(seed)
    channels, pulses = rng.integers(2, 9), rng.integers(4, 17)
    angle, doppler, snr_db = rng.uniform(-50, 50), rng.uniform(-0.49, 0.49), rng.uniform(30, 75)
    cube = with_target(cluttered(channels, pulses, 160, (300,), seed), 77, angle, doppler, snr_db)
    found = search(cube, false_alarms=0.001)
    assert found.gate.values.tolist() == [77]
    assert found.doppler.item() == approx(doppler, abs=0.1 / pulses)


def test_two_targets_in_one_gate_are_both_listed():
    cube = with_target(with_target(simulated(), 60, 10, 0.35, 38), 60, -40, 0.1, 28)
    found = search(cube, false_alarms=0.001)
    assert found.gate.values.tolist() == [60, 60]
    assert found.angle.values == approx([10, -40], abs=2)


@pytest.mark.parametrize(
    ("s", "method", "train"),
    [
        (RADAR, "shrinkage", None),
        (RADAR, "staggered", None),
        pytest.param(JAMMED, "shrinkage", None, marks=pytest.mark.slow),
        pytest.param(JAMMED, "shrinkage", 48, marks=pytest.mark.slow),
        pytest.param(RADAR, "shrinkage-stationary", 16, marks=pytest.mark.slow),
        pytest.param(RADAR.replace(channels=1, pulses=32), "loading", 64, marks=pytest.mark.slow),
    ],
)
def test_false_alarms_are_as_many_as_asked_and_do_not_gather_on_the_ridge(s, method, train):
    cubes, asked = 30, 2
    results = [
        search(simulated(s, seed=k), method, train=train, false_alarms=asked) for k in range(cubes)
    ]
    angle, doppler = (np.concatenate([r[name] for r in results]) for name in ("angle", "doppler"))
    assert asked * cubes / 3 < len(doppler) < 3 * asked * cubes
    # The ridge is 2/M of the plane.
    on_ridge = abs(doppler - np.sin(np.radians(angle)) / 2) < 1 / s.pulses
    assert on_ridge.sum() < 3 * asked * cubes * 2 / s.pulses
    assert train or sum(bool(r.threshold_from_data) for r in results) < cubes / 5


@pytest.mark.parametrize("kind", ["spiky", "uneven"])
def test_where_the_model_breaks_the_threshold_comes_from_the_data_and_says_so(kind):
    def broken(seed):
        rng = np.random.default_rng(seed)
        if kind == "uneven":  # Strong scatterers, new in every gate, along a third of the range.
            cube = simulated(gates=300, seed=seed)
            for gate in range(100):
                place = rng.uniform(-60, 60), rng.uniform(-0.5, 0.5)
                cube = with_target(cube, gate, *place, 16)
            return cube
        spectrum = white(4, 8, 300, seed=seed) * np.sqrt(rng.gamma(1.5, size=(4, 8, 300)))
        return np.fft.ifft2(spectrum, axes=(0, 1))

    results = [search(broken(seed)) for seed in range(5)]
    assert all(r.threshold_from_data and "own tail" in r.warnings for r in results)
    by_theory = search(white(4, 8, 300)).threshold
    would_pass = sum(int((r.after.max("map_doppler") > by_theory).sum()) for r in results)
    assert sum(r.sizes["detection"] for r in results) < min(would_pass / 5, 10)


def test_scatterers_along_part_of_the_range_raise_the_background_only_there():
    rng, cube = np.random.default_rng(0), with_target(white(4, 8, 300), 220, 10, 0.3, 17)
    for gate in range(100):
        cube = with_target(cube, gate, rng.uniform(-60, 60), rng.uniform(-0.5, 0.5), 13)
    found = search(cube, false_alarms=0.01)
    assert found.gate.values.tolist() == [220]
    assert "higher in places" in found.warnings


@pytest.mark.parametrize("train", [None, 40])
def test_no_tested_gate_or_guard_is_trained_on(train, monkeypatch):
    cube, seen, original = simulated(), [], filters.training_gates

    def spy(gates, allowed, block, guard, count):
        seen.append((block, original(gates, allowed, block, guard, count)))
        return seen[-1][1]

    monkeypatch.setattr(filters, "training_gates", spy)
    search(cube, train=train, guard=3, censor=False)
    assert {gate for block, _ in seen for gate in range(200)[block]} == set(range(200))
    for block, columns in seen:
        distance = np.maximum(block.start - np.arange(200), np.arange(200) - block.stop + 1)
        beyond = np.sort(distance[distance > 3])[:train]
        assert np.sort(distance[columns]).tolist() == beyond.tolist()


def test_censoring_keeps_a_convoy_from_hiding_itself():
    cube = simulated(gates=160)
    for gate in (20, 60, 100, 140):
        cube = with_target(cube, gate, 10, 0.33, 32)
    censored, plain = search(cube), search(cube, censor=False)
    assert np.flatnonzero(censored.censored).tolist() == [20, 60, 100, 140]
    assert sorted(censored.gate.values) == [20, 60, 100, 140]
    assert censored.statistic_db.min() > plain.statistic_db.max() + 6


def test_one_pulse_gives_bearings_and_one_channel_no_angle():
    array = with_target(white(8, 1, 200), 50, 21, 0, 28)
    array += (
        10
        * np.exp(1j * np.pi * np.arange(8) * np.sin(np.radians(-40)))[:, None, None]
        * white(200, seed=5)
    )
    found = search(array, false_alarms=0.001)
    assert (found.gate.item(), found.angle.item()) == (50, approx(21, abs=1))
    assert np.isnan(found.doppler.item())
    assert found.bearing.values == approx([-40], abs=0.5)
    found = search(with_target(white(1, 16, 200), 50, 0, -0.22, 28), false_alarms=0.001)
    assert found.doppler.item() == approx(-0.22, abs=0.005)
    assert np.isnan(found.angle.item())


@pytest.mark.parametrize("method", ["shrinkage", "shrinkage-stationary", "staggered"])
@pytest.mark.parametrize("axis", [0, 1])
def test_what_went_with_a_mean_is_no_target(method, axis):
    cube = with_target(cluttered(gates=200), 50, 20, 0.3, 45)
    found = search(cube - cube.mean(axis, keepdims=True), method, false_alarms=0.001)
    assert found.gate.values.tolist() == [50]
    assert (found.angle.item(), found.doppler.item()) == (approx(20, abs=1), approx(0.3, abs=0.01))


@pytest.mark.parametrize("snr_db", [25, 45, 65])
@pytest.mark.parametrize("kind", ["chirp", "hann", "none"])
def test_a_target_that_compression_spreads_along_range_is_listed_once(kind, snr_db, tmp_path):
    if kind == "chirp":
        options, echo = {"chirp": (5e5, 4e-5, 1e6)}, np.zeros(400, complex)
        echo[80:120] = lfm_pulse(*options["chirp"])
    else:
        options = {"range_fft": True, "window": kind}
        echo = np.exp(2j * np.pi * 80.4 * np.arange(400) / 400)
    wave = with_target(np.zeros((4, 8, 1), complex), 0, 20, 0.3, snr_db)
    np.save(tmp_path / "cube.npy", white(4, 8, 400) + wave * echo / np.linalg.norm(echo))
    found = search(load_cube(tmp_path / "cube.npy", **options), false_alarms=0.001)
    assert found.gate.values.tolist() == [80]


def test_one_channel_of_one_pulse_is_a_range_profile():
    found = search(with_target(white(1, 1, 300), 50, 0, 0, 20), false_alarms=0.001)
    assert (found.gate.values.tolist(), bool(found.threshold_from_data)) == ([50], False)


def test_a_known_radar_gives_speeds_and_the_scale_changes_nothing():
    cube = with_target(simulated(), 40, 12, 0.3, 30)
    radar = {"frequency": 10e9, "prf": 2000}
    known = search(xr.DataArray(1e-9 * cube, dims=("channel", "pulse", "range"), attrs=radar))
    unknown = search(cube)
    assert known.speed[0] == approx(0.3 * 0.03 * 2000 / 2, rel=0.02)
    assert np.isnan(unknown.speed).all()
    assert known.statistic_db.values == approx(unknown.statistic_db.values)


def test_progress_rises_to_its_end_and_can_stop_the_search():
    steps = []
    search(simulated(), progress=lambda done, total: steps.append(done / total))
    assert steps == sorted(steps) and steps[-1] == 1
    with pytest.raises(ZeroDivisionError):
        search(simulated(), progress=lambda done, total: 1 / 0)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "rcml-el", "train": 16}, "Raise --train"),
        ({"method": ["shrinkage", "fml"]}, "one method"),
        ({"false_alarms": 0}, "false_alarms"),
        ({"guard": 500}, "smaller --guard"),
    ],
)
def test_bad_settings_are_refused_by_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        search(simulated(), **options)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["shrinkage", "shrinkage-stationary", "staggered"])
def test_mountain_tops_target_comes_first(method):
    found = search(load_cube(measured(MOUNTAIN_TOP), chirp="500e3,100e-6,1e6"), method)
    top = found.isel(detection=0)
    assert (top.gate, top.angle, top.doppler) == (146, approx(14, abs=3), approx(0.25, abs=0.02))
    assert found.sizes["detection"] <= 15
    assert found.threshold_from_data
    assert not top.probably_clutter and found.probably_clutter[1:].mean() > 0.5


@pytest.mark.slow
@pytest.mark.parametrize(("train", "margin_db"), [(16, 15), (None, 19)])
def test_stationary_shrinkage_lifts_mountain_tops_margin(train, margin_db):
    cube = load_cube(measured(MOUNTAIN_TOP), chirp="500e3,100e-6,1e6")
    top = peak(scan(cube, angle=14, doppler=0.25, method="shrinkage-stationary", train=train))
    assert (top["gate"], top["margin_db"] > margin_db) == (146, True)


@pytest.mark.slow
def test_the_fmcw_frames_mover_is_found():
    cube = load_cube(measured(FMCW), axes="pulse,channel,range", as_int16=True, range_fft=True)
    top = search(cube).isel(detection=0)
    assert (top.gate, top.doppler) == (60, approx(7 / 128, abs=1 / 128))
