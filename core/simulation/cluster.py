"""A connection to a Dask cluster, with a clear error where there is none to be had."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from typing import Any

from ..errors import InputError

_CONNECT_SECONDS = 3
_WORKER_SECONDS = 10
_POLL_SECONDS = 2
_log = logging.getLogger(__name__)


class _Task:
    """A task on the cluster. Dask itself would wait for ever once the last worker has left."""

    def __init__(self, client: Any, address: str, *call: Any) -> None:
        self._client, self._address = client, address
        self._future = client.submit(*call, pure=False)

    def cancel(self) -> None:
        self._future.cancel()

    def result(self) -> Any:
        while True:
            try:
                return self._future.result(timeout=_POLL_SECONDS)
            except TimeoutError:
                if self._future.status == "error":
                    raise
            if not self._client.nthreads():
                self._wait_for_a_worker()

    def _wait_for_a_worker(self) -> None:
        seconds, address = 2 * _WORKER_SECONDS, self._address
        _log.warning("The last worker has left %s. Waiting %g s for another.", address, seconds)
        try:
            self._client.wait_for_workers(1, timeout=seconds)
        except TimeoutError:
            raise InputError(
                f"The last worker has left the scheduler at {address}, which has no workers now. "
                f"Start one with 'dask worker {address}', and run again."
            ) from None


@contextmanager
def cluster(address: str) -> Iterator[tuple[Callable[..., Any], int]]:
    """Gives a ``submit`` function, and the number of tasks that the cluster runs at once."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. Install the extra with: pip install ".[cluster]"'
        ) from None
    if not isinstance(address, str) or not address.strip():
        raise InputError("scheduler must be an address such as tcp://127.0.0.1:8786.")
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError):
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one with 'dask scheduler', "
            "or leave the scheduler out to use this machine."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {address} has no workers. "
                f"Start one with 'dask worker {address}'."
            ) from None
        try:
            yield partial(_Task, client, address), max(sum(client.nthreads().values()), 1)
        except (KilledWorker, ImportError):
            raise InputError(
                f"The workers at {address} cannot run the trials. Check that each has this "
                "version of Clutterscope installed, and enough memory."
            ) from None
        except (CancelledError, OSError):
            raise InputError(
                f"The scheduler at {address} stopped answering. Restart it, and run again."
            ) from None
