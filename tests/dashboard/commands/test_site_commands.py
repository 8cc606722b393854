import pytest
import xarray as xr
from recording_commands import run, run_json
from support.sites import SMALL

from clutterscope.core import Scenario, Site, coverage, load_cube, simulate

SITE = SMALL.replace(far_km=18, targets=[(32.67, -117.85, 1e3, 45, 270, 0)])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SITE.save("site.toml")
    Scenario().save("scenario.toml")


def test_a_simulated_cube_is_searched_and_its_target_marked(capsys):
    status, out, _ = run(capsys, "simulate", "site.toml", "--set", "pulses=8", "-o", "cube.nc")
    assert (status, "4 x 8 x 201" in out, "1, moving" in out) == (0, True, True)
    xr.testing.assert_equal(load_cube("cube.nc"), simulate(SITE.replace(pulses=8)))
    (true,) = run_json(capsys, "search", "cube.nc")["true_targets"]
    assert true["status"] == "found"
    assert "  found" in run(capsys, "search", "cube.nc", "-o", "found.nc")[1]
    look = "--angle", true["angle"], "--doppler", true["doppler"]
    assert "  found" in run(capsys, "scan", "cube.nc", *look)[1]


def test_coverage_writes_what_python_gives(capsys):
    words = "--method", "loading", "--train", 8, "--range-km", 13, 15, "--trials", 1, "--rcs", 2
    status, out, _ = run(capsys, "coverage", "site.toml", "-o", "out.nc", *words)
    stored = xr.load_dataset("out.nc", engine="h5netcdf")
    xr.testing.assert_equal(stored, coverage(SITE, "loading", 8, False, 2, [13, 15], 1))
    assert (status, f"{stored.area_km2[1, 0].item():.1f}" in out) == (0, True)
    assert Site.from_toml(stored.attrs["site"]) == SITE


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["simulate", "scenario.toml", "-o", "a.nc"], "a scenario file, not a site file"),
        (["simulate", "coastal", "-o", "a.nc"], "a scenario, not a site"),
        (["sweep", "site.toml", "-o", "a.nc"], "a site file, not a scenario file"),
        (["report", "nose", "-o", "a.html"], "a site, not a scenario"),
        (["coverage", "noes", "-o", "a.nc"], "Did you mean 'nose'"),
        (["simulate", "nose", "-o", "a.csv"], "End the name"),
        (["simulate", "nose", "-o", "no/a.nc"], "existing folder"),
        (["simulate", "nose", "-o", "a.nc", "--set", "pulses"], "FIELD=VALUE"),
        (["coverage", "nose", "-o", "a.nc", "--set", "crab=100"], "crab must be"),
        (["coverage", "nose", "-o", "a.nc", "--train", "some"], "number of gates"),
    ],
)
def test_bad_input_gives_status_2_and_its_cause(words, message, capsys):
    status, _, err = run(capsys, *words)
    assert (status, message in err) == (2, True), err
