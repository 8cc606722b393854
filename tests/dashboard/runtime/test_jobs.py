"""The threads are real; a queue stands in for the event loop, so the order is the test's."""

from queue import Empty, Queue
from threading import Event

import pytest

from clutterscope.core import InputError
from clutterscope.core.simulation.runner import Progress
from clutterscope.dashboard.runtime.calls import call
from clutterscope.dashboard.runtime.jobs import LatestJob
from clutterscope.dashboard.runtime.session import Session
from clutterscope.dashboard.state.screen import State
from clutterscope.dashboard.wiring.dataflow import Dataflow
from clutterscope.dashboard.wiring.views import View, switcher


class Tab(Session):
    def __init__(self):
        self.posted = Queue()
        super().__init__(self.posted.put, State())

    def run_until(self, condition):
        while not condition():
            self.posted.get(timeout=60)()

    def idle(self):
        self.run_until(lambda: not self.browser.busy)


@pytest.fixture
def tab():
    session = Tab()
    yield session
    session.close()


def test_the_latest_request_wins_and_is_never_lost(tab):
    job, release, shown = LatestJob(tab), Event(), []
    job.run(lambda: release.wait() and 0, shown.append)
    for value in range(1, 50):
        job.run(lambda value=value: value, shown.append)
    release.set()
    tab.run_until(lambda: 49 in shown)
    assert shown == [0, 49]


def test_only_a_visible_dataflow_computes_and_only_what_changed(tab):
    flow, computed = Dataflow(tab, "test"), []

    def study(value):
        computed.append(value)
        return str(value)

    flow.instant("value", lambda state: call(study, state["n"]))
    text = flow.text(str, "value")
    tab.set(n=600)
    flow.set_visible(True)
    tab.idle()
    tab.set(angle=5)
    tab.idle()
    flow.set_visible(False)
    tab.set(n=700)
    assert (computed, text.html) == ([600], "600")


@pytest.mark.parametrize("error", [InputError("Too strong."), ZeroDivisionError("Too strong.")])
def test_a_failure_is_told_and_undone_and_the_next_change_works(tab, error):
    def study(n):
        if n == 13:
            raise error
        return str(n)

    flow = Dataflow(tab, "test")
    flow.instant("value", lambda state: call(study, state["n"]))
    text = flow.text(str, "value")
    flow.set_visible(True)
    for n, expected in ((600, 600), (13, 600), (700, 700)):
        tab.set(n=n)
        tab.idle()
        assert (tab.state["n"], text.html) == (expected, str(expected))
    assert "Too strong." in tab.browser.notice["text"]


def picky_flow(tab):
    def study(n, estimators):
        if n == 13 or "tyler" in estimators:
            raise InputError("Too much.")
        return str(n)

    def source(state):
        if state["n"] == 14:
            raise InputError("No call.")
        return call(study, state["n"], state.estimators)

    flow = Dataflow(tab, "test")
    flow.instant("value", source)
    return flow, flow.text(str, "value")


@pytest.mark.parametrize("change", [{"estimators": ["tyler"]}, {"n": 14}])
def test_a_failing_option_or_source_is_undone_too(tab, change):
    flow, text = picky_flow(tab)
    flow.set_visible(True)
    tab.idle()
    tab.set(**change)
    tab.run_until(lambda: tab.browser.notice)
    tab.idle()
    assert (tab.state, text.html) == (State(), "1024")


def test_settings_that_fail_on_arrival_are_kept_and_no_older_numbers_stay(tab):
    flow, text = picky_flow(tab)
    flow.set_visible(True)
    tab.idle()
    flow.set_visible(False)
    tab.set(n=13, angle=10)
    flow.set_visible(True)
    tab.idle()
    assert (tab.state["n"], tab.state["angle"]) == (13, 10)
    assert "Nothing to show" in text.html
    tab.set(n=600)
    tab.idle()
    assert text.html == "600"


def fail(*args):
    raise ZeroDivisionError("Broken.")


def test_a_failing_watcher_is_told_and_the_figures_still_follow(tab):
    tab.watch(fail)
    flow, text = picky_flow(tab)
    flow.set_visible(True)
    tab.set(n=600)
    tab.idle()
    assert text.html == "600"
    assert "Broken." in tab.browser.notice["text"]


def test_what_cannot_be_drawn_is_cleared_and_the_rest_is_drawn(tab):
    flow, first = picky_flow(tab)
    second = flow.text(str, "value")
    flow.set_visible(True)
    tab.idle()
    first.param.watch(lambda event: event.new == "600" and fail(), "html")
    tab.set(n=600)
    tab.idle()
    assert (first.html, second.html) == ("This could not be drawn.", "600")
    assert "Broken." in tab.browser.notice["text"]


def test_a_page_that_fails_to_build_says_so_and_is_tried_again(tab):
    attempts = iter([fail, lambda session: View("built", lambda visible: None, str)])
    other = View("other", lambda visible: None, str)
    builders = {"explore": lambda session: next(attempts)(session), "learn": lambda session: other}
    pages = switcher(tab, "page", builders)
    pages.set_visible(True)
    tab.set(n=600)
    slot = pages.layout.items[0]
    assert "Broken." in slot.items[0].html
    assert "Broken." in tab.browser.notice["text"]
    with pytest.raises(InputError, match="no script"):
        pages.script()
    tab.set(page="learn")
    tab.set(page="explore")
    assert slot.items[0].object == "built"


def test_a_tab_holds_one_thread_at_a_time_and_others_are_not_held_up(tab):
    release, shown, other = Event(), [], Tab()
    for _ in range(8):
        LatestJob(tab).run(release.wait, shown.append)
    LatestJob(other).run(lambda: "other", shown.append)
    other.run_until(lambda: shown)
    release.set()
    tab.run_until(lambda: len(shown) == 9)
    assert shown[0] == "other"


def endless(started, ended):
    def study(n, progress):
        started.set()
        try:
            while True:
                progress(Progress(2, 10, lambda: f"trials at {n}"))
                ended.wait(0.01)
        finally:
            if n == 1024:
                ended.set()

    return study


def simulating(tab):
    started, ended = Event(), Event()
    flow, study = Dataflow(tab, "test"), endless(started, ended)
    flow.simulated("runs", lambda state: call(study, state["n"]))
    text = flow.text(str, "runs")
    flow.set_visible(True)
    assert started.wait(60)
    return flow, text, ended


def test_trials_of_older_settings_are_never_shown(tab):
    flow, text, ended = simulating(tab)
    tab.run_until(lambda: text.html == "trials at 1024" and not tab.browser.busy)
    flow.simulations.runs["runs"].result = "more trials at 1024"
    flow.refresh()  # Their drawing is now under way.
    seen = []
    text.param.watch(lambda event: seen.append(event.new), "html")
    tab.set(n=600)
    tab.run_until(lambda: text.html == "trials at 600")
    assert "more trials at 1024" not in seen
    assert ended.wait(60)


@pytest.mark.parametrize("how", ["cancel", "hide", "close"])
def test_a_simulation_stops_when_no_one_is_waiting_for_it(tab, how):
    flow, _, ended = simulating(tab)
    stop = {"cancel": flow.simulations.cancel, "close": tab.close}
    stop.get(how, lambda: flow.set_visible(False))()
    assert ended.wait(60)


def test_a_closed_tab_starts_no_work(tab):
    tab.close()
    LatestJob(tab).run(lambda: 1, print)
    with pytest.raises(Empty):
        tab.posted.get(timeout=0.2)
