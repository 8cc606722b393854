"""Label, help, bounds and unit of every scenario field, by group. They stand only here."""

from typing import Any, NamedTuple

from ..limits import MAX_DIMENSION, MAX_SAMPLES
from ..specs import Choice, Number, Numbers, Record, Spec, Switch, Text
from ..theory.losses import LOSSES


class Jammer(NamedTuple):
    angle: float
    power_db: float  # per element and pulse, over the reference noise


class Discrete(NamedTuple):
    angle: float
    doppler: float
    power_db: float  # after coherent integration, over the reference noise


EXAMPLE = "example"
PRESETS = {
    "coastal": "Coastal (the paper's radar)",
    "paper": "The paper's comparison",
    "ward": "Ward (clutter and jammers)",
    "textbook": "Textbook (exact spikes)",
    "noise-only": "Noise only",
    EXAMPLE: "Example (a real transmitter)",
}
SITE_PRESETS = {
    "challenge": "Challenge (the paper's scene)",
    "smooth-earth": "Smooth earth (Ward's radar)",
    "nose": "Nose (looking ahead, at short range)",
}

_ANGLE = Number("Target angle", "Direction of the target, from broadside.", -90, 90, "°")
_DOPPLER = Number(
    "Target Doppler", "Doppler frequency over the pulse rate.", -0.5, 0.5, "cycles/pulse", 0.01
)
_POWER = Number("Power", "", -60, 100, "dB")


def _count(label: str, help: str, low: int, high: int) -> Number:
    return Number(label, help, low, high, whole=True)


GROUPS: dict[str, dict[str, Spec]] = {
    "about": {
        "title": Text("Title", "Your name for this scenario."),
        "origin": Choice("Preset", "The preset that this scenario started from.", PRESETS),
    },
    "main": {
        "n": _count("Training samples n", "Snapshots that the radar learns from.", 2, MAX_SAMPLES),
        "noise_power": Number(
            "Noise power",
            "Receiver noise per element. The clutter and the target's SNR are held.",
            1e-40,
            1e40,
        ),
        "doppler": _DOPPLER,
        "angle": _ANGLE,
        "snr_db": Number(
            "Target SNR", "After coherent integration, in noise alone.", -30, 80, "dB", 0.5
        ),
        "pfa": Number("False-alarm rate Pfa", "What the threshold is set for.", 1e-12, 0.5),
        "seed": _count("Seed", "Fixes the random training samples.", 0, 2**32 - 1),
    },
    "radar": {
        "channels": _count("Channels", "Elements of the receiving line array.", 1, MAX_DIMENSION),
        "pulses": _count("Pulses", "Pulses processed together.", 1, MAX_DIMENSION),
        "frequency": Number("Carrier", "Carrier frequency.", 1e6, 1e12, "Hz", 1e8),
        "prf": Number("Pulse rate", "Pulse repetition frequency.", 1, 1e7, "Hz", 50),
        "speed": Number("Platform speed", "Speed along the array's axis.", 0, 1e4, "m/s", 5),
        "spacing": Number("Element spacing", "In wavelengths.", 0.05, 10, "λ", 0.05),
        "crab": Number("Crab angle", "Angle between the array and the track.", -90, 90, "°"),
        "look_angle": Number("Look angle", "Where the transmit beam points.", -90, 90, "°"),
        "transmit_elements": _count("Transmit elements", "Sets the transmit beam.", 1, 1024),
        "mismatch": Number(
            "Channel mismatch",
            "RMS phase error of each channel, which varies with the clutter's direction.",
            0,
            90,
            "°",
            0.5,
        ),
        "pulse_phase": Number(
            "Pulse phase error", "RMS, of the transmitter from pulse to pulse.", 0, 90, "°", 0.1
        ),
        "pulse_gain_db": Number(
            "Pulse gain error", "RMS, of the transmitter from pulse to pulse.", 0, 6, "dB", 0.05
        ),
    },
    "clutter": {
        "terrain": Switch("Ground clutter", "Whether the ground reflects at all."),
        "cnr_db": Number(
            "Clutter-to-noise ratio", "Per element, over the reference noise.", -60, 100, "dB"
        ),
        "scene_width": Number(
            "Scene width", "Arc of ground around the look angle that reflects.", 0.1, 360, "°"
        ),
        "patches": _count("Ground patches", "The grain of texture and mismatch.", 1, 2048),
        "point_patches": Switch(
            "One reflector a patch",
            "In place of continuous ground. Only for clutter under 10 dB, on fine patches.",
        ),
        "texture_db": Number("Terrain texture", "Spread of patch powers.", 0, 30, "dB"),
        "terrain_seed": _count(
            "Terrain seed", "Fixes texture, mismatch and pulse errors.", 0, 2**32 - 1
        ),
        "clutter_motion": Number(
            "Internal motion", "RMS speed of wind-blown clutter.", 0, 50, "m/s", 0.05
        ),
        "jammers": Numbers(
            "Jammers",
            "Each is angle:power, in degrees and dB per element, as in -40:35, 25:35.",
            Record("jammer", "", Jammer, {"angle": _ANGLE, "power_db": _POWER}),
            16,
        ),
        "with_discretes": Switch(
            "Contaminating discretes", "Adds the discretes to the training data and the test cell."
        ),
        "discretes": Numbers(
            "Discretes",
            "Each is angle:Doppler:power, with the power in dB after integration.",
            Record(
                "discrete", "", Discrete, {"angle": _ANGLE, "doppler": _DOPPLER, "power_db": _POWER}
            ),
            64,
        ),
        "spikes": Numbers(
            "Exact spikes",
            "Eigenvalues in units of the reference noise, as in 20, 6, 1.5.",
            Number("Spike", "", 1, 1e12),
            512,
        ),
        "reference_noise": Number(
            "Reference noise", "The noise power that clutter powers refer to.", 1e-40, 1e40
        ),
    },
    "training": {
        "heavy_tails": Number(
            "Heavy tails",
            "Variance of the gamma-distributed clutter power from gate to gate. 0 is Gaussian.",
            0,
            10,
            step=0.25,
        ),
        "tails_cover_noise": Switch(
            "Tails cover the noise too", "Scales whole snapshots, as robust statistics assumes."
        ),
        "gate_correlation": Number(
            "Gate correlation", "Correlation of neighbouring snapshots.", 0, 0.99, step=0.05
        ),
    },
    "processing": {
        "loss": Choice("Loss", "What the shrinkage estimators minimise.", LOSSES),
        "forward_backward": Switch(
            "Forward-backward averaging", "Doubles the effective n for a calibrated array."
        ),
        "loading_db": Number("Diagonal load", "Over the noise power.", -20, 40, "dB"),
        "window": _count(
            "Stationary window",
            "Adjacent pulses that stationary shrinkage learns from. 0 lets the data choose.",
            0,
            MAX_DIMENSION,
        ),
        "swerling": Choice(
            "Target model", "How the echo fluctuates.", {0: "Steady (Swerling 0)", 1: "Swerling 1"}
        ),
    },
}

FIELDS: dict[str, Spec] = {name: spec for group in GROUPS.values() for name, spec in group.items()}


def differences(scenario: Any, start: Any) -> dict[str, Any]:
    """The fields in which a scenario differs from another, such as its preset, with its values."""
    values = {name: getattr(scenario, name) for name in FIELDS}
    return {name: value for name, value in values.items() if value != getattr(start, name)}
