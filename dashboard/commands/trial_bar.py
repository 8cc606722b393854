"""What ``sweep`` and ``reproduce`` share: how many trials, on how many cores, and their bar."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from tqdm import tqdm


def add_trial_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--trials", type=int, default=1024, metavar="T", help="draws at each n (default: 1024)"
    )
    parser.add_argument("--workers", type=int, metavar="W", help="processes (default: all cores)")


@contextmanager
def trial_bar(total: int) -> Iterator[Callable[[int], None]]:
    """A callback for the count of finished trials. The bar starts from the first count it gets."""
    bar = None
    with ExitStack() as stack:

        def report(done: int) -> None:
            nonlocal bar
            if bar is None:
                interval = 0.1 if sys.stderr.isatty() else 10  # A log file needs few lines.
                bar = tqdm(total=total, initial=done, unit="trial", mininterval=interval)
                stack.enter_context(bar)
            bar.update(done - bar.n)

        yield report
