"""Print every benchmark's ratio beside its targets. The status is 1 if a must was missed.

A topic is any module here with a function ``measure()``. It returns a list of ``Ratio``.
With --write, a topic renews its rows in docs/performance.md. If it has none, name it to add them.
"""

import argparse
import os
import platform
import sys
from importlib import import_module
from pathlib import Path

from clutterscope.core.results.datasets import versions

from .page_tables import topics_in, write_rows


def topics() -> list[str]:
    files = sorted(Path(__file__).parent.glob("[a-z]*.py"))
    return [file.stem for file in files if "\ndef measure(" in file.read_text(encoding="utf-8")]


def main() -> int:
    known = topics()
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("topics", nargs="*", help=f"of {', '.join(known)} (default: all)")
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    args = parser.parse_args()
    chosen = args.topics or known
    for name in set(chosen) - set(known):
        parser.error(f"no topic {name!r}; choose from {', '.join(known)}")
    print(f"{versions()}; Python {platform.python_version()}; {os.cpu_count()} cores\n")
    print(f"{'ratio':>8} {'must':>8} {'aim':>8}  {'':8} work")
    missed = False
    for name in chosen:
        ratios = import_module(f".{name}", __package__).measure()
        if args.write and name in (args.topics or topics_in("performance.md")):
            write_rows("performance.md", name, [ratio.row for ratio in ratios if ratio.in_manual])
        for ratio in ratios:
            sign = "<=" if ratio.at_most else ">="
            must, aim = ("" if x is None else f"{sign} {x:g}" for x in (ratio.must, ratio.aim))
            print(f"{ratio.value:7.2f}x {must:>8} {aim:>8}  {ratio.verdict:8} {ratio.work}")
            print(f"{'':37}{ratio.detail}", flush=True)
            missed |= not ratio.reaches(ratio.must)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
