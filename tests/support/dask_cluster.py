"""A real Dask scheduler and its workers, on loopback only."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.02)


@contextmanager
def dask_cluster(folder, workers):
    """Gives the scheduler's ``address``, and the ``scheduler`` and ``workers`` as processes."""
    from distributed import Client

    with ExitStack() as stack:

        def start(*words):
            # Dask serves its health pages even with no dashboard, by default on every interface.
            local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
            command = [sys.executable, "-m", "dask", *map(str, words), *local]
            process = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        file = folder / "scheduler.json"
        scheduler = start("scheduler", "--port", 0, "--scheduler-file", file)
        options = "--scheduler-file", file, "--nthreads", 1, "--no-nanny"
        started = [start("worker", *options, "--local-directory", folder) for _ in range(workers)]
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(workers, timeout=120)
        yield SimpleNamespace(address=address, scheduler=scheduler, workers=started)
