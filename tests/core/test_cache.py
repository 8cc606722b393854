from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from clutterscope.core import Scenario, explore
from clutterscope.core.cache import CACHE, ByteCache

MB = 2**20


def put(cache, key, size=MB):
    return cache.get(key, lambda: SimpleNamespace(nbytes=size))


def test_the_least_recently_used_value_goes_first():
    cache = ByteCache(int(2.5 * MB))
    a, b = put(cache, "a"), put(cache, "b")
    assert put(cache, "a") is a
    put(cache, "c")
    assert put(cache, "a") is a
    assert put(cache, "b") is not b


def test_a_value_beyond_the_budget_is_returned_and_evicts_nothing():
    cache = ByteCache(2 * MB)
    a = put(cache, "a")
    assert put(cache, "huge", 3 * MB).nbytes == 3 * MB
    assert put(cache, "a") is a


def test_values_that_grow_or_weigh_nothing_stay_within_the_budget():
    cache = ByteCache(2 * MB)
    put(cache, "grows", 1).nbytes = 5 * MB
    first = put(cache, 0, 0)
    assert cache.nbytes <= 2 * MB
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda key: put(cache, key, 0), range(1, 500)))
    assert put(cache, 0, 0) is not first


def test_a_failure_is_not_stored():
    cache = ByteCache(2 * MB)
    with pytest.raises(ZeroDivisionError):
        cache.get("a", lambda: 1 / 0)
    assert put(cache, "a").nbytes == MB


def test_many_draws_stay_within_the_budget(monkeypatch):
    monkeypatch.setattr(CACHE, "budget", 3 * MB)
    CACHE.clear()
    for seed in range(12):
        explore(Scenario.preset("textbook").replace(seed=seed))
    assert 2 * MB < CACHE.nbytes <= 3 * MB
