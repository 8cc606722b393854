"""What a result must say of its methods: where one is misled, and where its detector is."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..estimators.auto import FEWEST_TO_BE_SURE, UNSURE
from ..estimators.registry import RECOMMENDED, described
from ..metrics.detectors import detector_for
from ..metrics.scnr import optimum
from ..results.rates import Rate
from ..scene.assumptions import MOST_CLUTTER_SHARE, outside_the_paper
from ..scene.interference import interference_of, truth_of
from ..scene.scenario import Scenario
from ..scene.sources import pulse_gains
from ..steering_sets import SteeringList
from ..units import to_db

# With clutter in this share of the dimensions in view, too little noise is left to measure.
_HIDES_THE_NOISE = 0.6
# Clutter that pulse errors spread over all Dopplers is felt from this share of the noise on.
_FELT = 0.1
# So few pulses give too few runs to make up for fewer samples than the clutter has directions.
_FEW_PULSES = 8


def notes_on(s: Scenario, methods: Sequence[str]) -> list[str]:
    """Where the scenario leaves the paper's assumptions, and which methods that misleads."""
    notes, rank, in_view = outside_the_paper(s), truth_of(s).rank, min(s.p, s.effective_n)
    if rank > MOST_CLUTTER_SHARE * in_view and (names := _listed(methods, "median")):
        notes.append(f"{names} may take clutter for noise here, and more samples can hurt.")
    if rank > _HIDES_THE_NOISE * in_view and (names := _listed(methods, "lowest", "all")):
        notes.append(
            f"{names} can hardly see the noise here. A load may be too high, "
            "and more samples can hurt."
        )
    apart = s.n * (1 - s.gate_correlation)
    few_runs = apart < 1.5 * rank and s.pulses <= _FEW_PULSES
    # With heavy tails a few samples hold most of the power.
    fewest = max(FEWEST_TO_BE_SURE * (1 + s.heavy_tails / 8), 2 * rank * (s.pulses <= _FEW_PULSES))
    if RECOMMENDED in methods and apart < fewest:
        notes.append(UNSURE)
    names = ", ".join(each.label for each in map(described, methods) if each.pulses_alike)
    if few_runs and names:
        notes.append(f"{names} has too few runs of pulses here, and more samples can hurt.")
    if s.heavy_tails and s.tails_cover_noise and (names := _listed(methods, "lowest")):
        notes.append(
            f"Tails on the noise blur its floor, so {names} may take it for too low, "
            "and more samples can hurt."
        )
    if s.heavy_tails and s.tails_cover_noise and RECOMMENDED in methods:
        notes.append("Auto has no method for tails on the noise, so Tyler can be 2 dB better.")
    # A processor adapts in three dimensions a channel at most.
    if s.n < 2 * min(rank, 3 * s.channels) and (names := _listed(methods, "runs")):
        notes.append(f"With this few, more samples can hurt {names} before they help.")
    if 0.6 * s.p < s.effective_n < 1.6 * s.p and (names := _listed(methods, "lowest", "all")):
        notes.append(f"Near n = p, more samples can hurt {names}.")
    return notes + _on_pulse_errors(s, methods)


def _on_pulse_errors(s: Scenario, methods: Sequence[str]) -> list[str]:
    if not (s.pulse_phase or s.pulse_gain_db):
        return []
    notes, gains, truth = [], pulse_gains(s), truth_of(s)
    spread = np.mean(np.abs(gains - 1) ** 2) * truth.excess.sum() / s.p
    names = ", ".join(described(name).label for name in methods if described(name).pulses_alike)
    if names and spread > _FELT * s.noise_power:
        notes.append(
            f"{names} takes the pulses for alike: more samples can hurt it. Auto does not."
        )
    nominal = s.aperture.steering(s.angle, s.doppler)
    both = SteeringList(interference_of(s).to_scene(np.hstack([nominal, gains[:, None] * nominal])))
    if (too_high := to_db(np.divide(*optimum(truth, both)))) > 0.5:
        notes.append(
            "The target's own echo is taken without the pulse errors. This near the clutter, that "
            f"makes it up to {too_high:.0f} dB too easy to find."
        )
    return notes


def _listed(methods: Iterable[str], *noise_from: str) -> str:
    entries = map(described, methods)
    return ", ".join(entry.label for entry in entries if entry.noise_from in noise_from)


def firing_too_often(
    achieved: Rate, pfa: float, detectors: Sequence[str], methods: Sequence[str]
) -> list[str]:
    """Where the rates (detector, estimator, ...) pass twice the nominal ``pfa``, or may."""
    times, doubt = (
        np.nan_to_num(each / pfa).reshape(len(detectors), len(methods), -1)
        for each in (achieved.value, achieved.value + achieved.above)
    )

    def named(mask: np.ndarray) -> str:
        pairs = ((detectors[row], methods[column]) for row, column in np.argwhere(mask))
        return ", ".join(dict.fromkeys(f"{detector_for(m, d)} on {m}" for d, m in pairs))

    notes, measured = [], np.array([not described(name).has_spectrum for name in methods])
    signs = times > 2, doubt > 2, (doubt > 0) & (doubt < 0.5), (times > 0) & (times < 0.5)
    often, may_be_often, seldom, may_be_seldom = (np.asarray(sign.any(axis=-1)) for sign in signs)
    seldom, unsure = seldom & measured, may_be_often | may_be_seldom & measured
    if names := named(often):
        notes.append(
            f"Set for a Pfa of {pfa:g}, these fire too often, by 2 times or more: {names}."
        )
    if names := named(seldom):
        notes.append(
            f"Set for a Pfa of {pfa:g}, these fire under half as often, and miss more: {names}."
        )
    if names := named(unsure & ~often & ~seldom):
        notes.append(f"Too few draws to tell whether these keep a Pfa of {pfa:g}: {names}.")
    return notes
