"""Scenarios on which the methods visibly differ. Each holds the best established method on it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .screen import State

_STATIONARY = "shrinkage-stationary"


@dataclass(frozen=True)
class Story:
    """``setting`` opens the sentence that the overview computes."""

    label: str
    setting: str
    changes: Mapping[str, Any]

    @cached_property
    def state(self) -> State:
        return State().changed(**self.changes)

    def told_by(self, state: State) -> bool:
        same_methods = self.state["estimators"] == state["estimators"]
        return same_methods and self.state.scenario.replace(seed=state["seed"]) == state.scenario


OPENING: Mapping[str, Any] = {"preset": "paper"}

STORIES = {
    "paper": Story(
        "The paper and its rivals",
        "On the paper's radar",
        {**OPENING, "estimators": ("shrinkage", "rcml-el", "sample", "ledoit-wolf")},
    ),
    "few": Story(
        "Few samples",
        "With very few samples",
        {"preset": "ward", "n": 16, "estimators": ("shrinkage", _STATIONARY, "jdl")},
    ),
    "slow": Story(
        "Slow target",
        "At the edge of the notch",
        {"preset": "ward", "n": 160, "doppler": 0.03, "snr_db": 16}
        | {"estimators": ("shrinkage", _STATIONARY, "adjacent-bin")},
    ),
    "jammers": Story(
        "Jammers",
        "Under four jammers",
        {"preset": "ward", "n": 192, "jammers": ((-40, 35), (-15, 35), (25, 35), (50, 35))}
        | {"estimators": ("shrinkage", "shrinkage-debiased", _STATIONARY, "staggered")},
    ),
    "wind": Story(
        "Wind",
        "Over wind-blown clutter",
        {"preset": "ward", "n": 64, "clutter_motion": 0.5, "jammers": (), "doppler": 0.15}
        | {"estimators": ("shrinkage-debiased", _STATIONARY, "jdl")},
    ),
    "x-band": Story(
        "X-band",
        "In strong X-band clutter",
        {"preset": "coastal", "n": 32, "pulses": 32, "prf": 2000, "cnr_db": 35, "texture_db": 3}
        | {"look_angle": 0, "angle": 0, "doppler": 0.3, "snr_db": 18, "point_patches": False}
        | {"scene_width": 180, "estimators": ("shrinkage", _STATIONARY, "staggered")},
    ),
}


def story_of(state: State) -> str:
    """The name of the story on show; empty once anything but the draw has been changed."""
    return next((name for name, story in STORIES.items() if story.told_by(state)), "")
