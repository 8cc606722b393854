"""The figures that a lesson file can name, each with the studies behind it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from ...figures import adaptation, angle_doppler, detection, notch, random_matrices, scnr, spectrum
from ...figures.chart import Figure
from ...figures.site import profiles
from ...runtime.calls import Call
from ...runtime.session import Session
from ...state.screen import State
from ..scenario_controls import place_target
from .studies import SCENARIO, SOURCES


@dataclass(frozen=True)
class Demonstration:
    """
    Attributes
    ----------
    shown : the sources that the figure takes, in order.
    also : further sources, which those need or the text may quote.
    options : the settings that the figure takes as keywords.
    tap : what a click at (x, y) does.
    beside : a second figure, which follows the same controls.
    """

    figure: Figure
    shown: tuple[str, ...]
    also: tuple[str, ...] = ()
    options: tuple[str, ...] = ()
    tap: Callable[[Session, float, float], None] | None = None
    beside: "Demonstration | None" = None

    def next_to(self, other: "Demonstration") -> "Demonstration":
        return replace(self, also=self.also + other.shown + other.also, beside=other)

    @property
    def panels(self) -> list["Demonstration"]:
        return [self, self.beside] if self.beside else [self]

    @property
    def sources(self) -> list[str]:
        """Each comes after those that it needs."""
        return [name for name in SOURCES if name in self.shown + self.also]

    @property
    def placeholders(self) -> list[str]:
        own = (number for name in self.sources for number in SOURCES[name].numbers)
        return list(dict.fromkeys([*SCENARIO.numbers, *own]))

    def calls(self, state: State) -> dict[str, Call]:
        return {name: SOURCES[name].call(state) for name in self.sources}

    def numbers(self, scenario: Any, *results: Any) -> dict[str, str]:
        """The placeholders' values, from the results of ``sources`` that have arrived."""
        sources = SCENARIO, *(SOURCES[name] for name in self.sources)
        return {
            name: read(result)
            for source, result in zip(sources, (scenario, *results), strict=True)
            if result is not None
            for name, read in source.numbers.items()
        }


def _place_spike(session: Session, gamma: float, strength: float) -> None:
    if gamma >= 0.01 and strength >= 1:
        session.set(gamma=round(gamma, 2), strength=round(strength, 2))


DEMONSTRATIONS: dict[str, Demonstration] = {
    demo.figure.name: demo
    for demo in (
        Demonstration(adaptation.blind_zone, ("seen",), options=("filter",), tap=place_target),
        Demonstration(random_matrices.pile_of_draws, ("pile",)),
        Demonstration(random_matrices.spike_and_bulk, ("pile", "spike")),
        Demonstration(random_matrices.threshold_map, ("limits", "spike", "grid"), tap=_place_spike),
        Demonstration(random_matrices.overshoot_and_tilt, ("spike",)),
        Demonstration(random_matrices.shrunk_spikes, ("details", "draw")),
        Demonstration(random_matrices.fluctuations, ("laws", "histograms"), ("edge", "law")),
        Demonstration(
            adaptation.price_of_samples,
            ("theory", "theory_needs", "shrinkage_summary", "sample_summary"),
            ("shrinkage_runs", "sample_runs", "shrinkage_needs", "sample_needs"),
            options=("rules",),
        ),
        Demonstration(adaptation.likelihood_against_rank, ("likelihood",), ("rivals",)),
        Demonstration(adaptation.loss_over_doppler, ("cut",), ("draw",)),
        Demonstration(adaptation.threshold_crossings, ("statistic",)),
        Demonstration(adaptation.breakdown, ("sweep",), options=("measure",)),
        Demonstration(adaptation.sample_wall, ("wall_theory", "wall_rank", "wall"), ("wall_runs",)),
        Demonstration(adaptation.flawed_transmitter, ("flaws",)),
        Demonstration(profiles.loss_against_training, ("training",)),
        Demonstration(notch.sinr_against_speed, ("notch",)),
        Demonstration(spectrum.eigenvalues, ("draw",)),
        Demonstration(spectrum.bulk, ("details",), ("draw",)),
        Demonstration(angle_doppler.interference, ("draw",), tap=place_target),
        Demonstration(angle_doppler.beam, ("pattern",), ("draw",), tap=place_target),
        Demonstration(scnr.scnr_profile, ("cut",), ("draw",)),
        Demonstration(detection.pd_surface, ("draw",), ("statistic",)),
    )
}
# Teachers' files may use its first name.
DEMONSTRATIONS["two_wobbles"] = DEMONSTRATIONS["fluctuations"]
