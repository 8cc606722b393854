"""What follows from a radar's settings, and the warning for a scene beyond the theory."""

from math import expm1, log, radians

from markupsafe import Markup

from ....core.errors import InputError
from ....core.scene import kinematics
from ....core.scene.assumptions import crowding_warning
from ....core.scene.scenario import Scenario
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
