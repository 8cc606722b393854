"""The simulated tabs show the core's own Monte Carlo numbers, and only for the current settings."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

from clutterscope.core import Scenario, mean_scnr, monte_carlo, shrinker, spike_law
from clutterscope.core.results.netcdf import netcdf_bytes
from clutterscope.core.units import from_db, to_db

pytestmark = pytest.mark.slow

SMALL = Scenario.preset("textbook").replace(pulses=8, n=128)
LINK = "preset=textbook&pulses=8&n=128&trials=12"


def test_spectrum(screen):
    screen.open(f"{LINK}&tab=spectrum").choose("loss", "O1").choose("spike", 2).simulated()
    curve = screen.columns("shrinkage_curve", "Shrinker, theory")
    assert_allclose(from_db(curve["y"][2:]), shrinker("O1", 0.5)(from_db(curve["x"][2:])))
    law = spike_law(SMALL.replace(loss="O1"), 12, workers=1)
    steps = screen.columns("spike_distribution", "Shrinkage, simulated")["x"]
    assert_allclose(steps[::2], sorted(law.shrunk.values[1]))
    expect(screen.card("Estimated against true spikes")).to_contain_text("40.00")
    expect(screen.card("How many spikes?")).to_contain_text("MDL")


def test_scnr(screen):
    screen.open(f"{LINK}&tab=scnr").choose("reduction", "average").simulated()
    runs = monte_carlo(SMALL, [64, 128, 320], 12, workers=1)
    loss = -to_db(runs.target_scnr.sel(estimator="rcml-el").mean("trial"))
    curve = screen.columns("scnr_against_n", "RCML-EL")
    assert curve["x"].tolist() == [4, 16, 64, 128, 320]
    assert_allclose(curve["y"], [np.nan, np.nan, *loss.values])
    mean = mean_scnr(SMALL, 12, resolved=True, workers=1).scnr.sel(estimator="shrinkage")
    for nth, other in enumerate(("angle", "doppler")):
        assert_allclose(
            screen.columns("scnr_profile", "Shrinkage", nth)["y"], -to_db(mean.mean(other))
        )


def test_detection(screen):
    screen.open(f"{LINK}&tab=detection").choose("detector", "amf").press(
        "with_discretes"
    ).simulated()
    runs = monte_carlo(SMALL.replace(with_discretes=True), trials=12, workers=1).isel(n=0)
    shown = screen.columns("pd_against_snr", "Pfa 10⁻³, simulated")["y"]
    assert_allclose(shown, runs.pd.sel(detector="amf", pfa=1e-3), atol=1e-9)
    assert_allclose(
        screen.columns("achieved_pfa", "AMF")["y"], runs.false_alarm_rate.sel(detector="amf")
    )
    screen.type("snr_db", 3)
    assert "Done" in screen.control("progress").inner_text()
    pd = float(runs.pd.sel(detector="amf", pfa=1e-4, snr_db=3))
    expect(screen.card("At your operating point")).to_contain_text(f"{pd:.3f}")


def test_cost(screen):
    screen.open(f"{LINK}&tab=cost").simulated()
    expect(screen.card("timing table").locator("tbody tr")).to_have_count(5)
    whole, alone = (
        screen.columns("times_against_n", name)["y"] for name in ("Shrinkage, in all", "Shrinkage")
    )
    assert (whole > alone).all()


def test_a_long_run_grows_can_be_cancelled_and_goes_when_the_settings_change(screen):
    screen.open(f"{LINK}&tab=spectrum&trials=1000000")
    basis = screen.card("Theorem 1").locator(".basis")
    expect(basis).to_have_text(re.compile(r"Monte Carlo, [\d,]{3,} trials"))
    screen.press("run")
    expect(screen.control("progress")).to_contain_text("Stopped")
    assert screen.columns("spike_distribution", "Shrinkage, simulated")["x"].mean() > 20
    screen.type("noise_power", 4)
    assert (screen.columns("spike_distribution", "Shrinkage, simulated")["x"] < 20).all()
    screen.choose("tab", "overview")
    expect(screen.control("progress")).to_have_count(0)


def test_a_sweeps_file_opens_and_a_false_one_is_named(screen, tmp_path):
    runs = monte_carlo(SMALL.replace(title="<img src=x>"), [128, 64], 6, workers=1)
    (tmp_path / "run.nc").write_bytes(netcdf_bytes(runs))
    (tmp_path / "false.nc").write_text("Not netCDF")
    page = screen.open("preset=textbook").page
    page.get_by_label("Open a scenario or sweep").set_input_files(tmp_path / "run.nc")
    expect(screen.page.get_by_text("run.nc: 6 trials")).to_contain_text("<img src=x>")
    page.get_by_label("Drop a sweep").set_input_files(tmp_path / "false.nc")
    expect(screen.notice).to_contain_text("false.nc")
    loss = -to_db(runs.target_scnr.sel(estimator="shrinkage", n=[64, 128]).mean("trial"))
    assert_allclose(screen.settle().columns("scnr_against_n", "Shrinkage")["y"], loss)


@pytest.mark.slow
def test_a_plot_that_arrives_while_its_tab_is_being_built_is_drawn(screen):
    link = "preset=textbook&pulses=4&n=64&trials=4"
    screen.open(f"{link}&tab=loss").simulated()  # The server keeps these results.
    screen.open(f"{link}&tab=radar&brief_estimators=shrinkage")
    slow = screen.context.new_cdp_session(screen.page)
    slow.send("Emulation.setCPUThrottlingRate", {"rate": 4})
    screen.choose("tab", "loss").simulated()
    for title in ("SINR loss against speed", "SCNR loss against training samples"):
        expect(screen.card(title).locator("canvas").first).to_be_visible(timeout=10_000)
