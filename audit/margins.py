"""The Brief's margins: the radar is rebuilt where it is said to break, and at other samples."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from clutterscope.core.studies.briefing import margins
from clutterscope.dashboard.figures.brief.findings import Findings
from clutterscope.dashboard.figures.brief.requirements import where_it_breaks

from .checks import Check
from .compare import MATTERS_DB, MATTERS_PD, interval, settled
from .truth import Measured, Radar


def checks(radar: Radar, found: Findings) -> Iterator[Check]:
    """Each takes many fits, so the radars take turns."""
    if found.lead == "unadapted":
        return
    if radar.s.seed % 3 == 0:
        yield from _limits(radar, found)
    elif radar.s.seed % 6 == 1 and radar.s.p <= 40:
        yield from _curve(radar, found)


def _limits(radar: Radar, found: Findings) -> Iterator[Check]:
    s, name = radar.s, found.lead
    if not found.runs(name):
        return
    costs = margins.by_pulse_error(s, [name], margins.PULSE_TRIALS, workers=1)
    said = re.sub("<.*?>", "", where_it_breaks(replace(found, pulse_costs=costs), name))
    changes: list[dict[str, float]] = []
    if phase := re.search(r"to ([\d.]+)°", said):
        changes.append({"pulse_phase": float(phase[1])})
    elif "a perfect transmitter" in said:
        changes.append({"pulse_phase": 0, "pulse_gain_db": 0})
    if strength := re.search(r"target of (?:\S+ to )?(\S+)", said):
        snr_db = float(strength[1].replace("−", "-"))
        changes += [{"snr_db": snr_db}] * (abs(snr_db) <= 40)
    for change in changes:
        yield from _holds(Radar(s.replace(**change)), found, f"{name} “{said}”")


def _holds(there: Radar, found: Findings, said: str) -> Iterator[Check]:
    """Both requirements, within the doubt that the Brief states for the numbers behind them."""
    name, verdict = found.lead, found.verdict
    most = float(verdict.required_loss_db) + 2.5 * found.value("loss_margin_db") + MATTERS_DB
    # Near the requirement, 1 dB moves Pd by up to a fifth.
    doubt = max(found.value("pd_margin"), 0.2 * found.value("loss_margin_db"))
    least = float(verdict.required_pd) - 2.5 * doubt - MATTERS_PD

    def keeps(true: Measured) -> bool:
        return true.value - 3 * true.error <= most

    def finds(true: Measured) -> bool:
        return true.value + 3 * true.error >= least

    pd = settled(finds, partial(there.at_true_pfa, name))
    loss = settled(keeps, partial(there.loss_db, name))
    detail = f"{said}: there it finds {pd.value:.2f}, and loses {loss.value:.2f} dB"
    yield Check("Brief: where it breaks", keeps(loss) and finds(pd), detail)


def _curve(radar: Radar, found: Findings) -> Iterator[Check]:
    s, name = radar.s, found.lead
    runs = margins.by_samples(s, [name], margins.curve_trials(s), workers=1)
    curve = margins.detection_by_samples(runs, s.snr_db, s.pfa).sel(estimator=name).dropna("n")
    point = curve.isel(n=radar.rng.integers(curve.sizes["n"]))
    stated = float(point.pd), float(point.pd_low), float(point.pd_high)
    truth = partial(Radar(s.replace(n=int(point.n))).at_true_pfa, name)
    what = f"{name} at n = {int(point.n)}"
    yield from interval("Brief Pd against samples", what, stated, truth, MATTERS_PD)
