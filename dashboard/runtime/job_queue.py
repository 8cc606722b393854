"""The threads that all browser tabs share, of which each tab may hold one at a time."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Lock

_THREADS = ThreadPoolExecutor(4, thread_name_prefix="clutterscope")


class JobQueue:
    """Runs jobs in order. Each goes to the back of the shared queue, so that others get a turn."""

    def __init__(self) -> None:
        self._jobs: deque[Callable[[], None]] = deque()
        self._lock = Lock()

    def submit(self, job: Callable[[], None]) -> None:
        with self._lock:
            self._jobs.append(job)
            if len(self._jobs) == 1:
                _THREADS.submit(self._run_first)

    def _run_first(self) -> None:
        try:
            self._jobs[0]()
        finally:
            with self._lock:
                self._jobs.popleft()
                if self._jobs:
                    _THREADS.submit(self._run_first)
