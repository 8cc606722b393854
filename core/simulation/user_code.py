"""Carry the methods that a user has registered to whichever process runs a trial."""

import sys
import sysconfig
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from threading import Lock
from typing import Any, Generic, NoReturn, TypeVar
from uuid import uuid4

import cloudpickle

from ..errors import InputError
from ..estimators.registry import BUILT_IN, ESTIMATORS, Estimator

Result = TypeVar("Result")

_THIS_PROCESS = uuid4()
# cloudpickle's list of modules to send by value is process-wide.
_PICKLING = Lock()
_installed: dict[str, tuple[bytes, Estimator]] = {}


def with_user_methods(job: Callable[[int], Result]) -> Callable[[int], Result]:
    own = {name: entry for name, entry in ESTIMATORS.items() if name not in BUILT_IN}
    return _Carrier(job, own) if own else job


class _Carrier(Generic[Result]):
    """Only a job that leaves this process pays for packing the methods."""

    def __init__(self, job: Callable[[int], Result], methods: dict[str, Estimator]) -> None:
        self._job, self._methods, self._home = job, methods, _THIS_PROCESS
        self._packed: dict[str, tuple[Estimator, bytes]] = {}

    def __getstate__(self) -> dict[str, Any]:
        if not self._packed:
            self._packed = {name: _pack(name, entry) for name, entry in self._methods.items()}
        return vars(self) | {"_methods": {}}

    def __call__(self, trial: int) -> Result:
        if self._home != _THIS_PROCESS:
            for name, (entry, code) in self._packed.items():
                if name not in _installed or _installed[name][0] != code:
                    _installed[name] = code, replace(entry, function=_unpack(name, code))
                ESTIMATORS[name] = _installed[name][1]
        return self._job(trial)


def _pack(name: str, entry: Estimator) -> tuple[Estimator, bytes]:
    """A method that cannot travel fails when it is used, and not a study that does without it."""
    function = getattr(entry.function, "function", entry.function)
    module = sys.modules.get(getattr(getattr(function, "func", function), "__module__", ""))
    with _PICKLING, ExitStack() as stack:
        if module and _is_users_own(module):
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            code = cloudpickle.dumps(entry.function)
        except Exception as error:
            code = cloudpickle.dumps(partial(_refuse, name, str(error)))
    return replace(entry, function=partial(_refuse, name, "")), code


def _is_users_own(module: Any) -> bool:
    """An installed package is expected on the workers too; a script beside the user is not."""
    if module.__name__ in cloudpickle.list_registry_pickle_by_value():
        return False
    file = getattr(module, "__file__", None)
    homes = (sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
    return bool(file) and not any(Path(str(file)).is_relative_to(home) for home in homes)


def _unpack(name: str, code: bytes) -> Callable[..., Any]:
    try:
        return cloudpickle.loads(code)
    except Exception as error:
        return partial(_refuse, name, str(error))


def _refuse(name: str, cause: str, *_: Any) -> NoReturn:
    raise InputError(
        f"{name} cannot be sent to a worker process: {cause}. Install what it imports on the "
        "workers, or stay in one process with workers=1."
    )
