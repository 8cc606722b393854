import subprocess
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from recording_commands import run, run_json
from recording_files import FMCW, NO_CUBE, cluttered, measured, white
from scipy.io import loadmat

from clutterscope.core import estimate, steering

CUBE = cluttered()


@pytest.fixture
def path(tmp_path):
    np.save(tmp_path / "cube.npy", CUBE)
    return tmp_path / "cube.npy"


def test_json_holds_what_the_library_gives(capsys, path):
    summary = run_json(capsys, "estimate", path)
    assert (summary["p"], summary["n"], summary["gamma"]) == (32, 120, 32 / 120)
    assert list(summary["estimators"]) == ["shrinkage", "rcml-el"]
    for name, row in summary["estimators"].items():
        expected = estimate(CUBE, name)
        assert (row["rank"], row["noise_power"]) == (expected.rank, expected.noise_power)
        assert row["eigenvalues"] == expected.eigenvalues.tolist()
    assert summary["warnings"] == []
    assert "Assumed that the axes" in summary["notes"][0]


@pytest.mark.parametrize("suffix", [".nc", ".mat", ".NPZ"])
def test_an_export_opens_again_here_and_elsewhere(capsys, path, suffix):
    out = path.with_name("out" + suffix)
    first = run_json(capsys, "estimate", path, "--angle", 20, "--doppler", 0.3, "-o", out)
    again = run_json(capsys, "estimate", out)
    assert again["n"] == first["n"]
    for name, row in first["estimators"].items():
        assert again["estimators"][name]["eigenvalues"] == pytest.approx(row["eigenvalues"])

    saved = {".nc": lambda: xr.load_dataset(out, engine="h5netcdf"), ".mat": lambda: loadmat(out)}
    arrays = saved.get(suffix, lambda: dict(np.load(out)))()
    matrix, a = estimate(CUBE).matrix(), steering(4, 8, 20, 0.3)
    weights = np.linalg.solve(matrix, a)
    np.testing.assert_allclose(arrays["covariance"][0], matrix)
    np.testing.assert_allclose(arrays["weights"][0], weights / np.vdot(a, weights))
    np.testing.assert_allclose(arrays["eigenvalue"][0], estimate(CUBE).eigenvalues)


def test_the_table_is_saved_once_unless_forced(capsys, path):
    out = path.with_name("out.csv")
    assert run(capsys, "estimate", path, "-o", out)[0] == 0
    table = pd.read_csv(out).query("estimator == 'shrinkage'")
    np.testing.assert_allclose(table["eigenvalue"], estimate(CUBE).eigenvalues)
    status, _, error = run(capsys, "estimate", path, "--pulses", "0:2", "-o", out)
    assert (status, len(pd.read_csv(out))) == (2, 64)
    assert "--force" in error
    run(capsys, "estimate", path, "--pulses", "0:2", "-o", out, "--force")
    assert len(pd.read_csv(out)) == 16


def test_a_covariance_matrix_with_its_n_gives_the_cubes_estimate(capsys, path):
    snapshots = CUBE.reshape(32, -1)
    np.save(path, snapshots @ snapshots.conj().T / 120)
    row = run_json(capsys, "estimate", path, "--covariance", 120)["estimators"]["shrinkage"]
    assert row["eigenvalues"] == pytest.approx(estimate(CUBE).eigenvalues)
    assert "more snapshots than that" in run(capsys, "estimate", path, "--covariance", 10)[2]
    assert "no range gates" in run(capsys, "estimate", path, "--covariance", 120, "--compare")[2]


def test_with_few_gates_shrinkage_answers_and_the_rest_is_explained(capsys, path):
    summary = run_json(capsys, "estimate", path, "--gates", "0:20")
    assert list(summary["estimators"]) == ["shrinkage"]
    assert "n < p" in summary["warnings"][0]
    status, _, error = run(capsys, "estimate", path, "--gates", "0:20", "--method", "sample")
    assert status == 2
    assert "--pulses" in error


def test_the_plain_output_has_the_comparison_and_the_assumptions(capsys, path):
    status, out, _ = run(capsys, "estimate", path, "--compare")
    assert status == 0
    for words in ("p = 32, n = 120", "on held-out gates", "tyler", "Note: Assumed"):
        assert words in out


def test_a_variables_name_cannot_steer_the_terminal(capsys, tmp_path):
    np.savez(tmp_path / "x.npz", **{"a\x1b[2Jb": CUBE})
    out = run(capsys, "estimate", tmp_path / "x.npz", "--list")[1]
    assert "a?[2Jb" in out
    assert "4x8x120" in out


def test_the_commands_do_not_import_panel(path):
    code = (
        "import sys; from clutterscope.dashboard.cli import main;"
        "main(['estimate', sys.argv[1]]); main(['scan', sys.argv[1], '--angle=0', '--doppler=0']);"
        "sys.exit(bool({'panel', 'bokeh', 'holoviews'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code, path], capture_output=True).returncode == 0


def test_memory_stays_a_small_multiple_of_the_cube(capsys, path):
    cube = white(16, 32, 584)  # The proportions of the paper's 32 x 64 x 2335.
    np.save(path, cube)
    tracemalloc.start()
    try:
        assert run_json(capsys, "estimate", path)["warnings"] == []
        assert tracemalloc.get_traced_memory()[1] < 5 * cube.nbytes
    finally:
        tracemalloc.stop()


def test_the_fmcw_frame_shows_its_mover(capsys):
    reading = ["--axes", "pulse,channel,range", "--as-int16", "--range-fft"]
    summary = run_json(capsys, "estimate", measured(FMCW), *reading)
    assert (summary["p"], summary["n"]) == (1024, 128)
    assert summary["strongest_mover"] == {"gate": 60, "doppler": 7 / 128, "doppler_bin": 7}


def test_a_file_with_no_cube_is_a_short_message(capsys):
    status, out, error = run(capsys, "estimate", measured(NO_CUBE))
    assert (status, out) == (2, "")
    assert "holds no array that could be a radar recording" in error


def test_a_stream_gives_its_bearing(capsys, path):
    np.save(path, white(600, 4) + np.outer(10 * white(600, seed=1), steering(4, 1, 20, 0)))
    (source,) = run_json(capsys, "estimate", path)["bearings"]
    assert source["angle"] == pytest.approx(20, abs=0.3)
    assert "Source at a bearing of +" in run(capsys, "estimate", path)[1]


def test_a_mover_has_a_speed_where_the_radar_is_known(capsys, path):
    cube = white(4, 8, 40)
    cube[..., 9] += 10 * steering(4, 8, 0, 0.25).reshape(4, 8)
    np.save(path, cube)
    summary = run_json(capsys, "estimate", path, "--frequency", 3e9, "--prf", 1000)
    assert summary["strongest_mover"]["speed"] == pytest.approx(0.1 * 250 / 2, rel=1e-3)


def test_auto_says_what_it_used(capsys, path):
    words, used = (
        ("estimate", path, "--method=auto", "--method=fml"),
        estimate(CUBE, "auto").summary,
    )
    rows = run_json(capsys, *words)["estimators"]
    assert rows["auto"]["uses"] == used and "uses" not in rows["fml"]
    assert f"auto uses {used}." in run(capsys, *words)[1]
