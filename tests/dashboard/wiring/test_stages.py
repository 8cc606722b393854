"""Quick methods first. The studies are stand-ins that hold still until the test lets them go."""

from queue import Queue
from threading import Event

import pytest
import xarray as xr

from clutterscope.core import explore
from clutterscope.core.simulation.runner import Progress
from clutterscope.dashboard.figures.spectrum import eigenvalues
from clutterscope.dashboard.pages.scenario_calls import one_draw
from clutterscope.dashboard.runtime.calls import Result, call
from clutterscope.dashboard.runtime.session import Session
from clutterscope.dashboard.state.screen import State
from clutterscope.dashboard.wiring.dataflow import Dataflow


class Tab(Session):
    def __init__(self):
        self.posted, self.begun, self.release, self.calls = Queue(), Event(), Event(), []
        super().__init__(self.posted.put, State().changed(estimators=["fml", "auto"], trials=9))
        self.flow = Dataflow(self, "test")

    def study(self, n, names, progress=None):
        self.calls.append((n, names))
        if "auto" in names:
            self.begun.set()
            assert self.release.wait(60)
        if progress:
            progress(Progress(0, 9, xr.Dataset))
        return xr.Dataset(attrs={"said": f"{n} {'+'.join(names)}"})

    def source(self, state):
        return call(self.study, state["n"], state.estimators)

    def text(self, *sources):
        def write(*results):
            return ", ".join("-" if each is None else each.said for each in results)

        return self.flow.text(write, *sources)

    def run_until(self, condition):
        while not condition():
            self.posted.get(timeout=60)()


@pytest.fixture
def tab():
    session = Tab()
    yield session
    session.release.set()
    session.close()


def test_a_drag_goes_on_while_a_costly_draw_runs_and_only_its_end_gets_one(tab):
    tab.flow.instant("draw", tab.source)
    tab.flow.instant("same", lambda state: call(xr.Dataset.copy, Result("draw")))
    text = tab.text("draw", "same")
    tab.flow.set_visible(True)
    tab.run_until(lambda: text.html)
    assert tab.begun.wait(60)
    for n in (600, 700, 800):
        tab.set(n=n)
        tab.run_until(lambda: not tab.browser.busy)
        assert text.html == f"{n} fml, {n} fml"
    assert list(tab.browser.awaited.values()) == ["Auto is still computing"]
    tab.release.set()
    tab.run_until(lambda: "auto" in text.html)
    assert text.html == "800 fml+auto, 800 fml+auto" and not tab.browser.awaited
    assert [n for n, names in tab.calls if "auto" in names] == [1024, 800]


def test_a_figure_keeps_to_the_quick_methods_until_all_its_sources_have_the_rest(tab):
    tab.flow.instant("draw", lambda state: call(xr.Dataset, attrs={"said": state.estimators[-1]}))
    tab.flow.simulated("runs", tab.source)
    tab.flow.simulated("needs", lambda state: call(tab.study, 5, state.estimators))
    tab.flow.apart("needs")
    both, loose = tab.text("draw", "runs"), tab.text("draw", "needs")
    tab.flow.set_visible(True)
    tab.run_until(lambda: (both.html, loose.html) == ("fml, 1024 fml", "auto, 5 fml"))
    assert tab.begun.wait(60) and {names for _, names in tab.calls[:2]} == {("fml",)}
    tab.release.set()
    tab.run_until(lambda: (both.html, loose.html) == ("auto, 1024 fml+auto", "auto, 5 fml+auto"))


def test_cancel_keeps_the_quick_result(tab):
    tab.flow.simulated("runs", tab.source)
    text = tab.text("runs")
    tab.flow.set_visible(True)
    tab.run_until(lambda: text.html == "1024 fml")
    tab.flow.simulations.cancel()
    tab.flow.refresh()
    tab.run_until(lambda: not tab.browser.busy)
    assert text.html == "1024 fml" and not (tab.browser.awaited or tab.flow.simulations.running)


def test_the_script_has_every_method(tab):
    tab.flow.instant("draw", one_draw)
    assert f"draw = {explore.__name__}(s, ['fml', 'auto'])" in tab.flow.script()


def test_a_second_tab_gets_what_the_first_has_run_whatever_the_turns():
    def study(name, names, progress=None):
        return xr.Dataset(attrs={"said": f"{name} {'+'.join(names)}"})

    for _ in range(2):
        each = Tab()
        each.flow.instant("look", lambda state: call(study, "look", state.estimators))
        each.flow.simulated("runs", lambda state: call(study, "runs", state.estimators))
        each.flow.simulated("curve", lambda _: call(study, "curve", ()))
        each.flow.simulations.turns = [["runs"], ["curve"]]
        text = each.text("look", "runs", "curve")
        each.flow.set_visible(True)
        each.run_until(lambda text=text: text.html == "look fml+auto, runs fml+auto, curve ")
        each.close()


def test_a_first_look_stands_in_until_the_trials_come_and_only_where_it_is_asked_to(tab):
    tab.set(estimators=["fml"])
    for name in ("runs", "other"):
        tab.flow.simulated(name, lambda state, name=name: call(tab.study, name, ("auto",)))
        tab.flow.first_look(name, tab.source, in_texts=name == "runs")
    looking, waiting = tab.text("runs"), tab.text("other")
    tab.flow.set_visible(True)
    tab.run_until(lambda: looking.html)
    assert (looking.html, waiting.html) == ("1024 fml", "Simulating…")
    tab.release.set()
    tab.run_until(lambda: looking.html == "runs auto" and waiting.html == "other auto")


def test_an_opening_screen_shows_its_first_card_before_it_computes_the_rest(tab):
    tab.set(estimators=["fml"], preset="noise-only")
    tab.flow.instant("slow", lambda state: call(tab.study, 1, ("auto",)))
    tab.flow.instant("draw", one_draw)
    tab.flow.instant("copy", lambda state: call(xr.Dataset.copy, Result("draw")))
    text, card = tab.text("slow"), tab.flow.card(eigenvalues, "copy")
    tab.flow.set_visible(True)
    tab.run_until(lambda: card.plot is not None)
    assert not text.html and tab.browser.busy
    tab.release.set()
    tab.run_until(lambda: not tab.browser.busy)
    assert text.html == "1 auto"
