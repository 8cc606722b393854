import os
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np
import pytest
from support.methods import own_methods

from clutterscope.core import InputError
from clutterscope.core.estimators.registry import BUILT_IN, ESTIMATORS, lookup
from clutterscope.dashboard.runtime.session import Session
from clutterscope.dashboard.runtime.workers import Worker
from clutterscope.dashboard.state.screen import State


@pytest.fixture
def tab():
    session = Session(lambda callback: callback(), State())
    yield session
    session.close()


def test_a_kept_value_is_made_once_in_another_process_and_goes_with_its_owner(tab):
    def held():
        from clutterscope.dashboard.runtime.workers import _slots

        return len(_slots)

    worker = Worker.of(tab)
    assert worker.run(os.getpid) != os.getpid()
    kept = worker.keep(np.sum, worker.keep(lambda: np.random.default_rng().random(3)))
    assert kept.run(float) == kept.run(float)
    before = worker.run(held)
    del kept
    assert worker.run(held) == before - 2
    last = worker.keep(list)
    last.run(len)
    tab.close()
    assert worker.run(held) == 0


def test_two_open_tabs_do_not_share_a_worker(tab):
    other = Session(lambda callback: callback(), State())
    assert Worker.of(tab) is Worker.of(tab) is not Worker.of(other)
    other.close()


def test_a_long_job_holds_up_no_other_and_stops_when_its_progress_raises(tab):
    def count(steps, progress):
        for step in range(10**6):
            steps.append(step)
            progress(step, 10**6)
            time.sleep(0.001)

    def watch(done, total):
        if done:
            begun.set()
        if enough.is_set():
            raise KeyError

    steps, begun, enough = Worker.of(tab).keep(list), Event(), Event()
    with ThreadPoolExecutor() as threads:
        long = threads.submit(steps.run, count, progress=watch)
        assert begun.wait(60) and steps.run(len) > 0
        enough.set()
        assert isinstance(long.exception(60), KeyError)
    counts = [(time.sleep(0.2), steps.run(len))[1] for _ in range(3)]
    assert counts[1] == counts[2]


def test_errors_and_users_methods_cross_over(tab):
    with pytest.raises(InputError, match="Did you mean"):
        Worker.of(tab).run(lookup, "shrinkge")
    with own_methods():
        own = next(name for name in ESTIMATORS if name not in BUILT_IN)
        assert Worker.of(tab).run(lambda: lookup(own).label) == lookup(own).label


def test_a_worker_that_ends_is_explained_and_makes_its_values_anew(tab):
    kept = Worker.of(tab).keep(abs, -3)
    assert kept.run(int) == 3
    with pytest.raises(InputError, match="has ended"):
        kept.worker.run(os._exit, 1)
    assert kept.run(int) == 3
