"""The state of the screens beside the scenario. Each name is a key of the link, so it is kept.

So is each default, which is what a link means by leaving its key out.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...core.errors import InputError
from ...core.estimators.registry import DEFAULT_ESTIMATORS, ESTIMATORS
from ...core.limits import MAX_TRIALS
from ...core.metrics.detectors import DEFAULT_DETECTORS, DETECTORS
from ...core.site import fields as site
from ...core.specs import Choice, Number, Spec, Switch, Text
from ...core.studies.briefing.verdicts import DEFAULT_PD, PD
from ...core.studies.planning.plan import DEFAULT_LOSS_DB, LOSS
from ...core.studies.recorded import injection, scan, training
from ...core.studies.recorded.search import study as search
from ...core.studies.stress.changing_scene import DRIFT, JAMMER
from ...core.studies.stress.contamination import COUNT, PLACES, POWER
from ...core.studies.trials.precision import CURVE_WITHIN_DB, MOST_TRIALS, WITHIN_DB, WITHIN_SHARE
from ...core.studies.trials.spike_law import MAX_SPIKES
from ...sample_data import make_cube as sample
from .pinned import Pinned
from .site_link import SitePreset, SiteValues
from .tabs import VIEW


@dataclass(frozen=True)
class Several(Choice):
    """One option or more, written ``a,b``."""

    def check(self, name: str, value: Any) -> tuple[Any, ...]:
        if not value:
            raise InputError(f"Choose at least one of the {name}.")
        chosen = {Choice.check(self, name.removesuffix("s"), entry) for entry in value}
        return tuple(option for option in self.options if option in chosen)

    def parse(self, name: str, text: str) -> tuple[Any, ...]:
        return self.check(name, [part.strip() for part in text.split(",") if part.strip()])

    def format(self, value: Any) -> str:
        return ",".join(value)


@dataclass(frozen=True)
class NumberOrAuto(Number):
    """A number, or None, which is written ``auto``."""

    def check(self, name: str, value: Any) -> Any:
        return None if value is None else super().check(name, value)

    def parse(self, name: str, text: str) -> Any:
        return None if text.strip().lower() in ("", "auto") else super().parse(name, text)

    def format(self, value: Any) -> str:
        return "auto" if value is None else super().format(value)


class _Labels(Mapping[str, str]):
    """The registry's labels as they are now, since a user may add a method at any time."""

    def __getitem__(self, name: str) -> str:
        return ESTIMATORS[name].label

    def __iter__(self) -> Iterator[str]:
        return iter(ESTIMATORS)

    def __len__(self) -> int:
        return len(ESTIMATORS)


@dataclass(frozen=True)
class Option:
    spec: Spec
    default: Any


def choice(label: str, help: str, options: Mapping[Any, str]) -> Option:
    """An option whose default is its first entry."""
    return Option(Choice(label, help, options), next(iter(options)))


PAGES = {
    "explore": "Explore",
    "site": "Site",
    "recordings": "Recordings",
    "learn": "Learn",
    "brief": "Brief",
}
STUDIES = {
    "discretes": "Discretes",
    "target_leak": "Target in the training data",
    "heavy_tails": "Heavy tails",
    "clutter_motion": "Internal clutter motion",
    "channel_mismatch": "Channel mismatch",
    "correlated_gates": "Correlated gates",
    "pulse_phase": "Pulse-to-pulse phase error",
    "tracking": "Tracking a changing scene",
}
# In the order of the talk. Links hold the numbers, so each keeps its meaning.
SLIDES = {
    0: "The whole brief",
    7: "How many samples it takes",
    1: "What the radar sees",
    6: "How it learns its clutter",
    2: "What a clutter filter changes",
    3: "Which method meets the requirements?",
    4: "What is gained, and what it costs",
    8: "Where a radar finds its target",
    9: "What the recording shows",
    5: "The conclusion",
}
_TRIALS_HELP = (
    f"Training draws in each simulation. With auto, up to {MOST_TRIALS}: fewer once each mean "
    f"loss is known to {WITHIN_DB} dB ({CURVE_WITHIN_DB} dB against n) or {WITHIN_SHARE:.0%} of "
    "itself, at 95% confidence."
)
_ESTIMATOR_LABELS = _Labels()
_DETECTOR_LABELS = {name: DETECTORS[name].label for name in DEFAULT_DETECTORS}
_ESTIMATORS = Option(
    Several("Methods", "The ones to compare.", _ESTIMATOR_LABELS), DEFAULT_ESTIMATORS
)

OPTIONS: dict[str, Option] = {
    "page": choice("Page", "", PAGES),
    "tab": Option(VIEW, "overview"),
    "theme": choice("Theme", "", {"auto": "Auto", "light": "Light", "dark": "Dark"}),
    "estimators": _ESTIMATORS,
    "focus": choice("Method", "For the figures that show one method.", _ESTIMATOR_LABELS),
    "detector": choice(
        "Detector",
        "For the figures that show one detector.",
        _DETECTOR_LABELS,
    ),
    "trials": Option(NumberOrAuto("Trials", _TRIALS_HELP, 2, MAX_TRIALS, whole=True), None),
    "reduction": choice(
        "Profiles",
        "The paper averages over the other axis.",
        {"cut": "Through the target", "average": "Averaged, as in the paper"},
    ),
    "study": choice("Study", "What departs from the paper's model.", STUDIES),
    "place": Option(Choice("In", "Where the discretes are.", PLACES), "both"),
    "across": choice("Vary", "", {"number": "Number", "strength": "Strength"}),
    "discrete_count": Option(COUNT, 4),
    "discrete_db": Option(POWER, 30.0),
    "new_jammer_db": Option(JAMMER, 20.0),
    "drift": Option(DRIFT, 2.0),
    "runs": Option(Number("Runs", "Streams to average over.", 2, MAX_TRIALS, whole=True), 8),
    "entrants": choice("Compare", "", {"all": "All methods", "chosen": "The chosen ones"}),
    "required_percent": Option(
        Number("Find the target", PD.help, 100 * PD.low, 100 * PD.high, "%"),
        100 * DEFAULT_PD,
    ),
    "required_loss_db": Option(replace(LOSS, label="Signal lost, at most"), DEFAULT_LOSS_DB),
    "pinned": Option(Pinned("Pinned scenario", "The one to compare with."), None),
    "slide": choice("Presenter's step", "", SLIDES),
    "brief_estimators": Option(
        Several("Methods", "The ones to put against the best established one.", _ESTIMATOR_LABELS),
        ("shrinkage", "rcml-el", "shrinkage-stationary"),
    ),
    "brief_site": Option(
        Switch("Take in the site's map", "The Site page's coverage, as a slide and in the report."),
        True,
    ),
    "example_due": Option(
        Switch(
            "Example due", "The Brief opens on its example, unless the scenario is changed first."
        ),
        False,
    ),
    "spike": choice(
        "Spike to test",
        "Which spike Theorem 1 is tested on, largest first.",
        {number: str(number) for number in range(1, MAX_SPIKES + 1)},
    ),
    "lesson": Option(Text("Lesson", "The name of its file, without number and ending."), ""),
    "lesson_settings": Option(Text("Lesson settings", "What was moved: n:64,seed:2.", 600), ""),
    "site": Option(
        SitePreset("Site", "A preset. A key such as site.altitude changes a field.", site.PRESETS),
        SiteValues("challenge"),
    ),
    "site_layer": choice(
        "Map layer", "", {"clutter": "Clutter power", "shadow": "Shadow", "found": "Target found"}
    ),
    "site_view": choice(
        "Beside the map", "", {"beam": "Echoes", "gate": "One gate", "training": "Training"}
    ),
    "site_method": Option(
        Choice("Method", "On the left map, and in each single picture.", _ESTIMATOR_LABELS),
        "shrinkage",
    ),
    "site_rival": Option(
        Choice("Against", "On the right map.", _ESTIMATOR_LABELS),
        "jdl",
    ),
    "site_rcs": Option(replace(site.RCS, label="Target size", help="Its cross-section."), 10.0),
    "site_speed": Option(
        Number("Its speed", "Over the ground, towards the radar.", -1000, 1000, "m/s"), 10.0
    ),
    "site_train": Option(
        Number("Training gates", "The nearest ones to each range.", 2, 4096, whole=True), 16
    ),
    "site_warp": Option(
        Switch("Warp them in Doppler", "So that each one's ridge meets the test gate's."), False
    ),
    "site_trials": Option(
        Number("Draws at each range", "More make the coverage steadier.", 1, 1000, whole=True), 2
    ),
    "site_range": Option(
        NumberOrAuto("Chosen gate", "Its slant range. Or click the map.", 0, 2000, "km"), None
    ),
    "recording": Option(Text("Recording", "The name of the file; empty for the sample.", 500), ""),
    "reading": Option(Text("Reading options", "As in chirp=500e3,100e-6,1e6.", 4000), ""),
    "search_method": choice("Search with", "The method that the search uses.", _ESTIMATOR_LABELS),
    "search_false_alarms": Option(search.FALSE_ALARMS, search.DEFAULT_FALSE_ALARMS),
    "search_censor": Option(search.CENSOR, True),
    "search_frames": Option(
        Text("Frames to search", "As in 0:50 or ::10. Empty for all of them.", 200), "0:100"
    ),
    "scan_train": Option(
        replace(training.TRAIN, low=0, help=f"{training.TRAIN.help} 0 for all."), 0
    ),
    "scan_angle": Option(
        Number("Angle", "Where to look, from broadside.", -180, 180, "°", 0.5), sample.TARGET_ANGLE
    ),
    "scan_elevation": Option(Number("Elevation", "Above the level.", -90, 90, "°", 0.5), 0.0),
    "scan_doppler": Option(
        # Transmitters that take turns tell Dopplers apart beyond ±0.5.
        Number("Doppler", "Doppler frequency over PRF.", -8, 8, "× PRF", 0.005),
        sample.TARGET_DOPPLER,
    ),
    "scan_estimators": _ESTIMATORS,
    "scan_detector": Option(
        Choice("Detector", "The statistic of the range scan.", _DETECTOR_LABELS),
        scan.DEFAULT_DETECTOR,
    ),
    "scan_guard": Option(training.GUARD, training.DEFAULT_GUARD),
    "scan_pfa": Option(scan.PFA, scan.DEFAULT_PFA),
    "scan_inject": Option(Switch("Add a test target", "At the scanned angle and Doppler."), False),
    "scan_gate": Option(
        Number("Its gate", "Or click a range-Doppler map.", 0, 2**31, whole=True), 100
    ),
    "scan_snr_db": Option(replace(injection.STRENGTH, label="Its SNR", unit="dB"), 20.0),
}
