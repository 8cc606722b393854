"""All that the brief knows of one scenario, and its numbers in plain words."""

from dataclasses import dataclass
from math import isnan

import xarray as xr

from ....core.scene.scenario import Scenario
from ....core.studies.briefing.verdicts import NEGLIGIBLE_RANGE, differs
from .. import words
from ..style import estimator_label

OURS = "shrinkage"
RIVALS = ("sample", "rcml-el")
CANNOT_RUN = "can’t run"


@dataclass(frozen=True, eq=False)
class Findings:
    """``verdict`` comes from ``judge``, and ``needs`` from ``plan``."""

    scenario: Scenario
    verdict: xr.Dataset
    needs: xr.Dataset

    @property
    def title(self) -> str:
        return self.scenario.title or "Untitled scenario"

    @property
    def gain_over_no_filter(self) -> float:
        return self.value("output_db") - float(self.verdict.unadapted_db)

    def value(self, name: str, method: str = OURS) -> float:
        return float(self.verdict[name].sel(estimator=method))

    def grade(self, name: str, method: str = OURS) -> str:
        return self.verdict[name].sel(estimator=method).item()

    def runs(self, method: str) -> bool:
        return not isnan(self.value("pd", method))

    def differs_from(self, rival: str) -> bool:
        return differs(self.value("gain_db", rival), self.value("gain_margin_db", rival))

    def needed(self, method: str = OURS) -> float:
        return float(self.needs.n_required.sel(estimator=method))

    def at_floor(self, method: str = OURS) -> bool:
        return self.needs.outcome.sel(estimator=method).item() == "floor"

    def samples(self, method: str = OURS) -> str:
        """The count; "about" while simulation has yet to confirm it."""
        if isnan(needed := self.needed(method)):
            return "out of reach"
        rough = self.needs.basis.sel(estimator=method).item() == "closed form"
        return f"{'about ' if rough else ''}{needed:,.0f}"


def label(method: str) -> str:
    return "Conventional" if method == "sample" else estimator_label(method)


def mention(method: str) -> str:
    """A rival's name inside a sentence."""
    return "the conventional method" if method == "sample" else label(method)


def percent(share: float) -> str:
    """With a decimal near certainty, which it never rounds up to."""
    if share > 0.999:
        return "over 99.9%"
    return "under 1%" if share < 0.01 else f"{share:.{1 if share > 0.95 else 0}%}"


def one_in(rate: float) -> str:
    return f"1 in {1 / rate:,.0f}" if rate < 0.1 else f"1 in {1 / rate:.2g}"


def decibels(value: float, sign: str = "") -> str:
    return f"{words.number(value, f'{sign}.1f')}\N{NO-BREAK SPACE}dB"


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
