"""Processes that hold the tabs' recordings and work on them.

A thread of the server would do the work as fast, but it holds the interpreter's lock, for which
every other tab's slider then waits. A worker runs each request in a thread of its own, so a long
one holds up no other, and a file that ends a worker does not end the server.
"""

import os
import pickle
import signal
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count
from queue import Empty, SimpleQueue
from threading import Event, Lock, Thread
from time import monotonic
from typing import Any
from weakref import WeakSet, finalize

import cloudpickle
import loky.backend

from ...core.errors import InputError
from ...core.simulation.pool import ONE_BLAS_THREAD, core_count
from ...core.simulation.user_code import with_user_methods
from .session import Session

# Up to so many tabs have a worker each, or one for each core if that is more. Further tabs share.
_UNSHARED_TABS = 4
_REPORT_SECONDS = 0.1
_ENDED = (
    "The process that worked on this recording has ended, as it does when memory runs out. "
    "Read a part of the file, or try again."
)
_numbers = count()

OnCount = Callable[[int, int], None]


class Worker:
    """One process, which starts at its first use, and again if it has ended."""

    def __init__(self) -> None:
        self.tabs: WeakSet[Session] = WeakSet()
        self._line: _Line | None = None
        self._lock = Lock()

    @classmethod
    def of(cls, session: Session) -> "Worker":
        """The tab's own: at first, the one that has the fewest open tabs."""
        with _CHOOSING:
            own = next((worker for worker in _WORKERS if session in worker.tabs), None)
            if own is None:
                own = min(_WORKERS, key=lambda worker: len(worker.tabs))
                own.tabs.add(session)
                session.on_close(partial(own.leave, session))
        return own

    def leave(self, session: Session) -> None:
        """With its last tab all that it holds goes, without waiting for the garbage collector."""
        with _CHOOSING:
            self.tabs.discard(session)
            if self._line and not self.tabs:
                self._line.outbox.put(("clear", 0, b""))

    def keep(self, function: Callable[..., Any], *args: Any, **keywords: Any) -> "Kept":
        return Kept(self, function, args, keywords)

    def run(
        self,
        function: Callable[..., Any],
        *args: Any,
        progress: OnCount | None = None,
        **keywords: Any,
    ) -> Any:
        """Call it there and wait, so never on the event loop. Each ``Kept`` among ``args`` arrives
        as its value. Raising from ``progress`` stops the function at its own next report."""
        job = with_user_methods(partial(_call, function, args, keywords))
        request = cloudpickle.dumps((job, progress is not None))
        with self._lock:
            line = self._line = self._line if self._line and self._line.is_open else _Line()
        return line.ask(request, progress)

    def forget(self, key: int) -> None:
        if self._line:
            self._line.outbox.put(("forget", key, b""))


_WORKERS = [Worker() for _ in range(max(_UNSHARED_TABS, core_count()))]
_CHOOSING = Lock()


class Kept:
    """A function's result, which the worker makes when it is first needed, and holds for as long
    as this lives. It travels as its recipe, so a worker that had to start again makes it anew."""

    def __init__(self, worker: Worker, *recipe: Any) -> None:
        self.worker, self._key, self._recipe = worker, next(_numbers), recipe
        finalize(self, worker.forget, self._key)

    def run(self, function: Callable[..., Any], *args: Any, **keywords: Any) -> Any:
        """``function(value, ...)`` in the worker."""
        return self.worker.run(function, self, *args, **keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        return _slot, (self._key, self._recipe)


class _Line:
    """The server's end of a running worker. A thread sends, so a finalizer can too."""

    def __init__(self) -> None:
        self.is_open, self.outbox = True, SimpleQueue[Any]()
        self._inboxes: dict[int, SimpleQueue[Any]] = {}
        context = loky.backend.get_context("loky")
        (requests, sending), (answers, answering) = context.Pipe(False), context.Pipe(False)
        process = context.Process(
            target=_serve, args=(requests, answering), daemon=True, env=ONE_BLAS_THREAD
        )
        process.start()
        requests.close()
        answering.close()
        Thread(target=self._send, args=(sending,), daemon=True).start()
        Thread(target=self._receive, args=(answers, process), daemon=True).start()

    def ask(self, request: bytes, progress: OnCount | None) -> Any:
        number, counted = next(_numbers), (0, 1)
        inbox = self._inboxes[number] = SimpleQueue()
        self.outbox.put(("run", number, request))
        try:
            while self.is_open or not inbox.empty():
                with suppress(Empty):
                    kind, content = inbox.get(timeout=_REPORT_SECONDS)
                    if kind == "result":
                        return pickle.loads(content)
                    if kind == "error":
                        raise pickle.loads(content)
                    counted = content
                if progress:
                    progress(*counted)
            raise InputError(_ENDED)
        finally:
            del self._inboxes[number]
            self.outbox.put(("stop", number, b""))

    def _send(self, connection: Any) -> None:
        with suppress(OSError), connection:
            for message in iter(self.outbox.get, None):
                connection.send(message)

    def _receive(self, connection: Any, process: Any) -> None:
        with suppress(EOFError, OSError), connection:
            while True:
                number, *answer = connection.recv()
                if inbox := self._inboxes.get(number):
                    inbox.put(answer)
        self.is_open = False
        self.outbox.put(None)
        process.join()


# All that follows runs in the worker.


class _Slot:
    def __init__(self, recipe: tuple[Any, ...]) -> None:
        self._recipe, self._lock, self._made = recipe, Lock(), list[Any]()

    def value(self) -> Any:
        with self._lock:
            if not self._made:
                self._made.append(_call(*self._recipe))
            return self._made[0]


_slots: dict[int, _Slot] = {}


def _slot(key: int, recipe: tuple[Any, ...]) -> _Slot:
    return _slots.setdefault(key, _Slot(recipe))


def _call(function: Any, args: Any, keywords: dict[str, Any], progress: Any = None) -> Any:
    values = [arg.value() if isinstance(arg, _Slot) else arg for arg in args]
    return function(*values, **keywords, **({"progress": progress} if progress else {}))


class _Stopped(Exception):
    pass


def _serve(requests: Any, answers: Any) -> None:
    """Until the server closes the line, which it does by ending. Ctrl-C is left to the server."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    stops: dict[int, Event] = {}
    sending = Lock()

    def send(*message: Any) -> None:
        with sending, suppress(OSError):
            answers.send(message)

    with suppress(EOFError, OSError):
        while True:
            kind, number, request = requests.recv()
            if kind == "forget":
                _slots.pop(number, None)
            elif kind == "clear":
                _slots.clear()
            elif kind == "stop":
                stops.pop(number).set()
            else:
                stops[number] = Event()
                _begin(request, partial(send, number), stops[number])
    os._exit(0)


def _begin(request: bytes, send: Callable[..., None], stop: Event) -> None:
    """It is unpacked here, in order, so that nothing is forgotten before it was first named."""
    try:
        Thread(target=_answer, args=(*pickle.loads(request), send, stop), daemon=True).start()
    except Exception as error:
        send("error", _packed(error))


def _answer(job: Any, reports: bool, send: Callable[..., None], stop: Event) -> None:
    due = 0.0

    def progress(done: int, total: int) -> None:
        nonlocal due
        if stop.is_set():
            raise _Stopped
        if monotonic() >= due:
            due = monotonic() + _REPORT_SECONDS
            send("progress", (done, total))

    try:
        send("result", pickle.dumps(job(progress if reports else None)))
    except Exception as error:
        send("error", _packed(error))


def _packed(error: Exception) -> bytes:
    """With its traceback, for the server's log."""
    error.add_note("".join(traceback.format_exception(error)))
    try:
        pickle.loads(packed := pickle.dumps(error))
    except Exception:
        packed = pickle.dumps(RuntimeError(error.__notes__[-1]))
    return packed
