"""The Recordings page in Chromium: from a dropped file to a detection."""

import io
import shlex
import tempfile
from pathlib import Path
from uuid import uuid4

import h5py
import numpy as np
import pytest
from playwright.sync_api import expect
from recording_commands import run_json
from recording_files import (
    FMCW,
    MOUNTAIN_TOP,
    NO_CUBE,
    cluttered,
    measured,
    pairs,
    white,
    with_target,
    write_sigmf,
)
from scipy.io import loadmat
from support.screen import Screen

from audit.captures import Reflector, Sensor
from clutterscope.core import estimate, load_cube, scan, search, steering
from clutterscope.core.units import to_db
from clutterscope.dashboard.figures.html.recording_tables import background
from clutterscope.sample_data import make_cube as sample


@pytest.fixture
def page(screen):
    return screen.open("v=1&page=recordings")


drop = Screen.drop


def apply(screen, words):
    screen.page.get_by_role("button", name=f"Apply {words}").click()
    return screen.settle()


def problem(screen):
    return screen.page.locator(".attention").get_by_role("alert")


def scanned(screen):
    return screen.simulated().columns("range_scan", "Shrinkage")


def peak_gate(screen):
    columns = scanned(screen)
    return columns["x"][columns["y"].argmax()]


def test_it_opens_on_the_sample_and_its_command_repeats_a_test_target(page, capsys, monkeypatch):
    cube = load_cube(sample.PATH, chirp=sample.CHIRP)
    expected = scan(cube, angle=sample.TARGET_ANGLE, doppler=sample.TARGET_DOPPLER)["statistic"]
    np.testing.assert_allclose(scanned(page)["y"], to_db(expected), atol=1e-6)
    found = search(cube)
    np.testing.assert_allclose(page.columns("search_after", "Detection")["x"], found.gate)
    expect(page.page.locator(".headline .lead")).to_contain_text("3 detections")
    page.card("Targets").get_by_role("cell", name=f"{found.angle[1]:.1f}".replace("-", "−")).click()
    page.until(lambda: page.value("angle") == f"{found.angle[1]:.1f}")
    assert peak_gate(page) == found.gate[1]
    expect(page.card("Targets").get_by_role("button", pressed=True)).to_have_text("120")
    page.page.mouse.click(
        *page.place_of("search_after", found.gate[2].item(), found.doppler[2].item())
    )
    page.until(lambda: page.value("angle") == f"{found.angle[2]:.1f}")
    assert b"\n250," in page.download(page.control("targets.csv"))[1]

    page.card("Angle-Doppler picture").scroll_into_view_if_needed()
    page.page.mouse.click(*page.place_of("angle_doppler_map", -40, 0.3))
    page.until(lambda: page.value("angle") == "-40")
    page.press("inject").type("gate", 77).type("snr_db", 30)
    assert peak_gate(page) == 77
    line, _, searching, _ = page.page.locator(".repeat pre").inner_text().splitlines()
    monkeypatch.chdir(sample.PATH.parent)
    (found, *_) = run_json(capsys, *shlex.split(line)[1:])["detections"]
    assert (found["gate"], found["statistic_db"]) == (77, pytest.approx(scanned(page)["y"].max()))
    listed = [row["gate"] for row in run_json(capsys, *shlex.split(searching)[1:])["detections"]]
    assert listed == page.columns("search_after", "Detection")["x"].tolist()
    assert listed[0] == 77

    assert b"shrinkage,77," in page.download(page.control("detections.csv"))[1]
    saved = loadmat(io.BytesIO(page.download(page.control("estimate.mat"))[1]))
    np.testing.assert_allclose(saved["eigenvalue"][0], estimate(cube).eigenvalues)


def test_a_capture_and_its_profile_give_detections_in_time_and_a_click_opens_one(page, tmp_path):
    walker = Reflector(8, closing=-4, azimuth=20, elevation=10, amplitude=8)
    capture, profile = Sensor(frames=4).record(tmp_path, [walker], np.random.default_rng(0))
    drop(page, capture, profile)
    apply(page, "TI board: xwr1843")
    expect(page.control("frames-progress")).to_contain_text("Done")
    points = page.simulated().columns("range_history", "Receding")
    near = abs(points["y"] - 8.3) < 1
    assert points["x"][near] == pytest.approx([0, 0.05, 0.1, 0.15])
    assert points["y"][near] == pytest.approx(8 + 4 * points["x"][near], abs=0.15)
    expect(page.page.locator(".lead").last).to_contain_text("receding at 4.0 m/s")

    page.type("elevation", -40)
    page.page.mouse.click(*page.place_of("range_history", 0.15, points["y"][near][-1]))
    page.until(lambda: page.value("frame") == "3")
    assert float(page.value("elevation")) == pytest.approx(10, abs=3)
    assert peak_gate(page) == page.columns("search_after", "Detection")["x"][0] == 44
    assert b"\n3,0.15" in page.download(page.control("frames.csv"))[1]

    page.page.get_by_text("Radar", exact=True).click()
    (tmp_path / "tilt.txt").write_text("\n".join(["1"] * 8 + ["1j"] * 4))
    with page.page.expect_file_chooser() as choosing:
        page.page.get_by_role("button", name="File for Channel calibration").click()
    choosing.value.set_files(tmp_path / "tilt.txt")
    expect(page.page.locator(".repeat pre")).to_contain_text("--calibration tilt.txt")


@pytest.mark.slow
def test_frames_stream_in_and_stay_stopped_while_one_is_opened(page, tmp_path):
    frames = np.array([with_target(white(3, 4, 60, seed=k), 30, 0, 0.2, 30) for k in range(600)])
    frames[1] = 0
    np.save(tmp_path / "long.npy", frames)
    apply(drop(page, tmp_path / "long.npy"), "Axes: frame,channel,pulse,range").type("frames", "x")
    expect(page.page.locator(".history .notes")).to_contain_text("takes START:STOP")
    page.type("frames", "")
    expect(page.page.locator(".history .lead")).to_contain_text("1 frame could not be searched")
    page.press("frames-run")
    shown = page.columns("range_history", "Closing")["x"]
    assert len(shown) > 0 and shown.max() < 599
    page.page.mouse.click(*page.place_of("range_history", 300, 30))
    page.until(lambda: abs(int(page.value("frame") or 0) - 300) < 5)
    expect(page.simulated().control("frames-progress")).to_contain_text("Stopped")
    assert page.columns("range_history", "Closing")["x"].tolist() == shown.tolist()


@pytest.mark.slow
def test_bad_files_are_explained_as_text_and_the_last_good_one_stays(page, tmp_path):
    def spectrum():
        return page.columns("recorded_spectrum", "Shrinkage")["y"]

    before, hostile = spectrum(), "<img src=x onerror=alert(1)>"
    cube = cluttered()
    cube[2] = 0
    np.savez(tmp_path / "two.npz", **{hostile: cube, "other": cube})
    drop(page, tmp_path / "two.npz")
    expect(problem(page)).to_contain_text(hostile)
    expect(page.page.locator("main img")).to_have_count(0)
    page.choose("variable", hostile)
    expect(problem(page)).to_contain_text("Channel 2 is dead")
    np.testing.assert_array_equal(spectrum(), before)
    apply(page, "Channels: 0:2,3")
    np.testing.assert_allclose(spectrum(), to_db(estimate(cube[[0, 1, 3]]).eigenvalues))
    page.choose("axis-0", "pulse")
    assert [page.value(f"axis-{k}") for k in range(3)] == ["pulse", "channel", "range"]

    with h5py.File(tmp_path / "link.h5", "w") as file:
        file["cube"] = h5py.ExternalLink(sample.PATH, "cube")
    drop(page, tmp_path / "link.h5")
    expect(problem(page)).to_contain_text("never followed")

    counts = np.round(100 * cluttered(spikes=(50,)))
    meta = write_sigmf(tmp_path / "pair", counts)
    drop(page, meta, meta.with_suffix(".sigmf-data"))
    np.testing.assert_allclose(spectrum(), to_db(estimate(counts).eigenvalues))


@pytest.mark.slow
def test_channel_files_in_one_drop_open_by_the_controls_that_the_messages_name(page, tmp_path):
    page.type("doppler", 0.201)
    cube = np.round(30 * white(4, 8, 64))
    cube += np.round(20 * steering(4, 8, 5, 0.2).reshape(4, 8, 1) * 1j ** np.arange(64))
    paths = [tmp_path / f"rx{k}.bin" for k in (8, 9, 10, 11)]
    for path, channel in zip(paths, cube, strict=True):
        pairs(channel).reshape(-1, 2, 2).swapaxes(1, 2).astype("i2").tofile(path)
    page.page.locator('input[type="file"]').set_input_files(paths[::-1])
    expect(problem(page)).to_contain_text("rx8.bin to rx11.bin did not open")
    expect(problem(page)).to_contain_text("set “I/Q order”")
    page.page.get_by_text("Unpack", exact=True).click()
    page.type("dtype", "int16").type("shape", "8,64").choose("iq_order", "iiqq")
    page.press("range_fft").choose("window", "hamming")
    read = load_cube(
        paths, dtype="int16", shape="8,64", iq_order="iiqq", range_fft=True, window="hamming"
    )
    expected = scan(read, angle=5, doppler=0.201)
    strength = to_db(expected["statistic"] / background(expected))
    np.testing.assert_allclose(scanned(page)["y"], strength, atol=1e-6)
    assert peak_gate(page) == 16
    expect(page.page.locator(".headline")).not_to_contain_text("--")
    expect(page.page.locator(".repeat pre")).to_contain_text("rx8.bin rx9.bin rx10.bin rx11.bin")


@pytest.mark.slow
@pytest.mark.versions
def test_the_real_recordings_give_their_known_answers(screen):
    paths = [measured(name) for name in (MOUNTAIN_TOP, FMCW, NO_CUBE)]
    page = screen.open("v=1&page=recordings")
    drop(page, paths[0]).simulated()
    assert page.value("chirp") == "500e3,100e-6,1e6"
    expect(page.page.locator(".headline .lead")).to_contain_text("strongest at gate 146")
    page.until(lambda: abs(float(page.value("angle")) - 14) < 1)
    assert peak_gate(page.type("angle", 14).type("doppler", 0.25)) == 146
    expect(page.page.locator(".headline")).to_contain_text("gate 146 (151.5 km), margin 16")
    expect(page.card("Does the model fit?")).to_contain_text("Correlated gates")
    expect(page.card("Targets")).to_contain_text("Threshold set from the data")

    expect(problem(drop(page, paths[1]))).to_contain_text("cannot be guessed")
    page.press("range_fft").press("as_int16")
    apply(page, "Axes: pulse,channel,range")
    rings = page.simulated().columns("search_after", "Detection")
    assert (rings["x"][0], round(128 * rings["y"][0])) == (60, 7)
    expect(page.card("Does the model fit?")).to_contain_text("n < p")

    expect(problem(drop(page, paths[2]))).to_contain_text("holds no array that could be")
    expect(page.card(f"In {NO_CUBE}")).to_contain_text("complex_array")


@pytest.mark.slow
def test_an_upload_is_deleted_when_its_tab_closes(browser, server, screen, tmp_path):
    def copies():
        return list(Path(tempfile.gettempdir()).glob(f"clutterscope-*/{name}"))

    name = f"{uuid4().hex}.npy"
    np.save(tmp_path / name, cluttered())
    tab = Screen(browser, server.url)
    drop(tab.open("v=1&page=recordings"), tmp_path / name).simulated()
    assert len(copies()) == 1
    tab.close()
    screen.until(lambda: not copies(), seconds=60)


@pytest.mark.slow
def test_a_link_asks_for_its_file_and_reads_it_as_before(page, tmp_path):
    np.save(path := tmp_path / "my & cube.npy", with_target(cluttered(), 70, 20, 0.3, 30))
    drop(page, path).page.get_by_text("Select", exact=True).click()
    page.type("gates", "10:110").simulated()
    before = scanned(page)
    page.page.reload()
    expect(problem(page.loaded())).to_contain_text("This link is for my & cube.npy")
    expect(page.card("Targets")).to_have_count(0)
    after = scanned(drop(page, path))
    assert after["x"][[0, -1]].tolist() == [10, 109]
    np.testing.assert_allclose(after["y"], before["y"])
    page.page.reload()
    page.loaded().page.get_by_role("button", name="Show the sample cube instead").click()
    expect(page.page.locator(".headline")).to_contain_text("the simulated sample cube")


@pytest.mark.slow
@pytest.mark.parametrize(("shape", "missing"), [((8, 1), "Doppler"), ((1, 16), "°")])
def test_what_a_single_pulse_or_channel_cannot_tell_is_not_shown(page, tmp_path, shape, missing):
    np.save(tmp_path / "cube.npy", with_target(white(*shape, 200), 70, 20, 0.3, 30))
    drop(page, tmp_path / "cube.npy")
    expect(page.page.locator(".headline")).to_contain_text("peaks at gate 70")
    for part in (page.page.locator(".headline"), page.card("Targets"), page.card("Range scan")):
        assert missing not in part.inner_text()
