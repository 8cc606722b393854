"""Explore's six tabs, and the views in each. The link's ``tab`` names a view."""

from dataclasses import dataclass
from typing import Any

from ...core.specs import Choice

TABS = {
    "overview": "Overview",
    "spectrum": "Spectrum",
    "loss": "Loss",
    "detection": "Detection",
    "stress": "Stress",
    "compare": "Compare",
}
# A tab's first view has the tab's own name.
VIEWS = {tab: {tab: label} for tab, label in TABS.items()} | {
    "loss": {"loss": "Speed and samples", "scnr": "Angle and Doppler", "sweep": "Sweep file"},
    "compare": {"compare": "Leaderboard", "cost": "Timing", "radar": "Your radar"},
}
TAB_OF = {view: tab for tab, views in VIEWS.items() for view in views}
# Stored links and lessons hold these.
_OLDER_NAMES = {"notch": "loss", "leaderboard": "compare"}


@dataclass(frozen=True)
class _View(Choice):
    def check(self, name: str, value: Any) -> str:
        view = super().check(name, value)
        return _OLDER_NAMES.get(view, view)


VIEW = _View(
    "View",
    "A tab of Explore, or a view in one.",
    {view: VIEWS[tab][view] for view, tab in TAB_OF.items()}
    | {old: VIEWS[new][new] for old, new in _OLDER_NAMES.items()},
)
