import csv

import numpy as np
import pytest
import xarray as xr
from recording_commands import run_json
from recording_files import cluttered, white, with_target

from clutterscope.core import fit_recording, scan, search
from clutterscope.core.units import to_db
from clutterscope.dashboard.cli import main

CUBE = with_target(cluttered(), 70, 20, 0.3, 30)


@pytest.fixture
def path(tmp_path):
    np.save(tmp_path / "cube.npy", CUBE)
    return str(tmp_path / "cube.npy")


def test_it_lists_what_the_library_finds_with_the_same_settings(path, capsys):
    words = "--method", "loading", "--loading-db", "12", "--train", "40", "--false-alarms", "0.01"
    (row,) = run_json(capsys, "search", path, *words, "--frequency", "3e9", "--prf", "1e3")[
        "detections"
    ]
    expected = search(CUBE, "loading", loading_db=12, train=40, false_alarms=0.01)
    for name in ("gate", "angle", "doppler", "statistic_db", "coherence"):
        assert row[name] == pytest.approx(expected[name].item())
    assert (row["range_km"], row["speed"]) == (None, pytest.approx(15, abs=0.2))
    assert row["statistic_db"] != pytest.approx(search(CUBE, "loading", train=40).statistic_db[0])


@pytest.mark.parametrize("cube", [CUBE, white(1, 8, 100), white(4, 1, 100)])
@pytest.mark.parametrize("suffix", [".csv", ".nc", ".npz", ".mat"])
def test_it_prints_and_saves_any_number_of_detections(cube, suffix, tmp_path, capsys):
    np.save(tmp_path / "cube.npy", cube)
    out, gates = tmp_path / f"out{suffix}", [70] * (cube is CUBE)
    words = ["search", str(tmp_path / "cube.npy"), "--false-alarms", "1e-3", "-o", str(out)]
    assert main(words) == 0
    assert f"set from theory: {len(gates)}" in capsys.readouterr().out
    if suffix == ".csv":
        assert [int(row["gate"]) for row in csv.DictReader(out.read_text().splitlines())] == gates
    elif suffix == ".nc":
        assert xr.load_dataset(out).gate.values.tolist() == gates


def test_scan_and_estimate_take_the_training_and_the_tuning(path, capsys):
    look = "--angle", "20", "--doppler", "0.3"
    tuned = "--method", "shrinkage-stationary", "--pulse-window", "3", "--loss", "F1"
    top = run_json(capsys, "scan", path, *look, "--train", "16", *tuned)["detections"][0]
    options = {"method": "shrinkage-stationary", "window": 3, "loss": "F1", "train": 16}
    expected = scan(CUBE, angle=20, doppler=0.3, **options).statistic.max().item()
    assert top["statistic_db"] == pytest.approx(to_db(expected))
    found = run_json(capsys, "estimate", path, "--method", "shrinkage", "--loss", "F1")
    expected = fit_recording(CUBE, "shrinkage", loss="F1").eigenvalue[0].values
    assert found["estimators"]["shrinkage"]["eigenvalues"] == pytest.approx(expected)


def test_what_a_method_cannot_give_is_null_and_never_nan(path, capsys):
    words = "estimate", path, "--method", "jdl", "--method", "shrinkage", "--compare"
    found = run_json(capsys, *words)
    assert found["estimators"]["jdl"]["eigenvalues"] is None
    assert found["held_out"]["jdl"]["shortfall"] is None
    assert main(words) == 0
    assert "nan" not in capsys.readouterr().out.split("gamma")[1].split("Strongest")[0]


def test_with_no_method_given_it_says_which_held_and_marks_clutter(tmp_path, capsys):
    # Still ground at every angle, and four jammers, fill over half the dimensions.
    jammers = np.exp(1j * np.pi * np.outer(range(8), [-0.8, -0.4, 0.5, 0.9]))
    cube = white(8, 6, 300) + 30 * white(8, 1, 300, seed=1)
    cube += 100 * np.tensordot(jammers, white(4, 6, 300, seed=2), 1)
    np.save(tmp_path / "cube.npy", with_target(with_target(cube, 70, 3, 0.3, 30), 200, 3, 0, 65))
    words = "search", str(tmp_path / "cube.npy"), "--axes", "channel,pulse,range"
    found = run_json(capsys, *words, "--false-alarms", "0.01")
    assert found["method"] == "loading"
    assert {d["gate"]: d["probably_clutter"] for d in found["detections"]} == {70: False, 200: True}
    assert run_json(capsys, *words, "--method", "shrinkage")["method"] == "shrinkage"
    assert main(words) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[0] for line in lines if line.endswith("probably clutter")] == ["200"]
