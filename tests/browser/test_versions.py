"""The short pass that `make test-versions` repeats on the oldest and the newest libraries."""

import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect
from recording_files import cluttered
from support.screen import Screen
from support.serving import serving

from clutterscope.core import Scenario, estimate, explore
from clutterscope.core.units import to_db

WITHOUT_PRIVATE_ROUTES = """
import operator, sys
from clutterscope.core.linalg import lapack
from clutterscope.dashboard import cli
from clutterscope.dashboard.runtime import bokeh_defaults, components, document_updates
lapack.LowLevelCallable = None
bokeh_defaults._remembered = operator.attrgetter("_renamed")
del components.Component._patch_datamodel_ref, components.Component._linked_properties
del components.Component._process_bokeh_event
document_updates._CONNECTIONS = operator.attrgetter("session_context.session._renamed")
sys.exit(cli.main())
"""
WITHOUT_THE_SCRIPTS_HOOKS = """{
  const own = WebSocket
  Object.defineProperty(window, "WebSocket", {get: () => own, set() {}})
  const define = Reflect.defineProperty
  Reflect.defineProperty = (owner, name, how) =>
    define(owner, ["layoutable_views", "replace"].includes(name) ? "renamed" : name, how)
}"""


def drive(screen, tmp_path):
    """First paint, a slider, a tap, a simulation and an upload."""
    s = Scenario.preset("textbook").replace(pulses=8)

    def assert_shows(s):
        expected = to_db(explore(s).eigenvalue.sel(estimator="shrinkage"))
        assert_allclose(screen.columns("eigenvalues", "Shrinkage")["y"], expected, atol=1e-6)

    screen.open("preset=textbook&pulses=8&trials=4")
    assert_shows(s)
    slider = screen.control("n").get_by_role("slider")
    for _ in range(5):
        slider.press("ArrowRight")
    n = int(screen.settle().value("n"))
    assert n > s.n
    assert_shows(s.replace(n=n))
    screen.page.mouse.click(*screen.place_of("interference", -45, 0.3))
    screen.until(lambda: abs(float(screen.query["angle"]) + 45) < 2)

    screen.choose("tab", "loss").choose("view", "scnr").simulated()
    curve = screen.columns("scnr_against_n", "RCML-EL")
    assert np.isfinite(curve["y"]).tolist() == (curve["x"] >= s.p).tolist()

    np.save(tmp_path / "cube.npy", cube := cluttered())
    screen.choose("page", "recordings").drop(tmp_path / "cube.npy").simulated()
    shown = screen.columns("recorded_spectrum", "Shrinkage")["y"]
    assert_allclose(shown, to_db(estimate(cube).eigenvalues))


def test_it_paints_follows_a_slider_simulates_and_takes_an_upload(screen, tmp_path):
    drive(screen, tmp_path)


@pytest.mark.slow
def test_it_does_so_without_the_libraries_private_attributes(browser, tmp_path):
    with serving(command=[sys.executable, "-c", WITHOUT_PRIVATE_ROUTES, "--no-browser"]) as server:
        screen = Screen(browser, server.url)
        screen.page.add_init_script(WITHOUT_THE_SCRIPTS_HOOKS)
        drive(screen, tmp_path)
        screen.page.wait_for_timeout(3000)  # Twice as long as a silent server is given.
        expect(screen.page.locator("main.stale")).to_have_count(0, timeout=1000)
        assert "Traceback" not in server.log
        assert not screen.problems
        server.process.terminate()
        expect(screen.notice).to_contain_text("not answering")
        screen.close()
