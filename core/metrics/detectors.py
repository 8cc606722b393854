"""Detectors. Each is T = |wᴴy|²/scale with w = F·a, and is compared with −ln Pfa."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from ..errors import unknown_name
from ..estimators.eigenfilter import Filter
from ..estimators.fitted import Fit
from ..estimators.registry import described
from ..estimators.response import Response, Statistic, Weighted
from ..estimators.shrinkage import best_fit
from ..steering_sets import SteeringGrid, SteeringSet
from ..theory import spiked
from ..units import FloatArray, as_list


def lr_anmf(estimate: Fit, steering: SteeringSet) -> Statistic:
    """|aᴴΠ̂y|²/(σ̂²‖Π̂a‖²), where Π̂ removes the estimated clutter subspace."""
    response = Filter(estimate.spectrum, np.zeros(estimate.rank), 1.0).response(steering)
    return Statistic(response, estimate.noise_power * response.white_gain)


def lr_anmf_corrected(estimate: Fit, steering: SteeringSet) -> Statistic:
    """The LR-ANMF over an estimate of wᴴRw, w = Π̂a, that is made from the data alone.

    The training data's own output wᴴSw sees all that passes, clutter too weak to leave the bulk
    included. It is too low, because Π̂ was fitted to that data: by σ²γsᵢ²|aᴴvᵢ|² for each removed
    spike, and by (1 − r/n)² at finite size, where a weak spike counts as slightly more than 1.
    The factor (1 − r/p)² on the first term is a finite-size heuristic, checked by simulation.
    """
    spectrum = estimate.spectrum
    rank, noise = best_fit(spectrum)
    gamma, sample = spectrum.gamma, spectrum.values[:rank] / noise
    projector = Filter(spectrum, np.zeros(rank), 1.0)
    response = projector.response(steering)
    spike = spiked.true_position(sample, gamma)
    s2 = spiked.squared_tilt(spike, gamma)
    fitted = s2 @ ((spike - 1) * (1 - s2) + sample - 1 - gamma * s2) / (2 * gamma)
    kept = max(1 - float(fitted) / spectrum.n, 1 / spectrum.n)
    hidden = noise * gamma * (1 - rank / spectrum.p) ** 2 * steering.energy(projector.vectors, s2)
    seen = np.maximum(_training_output(projector, response), 0)
    rounding = np.finfo(float).eps * noise * steering.norm
    return Statistic(response, np.maximum((seen + hidden) / kept**2, rounding))


def _training_output(projector: Filter, response: Response) -> FloatArray:
    """wᴴSw for w = Π̂a."""
    spectrum, steering = projector.spectrum, response.steering
    if isinstance(response, Weighted):
        return np.vecdot(response.weights.T, spectrum.times(response.weights).T).real
    assert isinstance(steering, SteeringGrid)
    rank = len(projector.gains)
    return steering.energy(spectrum.vectors(spectrum.p)[:, rank:], spectrum.values[rank:])


def amf(estimate: Fit, steering: SteeringSet) -> Statistic:
    """The method's own filter, over the output that it expects: see ``Fit.amf``."""
    return estimate.amf(steering)


def held_out_amf(estimate: Fit, steering: SteeringSet) -> Statistic:
    """The same filter over its output on samples that it has not seen, whatever the method."""
    return estimate.held_out(steering)


@dataclass(frozen=True)
class Detector:
    """``spectrum_only``: it reads nothing of an estimate but the sample spectrum behind it."""

    function: Callable[[Fit, SteeringSet], Statistic]
    label: str
    low_rank: bool = False
    spectrum_only: bool = False


DETECTORS: dict[str, Detector] = {
    "lr-anmf": Detector(lr_anmf, "LR-ANMF", low_rank=True),
    "lr-anmf-corrected": Detector(
        lr_anmf_corrected, "Corrected LR-ANMF", low_rank=True, spectrum_only=True
    ),
    "amf": Detector(amf, "AMF"),
    "amf-held-out": Detector(held_out_amf, "Held-out AMF"),
}
# The held-out AMF fits every method again for each fold, so it runs only where it is named.
DEFAULT_DETECTORS = ("lr-anmf", "lr-anmf-corrected", "amf")


def detector_for(method: str, detector: str) -> str:
    """The detector that runs under this name: the AMF, for a method with no clutter subspace."""
    return detector if described(method).has_subspace or not DETECTORS[detector].low_rank else "amf"


def train(detector: str, method: str, estimate: Fit, steering: SteeringSet) -> Statistic:
    return DETECTORS[detector_for(method, detector)].function(estimate, steering)


def stand_in_notes(methods: Iterable[str], detectors: Iterable[str]) -> list[str]:
    """For a result in which the AMF stands under a low-rank detector's name."""
    names = [m for m in methods if any(detector_for(m, d) != d for d in detectors)]
    note = "With no clutter subspace to remove, {} can have no LR-ANMF: the AMF takes its place."
    return [note.format(", ".join(names))] if names else []


def select_detectors(detectors: str | Iterable[str] | None) -> tuple[str, ...]:
    """The detectors asked for, checked. None stands for the defaults."""
    if detectors is None:
        return DEFAULT_DETECTORS
    names = as_list(detectors)
    for name in names:
        if not isinstance(name, str) or name not in DETECTORS:
            raise unknown_name("detector", name, DETECTORS)
    return tuple(dict.fromkeys(names))
