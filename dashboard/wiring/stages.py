"""Quick methods first: a screen's calls without the costly methods, and then with them."""

from collections.abc import Mapping
from dataclasses import replace

from ...core.estimators.registry import ESTIMATORS
from ..figures.common.style import estimator_label
from ..runtime.calls import Call

_QUICK = "quick "


def stand_in(name: str) -> str:
    """The name under which a call runs without its costly methods."""
    return _QUICK + name


def own_name(name: str) -> str:
    return name.removeprefix(_QUICK)


def in_stages(quick: Mapping[str, Call], full: Mapping[str, Call]) -> dict[str, Call]:
    """The quick calls, and after them each full one that differs, marked as ``costly``."""
    first = {name if full.get(name) == c else stand_in(name): c for name, c in quick.items()}
    return first | {name: replace(c, costly=True) for name, c in full.items() if name not in first}


def following(quick: Mapping[str, Call], full: Mapping[str, Call]) -> set[str]:
    """The sources whose results change with the costly methods, by their call or their inputs."""
    changed: set[str] = set()
    for name, each in full.items():
        if each != quick.get(name) or changed.intersection(each.needs):
            changed.add(name)
    return changed


def still_computing() -> str:
    labels = [estimator_label(name) for name, entry in ESTIMATORS.items() if entry.costly]
    return f"{' or '.join(labels)} is still computing"
