import csv
import tracemalloc

import numpy as np
import pytest
import xarray as xr
from recording_commands import run, run_json
from recording_files import white, with_target
from scipy.io import loadmat, savemat

from clutterscope.core import InputError, load_cube, search, search_frames
from clutterscope.core.recordings import Variable
from clutterscope.core.studies.recorded.frames import _merged

AXES = "frame,channel,pulse,range"


def walking(count, gates=80):
    """A target that comes one gate nearer in each frame."""
    return np.array(
        [with_target(white(3, 4, gates, seed=k), 50 - k, 20, 0.2, 30) for k in range(count)]
    )


@pytest.fixture
def path(tmp_path):
    frames = walking(5)
    frames[2, 1] = 0
    np.save(tmp_path / "walk.npy", frames)
    return tmp_path / "walk.npy"


def test_each_frame_gives_what_it_gives_alone_and_a_bad_one_is_named(path):
    found = search_frames(path, "1:", axes=AXES, false_alarms=0.01)
    assert found.frame.values.tolist() == [1, 3, 4] and found.gate.values.tolist() == [49, 47, 46]
    alone = search(load_cube(path, axes=AXES, frame=3), false_alarms=0.01)
    for name in ("angle", "doppler", "statistic_db", "coherence"):
        assert found[name][1].item() == alone[name].item()
    assert found.threshold.sel(searched=3) == alone.threshold
    assert found.expected_false_alarms == pytest.approx(0.03)
    assert "Frame 2 could not be searched: Channel 1 is dead" in found.warnings
    assert [bool(text) for text in found.problem.values] == [False, True, False, False]


def test_other_processes_give_the_same_and_partial_results_grow(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    seen = []
    here = search_frames(path.name, axes=AXES, workers=1, progress=seen.append)
    assert [now.partial().sizes["searched"] for now in seen] == [1, 2, 3, 4, 5]
    xr.testing.assert_identical(search_frames(path.name, axes=AXES, workers=2), here)


def test_the_false_alarms_of_many_frames_are_as_many_as_it_says(tmp_path):
    np.save(tmp_path / "noise.npy", white(30, 2, 4, 100))
    found = search_frames(tmp_path / "noise.npy", axes=AXES, false_alarms=1, workers=1)
    expected = found.expected_false_alarms.item()
    assert expected == 30
    assert found.sizes["detection"] == pytest.approx(expected, abs=3 * np.sqrt(expected))


def test_the_memory_is_that_of_one_frame(tmp_path):
    frames = walking(2, gates=400)
    peaks = []
    for copies in (1, 200):
        np.save(tmp_path / "long.npy", np.tile(frames, (copies, 1, 1, 1)))
        tracemalloc.start()
        search_frames(tmp_path / "long.npy", "-2:", axes=AXES, workers=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < peaks[0] + frames.nbytes


def test_a_format_that_gives_no_frame_alone_is_unpacked_once(tmp_path, monkeypatch):
    frames = np.moveaxis(walking(6, gates=1000), 0, -1)
    savemat(tmp_path / "a.mat", {"I": frames.real, "Q": frames.imag}, do_compression=True)
    read, values = [], Variable.values
    monkeypatch.setattr(Variable, "values", lambda v: read.append(v.name) or values(v))
    reading = {"variable": "I,Q", "axes": "channel,pulse,range,frame", "gates": "0:80"}
    found = search_frames(tmp_path / "a.mat", false_alarms=0.01, workers=1, **reading)
    assert found.gate.values.tolist() == list(range(50, 44, -1))
    assert sorted(read) == ["I", "Q"]


def test_detections_have_the_times_that_the_file_gives_its_frames(tmp_path):
    times = ("frame", [10.0, 10.5, 12.0], {"units": "s"})
    cube = xr.DataArray(walking(3), {"time": times}, AXES.split(","), "cube")
    cube.to_netcdf(tmp_path / "a.nc", engine="h5netcdf")
    assert search_frames(tmp_path / "a.nc", "1:", false_alarms=0.01).time.values.tolist() == [
        0.5,
        2,
    ]


def test_a_remark_stands_once_with_the_frames_that_it_is_about():
    said = {k: ["Same.", f"Up to {k}.5 dB in gates 3,{k}:9."] for k in range(4)}
    said[1].append("Rare.")
    assert _merged(said) == [
        "Same.",
        "In frames 0:4, with the figures of frame 0: Up to 0.5 dB in gates 3,0:9.",
        "In frame 1: Rare.",
    ]


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"frames": "7:9"}, "has 5"),
        ({"frames": "a"}, "START:STOP"),
        ({"frame": 1}, "one of them"),
        ({"frames": 2}, "No frame could be searched.*dead"),
        ({"method": "shrinkge"}, "shrinkage"),
    ],
)
def test_bad_input_names_its_cause(path, keywords, cause):
    with pytest.raises(InputError, match=cause):
        search_frames(path, axes=AXES, **keywords)


def test_the_command_gives_each_detection_its_frame_in_every_form(path, capsys):
    words = "search", path, "--axes", AXES, "--frames", "0:4", "--false-alarms", 0.01
    summary = run_json(capsys, *words, "-o", path.with_suffix(".csv"))
    assert [(row["frame"], row["gate"]) for row in summary["detections"]] == [
        (0, 50),
        (1, 49),
        (3, 47),
    ]
    assert summary["frames"][2]["threshold"] is None and "dead" in summary["frames"][2]["problem"]
    with path.with_suffix(".csv").open() as file:
        assert [row["frame"] for row in csv.DictReader(file)] == ["0", "1", "3"]
    status, out, _ = run(capsys, *words, "-o", path.with_suffix(".mat"))
    assert status == 0 and "3 of 5 frames" in out and "expect in all: 0.03" in out
    assert loadmat(path.with_suffix(".mat"))["frame"].ravel().tolist() == [0, 1, 3]
    run(capsys, *words, "-o", path.with_suffix(".nc"))
    assert xr.load_dataset(path.with_suffix(".nc"), engine="h5netcdf").gate[2] == 47
