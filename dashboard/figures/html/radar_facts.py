"""What follows from a radar's settings, and the warning for a scene beyond the theory."""

from math import expm1, log, radians

from markupsafe import Markup

from ....core.errors import InputError
from ....core.scene import kinematics
from ....core.scene.assumptions import crowding_warning
from ....core.scene.fields import FIELDS
from ....core.scene.scenario import Scenario
from ....core.specs import Choice, Number, Switch
from ....core.units import to_db
from ..common import words


def radar_facts(s: Scenario) -> list[tuple[str, str]]:
    """Names and values."""
    metres, span = kinematics.wavelength(s), kinematics.clutter_doppler_span(s)
    unit, size = ("m", 1) if metres >= 1 else ("cm", 0.01) if metres >= 0.01 else ("mm", 0.001)
    # Ground that fills exactly one pulse rate only touches itself.
    wraps = f"yes, {words.brief(span)} × PRF wide" if span > 1.001 else "no"
    return [
        ("Wavelength", f"{words.brief(metres / size)} {unit}"),
        ("Ridge slope β", words.brief(kinematics.ridge_slope(s))),
        ("Brennan's rank", f"{kinematics.brennan_rank(s)} of {s.p}"),
        ("Unambiguous speed", f"±{words.brief(kinematics.unambiguous_speed(s))} m/s"),
        ("Clutter wraps", wraps if s.terrain else "no ground"),
        ("Pulse errors smear", _smeared(s)),
    ]


def field_text(name: str, s: Scenario) -> str:
    spec, value = FIELDS[name], getattr(s, name)
    if isinstance(spec, Number):
        number = f"{value}" if spec.whole else f"{value:.6g}"
        return f"{number}{'' if spec.unit in ('', '°') else ' '}{spec.unit}"
    if isinstance(spec, Switch):
        return "on" if value else "off"
    return spec.options[value] if isinstance(spec, Choice) else spec.format(value) or "none"


def assumptions(s: Scenario) -> list[str]:
    """What the scene holds, in short phrases."""
    ground = f"ground {s.scene_width:g}° wide, at a CNR of {words.number(s.cnr_db, 'g')} dB"
    errors = f"pulse errors of {s.pulse_phase:g}° and {s.pulse_gain_db:g} dB"
    more = {
        f"wind of {s.clutter_motion:g} m/s": s.terrain and s.clutter_motion,
        f"{s.mismatch:g}° of channel mismatch": s.terrain and s.mismatch,
        words.count(len(s.spikes), "exact spike"): s.spikes,
        words.count(len(s.discretes), "discrete"): s.with_discretes and s.discretes,
        "heavy tails": s.heavy_tails,
        "correlated gates": s.gate_correlation,
    }
    return [
        f"{words.count(s.channels, 'channel')} × {words.count(s.pulses, 'pulse')}",
        ground if s.terrain else "no ground",
        words.count(len(s.jammers), "jammer") if s.jammers else "no jammer",
        errors if s.pulse_phase or s.pulse_gain_db else "a perfect transmitter",
        *(phrase for phrase, holds in more.items() if holds),
    ]


def moved_noise(s: Scenario) -> str:
    """What follows the noise, and what does not; empty at the reference noise."""
    if abs(moved := to_db(s.noise_power / s.reference_noise)) < 0.05:
        return ""
    return (
        f"The noise is {abs(moved):.1f} dB {'up' if moved > 0 else 'down'}. The clutter stays; "
        f"the target's SNR is held at {words.number(s.snr_db, 'g')} dB, so its echo follows."
    )


def _smeared(s: Scenario) -> str:
    """The mean share of an echo that errors of this RMS spread over all Dopplers."""
    variance = radians(s.pulse_phase) ** 2 + (s.pulse_gain_db * log(10) / 20) ** 2
    if not variance:
        return "nothing"
    return f"{words.number(to_db(-expm1(-variance)), '.0f')} dB of an echo"


def scene_warning(s: Scenario) -> str:
    try:
        warning = crowding_warning(s)
    except InputError:  # The figures' own studies name that fault.
        return ""
    return warning and Markup('<p role="status"><b>Warning.</b> {}</p>').format(warning)
