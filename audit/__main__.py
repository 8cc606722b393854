"""Hold what the product says about random radars against plain NumPy."""

import argparse
import secrets
import sys
from functools import partial

import loky

from clutterscope.core import Scenario

from .radars import random_radar
from .run import PARTS, audit, link_to, tally, wrong


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m audit", description=__doc__)
    add = parser.add_argument
    add("files", nargs="*", help="scenario files to audit, in place of random radars")
    add("--seed", type=int, default=secrets.randbelow(10**6), help="default: a fresh one")
    add("--count", type=int, default=200, help="radars (default: %(default)s)")
    add("--only", type=int, nargs="+", metavar="K", help="just the radars of these numbers")
    add("--part", choices=PARTS, action="append", help="default: all")
    add("--workers", type=int, default=loky.cpu_count())
    args = parser.parse_args()
    radars = {name: Scenario.load(name) for name in args.files} or {
        f"Radar {k} of seed {args.seed}": random_radar(args.seed, k)
        for k in args.only or range(args.count)
    }
    every, failing = [], 0
    with loky.ProcessPoolExecutor(args.workers) as pool:
        results = pool.map(partial(audit, parts=args.part or list(PARTS)), radars.values())
        for (name, s), checks in zip(radars.items(), results, strict=True):
            every += checks
            if faults := wrong(checks):
                failing += 1
                details = (f"    {check.claim}: {check.detail}" for check in faults)
                print(f"{name}: {link_to(s)}", *details, sep="\n", flush=True)
    lines, count = tally(every)
    print(*lines, sep="\n")
    source = "" if args.files else f" of seed {args.seed}"
    print(f"{count} faults without a warning, on {failing} of {len(radars)} radars{source}.")
    return int(count > 0)


if __name__ == "__main__":
    sys.exit(main())
