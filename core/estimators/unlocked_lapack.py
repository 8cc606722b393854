"""The slow LAPACK routines, called so that other Python threads keep running meanwhile.

``scipy.linalg.lapack`` holds the interpreter lock, which at p = 2048 would freeze a whole server
for seconds. ctypes releases it, and SciPy publishes the same routines' addresses for Cython.
"""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import LowLevelCallable
from scipy.linalg import LinAlgError, cython_lapack

_capsule_pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


@cache
def _routine(name: str) -> Callable[..., None]:
    published = LowLevelCallable.from_cython(cython_lapack, name)
    signature = published.signature
    if not signature.endswith(", int *)"):
        raise ImportError("Clutterscope needs a SciPy whose LAPACK takes 32-bit integers.")
    prototype = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * (signature.count(",") + 1))
    return prototype(_capsule_pointer(published.function, signature.encode()))


def call(name: str, *arguments: str | int | np.ndarray) -> None:
    """Run a routine on LAPACK's own arguments, less the final ``info``. Arrays change in place."""
    info = ctypes.c_int()
    _routine(name)(*map(_address, arguments), ctypes.byref(info))
    if info.value:
        raise LinAlgError(f"LAPACK's {name} failed with code {info.value}.")


def _address(argument: str | int | np.ndarray) -> Any:
    if isinstance(argument, str):
        return argument.encode()
    if not isinstance(argument, np.ndarray):
        return ctypes.byref(ctypes.c_int(argument))
    if not (argument.flags.f_contiguous and argument.dtype in (float, complex)):
        raise TypeError("LAPACK needs arrays of double precision in Fortran order.")
    return argument.ctypes.data
