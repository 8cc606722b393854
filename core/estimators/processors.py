"""The reduced-dimension processors of the textbooks, and the filter that does not adapt.

Each steering vector a has its own T with orthonormal columns, and w = T(TᴴST + δI)⁻¹Tᴴa.
"""

from collections.abc import Callable
from functools import cache, lru_cache, partial
from math import ceil

import numpy as np
from scipy.linalg import lapack

from ..aperture import Aperture, phasors
from ..theory import marchenko_pastur
from ..theory.detection import matching_variance
from ..units import ComplexArray, FloatArray, from_db, power
from .filtered_covariance import Bank
from .pulse_runs import spectrum_of_runs
from .result import Tuning
from .shrinkage import floor_fit
from .spectrum import Spectrum
from .training import Training
from .weights_estimate import Weights, WeightsEstimate

_NEIGHBOURS = np.array([-1, 0, 1])
_ANGLE_SIDELOBES_DB, _DOPPLER_SIDELOBES_DB = 30, 40
# The noise is measured on runs of about this many dimensions: enough to leave a floor in view.
_FLOOR_DIMENSIONS = 48
# From this size on, a Cholesky solve each is quicker than one general solve of them all.
_WORTH_A_CALL = 24

# Orthonormal columns (pulses, 3): the Doppler filters of a look at zero Doppler.
Filters = Callable[[Aperture], ComplexArray]


def staggered(training: Training, tuning: Tuning) -> WeightsEstimate:
    """PRI-staggered post-Doppler: one Doppler filter on three shifted runs of pulses."""
    return _processor(training, tuning, _shifted_filters, beams=False)


def adjacent_bin(training: Training, tuning: Tuning) -> WeightsEstimate:
    """Extended factored: the target's Doppler filter and its two neighbours."""
    return _processor(training, tuning, _adjacent_filters, beams=False)


def jdl(training: Training, tuning: Tuning) -> WeightsEstimate:
    """Joint domain localised: three Doppler filters by three beams."""
    return _processor(training, tuning, _adjacent_filters, beams=training.aperture.channels > 3)


def why_no_beams(aperture: Aperture) -> str:
    if aperture.is_lattice or aperture.channels <= 3:
        return ""
    return "needs channels on one line, because it takes the three nearest beams of such an array."


def unadapted(training: Training, tuning: Tuning) -> WeightsEstimate:
    """The steering vector under Chebyshev tapers. The training data only sets its threshold.

    Such a taper is for a line, so any other array goes without one in angle.
    """
    aperture = training.aperture
    in_space, in_time = np.ones(aperture.channels), np.ones(aperture.pulses)
    if tuning.tapers and aperture.is_lattice:
        in_space = chebyshev(aperture.span[0], _ANGLE_SIDELOBES_DB)[list(aperture.elements)]
    if tuning.tapers:
        in_time = chebyshev(aperture.times[-1] + 1, _DOPPLER_SIDELOBES_DB)[list(aperture.times)]

    def adapt(angles: FloatArray, dopplers: FloatArray) -> Weights:
        bank = Bank(aperture, (in_time / np.linalg.norm(in_time))[:, None] + 0j, dopplers)
        beams = in_space[:, None] * aperture.beams(angles, dopplers)

        def expected() -> tuple[FloatArray, FloatArray]:
            seen = _form(bank.covariance(training), beams)
            return seen, np.full(seen.shape, training.output_variance)

        return Weights(bank.filters, beams, expected)

    return WeightsEstimate(adapt)


def chebyshev(length: int, sidelobes_db: float) -> FloatArray:
    """Dolph's taper, whose pattern is the Chebyshev polynomial of degree length − 1."""
    if length < 3:
        return np.ones(length)
    reach = np.cosh(np.arccosh(from_db(sidelobes_db / 2)) / (length - 1))
    half_phase = np.pi * np.arange(length) / length
    pattern = np.cos((length - 1) * np.arccos(reach * np.cos(half_phase) + 0j)).real
    taper = np.fft.ifft(pattern * np.exp(-1j * (length - 1) * half_phase)).real
    return taper / taper.max()


def noise_floor(training: Training) -> float:
    """σ² from short runs of pulses, which show the floor long before S itself does.

    A radar knows its noise, so a load that waited for n above the clutter's rank would be unfair.
    Where clutter hides the floor, the smallest eigenvalue still bounds it.
    """
    channels, pulses = training.aperture.channels, training.aperture.pulses
    window = min(max(ceil(_FLOOR_DIMENSIONS / channels), 3), ceil(pulses / 2))
    # Clutter can fill all of a run of one or two pulses, so a short train is also taken whole.
    windows = {window, pulses if window < 3 else window}
    return min(_floor_of(spectrum_of_runs(training, each)) for each in windows)


def _floor_of(spectrum: Spectrum) -> float:
    noise = floor_fit(spectrum)[1]
    if spectrum.gamma < 0.5:
        noise = min(noise, 1.5 * spectrum.values[-1] / marchenko_pastur.edges(spectrum.gamma)[0])
    return max(noise, 100 * np.finfo(float).eps * spectrum.values[0])


@lru_cache(16)
def _shifted_filters(aperture: Aperture) -> ComplexArray:
    pulse = np.arange(aperture.pulses)[:, None] - np.arange(3)
    return np.linalg.qr(((pulse >= 0) & (pulse < aperture.pulses - 2)) + 0j)[0]


def _adjacent_filters(aperture: Aperture) -> ComplexArray:
    return _neighbours(aperture.times)


@lru_cache(16)
def _neighbours(positions: tuple[int, ...]) -> ComplexArray:
    """Three orthonormal columns that span a resolution cell and the two beside it."""
    cell = 1 / (positions[-1] + np.diff(positions).min())
    return np.linalg.qr(phasors(positions, _NEIGHBOURS * cell))[0]


def _processor(
    training: Training, tuning: Tuning, filters: Filters, beams: bool
) -> WeightsEstimate:
    load = (tuning.noise_power or noise_floor(training)) * from_db(tuning.loading_db)
    adapt = partial(_adapt, training, load, filters, beams)
    return WeightsEstimate(adapt, noise_share=1 / (1 + from_db(tuning.loading_db)))


def _adapt(
    training: Training,
    load: float,
    span: Filters,
    beams: bool,
    angles: FloatArray,
    dopplers: FloatArray,
) -> Weights:
    aperture, blocks = training.aperture, len(dopplers)
    taps = span(aperture) if aperture.pulses > 3 else np.eye(aperture.pulses, dtype=complex)
    bank, in_time = Bank(aperture, taps, dopplers), taps.conj().sum(axis=0)
    in_space = aperture.beams(angles, dopplers)
    steering = (in_space[:, :, None] * in_time[:, None]).reshape(blocks, -1, angles.shape[1])
    covariance = cache(partial(bank.covariance, training))
    if not beams:
        coefficients, small = _solved(covariance(), load, steering), covariance()[:, None]
    else:
        three = in_space.swapaxes(1, 2)[..., None] * _neighbours(aperture.elements)
        if angles.shape[1] == 1:
            coefficients, small = _in_own_beams(training, bank, steering, three[:, 0], load)
        else:
            coefficients, small = _in_beams(covariance(), steering, three, load)

    def expected() -> tuple[FloatArray, FloatArray]:
        kept, variance = _left_of_the_outputs(small, load, training.n)
        seen = _form(covariance(), coefficients)
        # Without its own snapshot a filter's gain is higher too, by this factor.
        gain = 1 + seen / (training.n * kept * (coefficients.conj() * steering).sum(axis=1).real)
        # The true output scatters too, the more as the fit absorbs more. 0.4 is from simulation.
        variance = variance * training.n * training.output_variance * (1 + 0.4 * (1 - kept))
        return seen / (kept * gain) ** 2, np.broadcast_to(variance, seen.shape)

    return Weights(bank.filters, coefficients, expected)


def _solved(covariance: ComplexArray, load: float, steering: ComplexArray) -> ComplexArray:
    """(S + δI)⁻¹a for each block."""
    loaded, solved = load * np.eye(covariance.shape[1]), np.empty_like(steering)
    if len(loaded) < _WORTH_A_CALL:
        return np.asarray(np.linalg.solve(covariance + loaded, steering), complex)
    for k, (matrix, vectors) in enumerate(zip(covariance, steering, strict=True)):
        # Read in Fortran order, a Hermitian matrix is its own conjugate.
        _, conjugate, failed = lapack.zposv((matrix + loaded).T, vectors.conj(), overwrite_a=1)
        solved[k] = np.linalg.solve(matrix + loaded, vectors) if failed else conjugate.conj()
    return solved


def _in_own_beams(
    training: Training,
    bank: Bank,
    steering: ComplexArray,
    beams: ComplexArray,
    load: float,
) -> tuple[ComplexArray, ComplexArray]:
    """``_in_beams`` for one angle a Doppler, which needs no covariance of all the channels."""
    blocks, channels, _ = beams.shape
    adjoint = beams.conj().swapaxes(1, 2)
    small = bank.covariance(training, adjoint)
    seen = (adjoint @ steering.reshape(blocks, channels, -1)).reshape(blocks, -1, 1)
    solved = _solved(small, load, seen).reshape(blocks, 3, -1)
    return (beams @ solved).reshape(steering.shape), small[:, None]


def _in_beams(
    covariance: ComplexArray, steering: ComplexArray, beams: ComplexArray, load: float
) -> tuple[ComplexArray, ComplexArray]:
    """Weights within ``beams`` (B, A, channels, 3), and each look's own small covariance."""
    blocks, count, channels, _ = beams.shape
    width = covariance.shape[1] // channels
    coefficients, small = (
        np.empty_like(steering),
        np.empty((blocks, count, *[3 * width] * 2), complex),
    )
    for block in range(blocks):
        transform = np.einsum("aik,qr->aiqkr", beams[block], np.eye(width))
        transform = transform.reshape(count, channels * width, -1)
        adjoint = transform.conj().swapaxes(1, 2)
        small[block] = (adjoint.reshape(-1, channels * width) @ covariance[block]).reshape(
            adjoint.shape
        ) @ transform
        loaded = small[block] + load * np.eye(3 * width)
        solved = np.linalg.solve(loaded, adjoint @ steering[block].T[..., None])
        coefficients[block] = (transform @ solved)[..., 0].T
    return coefficients, small


def _left_of_the_outputs(covariance: ComplexArray, load: float, n: int) -> tuple[FloatArray, ...]:
    """The mean share of a training output that the fit leaves, and the scatter of what is left.

    Dividing by the first is generalised cross-validation: it makes each output one that was held
    out. Along an eigenvector of the reduced covariance the share is δ/(λ + δ), and elsewhere 1.
    """
    values = np.maximum(np.linalg.eigvalsh(covariance)[..., -n:], 0)
    left, whole = load / (values + load), n - values.shape[-1]
    total = left.sum(axis=-1) + whole
    return total / n, matching_variance(left / total[..., None], whole, 1 / total)


def _form(covariance: ComplexArray, coefficients: ComplexArray) -> FloatArray:
    """wᴴSw, (B, A), kept above its own rounding."""
    seen = (coefficients.conj() * (covariance @ coefficients)).sum(axis=1).real
    level = np.trace(covariance, axis1=1, axis2=2).real[:, None]
    return np.maximum(seen, np.finfo(float).eps * level * power(coefficients).sum(axis=1))
