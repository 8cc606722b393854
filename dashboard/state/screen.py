"""All that the page shows, as one frozen value: a scenario and the options of the screens."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ...core.errors import InputError, unknown_name
from ...core.estimators.registry import lookup
from ...core.limits import MAX_DIMENSION, MAX_PAGE_DIMENSION
from ...core.scene.fields import EXAMPLE, FIELDS
from ...core.scene.scenario import GAMMA, Scenario
from ...core.specs import Spec
from ...core.studies.trials.precision import MOST_TRIALS
from .needs import unmet_need
from .options import OPTIONS

# Everything that a control or a link can set, by name.
SPECS: dict[str, Spec] = {
    "preset": FIELDS["origin"],
    "gamma": GAMMA,
    **{name: spec for name, spec in FIELDS.items() if name != "origin"},
    **{name: option.spec for name, option in OPTIONS.items()},
}


def _defaults() -> dict[str, Any]:
    return {name: option.default for name, option in OPTIONS.items()}


@dataclass(frozen=True)
class State:
    """A ``quick`` one stands for the same screen without the costly methods. No link holds it."""

    scenario: Scenario = field(default_factory=Scenario.preset)
    options: Mapping[str, Any] = field(default_factory=_defaults)
    quick: bool = False

    def __post_init__(self) -> None:
        if self.scenario.p > MAX_PAGE_DIMENSION:
            raise InputError(
                f"p = channels × pulses = {self.scenario.p} is above the page's limit of "
                f"{MAX_PAGE_DIMENSION}. Use fewer, or go up to {MAX_DIMENSION} from Python."
            )

    def __getitem__(self, name: str) -> Any:
        """An option or a scenario field."""
        if name in self.options:
            return self.options[name]
        return getattr(self.scenario, "origin" if name == "preset" else name)

    def text(self, name: str) -> str:
        return f"{self.scenario.gamma:.4g}" if name == "gamma" else SPECS[name].format(self[name])

    def changed(self, **changes: Any) -> "State":
        """With these options and fields changed, after any new ``scenario`` or ``preset``."""
        scenario = changes.pop("scenario", self.scenario)
        if "preset" in changes:
            scenario = Scenario.preset(changes.pop("preset"))
        kept = "example_due" in changes
        options = {
            name: SPECS[name].check(name, changes.pop(name)) if name in changes else value
            for name, value in self.options.items()
        }
        scenario = scenario.replace(**changes) if changes else scenario
        if options["example_due"] and not (kept or scenario == self.scenario):
            options["example_due"] = False
        if options["example_due"] and options["page"] == "brief":
            scenario, options["example_due"] = Scenario.preset(EXAMPLE), False
        return replace(self, scenario=scenario, options=options)

    def among(self, methods: Iterable[str]) -> tuple[str, ...]:
        """These, less any costly one if the state is quick; shrinkage if that leaves none."""
        kept = tuple(name for name in methods if not (self.quick and lookup(name).costly))
        return kept or ("shrinkage",)

    @property
    def estimators(self) -> tuple[str, ...]:
        """The chosen estimators that hold at this n; shrinkage, which always does, if none."""
        return self.among(e for e in self["estimators"] if not unmet_need(self.scenario, e))

    def absent(self, short: bool = False) -> dict[str, str]:
        """The other chosen ones, each with what it needs."""
        needs = {name: unmet_need(self.scenario, name, short) for name in self["estimators"]}
        return {name: need for name, need in needs.items() if need}

    @property
    def trials(self) -> int:
        """The trials to ask for. Where the option is auto, a simulation may stop sooner."""
        return self["trials"] or MOST_TRIALS

    @property
    def focus(self) -> str:
        """The estimator for figures that show one."""
        return self["focus"] if self["focus"] in self.estimators else self.estimators[0]


def parse(name: str, text: str) -> Any:
    """The value that a control's or a link's text stands for."""
    if name not in SPECS:
        raise unknown_name("setting", name, SPECS)
    return SPECS[name].parse(name, text)
