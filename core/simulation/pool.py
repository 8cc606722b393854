"""This machine's worker processes, shared by every thread that runs a study."""

import importlib.util
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from types import ModuleType
from typing import Any

import loky

_BLAS_VARIABLES = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
ONE_BLAS_THREAD = dict.fromkeys(_BLAS_VARIABLES, "1")
_IDLE_SECONDS = 300

# Not loky's reusable executor: that is one a thread, so each simulation would start new processes.
_pools: dict[int, loky.ProcessPoolExecutor] = {}
_lock = threading.Lock()


def core_count() -> int:
    # Windows cannot wait on more than 61 processes.
    return min(loky.cpu_count(), 60)


def is_started(workers: int) -> bool:
    return workers in _pools


def submit(workers: int, function: Callable[..., Any], *args: Any) -> Future[Any]:
    """Run on the pool of this size, which is started anew if one of its processes has died."""
    with _lock:
        try:
            return _pools[workers].submit(function, *args)
        except (KeyError, BrokenExecutor):
            _pools[workers] = loky.ProcessPoolExecutor(
                workers,
                timeout=_IDLE_SECONDS,
                initializer=become_worker,
                initargs=(os.getpid(),),
                env=ONE_BLAS_THREAD,
            )
            return _pools[workers].submit(function, *args)


def become_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, give way to interactive work, and end if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _import_when_used("xarray")
    if hasattr(os, "nice"):
        os.nice(10)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(0)

    # Windows never changes a process's parent id; there the idle timeout ends an orphan.
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _import_when_used(name: str) -> None:
    """Trials return plain arrays, and xarray is half of a worker's start.

    The studies defer their annotations, which would count as a use.
    """
    stand_in = ModuleType(name)
    stand_in.__spec__ = importlib.util.find_spec(name)

    def use(attribute: str) -> Any:
        if sys.modules.get(name) is stand_in:
            del sys.modules[name]
        return getattr(importlib.import_module(name), attribute)

    vars(stand_in)["__getattr__"] = use
    sys.modules.setdefault(name, stand_in)
