"""Label, help, bounds and unit of every site field. Those of a scenario stand in its own list."""

from dataclasses import replace
from typing import Any, NamedTuple

from ..scene import fields as scenario
from ..specs import Choice, Number, Numbers, Record, Spec, Text


class Target(NamedTuple):
    latitude: float
    longitude: float
    rcs: float  # m²
    speed: float = 0.0  # m/s, level
    heading: float = 0.0  # degrees from north
    height: float = 0.0  # m above the ground


PRESETS = scenario.SITE_PRESETS
# Any other ``terrain`` names an elevation file.
TERRAINS = {"smooth": "Smooth land", "coast": "Generated coast"}

_LATITUDE = Number("Latitude", "Of the aircraft, positive north.", -89, 89, "°", 0.01)
_LONGITUDE = Number("Longitude", "Of the aircraft, positive east.", -180, 180, "°", 0.01)
_HEADING = Number("Heading", "The track, clockwise from north.", -360, 360, "°")
RCS = Number("Cross-section", "The target's mean radar cross-section.", 1e-6, 1e9, "m²")
_TARGET = {
    "latitude": _LATITUDE,
    "longitude": _LONGITUDE,
    "rcs": RCS,
    "speed": Number("Speed", "", 0, 1e4, "m/s"),
    "heading": _HEADING,
    "height": Number("Height", "", 0, 1e5, "m"),
}


def _shared(name: str, **changes: str) -> dict[str, Spec]:
    return {name: replace(scenario.FIELDS[name], **changes)}


def _gain(label: str, help: str) -> Number:
    return Number(label, help, -30, 80, "dB", 0.5)


GROUPS: dict[str, dict[str, Spec]] = {
    "about": {
        **_shared("title", help="Your name for this site."),
        "origin": Choice("Preset", "The preset that this site started from.", PRESETS),
    },
    "main": {**_shared("pfa"), **_shared("seed", help="Fixes the random echoes and noise.")},
    "platform": {
        "latitude": _LATITUDE,
        "longitude": _LONGITUDE,
        "altitude": Number("Altitude", "Above sea level.", 1, 1e5, "m", 100),
        "heading": _HEADING,
    },
    "radar": scenario.GROUPS["radar"] | _shared("speed", help="Speed along the track."),
    "power": {
        "near_km": Number("Near range", "Slant range of the first gate.", 1e-3, 2000, "km"),
        "far_km": Number("Far range", "No gate lies beyond it.", 1e-3, 2000, "km"),
        "peak_power": Number("Peak power", "Of the transmitter.", 1e-6, 1e9, "W", 100),
        "pulse_length": Number("Pulse length", "Before compression.", 1e-10, 1, "s", 1e-6),
        "bandwidth": Number("Bandwidth", "Sets the depth of a gate.", 1e4, 1e10, "Hz", 1e6),
        "transmit_gain_db": _gain("Transmit gain", "Of the whole array, at broadside."),
        "receive_gain_db": _gain("Receive gain", "Of one channel, at broadside."),
        "noise_figure_db": Number("Noise figure", "Of each receiver.", 0, 60, "dB", 0.5),
        "system_loss_db": Number("System loss", "All other losses, both ways.", 0, 100, "dB", 0.5),
        "vertical_elements": Number(
            "Vertical elements", "Elements in each channel's column.", 1, 256, whole=True
        ),
        "tilt": Number("Tilt", "How far below level the columns point.", -90, 90, "°", 0.5),
        "polarization": Choice(
            "Polarization",
            "It sets the echo of the sea.",
            {"horizontal": "Horizontal", "vertical": "Vertical"},
        ),
    },
    "ground": {
        "terrain": Text("Terrain", "smooth, coast, or an elevation file.", 4096),
        **_shared("terrain_seed", help="Fixes the generated coast, mismatch and pulse errors."),
        "land_db": Number(
            "Land reflectivity",
            "γ: about −20 for flat land, −15 for farmland, −10 for wooded hills and 0 for cities.",
            -100,
            20,
            "dB",
        ),
        "sea_state": Number("Sea state", "From 0, calm, to 6, very rough.", 0, 6),
        **_shared("clutter_motion"),
        **_shared("jammers"),
        "targets": Numbers(
            "Targets",
            "Each is latitude:longitude:rcs:speed:heading:height, in degrees, m², m/s and m. "
            "The last three are 0 if left out.",
            Record("target", "", Target, _TARGET),
            64,
        ),
    },
    "processing": scenario.GROUPS["processing"],
}

FIELDS: dict[str, Spec] = {name: spec for group in GROUPS.values() for name, spec in group.items()}


def differences(site: Any, start: Any) -> dict[str, Any]:
    """The fields in which a site differs from another, such as its preset, with its values."""
    values = {name: getattr(site, name) for name in FIELDS}
    return {name: value for name, value in values.items() if value != getattr(start, name)}
