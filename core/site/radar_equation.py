"""The power of an echo: the radar equation, the antenna's patterns, and the sea."""

from typing import Any

import numpy as np

from ..scene.kinematics import wavelength
from ..units import from_db
from .parameters import SiteParameters

_KT0 = 1.380649e-23 * 290
_BEHIND = from_db(-30)

# Gregers-Hansen and Mital's empirical model of sea clutter (NRL), and the carriers that it fits.
_SEA = {
    "horizontal": (-73.0, 20.781, 7.351, 25.65, 0.0054),
    "vertical": (-50.796, 25.93, 0.7093, 21.588, 0.00211),
}
SEA_CARRIERS = 0.5e9, 35e9


def unit_echo(s: SiteParameters, slant: Any) -> Any:
    """Of 1 m² at the peak of every pattern: for an element and a pulse, over the noise."""
    gain = from_db(s.transmit_gain_db + s.receive_gain_db - s.noise_figure_db - s.system_loss_db)
    sent = s.peak_power * s.pulse_length * gain * wavelength(s) ** 2
    return sent / ((4 * np.pi) ** 3 * _KT0) / slant**4


def beam(s: SiteParameters, sine: Any) -> Any:
    """The transmit array's power pattern, at the sine of a steering angle."""
    return _array_pattern(
        s.transmit_elements, s.spacing * (sine - np.sin(np.radians(s.look_angle)))
    )


def elements(facing: Any) -> Any:
    """The element's power pattern both ways, at the cosine of an azimuth."""
    return (facing * facing * np.where(facing < 0, _BEHIND, 1)) ** 2


def columns(s: SiteParameters, depression_sine: Any) -> Any:
    """The vertical pattern both ways."""
    offset = s.spacing * (depression_sine - np.sin(np.radians(s.tilt)))
    return _array_pattern(s.vertical_elements, offset) ** 2


def point_echo(s: SiteParameters, slant: Any, depression_sine: Any, azimuth: Any) -> Any:
    """Of 1 m² in this direction."""
    turn, level = np.radians(azimuth), np.sqrt(1 - depression_sine**2)
    patterns = beam(s, level * np.sin(turn)) * elements(np.cos(turn)) * columns(s, depression_sine)
    return unit_echo(s, slant) * patterns


def _array_pattern(count: int, cycles: Any) -> Any:
    """1 where the phase turns by a whole number of ``cycles`` from one element to the next."""
    if count == 1:
        return np.ones(np.shape(cycles))
    rest = cycles - np.round(cycles)
    return (np.sinc(count * rest) / np.sinc(rest)) ** 2


def sea_reflectivity(s: SiteParameters, grazing_sine: Any) -> Any:
    """σ⁰. A carrier outside the model's range counts as the nearest one in it."""
    c1, c2, c3, c4, c5 = _SEA[s.polarization]
    sine = np.clip(grazing_sine, 1e-9, 1)
    psi, carrier = np.degrees(np.arcsin(sine)), np.clip(s.frequency, *SEA_CARRIERS) / 1e9
    return from_db(
        c1
        + c2 * np.log10(sine)
        + (27.5 + c3 * psi) * np.log10(carrier) / (1 + 0.95 * psi)
        + c4 * (1 + s.sea_state) ** (1 / (2 + 0.085 * psi + 0.033 * s.sea_state))
        + c5 * psi**2
    )
