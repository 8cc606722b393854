"""From fast-time samples to range gates. Both ways leave the power of white noise as it was."""

import numpy as np
from scipy import fft

from ..errors import InputError
from ..units import ComplexArray, power
from .windows import taper

# An offset is what stands this far above the median gate, at zero range and zero Doppler.
_OFFSET_RATIO = 20


def lfm_pulse(
    bandwidth: float, duration: float, sample_rate: float, centre: float = 0.0
) -> ComplexArray:
    """The unit-energy pulse exp(jπ(B/T)t² + j2πf₀t), from t = −T/2. A negative B sweeps down."""
    count = round(duration * sample_rate)
    time = np.arange(count) / sample_rate - duration / 2
    return np.exp(1j * np.pi * (bandwidth / duration * time**2 + 2 * centre * time)) / np.sqrt(
        count
    )


def compress(cube: ComplexArray, chirp: tuple[float, ...]) -> ComplexArray:
    """Matched-filter the last axis, and keep the full overlaps: gate g starts at sample g.

    A gate is NaN where its overlap holds a sample that is not finite.
    """
    bandwidth, duration, sample_rate = chirp[:3]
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


def range_fft(
    cube: ComplexArray, window: str, sweeps_down: bool = False
) -> tuple[ComplexArray, list[str]]:
    """The tapered, unitary FFT of FMCW beat samples along the last axis. Overwrites ``cube``.

    A sweep down puts its echoes at negative frequencies, so its gate g is bin −g.

    Returns
    -------
    The gates, and notes on what was done. Real samples give half as many gates, as the rest are
    their mirror image. A converter's constant offset is taken off each channel, except that
    complex samples with no window get the plain FFT.
    """
    if not np.isfinite(cube).all():
        raise InputError(
            "Some samples are NaN or infinite, and a range FFT would spread them over every gate. "
            "Leave out the pulses or channels that hold them with --pulses or --channels."
        )
    samples, is_real, notes = cube.shape[-1], not cube.imag.any(), []
    weights = taper(window, samples)
    if window != "none":
        notes.append(f"The range FFT has a {window} window. --window none leaves it out.")
    if is_real or window != "none":
        still = fft.fft(cube.mean(axis=1) * weights)
        level = power(still).mean(axis=0)
        if level[0] > _OFFSET_RATIO * np.median(level) + 1e-12 * power(cube[0]).mean():
            cube -= (still[:, 0] / weights.sum())[:, None, None]
            notes.append("Took a constant offset off each channel, which would fill gate 0.")
    cube *= weights
    if not is_real:
        transform = fft.ifft if sweeps_down else fft.fft
        return transform(cube, norm="ortho", overwrite_x=True), notes
    gates = (samples + 1) // 2
    notes.append(
        f"The {samples} samples are real, so they give {gates} gates. If they are I and Q in "
        "turn, give --iq-order iq."
    )
    transform = fft.ihfft if sweeps_down else fft.rfft
    return np.ascontiguousarray(transform(cube.real, norm="ortho")[..., :gates]), notes


def is_mirrored(gates: ComplexArray, samples: int) -> bool:
    """Whether the last eighth of a complex range FFT far outweighs its first half.

    The gates next to zero range, at both ends, hold the transmitter's leakage.
    """
    if gates.shape[-1] < max(samples, 32):
        return False
    level = sum(power(channel).sum(axis=0) for channel in gates)
    return bool(level[-samples // 8 : -2].max() > 10 * level[2 : samples // 2].max())  # type: ignore[index]
