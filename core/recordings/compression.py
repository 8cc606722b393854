"""From fast-time samples to range gates. Both ways leave the power of white noise as it was."""

import numpy as np
from scipy import fft

from ..arrays import ComplexArray
from ..errors import InputError


def lfm_pulse(bandwidth: float, duration: float, sample_rate: float) -> ComplexArray:
    """The unit-energy pulse exp(jπ(B/T)t²), sampled from t = −T/2. A negative B sweeps down."""
    count = round(duration * sample_rate)
    time = np.arange(count) / sample_rate - duration / 2
    return np.exp(1j * np.pi * bandwidth / duration * time**2) / np.sqrt(count)


def compress(cube: ComplexArray, chirp: tuple[float, float, float]) -> ComplexArray:
    """Matched-filter the last axis, and keep the full overlaps: gate g starts at sample g.

    A gate is NaN where its overlap holds a sample that is not finite.
    """
    bandwidth, duration, sample_rate = chirp
    samples = cube.shape[-1]
    if not 1.5 <= duration * sample_rate <= samples:
        raise InputError(
            f"This chirp is {duration * sample_rate:.6g} samples long, and it must be between 2 "
            f"and the {samples} along range. --chirp takes Hz, s, Hz, as in 500e3,100e-6,1e6."
        )
    if abs(bandwidth) > sample_rate:
        raise InputError(
            f"A bandwidth of {abs(bandwidth):g} Hz cannot be sampled at {sample_rate:g} Hz. "
            "--chirp takes BANDWIDTH,DURATION,SAMPLE_RATE in that order."
        )
    pulse = lfm_pulse(*chirp)
    length = fft.next_fast_len(samples)
    response = fft.fft(pulse, length).conj()
    gates = np.empty((*cube.shape[:-1], samples - pulse.size + 1), complex)
    spoiled = np.zeros(samples, bool)
    for channel, out in zip(cube, gates, strict=True):
        finite = np.isfinite(channel)
        spoiled |= ~finite.all(axis=0)
        spectrum = fft.fft(np.where(finite, channel, 0), length)
        out[:] = fft.ifft(spectrum * response)[:, : out.shape[-1]]
    count = np.concatenate([[0], np.cumsum(spoiled)])
    gates[..., count[pulse.size :] > count[: -pulse.size]] = np.nan
    return gates


def range_fft(cube: ComplexArray) -> ComplexArray:
    """The unitary FFT of FMCW beat samples along the last axis. Overwrites ``cube``."""
    if not np.isfinite(cube).all():
        raise InputError(
            "Some samples are NaN or infinite, and a range FFT would spread them over every gate. "
            "Leave out the pulses or channels that hold them with --pulses or --channels."
        )
    return fft.fft(cube, norm="ortho", overwrite_x=True)
