"""All that the brief knows of one scenario, and its numbers in plain words."""

import re
from dataclasses import dataclass
from math import hypot, isnan, nan
from typing import Any

import xarray as xr

from ....core.estimators.registry import ESTABLISHED, described
from ....core.scene.fields import EXAMPLE
from ....core.scene.scenario import Scenario
from ....core.scene.titles import title_of
from ....core.studies.briefing.margins import most_pulse_error
from ....core.studies.briefing.verdicts import (
    NEGLIGIBLE_PD,
    NEGLIGIBLE_RANGE,
    compared,
    compared_in_range,
)
from ....core.studies.planning.plan import PROMISE_DB
from ..common import words
from ..common.style import estimator_label
from .curves import pd_table, samples_to_find, span

CANNOT_RUN = "can’t run"
# A target lies beside the clutter if that costs the ideal filter less than this, and a filter
# that does not adapt less than this more.
_BESIDE_DB = 3
_MENTIONS = {
    "sample": "the sample covariance",
    "staggered": "the PRI-staggered filter",
    "adjacent-bin": "the adjacent-bin filter",
    "jdl": "the JDL filter",
    "unadapted": "the unadapted filter",
}


@dataclass(frozen=True, eq=False)
class Findings:
    """``verdict`` comes from ``judge``, ``needs`` from ``plan``, ``pulse_costs`` from
    ``by_pulse_error`` and ``curves`` from ``detection_by_samples``. The last three may still be
    running. ``awaited`` names a chosen method that the verdict does not have yet.

    A method left unnamed is the ``lead``: the best of those that were chosen.
    """

    scenario: Scenario
    verdict: xr.Dataset
    needs: xr.Dataset | None
    pulse_costs: xr.Dataset | None = None
    curves: xr.Dataset | None = None
    awaited: str = ""

    @property
    def title(self) -> str:
        return title_of(self.scenario) or "Untitled scenario"

    @property
    def lead(self) -> str:
        return lead_of(self.verdict)

    @property
    def baseline(self) -> str:
        return self.verdict.attrs["baseline"]

    @property
    def thriftiest(self) -> str:
        """The established method that needs the fewest samples. It need not be the baseline."""
        known = [name for name in ESTABLISHED if not isnan(self.needed(name))]
        if self.baseline not in ESTABLISHED or not known:
            return self.baseline
        fixed = (
            name
            for name in ESTABLISHED
            if name in self.verdict.estimator and not described(name).adapts
        )
        return next(
            (name for name in fixed if self.samples(name) == "none"), min(known, key=self.needed)
        )

    @property
    def rivals(self) -> list[str]:
        """The baseline, then the other chosen methods."""
        names = dict.fromkeys([self.baseline, *self.verdict.attrs["chosen"].split()])
        return [name for name in names if name != self.lead]

    @property
    def gain_over_no_filter(self) -> float:
        return self.value("output_db") - float(self.verdict.unadapted_db)

    @property
    def beside_the_clutter(self) -> bool:
        unadapted = self.gain_over_no_filter + self.value("loss_db")
        return max(unadapted, float(self.verdict.best_loss_db)) < _BESIDE_DB

    def value(self, name: str, method: str = "") -> float:
        return float(self.verdict[name].sel(estimator=method or self.lead))

    def grade(self, name: str, method: str = "") -> str:
        return self.verdict[name].sel(estimator=method or self.lead).item()

    def runs(self, method: str) -> bool:
        return not isnan(self.value("pd", method))

    def gain_over(self, rival: str) -> float:
        return self.value("lead_gain_db", rival)

    def sees(self, rival: str) -> str:
        """How the lead's signal stands to the rival's: more, less, same or unclear."""
        return compared_in_range(self.gain_over(rival), self.value("lead_gain_margin_db", rival))

    def finds(self, rival: str, other: "Findings | None" = None) -> str:
        """The same for how often it finds the target, against a rival here or in ``other``."""
        ours, theirs = self.pd_interval(self.lead), (other or self).pd_interval(rival)
        ahead, behind = (ours, theirs) if ours[1] >= theirs[1] else (theirs, ours)
        margin = hypot(ahead[1] - ahead[0], behind[2] - behind[1])
        return compared(ours[1] - theirs[1], margin, NEGLIGIBLE_PD)

    def pd_interval(self, method: str) -> list[float]:
        return [self.value(name, method) for name in ("pd_low", "pd", "pd_high")]

    def most_pulse_error(self, method: str) -> float | None:
        if self.pulse_costs is None or method not in self.pulse_costs.estimator:
            return None
        return most_pulse_error(self.verdict, self.pulse_costs, method)

    def planned(self, name: str, method: str = "") -> Any:
        """A variable of ``plan``; None while that has no answer for this method."""
        method = method or self.lead
        if self.needs is None or method not in self.needs.estimator or not described(method).adapts:
            return None
        answer = self.needs.sel(estimator=method)
        return answer[name].item() if answer.basis.item() else None

    def needed(self, method: str = "") -> float:
        return self.planned("n_required", method) or nan

    def at_floor(self, method: str = "") -> bool:
        return self.planned("outcome", method) == "floor"

    def samples(self, method: str = "") -> str:
        """The count; "about" while simulation has yet to confirm it."""
        if not described(method or self.lead).adapts:
            return "none" if self.grade("loss_grade", method) == "meets" else "out of reach"
        if (basis := self.planned("basis", method)) is None:
            return "…"
        if isnan(needed := self.needed(method)):
            return "out of reach"
        rough = basis == "closed form" or 2 * self.planned("loss_error_db", method) > PROMISE_DB
        return f"{'about ' * (rough and not self.at_floor(method))}{needed:,.0f}"

    def finding_takes_more(self, method: str) -> str:
        """The samples that finding the target takes, where those for the loss are too few.

        With few samples a detector's threshold is unsure, even if its filter loses little.
        """
        if self.curves is None:
            return ""
        counts, rows = pd_table(self.verdict, self.curves)
        missed = rows[method][0] < 100 * float(self.verdict.required_pd)
        likely, surely = samples_to_find(self.verdict, self.curves, method)
        seen = (missed & (counts >= self.needed(method))).any()
        return span(likely, surely) if seen and not isnan(likely) else ""

    def finds_it_with_those(self, method: str) -> bool:
        """Whether the samples for the loss are known to find the target too."""
        if self.curves is None:
            return False
        return samples_to_find(self.verdict, self.curves, method)[0] <= self.needed(method)


def lead_of(verdict: xr.Dataset) -> str:
    return verdict.attrs.get("lead", "shrinkage")


def label(method: str) -> str:
    return estimator_label(method)


def mention(method: str) -> str:
    """A method's name inside a sentence. Abbreviations and people keep their capitals."""
    name = label(method)
    plain = name.split()[0] in ("Shrinkage", "Stationary", "Debiased", "Diagonal")
    return _MENTIONS.get(method) or (name.lower() if plain else name)


def simulated_radar(s: Scenario) -> str:
    """What the numbers are of, in one line."""
    parts = [
        f"Simulated radar: {words.count(s.channels, 'channel')} × {words.count(s.pulses, 'pulse')}",
        words.hertz(s.frequency),
        f"pulse rate {words.hertz(s.prf)}",
        f"flying at {words.brief(s.speed)} m/s" if s.speed else "at rest",
        f"clutter {words.number(s.cnr_db, '+g')} dB over {s.scene_width:g}°"
        if s.terrain
        else "no ground clutter",
        *[words.count(len(s.jammers), "jammer")] * bool(s.jammers),
        *[words.count(len(s.spikes), "exact spike")] * bool(s.spikes),
        f"pulse errors of {s.pulse_phase:g}° and {s.pulse_gain_db:g} dB"
        if s.pulse_phase or s.pulse_gain_db
        else "perfect transmitter",
        f"target {words.number(s.snr_db, '+g')} dB at {words.number(s.angle, 'g')}°",
    ]
    line = re.sub(r" (?=(?:dB|[GMk]?Hz|m/s)\b)", "\N{NO-BREAK SPACE}", ", ".join(parts))
    chosen = "A chosen example, where the method decides. " * (s.origin == EXAMPLE)
    return f"{chosen}{line}. No measured data."


def percent(share: float) -> str:
    """With a decimal near certainty, which it never rounds up to."""
    if share > 0.999:
        return "over 99.9%"
    return "under 1%" if share < 0.01 else f"{share:.{1 if share > 0.95 else 0}%}"


def pd_span(found: Findings, method: str) -> str:
    low, _, high = found.pd_interval(method)
    return f"{100 * low:.0f} to {min(high, 0.99):.0%}"


def one_in(rate: float) -> str:
    return f"1 in {1 / rate:,.0f}" if rate < 0.1 else f"1 in {1 / rate:.2g}"


def decibels(value: float, sign: str = "") -> str:
    return f"{words.number(value, f'{sign * (abs(value) >= 0.05)}.1f')}\N{NO-BREAK SPACE}dB"


def change(ratio: float) -> str:
    """+18%, 3.2 times, or same."""
    if abs(ratio - 1) < NEGLIGIBLE_RANGE:
        return "same"
    return f"{ratio:,.1f} times" if ratio >= 2 else words.number(ratio - 1, "+.0%")


def speed(metres_a_second: float) -> str:
    if isnan(metres_a_second):
        return "none"
    return f"{metres_a_second:{',.0f' if metres_a_second >= 10 else '.2g'}} m/s"


def basis(verdict: xr.Dataset) -> str:
    trials = verdict.attrs["trials"]
    return "First look: one simulated run" if trials == 1 else f"Average of {trials} simulated runs"
