"""The controls move the plotted numbers as the core says that they should."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

from clutterscope.core import Scenario, explore, scnr_cut
from clutterscope.core.units import to_db

TEXTBOOK = Scenario.preset("textbook")


def assert_shows(screen, s):
    draw, cut = explore(s), scnr_cut(s, resolved=True)
    for name, label in (("shrinkage", "Shrinkage"), ("rcml-el", "RCML-EL")):
        eigenvalues = to_db(draw.eigenvalue.sel(estimator=name) / s.noise_power)
        assert_allclose(screen.columns("eigenvalues", label)["y"], eigenvalues, atol=1e-6)
        loss = -to_db(cut.scnr.sel(estimator=name))
        assert_allclose(screen.columns("scnr_profile", label)["y"], loss, atol=1e-6)
    target = screen.columns("interference", "Target")
    assert (target["x"][0], target["y"][0]) == (s.angle, s.doppler)
    point = screen.columns("pd_surface", "Operating point")
    assert_allclose([point["x"][0], 10.0 ** point["y"][0]], [s.snr_db, s.pfa])
    pd = draw.equal_pfa_pd.sel(estimator="shrinkage").item()
    expect(screen.page.locator(".tiles")).to_contain_text(f"{pd:.1%}")


def test_it_opens_computed_on_one_screen_and_each_control_moves_the_numbers(screen):
    s = Scenario.preset("paper")
    screen.page.set_viewport_size({"width": 1366, "height": 768})
    assert_shows(screen.open(), s)
    for part in (".content", ".sidebar"):
        assert screen.page.locator(part).evaluate("(box) => box.scrollHeight <= box.clientHeight")
    expect(screen.control("changes")).to_have_count(0)
    expect(screen.control("assumed")).to_contain_text("ground 16° wide")
    assert (
        screen.page.locator("button, input, select, summary").locator("visible=true").count() < 40
    )
    screen.page.locator(".tiles abbr", has_text="SCNR").focus()
    expect(screen.page.locator("#meaning")).to_contain_text("Signal-to-clutter-and-noise ratio")
    changes = {"n": 768, "gamma": 0.25, "noise_power": 5e-13, "doppler": -0.12, "angle": 9.5}
    for name, value in (changes | {"snr_db": 9, "pfa": 0.002}).items():
        s = s.replace(**{name: value})
        assert_shows(screen.type(name, value), s)
        assert (int(screen.value("n")), float(screen.value("gamma"))) == (s.n, round(s.gamma, 4))
    expect(screen.page.locator(".notes")).to_contain_text("the target's SNR is held at 9 dB")
    assert_shows(screen.press("draw"), s.replace(seed=1))
    screen.page.reload()
    assert_shows(screen.loaded(), s.replace(seed=1))


@pytest.mark.slow
def test_plots_follow_a_drag_and_end_on_its_last_value(screen):
    screen.open("preset=textbook")
    entries = screen.page.evaluate("history.length")
    track = screen.control("angle").get_by_role("slider").bounding_box()
    mouse, y = screen.page.mouse, track["y"] + track["height"] / 2
    mouse.move(track["x"] + 0.66 * track["width"], y)
    mouse.down()
    mouse.move(track["x"] + 0.3 * track["width"], y, steps=10)
    screen.settle()
    assert screen.columns("interference", "Target")["x"][0] < -20
    assert screen.query["angle"] == "30"
    mouse.move(track["x"] - 9, y, steps=40)
    mouse.up()
    assert_shows(screen.settle(), TEXTBOOK.replace(angle=-90))
    assert screen.query["angle"] == "-90"
    assert screen.page.evaluate("history.length") == entries + 1


@pytest.mark.slow
def test_axes_hold_still_while_n_is_dragged_past_a_methods_limit_and_fit_on_release(screen):
    def axes():
        figures = "eigenvalues", "scnr_profile"
        return [screen.settle().axis_range(figure, axis) for figure in figures for axis in "xy"]

    screen.open("preset=ward&channels=6&pulses=8&n=400&estimators=shrinkage,sample")
    before, slider = axes(), screen.control("n").get_by_role("slider")
    track, mouse = slider.bounding_box(), screen.page.mouse
    mouse.move(track["x"] + 0.85 * track["width"], track["y"] + 9)
    mouse.down()
    for share in (0.5, 0.1):
        mouse.move(track["x"] + share * track["width"], track["y"] + 9)
        assert axes() == before
    mouse.up()
    released = axes()
    screen.page.reload()
    screen.loaded()
    assert released == axes() != before


@pytest.mark.slow
def test_a_note_that_grows_during_a_drag_moves_no_plot_until_release(screen):
    screen.page.set_viewport_size({"width": 1100, "height": 768})
    screen.open("preset=ward&channels=6&pulses=8&n=400&tab=notch&trials=2").simulated()
    card, mouse = screen.page.locator(".card").locator("visible=true").first, screen.page.mouse
    track, top = screen.control("n").get_by_role("slider").bounding_box(), card.bounding_box()["y"]
    mouse.move(track["x"] + 0.85 * track["width"], track["y"] + 9)
    mouse.down()
    mouse.move(track["x"] + 0.1 * track["width"], track["y"] + 9)
    screen.settle()
    assert card.bounding_box()["y"] == top
    mouse.up()
    screen.until(lambda: card.bounding_box()["y"] > top)


@pytest.mark.slow
def test_arrow_keys_move_a_slider_and_none_is_lost(screen):
    slider = screen.open("preset=textbook").control("doppler").get_by_role("slider")
    for _ in range(12):
        slider.press("ArrowRight")
    assert_shows(screen.settle(), TEXTBOOK.replace(doppler=-0.08))


@pytest.mark.slow
def test_a_click_places_the_target_and_a_zoom_survives_it(screen):
    mouse = screen.open("preset=textbook").page.mouse
    mouse.move(*screen.place_of("eigenvalues", 2, 12))
    mouse.down()
    mouse.move(*screen.place_of("eigenvalues", 20, 0), steps=4)
    mouse.up()
    zoomed = screen.settle().axis_range("eigenvalues", "y")
    assert_allclose(zoomed, [0, 12], atol=0.5)
    mouse.click(*screen.place_of("interference", -45, 0.3))
    screen.until(lambda: screen.query["angle"] != "30")
    assert_allclose(
        [float(screen.value("angle")), 100 * float(screen.value("doppler"))], [-45, 30], atol=1
    )
    assert screen.type("noise_power", 0.01).axis_range("eigenvalues", "y") == zoomed
    screen.card("Eigenvalues").get_by_label("Reset the zoom").click()
    screen.until(lambda: screen.axis_range("eigenvalues", "y")[1] > 30)
    mouse.move(*screen.place_of("eigenvalues", 1, screen.columns("eigenvalues", "True")["y"][0]))
    expect(screen.page.locator(".bk-Tooltip").first).to_contain_text("Power over noise (dB)")


@pytest.mark.slow
def test_bad_input_is_named_and_the_last_good_state_stays(screen):
    screen.open("preset=textbook&doppler=7&angle=10")
    expect(screen.notice).to_contain_text("doppler must be a number from -0.5 to 0.5")
    screen.press("More settings").press("Radar")
    for name, value, cause in (
        ("n", "many", "n must be a whole number"),
        ("pfa", "nan", "pfa must be a number"),
        ("channels", 200, "limit of 2048"),
        ("noise_power", 1e-20, "double precision"),
    ):
        before = screen.value(name)
        screen.type(name, value)
        expect(screen.notice).to_contain_text(cause)
        assert screen.value(name) == before
        assert_shows(screen, TEXTBOOK.replace(angle=10))
    assert_shows(screen.type("n", 300), TEXTBOOK.replace(angle=10, n=300))
    expect(screen.notice).to_be_empty()


@pytest.mark.slow
def test_with_few_samples_it_says_so_and_greys_out_what_does_not_hold(screen):
    screen.open("preset=textbook").press("Methods").type("gamma", 2)
    expect(screen.page.locator(".notes")).to_contain_text("the paper assumes more than 128")
    checks = screen.control("estimators")
    expect(checks.get_by_label("RCML-EL")).to_be_disabled()
    expect(checks).to_contain_text("It needs at least 128 samples")
    expect(screen.page.locator(".tiles section").first).to_contain_text("RCML-ELneeds n ≥ 128")
    expect(screen.card("Eigenvalues")).to_contain_text("RCML-EL needs n ≥ 128")
    checks.get_by_text("More eigenvalue methods").click()
    checks.get_by_label("Tyler").check()
    expected = explore(TEXTBOOK.replace(n=64), ["tyler"]).eigenvalue[0]
    assert_allclose(
        screen.settle().columns("eigenvalues", "Tyler")["y"], to_db(expected), atol=1e-3
    )


@pytest.mark.slow
def test_spikes_can_be_edited(screen):
    screen.open("preset=noise-only").press("More settings").press("Clutter").type(
        "spikes", "100, 10"
    )
    assert_allclose(screen.columns("eigenvalues", "True")["y"][:3], [20, 10, 0], atol=1e-9)
    assert np.ptp(screen.columns("interference", "Power over noise (dB)")["image"]) > 10
