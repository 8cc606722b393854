"""Any array, on captures that are built from the lengths of paths."""

import numpy as np
import pytest
import xarray as xr
from pytest import approx
from recording_commands import run, run_json

from audit import arrays
from audit.array_scenes import KINDS, Capture, Echo, antennas, noise, toward
from audit.run import wrong
from clutterscope.core import (
    InputError,
    calibrate_pulses,
    check_model,
    compare_held_out,
    fit_recording,
    inject_target,
    load_cube,
    scan,
    search,
)
from clutterscope.core.estimators.registry import ESTIMATORS
from clutterscope.core.studies.recorded import wavefront
from clutterscope.core.studies.recorded.bearings import find_bearings
from clutterscope.core.studies.recorded.pictures import angle_doppler

ONE = np.zeros((1, 3))
ROW = np.array([(k / 2, 0, 0) for k in range(4)])
LINE = np.array([(k / 2, 0, 0) for k in range(8)])
RING = np.array([0.45 * toward(azimuth, 0) for azimuth in range(0, 360, 60)])
CORNER = np.array([(0, 0, 0), (0.5, 0.5, 0), (0.5, 0, 0)])
BLOCK = np.random.default_rng(4).uniform(-0.6, 0.6, (7, 3))
TWO, BOARD = np.array([(0, 0, 0), (2, 0, 0)]), np.array([(0, 0, 0), (1, 0.5, 0), (2, 0, 0)])
MISFIT = "no plane wave"


@pytest.fixture
def record(tmp_path):
    def cube(capture, *echoes, gains=1, seed=0, **options):
        samples = np.reshape(gains, (-1, 1, 1)) * capture.samples(list(echoes))
        np.save(
            tmp_path / "capture.npy", samples + noise(np.random.default_rng(seed), *samples.shape)
        )
        return load_cube(tmp_path / "capture.npy", **capture.options | options)

    return cube


def small(senders, receivers, is_beat=False):
    return Capture(senders, receivers, is_beat, pulses=8, gates=96)


def placed(samples, positions):
    coords = {
        name: ("channel", positions[:, k]) for k, name in enumerate(("across", "up", "forward"))
    }
    return xr.DataArray(samples, coords, ("channel", "pulse", "range"))


def wave(positions, azimuth, elevation=0):
    return np.exp(
        -2j * np.pi * np.linalg.norm(1e6 * toward(azimuth, elevation) - positions, axis=1)
    )


def stream(positions, *signatures, floor=1, n=1000):
    rng = np.random.default_rng(0)
    samples = np.reshape(floor, (-1, 1)) * noise(rng, len(positions), n)
    return placed(
        (samples + sum(np.outer(s, noise(rng, n)) for s in signatures))[:, None], positions
    )


def angles(found):
    return sorted(source["angle"] for source in found.sources)


@pytest.mark.parametrize("seed", range(8))
def test_random_captures_give_the_truth_or_a_warning(seed):
    assert wrong(arrays.checks(seed)) == []


def test_the_audit_notices_a_warning_that_is_missing(monkeypatch):
    monkeypatch.setattr(wavefront, "_TOLERATED_ERRORS", 1)
    assert any("warning" in check.claim for check in arrays.checks(0) if not check.holds)


@pytest.mark.parametrize("is_beat", [False, True])
@pytest.mark.parametrize("speed", [-5, 3])
def test_a_closing_speed_is_positive_and_the_doppler_is_the_samples(record, is_beat, speed):
    found = search(record(small(ONE, ROW, is_beat), Echo(40, speed, 20, 0, 35)), false_alarms=1e-3)
    assert (found.speed.item(), found.angle.item()) == (approx(speed, abs=0.1), approx(20, abs=1))
    assert (found.doppler.item() * speed < 0) == is_beat
    assert "elevation" not in found


@pytest.mark.parametrize("senders", [TWO, BOARD])
@pytest.mark.parametrize("doppler", [-0.93, -0.502, 0.3, 0.498, 0.7])
def test_a_movers_direction_is_right_at_every_speed(record, senders, doppler):
    capture, elevation = small(senders, ROW, True), 12 * (senders is BOARD)
    speed = 2 * doppler * capture.fastest
    found = search(record(capture, Echo(40.3, speed, -25, elevation, 40)), false_alarms=1e-3)
    assert (found.speed.item(), found.angle.item()) == (approx(speed, abs=0.1), approx(-25, abs=1))
    assert found.get("elevation", np.zeros(1)).item() == approx(elevation, abs=2)
    assert MISFIT not in found.warnings and "cannot tell" not in found.warnings
    brightest = found.map_doppler[found.after.sel(range=40).argmax("map_doppler")]
    assert (brightest - found.doppler[0] + 0.5) % 1 == approx(0.5, abs=0.04)


def test_a_fold_that_the_array_cannot_resolve_is_named(record):
    capture = small(np.array([(0, 0, 0), (0, 0.5, 0)]), ROW)
    found = search(record(capture, Echo(40, 3, 10, 20, 40)), false_alarms=1e-3)
    assert found.speed.item() == approx(3, abs=0.1)
    assert "cannot tell the echo in gate 40" in found.warnings and "Doppler -0.8" in found.warnings


def test_an_inverted_transmitter_does_not_pass_for_a_fast_mover(record):
    cube = record(small(TWO, ROW), Echo(40, 0, 10, 0, 40), gains=np.repeat([1, -1], 4))
    assert "a transmitter's phase is off" in search(cube).warnings


def test_turns_that_are_read_as_one_train_are_named(record):
    cube = record(small(TWO, ROW, True), Echo(40, 2, 12, 0, 40)).values
    train = cube.reshape(2, 4, 8, -1).transpose(1, 2, 0, 3).reshape(4, 16, -1)
    cube = xr.DataArray(train, dims=("channel", "pulse", "range"), attrs={"window": "hann"})
    assert "if transmitters take turns" in search(cube).warnings


@pytest.mark.parametrize("method", ESTIMATORS)
def test_every_method_looks_behind_and_up_or_says_why_not(record, method):
    cube = record(small(ONE, BLOCK), Echo(40, 4, 140, 20, 40))
    if method == "jdl":
        with pytest.raises(InputError, match="on one line"):
            search(cube, method)
        return
    top = search(cube, method).isel(detection=0)
    assert (top.gate, top.angle, top.elevation) == (40, approx(140, abs=2), approx(20, abs=2))


def test_every_study_takes_an_elevation(record):
    look = {"angle": -150, "doppler": 0.2, "elevation": 35}
    cube = inject_target(record(small(ONE, BLOCK)), gate=30, snr_db=35, **look)
    assert search(cube).elevation[0] == approx(35, abs=2)
    aimed, level = (scan(cube, **look | {"elevation": el}).statistic[30] for el in (35, 0))
    assert aimed > max(1000, 2 * level)
    echo = np.kron(wave(BLOCK, -150, 35), np.exp(0.4j * np.pi * np.arange(8)))
    weights = fit_recording(cube, ["staggered"], look=(-150, 0.2, 35)).weights.values[0]
    assert abs(np.vdot(weights, echo)) == approx(1, abs=1e-4)
    picture = angle_doppler(cube, elevation=35).power
    assert picture.max("doppler").idxmax() == approx(-150, abs=3)
    assert compare_held_out(cube, **look, estimators=["loading"]).output_power.item() > 0
    assert not calibrate_pulses(cube).reliable
    with pytest.raises(InputError, match="elevation is in degrees"):
        scan(cube, **look | {"elevation": 95})
    with pytest.raises(InputError, match="-90 to 90"):
        scan(record(small(ONE, CORNER)), **look)


@pytest.mark.parametrize(
    ("positions", "truth", "listed", "words"),
    [
        (LINE, (150, 0), (30, None), "front from back"),
        (CORNER, (150, 20), (30, 20), "front from back"),
        (RING, (-120, -40), (-120, None), "up from down"),
        (LINE[:, [1, 0, 2]], (50, 20), (np.nan, 20), "cone"),
        (3 * ROW, (50, 0), (5.7, None), "-34.6 degrees or +50.0 degrees"),
    ],
)
def test_what_the_array_cannot_tell_apart_is_named(record, positions, truth, listed, words):
    found = search(record(small(ONE, positions), Echo(40, 4, *truth, 65)), false_alarms=1e-3)
    assert found.angle.item() == approx(listed[0], abs=1, nan_ok=True)
    assert (found.elevation.item() if "elevation" in found else None) == approx(listed[1], abs=1)
    assert words in found.notes + found.warnings and MISFIT not in found.warnings


def test_false_alarms_are_as_many_as_asked_on_every_kind_of_array():
    rng, count = np.random.default_rng(0), 0
    for kind in KINDS:
        capture = Capture(*antennas(kind, rng), False)
        cube = placed(noise(rng, len(capture.positions), 4, 120), capture.positions)
        turns = np.arange(len(capture.senders)).repeat(len(capture.receivers)) / len(
            capture.senders
        )
        count += search(
            cube.assign_coords(time_offset=("channel", turns)), false_alarms=6
        ).gate.size
    assert count == approx(60, abs=4 * np.sqrt(60))


@pytest.mark.parametrize(
    ("gains", "options"),
    [
        (1, {"transmitters": 1}),
        (1, {"positions": LINE[[0, 1, 2, 3, 7, 6, 5, 4]].tolist()}),
        (1, {"positions": (LINE + np.repeat([0, 0.5], 4)[:, None] * [1, 0, 0]).tolist()}),
        (np.tile(np.exp([0, 1.2j, -0.9j, 0.4j]), 2), {}),
        ([1, 1, -1, 1, 1, 1, 1, 1], {}),
        (np.tile([1, 0.4], 4) * np.exp(0.3j * np.arange(8) ** 2), {}),
    ],
)
def test_a_wrong_setting_gives_one_echo_and_a_warning(record, gains, options):
    cube = record(small(TWO, ROW), Echo(40, 6.5, 25, 0, 45), gains=gains, **options)
    found = search(cube, false_alarms=1e-3)
    assert (found.gate.values.tolist(), found.plane_wave.item()) == ([40], False)
    assert all(word in found.warnings for word in (MISFIT, "geometry", "calibration", "multipath"))


@pytest.mark.parametrize("snr_db", [16, 30, 80])
def test_noise_and_small_errors_bring_no_such_warning(record, snr_db):
    for seed in range(3):
        gains = 1 + 0.07 * noise(np.random.default_rng(seed), 8)
        cube = record(small(ONE, LINE), Echo(40, 4, 25, 0, snr_db), gains=gains, seed=seed)
        assert MISFIT not in search(cube).warnings


@pytest.mark.parametrize("speed", [0, 4])
def test_two_echoes_at_one_range_and_speed_are_both_listed(record, speed):
    pair = Echo(40, speed, -30, 0, 40), Echo(40, speed, 15, 0, 35)
    found = search(record(small(TWO, ROW, True), *pair, Echo(70, 0, 50, 0, 35)), false_alarms=1e-3)
    assert np.sort(found.angle) == approx([-30, 15, 50], abs=1.5)
    assert MISFIT not in found.warnings


@pytest.mark.parametrize("is_beat", [False, True])
def test_still_reflectors_hide_neither_each_other_nor_a_mover(record, is_beat):
    room = [Echo(12 + 7.2 * k, 0, 20 * k - 50, 10 * (-1) ** k, 55 - 4 * k) for k in range(6)]
    found = search(
        record(small(ONE, CORNER, is_beat), *room, Echo(30, 4, 0, 0, 28)), false_alarms=1e-3
    )
    assert sorted(found.gate.values) == [12, 19, 26, 30, 34, 41, 48]
    assert found.sortby("gate").angle.values[[0, 1, 2, 4, 5, 6]] == approx(
        [echo.azimuth for echo in room], abs=2.5
    )


def test_a_mover_that_crosses_gates_is_listed_once(record):
    capture = Capture(ONE, ROW, True, pulses=32, gates=64, prf=1000, slope=2e14)
    found = search(record(capture, Echo(30, 0.9, 10, 0, 45), frequency=78.28e9), false_alarms=1e-3)
    assert found.speed.values == approx([0.9], abs=0.03)


def test_an_array_too_wide_to_search_is_refused():
    with pytest.raises(InputError, match="--positions is in wavelengths"):
        search(placed(noise(np.random.default_rng(0), 3, 2, 50), 1000 * CORNER))


def test_bearings_go_right_round_a_ring_which_is_no_line():
    heard = stream(RING, 10 * wave(RING, 100), 3 * wave(RING, -160))
    assert (angles(found := find_bearings(heard)), found.warnings) == (
        approx([-160, 100], abs=1),
        [],
    )
    assert MISFIT in find_bearings(heard.values).warnings[0]


def test_a_source_and_its_own_reflection_give_two_bearings():
    found = find_bearings(stream(LINE, 10 * wave(LINE, 0) + 7j * wave(LINE, -10)))
    assert (angles(found), found.warnings) == (approx([-10, 0], abs=0.3), [])


def test_sources_may_fill_all_but_one_channel():
    found = find_bearings(stream(ROW, *(10 * wave(ROW, angle) for angle in (-45, 0, 30))))
    assert angles(found) == approx([-45, 0, 30], abs=0.5)


@pytest.mark.parametrize("positions", [ROW, LINE])
def test_uneven_noise_and_rounding_are_no_sources(positions):
    floor = np.exp(0.12 * np.random.default_rng(1).standard_normal(len(positions)))
    found = find_bearings(stream(positions, 5 * wave(positions, 20), floor=floor, n=20_000))
    assert (angles(found), found.warnings) == (approx([20], abs=0.2), [])
    tones = sum(
        np.outer(wave(positions, angle), np.exp(1j * rate * np.arange(1500)))
        for angle, rate in ((45, 0.2 * np.pi), (-30, 0.31))
    )
    assert angles(find_bearings(tones.round(4)[:, None])) == [-30, 45]


def test_a_mean_is_named_and_is_no_correlation():
    samples = np.random.default_rng(0).random((4, 1, 75))
    check = check_model(samples)
    assert "mean is not zero" in check.notes and "Correlated" not in check.warnings
    assert "mean" not in check_model(samples - 0.5).notes


def test_the_commands_give_metres_elevations_and_aliases(record, capsys, tmp_path):
    record(small(ONE, CORNER, True), Echo(20, -4, 30, 15, 45))
    path, common = tmp_path / "capture.npy", ["--axes", "channel,pulse,range", "--range-fft"]
    common += ["--positions", "0,0;-0.5,-0.5;-0.5,0", "--sweep", "2e11,5e6"]
    (row,) = run_json(capsys, "search", path, *common, "--false-alarms", 1e-3)["detections"]
    assert (row["range_km"], row["elevation"]) == (approx(0.781, abs=1e-3), approx(15, abs=1))
    assert all(word in run(capsys, "search", path, *common)[1] for word in ("range (m)", "780.7"))
    look = "--angle", 30, "--elevation", 15, "--doppler", row["doppler"]
    assert run_json(capsys, "scan", path, *common, *look)["peak"]["gate"] == 20
    np.save(path, stream(2 * LINE, 10 * wave(2 * LINE, 12.3)).values[:, 0])
    summary = run_json(capsys, "estimate", path, "--spacing", 1)
    assert summary["bearings"][0]["angle"] == 12.3 and "alias at -51.9" in summary["warnings"][0]
