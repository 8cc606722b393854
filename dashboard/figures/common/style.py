"""One colour, dash and marker for each estimator and detector, everywhere."""

from collections.abc import Iterable
from colorsys import hls_to_rgb
from dataclasses import dataclass, replace
from zlib import crc32

from ....core.estimators.registry import ESTIMATORS, described
from ....core.metrics.detectors import DETECTORS, detector_for
from ....core.studies.trials.sinr_loss import OPTIMUM

# The page swaps this one colour for a light one in the dark theme; all others suit both.
INK = "#1d2733"
GREY = "#8a94a3"
WHITE = "#ffffff"
BLUE, VERMILION, GREEN, PINK = "#1580d0", "#e0620d", "#009e73", "#cc79a7"
AMBER, SKY, VIOLET, CYAN = "#d9a400", "#56b4e9", "#8b6fe0", "#12d3e8"
# What a map is drawn on, in either theme.
SEA = "#12304f"

BAND_ALPHA, BAR_ALPHA = 0.2, 0.55

# On and off lengths, in pixels.
DASHES = {
    "solid": (),
    "dashed": (7, 5),
    "dotted": (2, 4),
    "dashdot": (9, 4, 2, 4),
    "long": (14, 5),
    "short": (4, 3),
    "dashdotdot": (9, 3, 2, 3, 2, 3),
}


@dataclass(frozen=True)
class Style:
    """``marker`` is circle, ring, square, triangle, diamond or cross. Sizes are in pixels."""

    color: str = INK
    dash: str = "solid"
    width: float = 2
    marker: str = "circle"
    size: float = 6
    alpha: float = 1

    @property
    def hollow(self) -> bool:
        return self.marker in ("ring", "cross")

    def but(self, **changes: str | float) -> "Style":
        return replace(self, **changes)  # type: ignore[arg-type]


# Okabe and Ito's colours, which colour-blind readers can tell apart. The first line is wide and
# the later ones are broken, so curves that coincide all stay visible.
_SERIES = (
    Style(BLUE, "solid", 3.25, "circle", 8),
    Style(VERMILION, "dashed", 2, "diamond", 7),
    Style(GREY, "short", 1.75, "square"),
    Style(GREEN, "dashdot", 2, "triangle", 7),
    Style(PINK, "long", 2, "square"),
    Style(AMBER, "dotted", 2.25, "cross", 8),
    Style(SKY, "dashdotdot", 2, "ring", 7),
    Style(VIOLET, "short", 2, "diamond"),
    Style("#a43bd6", "solid", 2.25, "circle", 7),
    Style("#9c6b30", "dashdot", 2, "ring", 7),
    Style("#8fb31c", "long", 2, "cross", 8),
    Style("#00a6a6", "dashed", 2, "triangle", 7),
    Style("#6b7f99", "dotted", 2.25, "diamond"),
    Style("#d62f5a", "solid", 2.5, "square", 7),
)
_MARKERS = ("circle", "square", "triangle", "diamond", "ring", "cross")
_DETECTOR_SERIES = (
    Style(VIOLET, "solid", 3.25, "circle", 8),
    Style(GREEN, "dashed", 2, "diamond", 7),
    Style(AMBER, "dotted", 2.25, "square"),
    Style(SKY, "dashdot", 2, "triangle", 7),
)

TRUTH = Style(INK, width=1.25)
REFERENCE = Style(GREY, "dashed", 1.25)
TARGET = Style("#ff4d6d", width=2.5, marker="ring", size=15)
# Five ordered shades, for the five decades of false-alarm rate.
RAMP = ("#7a4fc9", "#3f7fc4", "#1fa187", "#6bb32e", "#d9a400")


def estimator_style(name: str) -> Style:
    if name == OPTIMUM:
        return TRUTH.but(width=1.75)
    # A stored result may hold a user's method that is not loaded now.
    index = list(ESTIMATORS).index(name) if name in ESTIMATORS else 100 + crc32(name.encode()) % 900
    if index < len(_SERIES):
        return _SERIES[index]
    # Golden-angle hues never repeat, and at this lightness they show on both themes.
    color = "#" + bytes(round(255 * c) for c in hls_to_rgb(0.381966 * index % 1, 0.5, 0.65)).hex()
    return Style(color, list(DASHES)[index % len(DASHES)], 2.25, _MARKERS[index % len(_MARKERS)], 7)


def estimator_label(name: str) -> str:
    return "Ideal filter" if name == OPTIMUM else described(name).label


def detector_style(name: str) -> Style:
    return _DETECTOR_SERIES[list(DETECTORS).index(name) % len(_DETECTOR_SERIES)]


def detector_label(name: str) -> str:
    return DETECTORS[name].label


def own_rows(methods: Iterable[str], detector: str) -> dict[str, str]:
    """The methods that get a curve or a row under this detector, each with its true label.

    A detector that reads only the sample spectrum is the same on every method, so it stands once.
    """
    rows, shared = {}, DETECTORS[detector].spectrum_only
    for name in methods:
        if detector_for(name, detector) != detector:
            rows[name] = f"{estimator_label(name)} (AMF)"
        elif not shared or described(name).needs_snapshots:
            rows[name] = estimator_label(name)
        elif detector_label(detector) not in rows.values():
            rows[name] = detector_label(detector)
    return rows
