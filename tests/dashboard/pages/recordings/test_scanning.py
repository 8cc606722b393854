from dataclasses import replace
from queue import Queue

import pytest
from recording_files import cluttered

from clutterscope.core.studies.recorded.recording import Recording
from clutterscope.dashboard.pages.recordings.held import Held
from clutterscope.dashboard.pages.recordings.scanning import COMPARISON, SCAN, SEARCH, Scanning
from clutterscope.dashboard.pages.recordings.settings import Settings
from clutterscope.dashboard.runtime.session import Session
from clutterscope.dashboard.runtime.workers import Worker
from clutterscope.dashboard.state.screen import State

JOBS = (SEARCH, SCAN, COMPARISON)


class Page:
    """As the Recordings page does, it follows its settings again at every piece of news."""

    def __init__(self):
        self.posted, self.settings = Queue(), Settings.of(State())
        self.session = Session(self.posted.put, State())
        self.scanning = Scanning(self.session, self.change)
        self.open(cluttered())

    def open(self, cube):
        self.recording = Held.of(Worker.of(self.session).keep(Recording.of, cube))
        self.change()

    def change(self, **changes):
        self.settings = replace(self.settings, **changes)
        self.scanning.follow(self.recording, self.settings)

    def press(self):
        self.scanning.bar.on_message({"name": "run", "text": "", "final": True, "serial": 1})
        self.posted.get(timeout=60)()

    def finish(self):
        while self.scanning.running:
            self.posted.get(timeout=60)()
        return [self.scanning.current(job) for job in JOBS]

    @property
    def status(self):
        return self.scanning.bar.controls[0]["label"]


@pytest.fixture
def page():
    made = Page()
    yield made
    made.session.close()


def test_a_change_repeats_only_its_own_job_whose_last_result_stays_up_meanwhile(page):
    assert page.status == SEARCH
    before = page.finish()
    page.change(pfa=0.01)
    assert page.status == SCAN and page.scanning.current(SCAN) is None
    assert page.scanning.shown(SCAN).result is before[1]
    assert [a is b for a, b in zip(before, page.finish(), strict=True)] == [True, False, True]
    page.open(2 * cluttered())
    assert all(page.scanning.shown(job).result is None for job in JOBS)


@pytest.mark.parametrize("resume", [Page.press, lambda page: page.change(pfa=0.01)])
def test_what_was_cancelled_stays_so_until_the_button_or_a_change(page, resume):
    page.scanning.cancel()
    page.change()
    assert (page.status, page.scanning.shown(SCAN).why) == ("Stopped", "Stopped.")
    resume(page)
    assert all(result is not None for result in page.finish())
    assert page.status == "Done"


def test_the_quick_methods_are_shown_before_a_costly_one_starts(page):
    page.change(method="auto", estimators=("fml", "auto"))
    while page.scanning.first(COMPARISON) is None:
        assert not any(run.stream for run in page.scanning.runs.values() if run.call.costly)
        page.posted.get(timeout=60)()
    assert page.scanning.shown(SEARCH).result.method == "shrinkage"
    assert page.scanning.shown(SCAN).result.estimator.values.tolist() == ["shrinkage", "fml"]
    assert page.scanning.current(SEARCH) is None and page.session.browser.awaited
    found, scanned, _ = page.finish()
    assert found.method == "auto" and scanned.estimator.values.tolist() == ["auto", "fml"]
    assert page.scanning.shown(SEARCH).result is found and not page.session.browser.awaited
