"""Taking things away: links, scenario files, scripts and downloads."""

import io

import pytest
import xarray as xr
from numpy.testing import assert_allclose
from playwright.sync_api import expect

from clutterscope.core import Scenario, explore
from clutterscope.core.units import to_db

pytestmark = pytest.mark.slow

TITLE = "<script>window.ran = 1</script>"


def copied(screen, name):
    screen.press("Share").press(name)
    dialog = screen.page.get_by_role("dialog")
    text = dialog.get_by_role("textbox").input_value()
    dialog.get_by_role("button", name="Close").click()
    return text


def test_the_script_and_the_link_give_the_numbers_on_screen(screen):
    screen.open("preset=textbook").press("draw").type("n", 333)
    shown, names = screen.columns("scnr_profile", "RCML-EL")["y"], {}
    exec(copied(screen, "python"), names)
    assert_allclose(-to_db(names["cut"].scnr.sel(estimator="rcml-el")), shown)
    link = copied(screen, "link")
    screen.open("preset=noise-only").page.goto(link)
    assert_allclose(screen.loaded().columns("scnr_profile", "RCML-EL")["y"], shown)


def test_a_scenario_file_goes_in_and_comes_out_whole(screen, tmp_path):
    s = Scenario.preset("textbook").replace(title=TITLE, n=200, jammers=[(-20, 10)])
    (tmp_path / "mine.toml").write_bytes(s.to_toml().replace("\n", "\r\n").encode("utf-16"))
    (tmp_path / "typo.toml").write_text("dopler = 0.1")
    chooser = screen.open("preset=noise-only").page.get_by_label("Open a scenario")
    chooser.set_input_files(tmp_path / "mine.toml")
    screen.until(lambda: screen.query["n"] == "200")
    chooser.set_input_files(tmp_path / "typo.toml")
    expect(screen.notice).to_contain_text("Did you mean 'doppler'?")
    _, saved = screen.press("Share").download(screen.control("save"))
    assert Scenario.from_toml(saved) == s
    screen.open(f"preset=noise-only&{TITLE}=1&loss={TITLE}")
    expect(screen.notice).to_contain_text(TITLE)
    assert screen.page.evaluate("window.ran") is None


def test_a_figure_shows_its_formula_and_downloads_in_four_forms(screen):
    card, files = screen.open("preset=textbook").card("Eigenvalues"), {}
    card.get_by_label("Formula").press("Enter")
    expect(card.get_by_text("bulk edge = σ̂²(1 + √γ)²")).to_be_visible()
    for label in ("PNG", "SVG", "CSV", "netCDF"):
        if label != "PNG":
            card.get_by_label("Formula and downloads").click()
        name, files[label] = screen.download(card.get_by_role("button", name=label))
        assert name.startswith("eigenvalues.")
    assert files["PNG"].startswith(b"\x89PNG")
    assert b"Power over noise (dB)" in files["SVG"]
    assert files["CSV"].count(b"\nShrinkage,") == 128
    stored = xr.load_dataset(io.BytesIO(files["netCDF"]), engine="h5netcdf")
    assert_allclose(stored.eigenvalue, explore(Scenario.preset("textbook")).eigenvalue)
