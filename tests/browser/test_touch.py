"""A phone: one column, a drawer beside a plot, taps that read values and swipes that scroll."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

SMALL = "preset=textbook&pulses=8&n=128&trials=4"


def test_a_slider_in_the_drawer_moves_a_plot_that_stays_in_view(phone):
    phone.open(SMALL)
    for name in ("Explore", "Recordings", "Learn", "Brief"):
        expect(phone.control("page").get_by_text(name)).to_be_in_viewport(ratio=1)
    expect(phone.control("n")).to_have_count(0)
    before, entries = phone.columns("eigenvalues", "Shrinkage")["y"], phone.history_length
    phone.control("drawer").tap()
    slider = phone.control("n").get_by_role("slider")
    slider.scroll_into_view_if_needed()
    box, share = slider.bounding_box(), slider.evaluate("(e) => e.value / e.max")
    x, y = box["x"] + 8 + share * (box["width"] - 16), box["y"] + box["height"] / 2
    phone.swipe((x, y), (x + 80, y))
    assert int(phone.query["n"]) > 256
    assert phone.history_length == entries + 1
    assert (phone.columns("eigenvalues", "Shrinkage")["y"] != before).any()
    expect(phone.card("Eigenvalues").locator(".canvas")).to_be_in_viewport(ratio=0.99)


def test_a_swipe_scrolls_and_a_tap_reads_or_places(phone):
    card = phone.open(SMALL).card("Eigenvalues")
    phone.page.locator(".tiles abbr", has_text="Pd").tap()
    expect(phone.page.locator("#meaning")).to_contain_text("probability of detection")
    expect(phone.page.locator("#meaning")).to_be_in_viewport(ratio=1)
    curve, limits = phone.columns("eigenvalues", "Shrinkage"), phone.axis_range("eigenvalues", "y")
    x, y = phone.place_of("eigenvalues", curve["x"][1], curve["y"][1])
    phone.page.touchscreen.tap(x + 9, y - 9)
    expect(phone.page.get_by_text("Series:").first).to_be_visible()
    top = card.bounding_box()["y"]
    phone.swipe((x, y), (x + 20, y - 150))
    assert card.bounding_box()["y"] < top - 80
    assert phone.axis_range("eigenvalues", "y") == limits
    expect(phone.page.get_by_text("Series:").locator("visible=true")).to_have_count(0)
    phone.page.wait_for_timeout(800)  # A tap during the fling would only stop it.
    phone.page.touchscreen.tap(*phone.place_of("interference", -40, -0.25))
    phone.until(lambda: abs(float(phone.query["angle"]) + 40) <= 2)
    assert float(phone.query["doppler"]) == pytest.approx(-0.25, abs=0.02)
