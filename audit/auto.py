"""``auto`` against the best single method, and the pulse errors that it measures."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from clutterscope import core
from clutterscope.core.estimators.registry import BUILT_IN

from .brief import usable
from .checks import Check
from .compare import mentions
from .truth import Radar

SINGLE = tuple(sorted(BUILT_IN - {"auto"}))
_DRAWS, _MORE_DRAWS = 8, 48


def checks(radar: Radar) -> Iterator[Check]:
    yield _against_the_best(radar)
    yield from _calibration(radar)
    if radar.s.n >= 16:
        yield _false_alarms(radar)


def _against_the_best(radar: Radar) -> Check:
    """The best is chosen with the truth in hand, on the same draws."""
    names = usable(radar.s, SINGLE)
    kept = radar.paired(["auto", *names], _DRAWS)
    best, mean = names[kept[1:].mean(axis=1).argmax()], kept.mean(axis=1)
    behind, error = 10 * np.log10(mean[1:].max() / mean[0]), 0.0
    if behind > 0.7:
        ours, theirs = radar.paired(["auto", best], _MORE_DRAWS)
        behind = 10 * np.log10(theirs.mean() / ours.mean())
        error = 4.343 * stats.sem(theirs / theirs.mean() - ours / ours.mean())
    holds = behind - 2 * error <= 1
    return Check(
        "auto is within 1 dB of the best",
        bool(holds),
        f"{behind:.1f} ± {2 * error:.1f} dB behind {best}",
        not holds
        and mentions(
            core.explore(radar.s, ["auto"]).attrs["notes"], "too few for Auto|Auto has no method"
        ),
        excess_db=float(behind),
    )


def _false_alarms(radar: Radar) -> Check:
    """A note that only doubts the rate does not spare the test."""
    s = radar.s.replace(pfa=1e-4)
    notes = core.monte_carlo(s, None, 16, ["auto"], detectors="amf", workers=1).attrs["notes"]
    if mentions(notes, "these fire .*amf on auto"):
        return Check("auto keeps its Pfa", False, notes, warned=True)
    true = Radar(s).as_set("auto", 24)[1]
    holds = true.value - 2 * true.error < 2 * s.pfa and true.value + 4 * true.error > s.pfa / 2
    detail = f"{true.value / s.pfa:.2g} times the nominal rate"
    return Check("auto keeps its Pfa", holds, detail, mentions(notes, "amf on auto"))


def _calibration(radar: Radar) -> Iterator[Check]:
    """The errors that it finds, put back on a perfect transmitter, give the radar's covariance."""
    s = radar.s.replace(jammers=())
    if s.pulses < 3:
        return
    actual, perfect = (
        each.covariance()[: s.pulses, : s.pulses] - s.noise_power * np.eye(s.pulses)
        for each in (s, s.replace(pulse_phase=0, pulse_gain_db=0))
    )
    steps = np.diagonal(actual, -1) / np.diagonal(perfect, -1)
    if np.abs(np.diagonal(perfect, -1)).min() < 1e-6 * perfect[0, 0].real:
        return
    pulse, phase = np.arange(s.pulses), np.append(0, np.cumsum(np.angle(steps, deg=True)))
    phase -= np.polyval(np.polyfit(pulse, phase, 1), pulse)
    gain_db = 10 * np.log10(actual.diagonal().real / perfect.diagonal().real)
    cube = radar.snapshots(max(s.n, 32)).reshape(s.channels, s.pulses, -1)
    found = core.calibrate_pulses(cube)
    for name, true, matters in (("phase", phase, 0.5), ("gain_db", gain_db - gain_db.mean(), 0.15)):
        miss, error = (
            np.sqrt(np.mean(x**2))
            for x in (found[name].values - true, found[f"{name}_error"].values)
        )
        detail = f"{name} is off by {miss:.2f}, for a standard error of {error:.2f}"
        yield Check(
            "pulse calibration", bool(miss < 4 * error + matters), detail, not found.reliable
        )
