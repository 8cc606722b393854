"""Every check on one radar, and the count over many."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np
from scipy import stats
from threadpoolctl import threadpool_limits

from clutterscope.core import Scenario
from clutterscope.dashboard.state import link
from clutterscope.dashboard.state.screen import State

from . import arrays, auto, brief, captures, margins, methods, samples, search, simulations, sites
from .auto import SINGLE
from .checks import Check
from .truth import Radar

# A rate over all radars is a fault once chance explains it less often than this.
_UNLIKELY = 1e-3
# An interval that holds the truth this much less often than it says still holds it "about" so.
_ABOUT = 1.5


def _of_the_target(radar: Radar) -> Iterator[Check]:
    """The Brief's two methods are those that a user acts on, and a third takes turns."""
    found = brief.findings(radar.s)
    yield from brief.checks(radar, found)
    yield from margins.checks(radar, found)
    third = str(radar.rng.choice(brief.usable(radar.s, SINGLE)))
    yield from simulations.checks(radar, list(dict.fromkeys([third, found.baseline])))


def _of_samples(radar: Radar) -> Iterator[Check]:
    names = list(SINGLE)
    yield from samples.never_worse(radar, names)
    yield from samples.plan(radar, str(radar.rng.choice([*names, *["shrinkage-stationary"] * 11])))


def _of_methods(radar: Radar) -> Iterator[Check]:
    measured = [*methods.OWN, "shrinkage-stationary", "staggered", "jdl"]
    yield from methods.false_alarms(radar, str(radar.rng.choice(measured)))
    for check in (methods.loading, methods.notch, methods.gaps):
        yield from check(radar)


PARTS: dict[str, Callable[[Radar], Iterable[Check]]] = {
    "target": _of_the_target,
    "samples": _of_samples,
    "methods": _of_methods,
    "auto": auto.checks,
    "search": lambda radar: search.checks(radar.s),
    "captures": lambda radar: [*captures.checks(radar.rng), *arrays.checks(radar.s.seed)],
    "sites": lambda radar: sites.checks(radar.s),
}


def audit(s: Scenario, parts: Iterable[str] = tuple(PARTS)) -> list[Check]:
    found: list[Check] = []
    methods.register_own()  # First, so that every part picks among the same methods in any run.
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        for part in parts:
            try:
                found += PARTS[part](Radar(s))
            except Exception as error:
                found.append(Check("it runs", False, f"{part}: {type(error).__name__}: {error}"))
    return found


def wrong(checks: Iterable[Check]) -> list[Check]:
    return [check for check in checks if not (check.holds or check.warned or check.chance)]


def link_to(s: Scenario) -> str:
    return f"http://localhost:5006/?{link.encode(State().changed(scenario=s))}"


def tally(checks: Iterable[Check]) -> tuple[list[str], int]:
    """A line for each claim, and the number of faults."""
    by_claim: dict[str, list[Check]] = defaultdict(list)
    for check in checks:
        by_claim[check.claim].append(check)
    lines, faults = [f"{'Claim':46}{'Checked':>8}{'Warned':>8}{'Wrong':>7}"], 0
    for claim, group in sorted(by_claim.items()):
        warned = sum(check.warned and not check.holds for check in group)
        missed = sum(not (check.holds or check.warned) for check in group)
        line = f"{claim:46}{len(group):8}{warned:8}"
        if excesses := [check.excess_db for check in group if check.excess_db is not None]:
            behind = np.mean(excesses) > 0
            fault = missed + int(behind)
            line += f"{fault:7}   {np.mean(excesses):+.2f} dB on average"
        elif chance := np.mean([check.chance for check in group]):
            law = partial(stats.binom.sf, n=len(group), p=min(_ABOUT * chance, 1))
            fault = int(law(missed - 1) < _UNLIKELY)
            line += f"{fault:7}   holds in {1 - missed / len(group):.0%}, for {1 - chance:.0%}"
        else:
            fault, line = missed, f"{line}{missed:7}"
        lines.append(line)
        faults += fault
    return lines, faults
