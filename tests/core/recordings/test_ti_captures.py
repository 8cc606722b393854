"""A TI capture and its profile. The samples come from the lengths of paths, not from steering."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from recording_commands import run, run_json

from audit.captures import DRAWINGS, LIGHT, Reflector, Sensor
from clutterscope.core import InputError, load_cube, search
from clutterscope.core.recordings import ReadingOptions, open_recording, read_recording
from clutterscope.core.recordings.boards import BOARDS

MOVER = Reflector(8.0, closing=-2.5, azimuth=24.0, elevation=13.0, amplitude=200)
BY_HAND = {
    "dtype": "int16", "iq_order": "iiqq", "axes": "frame,pulse,channel,range", "range_fft": True,
}  # fmt: skip


@pytest.fixture
def record(tmp_path):
    return lambda sensor, *scene: sensor.record(
        tmp_path, scene or [MOVER], np.random.default_rng(0)
    )


def strongest(cube):
    """Range, closing speed, azimuth, elevation and fit, by the conventions of the manual."""
    gate = (abs(cube) ** 2).sum(("channel", "pulse")).values.argmax()
    echo, dopplers = cube.values[..., gate], np.linspace(-0.5, 0.5, 1001)
    spectra = echo @ np.exp(-2j * np.pi * np.outer(cube.pulse, dopplers))
    k = (abs(spectra) ** 2).sum(axis=0).argmax()
    az, el = np.radians(np.mgrid[-60:60:0.5, -40:40:0.5].reshape(2, -1))
    toward = np.cos(el) * np.sin(az), np.sin(el), np.cos(el) * np.cos(az)
    turns = np.stack([cube.across, cube.up, cube.forward], 1) @ toward
    if "time_offset" in cube.coords:
        turns += cube.time_offset.values[:, None] * dopplers[k]
    fits = abs(spectra[:, k] @ np.exp(-2j * np.pi * turns)) ** 2
    best = fits.argmax()
    speed = cube.phase_sign * dopplers[k] * cube.prf * LIGHT / cube.frequency / 2
    fit = fits[best] / len(echo) / np.sum(abs(spectra[:, k]) ** 2)
    return 1e3 * cube.range_km.values[gate], speed, *np.degrees([az[best], el[best]]), fit


def assert_finds(cube, truth=MOVER):
    distance, speed, azimuth, elevation, fit = strongest(cube)
    assert (distance, speed) == approx(truth[:2], abs=0.12) and fit > 0.99
    if np.ptp(cube.up.values):
        assert (azimuth, elevation) == approx(truth[2:4], abs=0.8)
    else:
        cone = np.prod([np.sin(np.radians(truth.azimuth)), np.cos(np.radians(truth.elevation))])
        assert np.sin(np.radians(azimuth)) * np.cos(np.radians(elevation)) == approx(cone, abs=0.01)


def test_every_board_on_offer_is_drawn():
    assert set(BOARDS) == set(DRAWINGS)


@pytest.mark.parametrize(
    "sensor",
    [
        *(Sensor(board, (1, 2) if board == "xwr1642" else (1, 2, 4)) for board in DRAWINGS),
        Sensor(masks=(4, 1, 2), q_first=True, bits=12),
        Sensor(masks=(1, 4, 1, 4), bits=14),
        Sensor(masks=(1, 0, 4)),
        Sensor(masks=(5,)),
        Sensor(receiving=0b1010),
        Sensor(slope=-30, q_first=True),
        Sensor(slope=-30, is_real=True),
        Sensor(is_real=True, bits=12),
        Sensor("xwr1443", receiving=0b0110, q_first=True),
        Sensor("xwr1443", is_real=True),
    ],
    ids=str,
)
def test_a_profile_and_a_board_give_range_speed_and_direction(record, sensor):
    capture, profile = record(sensor)
    cube = load_cube(capture, config=profile, board=sensor.board)
    assert_finds(cube)
    assert not cube.warnings


@pytest.mark.parametrize("closing", [-4.0, 3.0])
def test_the_command_needs_no_other_option(record, capsys, closing):
    truth = MOVER._replace(closing=closing, amplitude=8)
    capture, profile = record(Sensor(), truth)
    found = run_json(capsys, "search", capture, "--config", profile, "--board", "AWR1843BOOST")
    (row,) = found["detections"]
    assert (1e3 * row["range_km"], row["speed"]) == approx(truth[:2], abs=0.15)
    assert (row["angle"], row["elevation"]) == approx(truth[2:4], abs=2)


def searched(record, sensor, *scene):
    capture, profile = record(sensor, *scene)
    return search(load_cube(capture, config=profile, board=sensor.board), false_alarms=1e-3)


def test_a_board_keeps_its_pitch_in_millimetres_at_any_frequency(record):
    found = searched(record, Sensor("xwr6843"), Reflector(8, -2, 55, 0, 200))
    assert found.angle.values == approx([55], abs=0.5)


@pytest.mark.parametrize(
    ("sensor", "metres"),
    [
        (Sensor(loops=32, slope=150, samples=64), 1.2),
        (Sensor(loops=16), 8.1),
        (Sensor(loops=16, samples=256), 8.05),
    ],
    ids=["swelling in its gate", "between two gates", "more gates than dimensions"],
)
def test_a_strong_mover_is_one_wave_with_all_its_strength_and_no_ground(record, sensor, metres):
    found = searched(record, sensor, walker := Reflector(metres, 4, 20, 10, 60))
    assert "may be missed" not in found.warnings
    assert found.speed.values == approx([4], abs=0.05) and found.coherence.item() > 0.9
    # Hann's window costs a factor of 1.5. A background of 33 independent gates is ±0.75 dB.
    snr = walker.amplitude**2 / 200 * 12 * sensor.loops * sensor.samples / 1.5
    assert found.statistic_db.item() == approx(10 * np.log10(snr), abs=3)


def test_a_room_full_of_still_echoes_has_no_speed_and_a_mover_in_it_is_no_clutter(record):
    rng = np.random.default_rng(3)
    room = [
        Reflector(*each) for each in rng.uniform([1, 0, -60, -20, 5], [24, 0, 60, 20, 40], (70, 5))
    ]
    found = searched(record, Sensor(loops=16), *room, Reflector(11, 3, 20, 10, 60))
    moves = abs(found.speed.values) > 0.2
    assert found.speed.values[moves] == approx([3], abs=0.1) and (~moves).sum() > 10
    assert not found.probably_clutter.values[moves].any()


def test_a_board_that_needs_calibration_names_each_echo_that_it_bends(record):
    capture, profile = record(Sensor(), MOVER, Reflector(14.05, 1, -20, 0, 200))
    errors = np.exp(1j * np.random.default_rng(0).uniform(-0.7, 0.7, (12, 1, 1)))
    cube = load_cube(capture, config=profile, board="xwr1843")
    found = search(cube.copy(data=cube.values * errors), false_alarms=1e-3)
    assert "The echo in gate 41 and 72 fits no plane wave" in found.warnings


def test_a_saved_cube_keeps_its_signs_and_antennas(record, tmp_path):
    capture, profile = record(Sensor("xwr6843ods"))
    cube = load_cube(
        capture, config=profile, board="iwr6843isk-ods", channels="1:", pulses="0:2,4:"
    )
    cube.to_netcdf(saved := tmp_path / "cube.nc", engine="h5netcdf")
    assert_finds(load_cube(saved, channels="0:3,4:"))
    with pytest.raises(InputError, match="saved cube"):
        load_cube(saved, board="xwr6843ods")


def test_options_by_hand_match_the_profile(record):
    sensor = Sensor(masks=(1, 2, 4))
    capture, _ = record(sensor)
    radar = {"sweep": "30e12,5e6", "frequency": LIGHT / sensor.wavelength, "prf": 1 / 180e-6}
    assert_finds(load_cube(capture, board="xwr1843", shape="-1,8,12,128", **radar))
    # The true places, negated as the note says.
    senders, receivers, _ = DRAWINGS["xwr1843"]
    places = [((tx + rx) / 2, -(ty + ry) / 2) for tx, ty in senders for rx, ry in receivers]
    cube = load_cube(
        capture, **BY_HAND, **radar, shape="-1,8,12,128", positions=places, transmitters=3
    )
    assert_finds(cube)
    assert "negate" in cube.notes


def test_a_profile_beside_the_capture_is_taken_and_the_board_is_guessed_aloud(record, tmp_path):
    capture, profile = record(Sensor("xwr1642", (1, 2)))
    for given in ([capture, profile], tmp_path):
        assert_finds(cube := load_cube(given))
        assert "--board xwr1642" in cube.warnings
    capture, profile = record(Sensor("xwr1443"))
    profile.write_text("% Platform:xWR14xx\n" + profile.read_text())
    assert_finds(load_cube(capture, config=profile))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_profile_is_read_as_people_save_it(record, encoding):
    capture, profile = record(Sensor())
    stale = "profileCfg 0 77 1 1 9 0 0 9 1 64 999 0 0 30\n% frameCfg 0 0 1 1 1 1 0, in µs\n"
    text = stale + profile.read_text().replace(" ", " \t").replace("\n", "  % why\r\n\r\n")
    profile.write_bytes(text.encode(encoding))
    assert_finds(load_cube(capture, config=str(profile), board="xwr1843"))


def test_the_echoes_overrule_a_profile_that_puts_q_first_and_a_mirror_is_named(record):
    near = MOVER._replace(range=2.0)
    capture, profile = record(Sensor(), near)
    profile.write_text(Sensor(q_first=True).profile())
    assert_finds(cube := load_cube(capture, config=profile, board="xwr1843"), near)
    assert "I was taken first" in cube.warnings
    mirrored = load_cube(capture, config=profile, board="xwr1843", iq_order="qqii")
    assert "give --iq-order iiqq" in mirrored.warnings


def test_phase_coded_transmitters_give_one_chirps_channels(record):
    capture, profile = record(Sensor(masks=(5, 5)))
    profile.write_text(profile.read_text() + "bpmCfg -1 1 0 1\n")
    assert_finds(cube := load_cube(capture, config=profile, board="xwr1843"))
    assert cube.shape == (4, 8, 128) and "BPM" in cube.warnings


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("OutputMode 1", "OutputMode 3", "advanced frames"),
        ("chirpCfg 1 1 0 0 0", "chirpCfg 1 1 0 0 50", "varies"),
        ("chirpCfg 1 1", "chirpCfg 7 7", "chirp 1, but has no chirpCfg"),
        ("77.5", "77,5", "line 8: profileCfg takes 14 numbers"),
        ("frameCfg", "% frameCfg", "no frameCfg"),
        ("channelCfg 15 7", "channelCfg 15 5", "turns off"),
        (" 128 ", " 512 ", "holds only"),
        (" 5000 ", " 0 ", "no sweep"),
    ],
)
def test_what_cannot_be_read_is_named(record, old, new, message):
    capture, profile = record(Sensor())
    profile.write_text(profile.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        load_cube(capture, config=profile, board="xwr1843")


def test_a_wrong_board_and_headers_among_the_samples_are_named(record):
    capture, profile = record(Sensor())
    assert "cannot" in load_cube(capture, config=profile, board="xwr6843").warnings
    for board, message in (("xwr1642", "TX3"), ("awr1843aop", "Unknown board")):
        with pytest.raises(InputError, match=message):
            load_cube(capture, config=profile, board=board)
    for header in ("dc0ada0cdc0ada0c", "01000000b0050000000000000000"):
        capture.write_bytes(bytes.fromhex(header) + capture.read_bytes())
        with pytest.raises(InputError, match="header"):
            load_cube(capture, config=profile, board="xwr1843")


def test_pieces_cut_anywhere_are_one_capture(record, tmp_path):
    capture, profile = record(Sensor(frames=3, loops=4))
    ti = {"config": profile, "board": "xwr1843"}
    whole, data = load_cube(capture, frame=2, **ti), capture.read_bytes()
    assert (whole.frames, whole.frame_period, whole.frame_time) == approx((3, 0.05, 0.1))
    (folder := tmp_path / "pieces").mkdir()
    for k, piece in enumerate(np.array_split(np.frombuffer(data, "u1"), 11)):
        piece.tofile(folder / f"adc_data_{k}.bin")
    for options in (ti, BY_HAND | {"shape": "-1,4,12,128"}):
        np.testing.assert_array_equal(load_cube(folder, frame=2, **options), whole)
    later = [folder / f"adc_data_{k}.bin" for k in range(2, 11)]
    assert "start in mid-frame" in load_cube(later, **ti).warnings
    (folder / "adc_data_4.bin").rename(folder / "adc_data_4_.bin")
    with pytest.raises(InputError, match="--join"):
        load_cube(folder, **ti)
    np.testing.assert_array_equal(load_cube(folder, frame=2, join=True, **ti), whole)
    (folder / "adc_data_4_.bin").unlink()
    with pytest.raises(InputError, match=r"after adc_data_3\.bin is missing"):
        load_cube(folder, **ti)


@pytest.mark.parametrize("bits", [12, 14])
@pytest.mark.parametrize("share", [0.001, 0.1, 0.75])
def test_narrow_counts_are_told_from_unsigned_ones(record, bits, share):
    sensor, shape = Sensor(masks=(1,)), "-1,8,4,128"
    echo = MOVER._replace(amplitude=share * 2 ** (bits - 1))
    expected = load_cube(record(sensor, echo)[0], **BY_HAND, shape=shape)
    capture, _ = record(replace(sensor, bits=bits), echo)
    for told in ({}, {"bits": bits}):
        np.testing.assert_array_equal(load_cube(capture, **BY_HAND, shape=shape, **told), expected)
    with pytest.raises(InputError, match="not whole counts of 10 bits"):
        load_cube(capture, **BY_HAND, shape=shape, bits=10)
    (np.fromfile(capture, "<u2") ^ 2 ** (bits - 1)).tofile(capture)
    assert "taken as zero" in load_cube(capture, **BY_HAND, shape=shape).notes


@pytest.mark.parametrize("board", ["xwr1843", "xwr1443"])
def test_a_lost_packet_costs_its_pulse_and_is_named(record, capsys, board):
    capture, profile = record(Sensor(board, frames=2))
    data = bytearray(capture.read_bytes())
    data[44 * 1456 : 45 * 1456] = bytes(1456)
    capture.write_bytes(data)
    assert not load_cube(capture, config=profile, board=board).warnings
    cube = load_cube(capture, config=profile, board=board, frame=1)
    assert "chirp 7 (pulse 2) of frame 1" in cube.warnings and "--pulses 0:2,3:8" in cube.warnings
    assert_finds(cube, MOVER._replace(range=8.125))
    words = "--config", profile, "--board", board, "--frame", 1, "--pulses", "0:2,3:8"
    status, out, _ = run(capsys, "search", capture, *words)
    assert status == 0 and "packets" not in out


def test_a_reflector_at_broadside_calibrates_a_board(tmp_path):
    sensor, rng = Sensor(), np.random.default_rng(1)
    errors = rng.uniform(0.6, 1.4, (3, 4, 1)) * np.exp(2j * np.pi * rng.random((3, 4, 1)))
    leakage, corner = Reflector(0.1, 0, 50, 0, 3000), Reflector(5, 0.5, amplitude=300)
    for name, scene in (("a.bin", [MOVER]), ("b.bin", [leakage, corner])):
        beats = sensor.beats(scene, rng) * np.tile(errors, (sensor.loops, 1, 1))
        (tmp_path / name).write_bytes(sensor.stored(beats))
    (profile := tmp_path / "p.cfg").write_text(sensor.profile())
    ti = {"config": profile, "board": "xwr1843"}
    assert strongest(load_cube(tmp_path / "a.bin", **ti))[-1] < 0.8
    assert_finds(load_cube(tmp_path / "a.bin", calibration=tmp_path / "b.bin", **ti))


@pytest.mark.parametrize("option", ["config", "positions", "calibration"])
def test_a_link_opens_only_what_was_uploaded(record, tmp_path, option):
    capture, profile = record(Sensor())
    np.savetxt(listed := tmp_path / "list.txt", np.arange(1.0, 13))
    file = profile if option == "config" else listed
    start = ReadingOptions(board="xwr1843", config=profile)

    def read(options):
        return read_recording(open_recording(capture, options), options)

    with pytest.raises(InputError, match="Upload it"):
        read(start.with_query(f"{option}={file}").with_files([capture, file]))
    uploaded = start.with_query(f"{option}={file.name}").with_files([capture, file])
    assert read(uploaded).shape == (12, 8, 128)
    assert str(tmp_path) not in uploaded.query(ReadingOptions())
