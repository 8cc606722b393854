"""The bearings of the sources in a recording of one pulse, such as a stream from an array."""

from typing import Any, NamedTuple

import numpy as np

from ...estimators.noise_floor import noise_under
from ...estimators.shrinkage import best_fit
from ...estimators.spectrum import Spectrum
from ...units import FloatArray, from_db, power, to_db
from . import direction_words as words
from .field_of_view import FieldOfView
from .recording import Recording
from .wavefront import Explanation, Verdict, Wavefront

_MOST_SOURCES = 16
# A plane wave lies in the sources' subspace. Half of it there is a sidelobe, or no plane wave.
_LEAST_SHARE = 0.5
# So near the noise, or so far under the strongest, what is no plane wave is the receiver's doing.
_NEAR_THE_NOISE, _FAR_UNDER = 3, from_db(-25)
# Rounding leaves components like these, which can even be plane waves.
_ROUNDING, _OVER_ITS_FLOOR = from_db(-50), 10
_CLIFF, _SAMPLES_A_CHANNEL, _CLOSE = 4, 8, 0.25


class Bearings(NamedTuple):
    """``sources`` are as ``bearings`` gives them, and ``places`` the same in the field of view."""

    sources: list[dict[str, Any]]
    places: FloatArray
    warnings: list[str]
    notes: list[str]


def bearings(cube: Any) -> list[dict[str, Any]]:
    """The plane waves that best fit the signal subspace, for as many sources as the rank counts.

    Parameters
    ----------
    cube : (channel, 1, range), as from ``load_cube``.

    Returns
    -------
    ``angle`` in degrees, ``elevation`` where the array has height, ``snr_db`` at one element, and
    whether it fits as a ``plane_wave``; strongest first. Empty for several pulses, for one
    channel, and for real samples, which cannot tell left from right.
    """
    return find_bearings(cube).sources


def find_bearings(cube: Any) -> Bearings:
    """The same, with what the array cannot tell apart and what does not fit it."""
    recording = Recording.of(cube)
    spectrum, view = recording.spectrum, FieldOfView(recording.aperture)
    nothing = Bearings([], np.empty((0, len(view.axes))), [], [])
    if view.aperture.pulses > 1 or spectrum.p < 2 or spectrum.real or view.is_blind:
        return nothing
    rank, noise = _rank(recording, view)
    values, notes = spectrum.values[:rank], list[str]()
    if (rounding := (values < _ROUNDING * values[:1]) & (values < _OVER_ITS_FLOOR * noise)).any():
        rank -= int(rounding.sum())
        below = to_db(values[0] / values[rank])
        notes.append(f"What lies {below:.0f} dB under the strongest source was taken for rounding.")
    rank, noise = _without_artefacts(recording, view, rank, noise)
    if not rank:
        return nothing
    front = _subspace(recording, view, rank, noise)
    found = front.explained(rank) if rank <= _MOST_SOURCES else front.fitted(_MOST_SOURCES)
    kept = np.arange(len(found.places))
    if len(kept) <= rank:
        kept = kept[_shares(spectrum, rank, front, found.places) > _LEAST_SHARE]
    unmix = np.linalg.pinv(front.waves(found.places[kept]), rcond=1e-3) @ spectrum.vectors(rank)
    strengths = power(unmix) @ (spectrum.values[:rank] / noise - 1)
    order = np.argsort(-strengths)
    kept, strengths = kept[order], strengths[order]
    places = found.places[kept, :-1]
    sources = [
        {"angle": None if np.isnan(azimuth) else round(float(azimuth), 1) + 0.0}
        | ({"elevation": round(float(elevation), 1) + 0.0} if view.aperture.has_height else {})
        | {"snr_db": float(to_db(strength)), "plane_wave": found.verdict is not Verdict.MISFIT}
        for azimuth, elevation, strength in zip(*view.angles(places), strengths, strict=True)
    ]
    notes += words.blind_spots(recording, view, places)
    return Bearings(sources, places, _warnings(view, found, kept), notes)


def _subspace(recording: Recording, view: FieldOfView, rank: int, noise: float) -> Wavefront:
    """Each eigenvector over the standard error of its entries."""
    spectrum, space = recording.spectrum, recording.space
    values = spectrum.values[:rank] / noise
    energies = spectrum.n * (values - 1) ** 2 / values
    signatures = spectrum.vectors(rank) * np.sqrt(energies)
    whitener = space.spatial.T.astype(complex) if space else None
    return Wavefront(view, signatures, whitener, energies, np.zeros(1))


def _rank(recording: Recording, view: FieldOfView) -> tuple[int, float]:
    """Where sources fill most of a small array, the median eigenvalue is no noise."""
    spectrum = recording.spectrum
    (rank, noise), values = best_fit(spectrum), spectrum.values
    cliff = int(np.flatnonzero(values[:-1] > _CLIFF * values[1:]).max(initial=-1)) + 1
    if rank <= cliff <= _MOST_SOURCES and cliff and spectrum.n >= _SAMPLES_A_CHANNEL * spectrum.p:
        front = _subspace(recording, view, cliff, lower := noise_under(spectrum, cliff))
        if cliff == rank or front.fits(front.fitted(cliff)).all():
            return cliff, lower
    return min(rank, spectrum.p - 1), noise


def _without_artefacts(
    recording: Recording, view: FieldOfView, rank: int, noise: float
) -> tuple[int, float]:
    """Uneven noise and a source's own width add faint eigenvalues that are no further source."""
    spectrum, values = recording.spectrum, recording.spectrum.values
    while 0 < rank <= _MOST_SOURCES and values[rank - 1] < max(
        _NEAR_THE_NOISE * noise, _FAR_UNDER * values[0]
    ):
        # Waves that fill over half the array would fit uneven noise too.
        if 2 * rank <= spectrum.p or values[rank - 1] > _NEAR_THE_NOISE * noise:
            front = _subspace(recording, view, rank, noise)
            found = front.fitted(rank)
            if front.fits(found)[-1] and _are_resolved(spectrum, front, found.places):
                break
        rank -= 1
        noise = noise_under(spectrum, rank) if values[rank] < _NEAR_THE_NOISE * noise else noise
    return rank, noise


def _shares(spectrum: Spectrum, rank: int, front: Wavefront, places: FloatArray) -> FloatArray:
    """How much of each wave lies in the signal subspace, as in MUSIC."""
    waves = front.waves(places)
    along = power(spectrum.vectors(rank).conj().T @ waves).sum(axis=0)
    return along / np.maximum(power(waves).sum(axis=0), 1e-9)


def _are_resolved(spectrum: Spectrum, front: Wavefront, places: FloatArray) -> bool:
    """Between any two close waves, the share dips."""
    one, other = (places[k] for k in np.triu_indices(len(places), 1))
    close = np.linalg.norm((one - other)[:, :-1] / front.view.widths, axis=1) < _CLOSE
    ends, middle = (one[close], other[close]), (one + other)[close] / 2
    left, right, between = (1 - _shares(spectrum, len(places), front, x) for x in (*ends, middle))
    return bool((between > left + right).all())


def _warnings(view: FieldOfView, found: Explanation, kept: np.ndarray) -> list[str]:
    if found.verdict is Verdict.MISFIT:
        alone = len(found.places) == len(kept) == 1
        at = f"The source near {words.direction(view, found.places[0])}" if alone else "A source"
        warnings = [words.misfit(at)]
    else:
        warnings = [words.doubtful("What is listed as several sources")] * bool(found.verdict)
    return warnings + [
        f"The array cannot tell the source at {words.direction(view, found.places[k])} from its "
        f"alias at {words.either([words.direction(view, rival) for rival in found.rivals[k]])}."
        for k in kept
        if len(found.rivals[k])
    ]
