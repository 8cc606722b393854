"""A fault on the way from a control to a plot becomes a message, and the page lives on."""

import sys

import pytest
from playwright.sync_api import expect
from support.screen import Screen
from support.serving import serving

WITH_FAULTS = """
import sys
import numpy as np
from clutterscope.dashboard import cli
from clutterscope.dashboard.pages import brief
from clutterscope.dashboard.widgets.plot import Plot

def push(plot, chart, hold=False, push=Plot.push):
    push(plot, chart, hold)
    if any(layer.name == "Target" and 13 in np.ravel(layer.x) for layer in chart.layers):
        raise RuntimeError("Unlucky.")

Plot.push, brief.view = push, lambda session: 1 / 0
sys.exit(cli.main())
"""


@pytest.mark.slow
def test_a_page_that_cannot_be_built_and_a_plot_that_cannot_be_drawn_say_so(browser):
    with serving(command=[sys.executable, "-c", WITH_FAULTS, "--no-browser"]) as server:
        screen = Screen(browser, server.url).open("v=1&page=brief&preset=textbook")
        expect(screen.page.locator("main").get_by_text("ZeroDivisionError")).to_be_visible()
        screen.choose("page", "explore").type("angle", 13)
        expect(screen.notice).to_contain_text("Unlucky.")
        assert not len(screen.columns("interference", "Target")["x"])
        assert screen.type("angle", 14).columns("interference", "Target")["x"] == [14]
        expect(screen.notice).to_be_empty()
        screen.close()
    assert not screen.problems
