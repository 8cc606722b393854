"""Print every benchmark's ratio beside its targets. The status is 1 if a must was missed.

A topic is any module here with a function ``measure()``. It returns a list of ``Ratio``, or one
dictionary with a ``ratio`` that is held against the module's ``MUST`` and ``AIM``.
"""

import argparse
import os
import platform
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType

from clutterscope.core.studies.labels import versions

from .ratio import Ratio


def topics() -> list[str]:
    files = sorted(Path(__file__).parent.glob("[a-z]*.py"))
    return [file.stem for file in files if "\ndef measure(" in file.read_text(encoding="utf-8")]


def ratios(topic: ModuleType) -> list[Ratio]:
    measured = topic.measure()
    if not isinstance(measured, dict):
        return list(measured)
    work = (topic.__doc__ or "").splitlines()[0].replace("``", "").rstrip(".")
    value = measured.pop("ratio")
    detail = ", ".join(
        f"{key.replace('_', ' ')} {entry if isinstance(entry, str) else f'{entry:.4g}'}"
        for key, entry in measured.items()
    )
    return [
        Ratio(work, value, topic.MUST, getattr(topic, "AIM", None), "peak_mb" in measured, detail)
    ]


def main() -> int:
    known = topics()
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("topics", nargs="*", help=f"of {', '.join(known)} (default: all)")
    chosen = parser.parse_args().topics or known
    for name in set(chosen) - set(known):
        parser.error(f"no topic {name!r}; choose from {', '.join(known)}")
    print(f"{versions()}; Python {platform.python_version()}; {os.cpu_count()} cores\n")
    print(f"{'ratio':>8} {'must':>8} {'aim':>8}  {'':8} work")
    missed = False
    for name in chosen:
        for ratio in ratios(import_module(f".{name}", __package__)):
            sign = "<=" if ratio.at_most else ">="
            must, aim = ("" if x is None else f"{sign} {x:g}" for x in (ratio.must, ratio.aim))
            print(f"{ratio.value:7.2f}x {must:>8} {aim:>8}  {ratio.verdict:8} {ratio.work}")
            print(f"{'':37}{ratio.detail}", flush=True)
            missed |= not ratio.reaches(ratio.must)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
