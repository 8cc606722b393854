"""The page says when the server is away, and comes back by itself with its state."""

import json
import re

import numpy as np
import psutil
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect
from recording_files import cluttered
from support.proxy import proxying
from support.screen import Screen
from support.serving import serving

from clutterscope.core import Scenario, explore
from clutterscope.core.units import to_db

STALE = re.compile("stale")
# The page's clock is held, and moved by the test, so that a loaded machine changes nothing.
LIMIT_MS = 3000


@pytest.fixture
def tab_at(browser):
    """Opens a tab that may log failed requests, as one must whose server is away."""
    tabs = []
    yield lambda url: tabs.append(Screen(browser, url)) or tabs[-1]
    for tab in tabs:
        tab.close()
        assert not [each for each in tab.problems if not each.startswith("console")]


def enter(screen, name, value):
    """Type, without waiting for a server that is not there."""
    box = screen.control(name).locator('input[type="text"]')
    box.fill(str(value))
    box.press("Enter")


def assert_recovers_to(screen, **settings):
    expect(screen.page).to_have_url(re.compile(f"[?&]n={settings['n']}(&|$)"))
    expect(screen.page.locator("main")).not_to_have_class(STALE)
    draw = explore(Scenario.preset("textbook").replace(**settings))
    shown = screen.loaded().columns("eigenvalues", "Shrinkage")["y"]
    assert_allclose(shown, to_db(draw.eigenvalue.sel(estimator="shrinkage")), atol=1e-6)
    assert screen.value("n") == str(settings["n"])
    expect(screen.notice).to_be_empty()


def test_a_stalled_server_dims_the_figures_within_3_s_and_they_catch_up(screen, server):
    page, process = screen.page, psutil.Process(server.process.pid)
    page.clock.install()
    screen.open("preset=textbook").page.evaluate("window.sameLoad = true")
    process.suspend()
    try:
        page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 3600)
        enter(screen, "n", 321)
        page.clock.run_for(LIMIT_MS)
        opacity = page.evaluate("getComputedStyle(document.querySelector('main')).opacity")
        assert float(opacity) < 0.5
        assert "not answering" in screen.notice.inner_text()
    finally:
        process.resume()
    page.clock.resume()
    assert_recovers_to(screen, n=321)
    assert page.evaluate("window.sameLoad")


@pytest.mark.slow
def test_after_a_restart_it_returns_with_its_state_and_the_changes_made_meanwhile(tab_at):
    with serving() as first:
        screen = tab_at(first.url).open("preset=textbook").press("draw")
        first.process.kill()
    expect(screen.notice).to_contain_text("connection to the server is lost")
    expect(screen.page.locator("main")).to_have_class(STALE)
    enter(screen, "n", 321)
    with serving(port=first.port) as second:
        assert_recovers_to(screen, n=321, seed=1)
        assert "Traceback" not in second.log


@pytest.mark.slow
def test_a_cut_line_that_costs_an_upload_says_so(tab_at, server, tmp_path):
    np.save(tmp_path / "mine.npy", cluttered())
    with proxying(server.port, "/radar") as proxy:
        screen = tab_at(proxy.url).open("v=1&page=recordings").drop(tmp_path / "mine.npy")
        proxy.cut()
        expect(screen.notice).to_contain_text("connection to the server is lost")
        enter(screen, "angle", 33)
        proxy.refusing = False
        expect(screen.notice).to_contain_text("upload of mine.npy was lost")
        expect(screen.page).to_have_url(re.compile("scan_angle=33"))
        assert screen.loaded().value("angle") == "33"
        expect(screen.notice).to_contain_text("upload of mine.npy was lost")


@pytest.mark.slow
def test_a_line_that_goes_dead_without_closing_is_replaced(tab_at, server):
    with proxying(server.port) as proxy:
        screen = tab_at(proxy.url).open("preset=textbook")
        proxy.mute()
        enter(screen, "n", 321)
        expect(screen.notice).to_contain_text("not answering")
        assert_recovers_to(screen, n=321)


@pytest.mark.slow
def test_a_login_behind_a_path_prefix_leads_to_the_link(tab_at, tmp_path):
    (tmp_path / "logins.json").write_text(json.dumps({"class": "radar"}))
    with (
        serving("--basic-auth", str(tmp_path / "logins.json")) as server,
        proxying(server.port, "/tools/radar") as proxy,
    ):
        screen = tab_at(proxy.url)
        screen.page.goto(f"{proxy.url}?preset=textbook&n=321")
        for password in ("wrong", "radar"):
            screen.page.get_by_label("Name").fill("class")
            screen.page.get_by_label("Password").fill(password)
            with screen.page.expect_navigation():
                screen.page.get_by_role("button").click()
        assert_recovers_to(screen.loaded(), n=321)
        screen.page.goto(f"{proxy.url}logout")
        screen.page.goto(proxy.url)
        assert screen.page.url == f"{proxy.url}login"
