"""What a lesson can set: the settings of Explore, and a few that only lessons have."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ....core.errors import InputError, unknown_name
from ....core.limits import MAX_PAGE_DIMENSION
from ....core.specs import Number, Spec
from ....core.studies.teaching.repeats import DRAWS
from ...state.options import OPTIONS, Option, choice
from ...state.screen import SPECS, State

# Values by setting, in the order in which they apply.
Settings = Mapping[str, Any]

# The options that lessons have in common with Explore.
SHARED_OPTIONS = ("estimators", "focus", "detector", "study", "trials")
# And those that they have in common with Site.
SITE_OPTIONS = ("site", "site_range", "site_train", "site_warp")
_OPTIONS = {
    "draws": Option(DRAWS, 1),
    "filter": choice("Filter", "", {"plain": "Ordinary filter", "adapted": "Adaptive filter"}),
    "rules": choice("Rules of thumb", "", {"shown": "Show 2r and 2p", "hidden": "Hide them"}),
    "measure": choice(
        "Show", "", {"loss": "SCNR loss", "pd": "Detections", "pfa": "False alarms", "rank": "Rank"}
    ),
}


@dataclass(frozen=True)
class Setting:
    spec: Spec
    text: Callable[[State], str]
    apply: Callable[[State, Any], State]


def _shared(name: str) -> Setting:
    return Setting(SPECS[name], lambda s: s.text(name), lambda s, value: s.changed(**{name: value}))


def _own(name: str) -> Setting:
    def apply(state: State, value: Any) -> State:
        return replace(state, options={**state.options, name: value})

    return Setting(_OPTIONS[name].spec, lambda state: str(state[name]), apply)


def _strongest(state: State) -> float:
    return max(state["spikes"], default=1)


def _with_size(state: State, p: int) -> State:
    s = state.scenario
    return state.changed(pulses=max(round(p / s.channels), 1), gamma=s.gamma)


SETTINGS: dict[str, Setting] = {
    **{name: _shared(name) for name in SPECS if name not in OPTIONS and name != "title"},
    **{name: _shared(name) for name in SHARED_OPTIONS},
    **{name: _shared(name) for name in SITE_OPTIONS},
    **{name: _own(name) for name in _OPTIONS},
    "strength": Setting(
        Number("Spike ℓ", "The largest true eigenvalue.", 1, 1e6, "× noise", 0.05),
        lambda state: f"{_strongest(state):g}",
        lambda state, value: state.changed(spikes=[value, *sorted(state["spikes"])[-2::-1]]),
    ),
    "spike_count": Setting(
        Number("Clutter rank r", "That many equally strong spikes.", 1, 512, whole=True),
        lambda state: str(len(state["spikes"])),
        lambda state, value: state.changed(spikes=[_strongest(state)] * value),
    ),
    "size": Setting(
        Number("Dimension p", "Adds pulses, and samples too.", 1, MAX_PAGE_DIMENSION, whole=True),
        lambda state: str(state.scenario.p),
        _with_size,
    ),
}


def setting(name: str) -> Setting:
    if name not in SETTINGS:
        raise unknown_name("setting", name, SETTINGS)
    return SETTINGS[name]


def applied(state: State, settings: Settings) -> State:
    for name, value in settings.items():
        state = setting(name).apply(state, setting(name).spec.check(name, value))
    return state


def starting_state(settings: Settings) -> State:
    """A preset and changes to it, from a lesson file, in whatever order that lists them."""
    defaults = {name: option.default for name, option in _OPTIONS.items()}
    blank = State(options={**State().options, **defaults})
    shared = {name: value for name, value in settings.items() if setting(name) and name in SPECS}
    rest = {name: value for name, value in settings.items() if name not in shared}
    checked = {name: SPECS[name].check(name, value) for name, value in shared.items()}
    return applied(blank.changed(**checked), rest)


def encode(settings: Settings) -> str:
    return ",".join(f"{name}:{SETTINGS[name].spec.format(v)}" for name, v in settings.items())


def decode(text: str, start: State) -> tuple[Settings, list[str]]:
    """The settings that hold on top of ``start``, and a complaint for each that does not."""
    settings: dict[str, Any] = {}
    complaints = []
    for pair in filter(None, re.split(r",(?=[a-z_]+:)", text)):
        name, _, written = pair.partition(":")
        try:
            value = setting(name).spec.parse(name, written)
            applied(start, settings | {name: value})
        except InputError as error:
            complaints.append(f"The link's {name[:40]} was ignored: {error}")
        else:
            settings[name] = value
    return settings, complaints
