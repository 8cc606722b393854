"""The Recordings page without a browser: what its drops, links and controls open."""

import shlex
from queue import Queue

import numpy as np
import pytest
import xarray as xr
from recording_commands import run_json
from recording_files import cluttered

from audit.captures import Reflector, Sensor
from clutterscope.core import InputError, Site, search, simulate
from clutterscope.core.studies.recorded.search.study import targets
from clutterscope.dashboard.figures.html.targets import true_target_table
from clutterscope.dashboard.pages.recordings import takeaway
from clutterscope.dashboard.pages.recordings.hand_over import open_in_recordings
from clutterscope.dashboard.pages.recordings.opening import Opening
from clutterscope.dashboard.pages.recordings.settings import Settings
from clutterscope.dashboard.runtime.calls import call
from clutterscope.dashboard.runtime.session import Session
from clutterscope.dashboard.state.screen import State
from clutterscope.sample_data import make_cube as sample


class Tab:
    def __init__(self, **link):
        self.posted = Queue()
        self.session = Session(self.posted.put, State().changed(**link))
        self.opening = Opening(self.session, lambda: None)
        self.session.follow(self.opening.follow_link)

    def settled(self):
        while self.session.browser.busy:
            self.posted.get(timeout=60)()
        return self.opening.draft

    def drop(self, *paths):
        self.opening.open_upload(list(paths))
        return self.settled()


@pytest.fixture
def tab():
    made = []
    yield lambda **link: made.append(Tab(**link)) or made[-1]
    for each in made:
        each.session.close()


@pytest.fixture
def capture(tmp_path):
    scene = [Reflector(6, closing=2, azimuth=-15, elevation=10, amplitude=8)]
    return Sensor(frames=2).record(tmp_path, scene, np.random.default_rng(0))


@pytest.mark.parametrize("drops", ["bc", "cb", "b c", "c b", "10c", "01 c", "c 01"])
def test_a_capture_and_its_profile_open_in_any_order_whole_or_split(tab, capture, drops):
    (whole, profile), page = capture, tab()
    files = {"b": whole, "c": profile} | {k: whole.with_stem(f"adc_data_{k}") for k in "01"}
    files["0"].write_bytes(whole.read_bytes()[:50_002])
    files["1"].write_bytes(whole.read_bytes()[50_002:])
    for drop in drops.split():
        opened = page.drop(*map(files.get, drop))
    assert (opened.recording.data.shape, opened.recording.frames) == ((12, 8, 128), 2)
    assert page.session.state["reading"] == "config=profile.cfg"


def test_a_frame_too_large_for_the_page_keeps_its_first_pulses_and_says_so(tab, tmp_path):
    page = tab()
    opened = page.drop(
        *Sensor(loops=180, samples=16).record(tmp_path, [], np.random.default_rng(0))
    )
    assert opened.recording.data.shape == (12, 170, 16)
    assert "0:170" in page.session.browser.notice["text"]


@pytest.mark.parametrize("option", ["config", "positions", "calibration"])
def test_a_linked_or_typed_path_is_never_opened_but_the_same_file_dropped_is(tab, capture, option):
    whole, profile = capture
    (table := whole.with_name("a.csv")).write_text("\n".join(str(1 + k / 2) for k in range(12)))
    path = profile if option == "config" else table
    others = [profile] * (option != "config")
    page = tab(recording=whole.name, reading=f"{option}={path}")
    assert page.drop(whole, *others).problem and page.opening.missing == {option: str(path)}
    for text in (str(path), f"../{path.parent.name}/{path.name}", path.name):
        page.opening.change(**{option: text})
        assert page.settled().problem
    assert page.drop(path).recording and not page.opening.missing


def test_a_link_takes_all_its_files_in_one_drop_whatever_their_names(tab, tmp_path):
    np.save(cube := tmp_path / "a.npy", cluttered())
    np.save(gains := tmp_path / "b.npy", np.exp(1j * np.arange(4)))
    page = tab(recording="a.npy", reading="calibration=b.npy")
    assert page.opening.missing == {"calibration": "b.npy"}
    assert page.drop(gains, cube).companions == (gains,) and page.opening.opened


def test_a_files_own_chirp_is_applied_at_once_but_an_old_link_keeps_its_meaning(tab, tmp_path):
    (path := tmp_path / "mine.nc").write_bytes(sample.PATH.read_bytes())
    page = tab()
    assert page.drop(path).options.chirp == sample.CHIRP
    assert page.session.state["reading"].startswith("chirp=")
    page.opening.change(chirp="")
    assert page.settled().options.chirp is None
    assert tab(recording=path.name).drop(path).options.chirp is None


def test_the_commands_and_the_script_repeat_a_capture(tab, capture, capsys, monkeypatch):
    monkeypatch.chdir(capture[0].parent)
    page = tab()
    page.drop(*capture)
    page.opening.change(frame=1, window="hamming", calibration=",".join(["1", "1+0.1j"] * 6))
    opened = page.settled()
    look = {"scan_angle": 40, "scan_elevation": -20, "scan_doppler": 0.9, "scan_gate": 70}
    state = State().changed(scan_inject=True, scan_snr_db=40, search_false_alarms=0.01, **look)
    settings = Settings.of(state).fitted_to(opened.recording)
    made = {}
    exec(takeaway.script(opened, settings), made)
    assert made["found"].gate.values.tolist() == [70, 30]
    assert made["found"].elevation[0] == pytest.approx(-20, abs=2)
    assert made["frames"].frame.values.tolist() == [0, 1]
    shown = opened.recording.kept.run(search, **settings.searching)
    assert made["frames"].statistic_db[1] == pytest.approx(shown.statistic_db[0].item())
    capsys.readouterr()
    lines = takeaway.commands(opened, settings)
    scanned, _, found, frames, _ = (run_json(capsys, *shlex.split(line)[1:]) for line in lines)
    assert scanned["peak"]["gate"] == 70
    assert found["detections"] == [pytest.approx(row) for row in targets(made["found"])]
    assert [row["time"] for row in frames["detections"]] == [0, 0.05]


def test_the_script_keeps_names_as_text(tab, tmp_path, monkeypatch):
    name, variable = "it's é.npz", "'); raise SystemExit #\n"
    monkeypatch.chdir(tmp_path)
    np.savez(name, **{variable: cluttered(), "other": cluttered(seed=1)})
    page, settings, made = tab(), Settings.of(State()), {}
    page.drop(tmp_path / name)
    page.opening.change(variable=variable, positions="0,0;0.5,0;0,0.5;0.5,0.5")
    opened = page.settled()
    exec(takeaway.script(opened, settings), made)
    xr.testing.assert_allclose(made["found"].after, opened.recording.kept.run(search).after)


def test_a_simulated_cube_opens_with_its_true_targets_and_goes_with_the_tab(tab):
    page, paths = tab(), []
    for pulses in (4, 6):
        site = Site.preset("challenge").replace(channels=4, pulses=pulses)
        page.session.set(page="explore")
        open_in_recordings(page.session, call(simulate, site), "site.nc")
        opened = page.settled()
        assert opened.recording.data.shape[:2] == (4, pulses)
        paths.append(opened.path)
    assert f"of {len(site.targets)} found" in true_target_table(opened.recording.kept.run(search))
    page.session.close()
    assert not any(path.exists() for path in paths)


def test_two_profiles_in_one_drop_are_refused(tab, capture):
    (other := capture[1].with_stem("other")).write_text("")
    with pytest.raises(InputError, match="Drop one of them"):
        tab().drop(*capture, other)
