"""What the simulating commands share: the scenario, the number of trials, and their bar."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tqdm import tqdm

from ...core.errors import unknown_name
from ...core.scene.fields import PRESETS, SITE_PRESETS
from ...core.scene.scenario import Scenario


def read_scenario(name: str) -> Scenario:
    """A preset by its name, or else a scenario file."""
    if name in PRESETS or (name in SITE_PRESETS and not Path(name).exists()):
        return Scenario.preset(name)
    if Path(name).stem == name and not Path(name).exists():
        raise unknown_name("preset or file", name, PRESETS)
    return Scenario.load(name)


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
