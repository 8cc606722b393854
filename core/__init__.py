"""Clutter covariance estimation on NumPy, SciPy and xarray. ``__all__`` has the public names.

Each is imported when first used, so that a command or a worker loads only what it runs.
"""

import ast as _ast
from importlib import import_module as _import_module
from importlib.util import find_spec as _find_spec


def _homes() -> dict[str, str]:
    """The module of each public name, from the imports in ``__init__.pyi``."""
    with open(f"{__path__[0]}/__init__.pyi", encoding="utf-8") as stub:
        imports = [node for node in _ast.parse(stub.read()).body if type(node) is _ast.ImportFrom]
    return {alias.name: f".{node.module}" for node in imports for alias in node.names}


_HOMES = _homes()
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name == "__version__":
        return _import_module("importlib.metadata").version("clutterscope")
    if name in _HOMES:
        # Unlike import_module, this finds a package of studies as well as a function.
        home = __import__(f"{__name__}{_HOMES[name]}", fromlist=[name])
        return globals().setdefault(name, getattr(home, name))
    if name.isidentifier() and not name.startswith("_") and _find_spec(f".{name}", __name__):
        return _import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, "__version__"})
