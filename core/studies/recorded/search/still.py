"""Reflectors that stand still before a radar that stands still.

They all have one Doppler, so each would train the filter that tests the others, and a few of them
fill a small array. They are found as peaks along range instead, with no adaptation, and taken out
before the search for what moves.
"""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import label, maximum_filter1d
from scipy.special import fdtri, gammaincinv

from ....estimators.shrinkage import floor_fit
from ....units import ComplexArray, FloatArray, power
from ..recording import Recording
from ..wavefront import Verdict, Wavefront
from .background import peak_law
from .cells import Cells
from .directions import ONE_DOPPLER
from .plane_waves import NO_RIVALS, Wave

# Doppler filters at so many resolution cells from zero.
_FILTERS = np.array([0, -0.5, 0.5, -1, 1])
# An echo stands still if it is within this of zero, and those last two pass so little of it.
_SLOWEST, _BESIDE = 0.15, 0.25
# The floor beside a gate is a low quantile, which is worth about so many independent gates.
_LOW, _WORTH = 0.2, 3
# Ground this far above the noise may be that of a moving radar, which is rightly nulled. An echo
# on ground that is farther above it is probably a part of that ground.
_BARE, _GROUND = 10, 20
_SHARP, _ONE_DIRECTION = 1e-3, 0.85
# In a beat signal, the transmitter's leakage wraps round to so many of the last gates.
_WRAPPED = 2
# The share of an echo that one wave at a blind speed must explain, to be believed.
_PLAINLY_FAST = 0.95
_MANY = 8


@dataclass(frozen=True, eq=False)
class Still:
    """The still ``waves``, the gates that they are ``cleared`` from, and the ``recording`` after.

    Where they stand ``on_ground`` it is left whole, for the filters to learn that ground from.
    """

    recording: Recording
    waves: list[Wave]
    cleared: np.ndarray
    on_ground: bool = False

    @classmethod
    def none(cls, recording: Recording) -> "Still":
        return cls(recording, [], np.zeros(recording.count, bool))

    @classmethod
    def of(cls, recording: Recording, guard: int, aim: float) -> "Still":
        """A single one is left to the filters, whose guards keep it out of its own training."""
        cells, reach, count = Cells(recording.aperture), 2 * max(guard, 4) + 2, recording.count
        aperture, is_beat = cells.aperture, "window" in recording.data.attrs
        if aperture.pulses < 3 or recording.spectrum.real or recording.space or count <= reach:
            return cls.none(recording)
        bank = aperture.temporal(_FILTERS * cells.width).conj().T / np.sqrt(aperture.pulses)
        outputs = (bank @ recording.cube.values).swapaxes(0, 1)
        energies = power(outputs).sum(axis=1)
        energy, floor, offset = energies[0], _floor(energies[0], reach), _offset(energies)
        is_still = (np.abs(offset) < _SLOWEST) & (energies[3:].max(axis=0) < _BESIDE * energy)
        is_top = energy == maximum_filter1d(energy, 2 * max(round(recording.resolution), 1) + 1)
        if np.count_nonzero(is_top & is_still & (energy > 4 * floor)) < 2:
            return cls.none(recording)
        noise = float(np.median(energies[3:]) / gammaincinv(aperture.channels, 0.5))
        # A moving radar's ground fills those filters too.
        noise = noise if is_beat else min(noise, floor_fit(recording.spectrum)[1])
        rank = _rank(outputs[0], floor)
        level, ground = (
            floor / gammaincinv(rank, _LOW),
            np.median(floor) / aperture.channels / noise,
        )
        by_chance = rank * fdtri(2 * rank, 2 * _WORTH * rank, 1 - min(aim, 0.1) / count / 4)
        peaks = np.flatnonzero(is_top & is_still & (energy > by_chance * level))
        if len(peaks) < 2:
            return cls.none(recording)
        if not is_beat and (ground > _BARE or _are_spikes(outputs[..., peaks], noise)):
            return cls.none(recording)

        law, backgrounds = (
            peak_law(recording, cells.shape, 0),
            np.maximum(level, _noise(outputs[3:])),
        )
        threshold, waves = float(law.level(law.spread, aim / count)), list[Wave]()
        for k in peaks[peaks < count - _WRAPPED * is_beat]:
            # A mover in the same gate leaks into all these filters.
            unsure = max(energies[3:, k].min() / aperture.channels / backgrounds[k], 1)
            signature, doppler = outputs[0, :, k] / np.sqrt(backgrounds[k]), offset[k] * cells.width
            waves += [
                Wave(k, place, own, share, None, recording.snapshots[:, k], verdict, rivals)
                for place, own, share, verdict, rivals in _resolved(
                    cells, signature, unsure, doppler, threshold
                )
            ]
        if ground > _GROUND:
            return cls(
                recording, waves, maximum_filter1d(np.isin(np.arange(count), peaks), 3), True
            )
        runs = label(energy > gammaincinv(aperture.channels, 0.9) * noise)[0]
        # Far down an echo's skirt, the noise alone makes it seem to move.
        is_skirt = (energies[3:].max(axis=0) < _BESIDE * energy + 2 * aperture.channels * noise) & (
            np.abs(offset) < _SLOWEST + np.sqrt(noise / np.maximum(energy, noise))
        )
        cleared = np.isin(runs, runs[peaks]) & (runs > 0) & is_skirt
        cleared[peaks] = True
        nearest = peaks[np.searchsorted((peaks[1:] + peaks[:-1]) / 2, np.flatnonzero(cleared))]
        without = _without(recording, cleared, offset[nearest] * cells.width, noise)
        return cls(without, waves, cleared)

    def beside(self, waves: list[Wave], cells: Cells) -> list[Wave]:
        """Its own, and of the filters' waves those that are not what it left behind."""
        return self.waves + [wave for wave in waves if not self.covers(wave, cells)]

    def probably_clutter(self, found: list[Wave], cells: Cells, warnings: list[str]) -> np.ndarray:
        """Those that stand on strong ground, or that are too many to be single reflectors."""
        is_own = np.array([self.covers(wave, cells) for wave in found], bool)
        misfits = sum(wave.verdict is not Verdict.FITS for wave in compress(found, is_own))
        count, is_beat = int(is_own.sum()), "window" in self.recording.data.attrs
        if is_spiky := not is_beat and (count >= _MANY or misfits >= max(_MANY, count) / 2):
            warnings.append(
                f"Heavy tails: {count} echoes stand still. So many are probably spikes of the "
                "ground, and they are marked so."
            )
        return is_own & (self.on_ground or is_spiky)

    def covers(self, wave: Wave, cells: Cells) -> bool:
        is_slow = cells.doppler_apart(wave.place, np.zeros(1)) < ONE_DOPPLER
        return bool(self.cleared[wave.column] and is_slow)


def _without(
    recording: Recording, gates: np.ndarray, dopplers: FloatArray, noise: float
) -> Recording:
    """With seeded noise in place of what those gates hold at those Dopplers."""
    values, aperture = recording.cube.values.copy(), recording.aperture
    shapes = aperture.temporal(dopplers) / np.sqrt(aperture.pulses)
    held = (shapes.conj() * values[..., gates]).sum(axis=1)
    refill = np.random.default_rng(1).standard_normal((len(held), 2 * len(dopplers))).view(complex)
    values[..., gates] -= (held - refill * np.sqrt(noise / 2))[:, None] * shapes
    rest = replace(recording, data=recording.cube.copy(data=values))
    return replace(rest, spectrum=rest.training("fml", np.arange(rest.count)).spectrum)


def _are_spikes(outputs: ComplexArray, noise: float) -> bool:
    """Those of a moving radar's ground spread in Doppler, or come from its one still direction."""
    energies = power(outputs).sum(axis=1)
    is_sharp = energies[3:].max(axis=0) < 3 * noise * outputs.shape[1] + _SHARP * energies[0]
    top = np.linalg.norm(outputs[0] / np.sqrt(energies[0]), 2) ** 2
    return bool(is_sharp.mean() <= 0.5 or top > _ONE_DIRECTION * len(is_sharp))


def _rank(still: ComplexArray, floor: FloatArray) -> float:
    """The directions that the floor fills. The fewer they are, the more its power swings."""
    over = power(still).sum(axis=0) / floor
    quiet = still[:, over <= max(np.median(over), 4)]
    quiet = quiet / np.maximum(np.linalg.norm(quiet, axis=0), 1e-150)
    return float(quiet.shape[1] ** 2 / power(quiet @ quiet.conj().T).sum())


def _offset(energies: FloatArray) -> FloatArray:
    """An echo's Doppler in resolution cells, from the filters half a cell to each side."""
    below, above = np.sqrt(energies[1:3])
    return (above - below) / np.maximum(above + below, 1e-150) / 2


def _floor(energy: FloatArray, reach: int) -> FloatArray:
    """That of the higher side, so that the edge of strong ground is no peak."""
    windows = sliding_window_view(np.pad(energy, reach, mode="reflect"), reach)
    rank = int(_LOW * (reach - 1))
    low = np.partition(windows, rank, axis=1)[:, rank]
    return np.maximum(np.maximum(low[: len(energy)], low[reach + 1 :]), 1e-20 * energy.max())


def _noise(beside: ComplexArray) -> float:
    """The most that any beam gets at other Dopplers, as from a jammer; movers apart."""
    samples = np.hstack(list(beside))
    energy = power(samples).sum(axis=0)
    samples = samples[:, energy <= 6 * np.median(energy)]
    return float(np.linalg.eigvalsh(samples @ samples.conj().T)[-1] / samples.shape[1])


def _share(wave: ComplexArray, signature: ComplexArray) -> float:
    return float(power(np.vdot(wave, signature)) / power(wave).sum() / power(signature).sum())


def _resolved(
    cells: Cells, signature: ComplexArray, noise: float, doppler: float, threshold: float
) -> list[tuple[FloatArray, float, float, Verdict, FloatArray]]:
    """Each wave's place, statistic, coherence, verdict and rivals.

    ``signature`` is over the background, and so is the ``noise`` that its shape is judged by.
    """
    energy = power(signature).sum()
    if cells.view.is_blind:
        return [(np.array([0, doppler]), energy, 1.0, Verdict.FITS, NO_RIVALS)] * int(
            energy > threshold
        )
    seen = signature[:, None] / np.sqrt(noise)
    front = Wavefront(cells.view, seen, None, np.array([energy / noise]), cells.each_fold(doppler))
    found = front.explained(threshold=threshold)
    is_one_wave = len(found.places) == 1 and found.verdict is Verdict.FITS
    if (found.places[:, -1] != front.dopplers[0]).any() and not (
        is_one_wave and _share(front.waves(found.places)[:, 0], signature) > _PLAINLY_FAST
    ):
        # Movers at just a blind speed are rare, and gates with two still echoes are not.
        front = replace(front, dopplers=front.dopplers[:1])
        found = front.explained(threshold=threshold)
    unmix = np.linalg.pinv(front.waves(found.places))
    statistics = power(unmix @ signature) / power(unmix).sum(axis=1)
    return [
        (place, own, min(own / energy, 1), found.verdict, rivals)
        for place, own, rivals in zip(found.places, statistics, found.rivals, strict=True)
        if own > threshold
    ]
