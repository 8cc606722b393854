"""Detectors. Each is T = |wᴴy|²/scale with w = F·a, and is compared with −ln Pfa."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from ..arrays import ComplexArray, FloatArray, as_list, power
from ..errors import unknown_name
from ..estimators.result import Estimate, Filter
from ..estimators.shrinkage import best_fit
from ..scene.interference import Truth
from ..theory import spiked
from .looks import Looks
from .response import Response


@dataclass(frozen=True, eq=False)
class Statistic:
    """A detector trained on one estimate, for a set of looks."""

    response: Response
    scale: FloatArray

    def of(self, snapshots: ComplexArray) -> FloatArray:
        """T (looks, m) for snapshots (p, m). The looks must be a list, not a grid."""
        weights = self.response.operator.apply(self.response.looks.basis)
        return power(weights.conj().T @ snapshots) / self.scale[:, None]

    def law(self, truth: Truth) -> tuple[FloatArray, FloatArray]:
        """``kappa`` and ``gain``, which fix the exact rates; see ``theory.detection``."""
        response = self.response
        output = response.output(truth)
        gain = truth.noise_power * response.signal**2 / (response.looks.norm * output)
        return output / self.scale, gain


def lr_anmf(estimate: Estimate, looks: Looks) -> Statistic:
    """|aᴴΠ̂y|²/(σ̂²‖Π̂a‖²), where Π̂ removes the estimated clutter subspace."""
    response = Response(Filter(estimate.spectrum, np.zeros(estimate.rank), 1.0), looks)
    return Statistic(response, estimate.noise_power * response.white_gain)


def lr_anmf_corrected(estimate: Estimate, looks: Looks) -> Statistic:
    """The LR-ANMF over an estimate of wᴴRw, w = Π̂a, that is made from the data alone.

    The training data's own output wᴴSw sees all that passes, clutter too weak to leave the bulk
    included. It is too low, because Π̂ was fitted to that data: by σ²γsᵢ²|aᴴvᵢ|² for each removed
    spike, and by (1 − r/n)² at finite size, where a weak spike counts as slightly more than 1.
    The factor (1 − r/p)² on the first term is a finite-size heuristic, checked by simulation.
    """
    spectrum = estimate.spectrum
    rank, noise = best_fit(spectrum)
    gamma, sample = spectrum.gamma, spectrum.values[:rank] / noise
    response = Response(Filter(spectrum, np.zeros(rank), 1.0), looks)
    weights = response.operator.apply(looks.basis)
    seen = np.maximum(looks.inner(weights, spectrum.times(weights)), 0)
    spike = spiked.true_position(sample, gamma)
    s2 = spiked.squared_tilt(spike, gamma)
    fitted = s2 @ ((spike - 1) * (1 - s2) + sample - 1 - gamma * s2) / (2 * gamma)
    kept = max(1 - float(fitted) / spectrum.n, 1 / spectrum.n)
    hidden = noise * gamma * (1 - rank / spectrum.p) ** 2 * looks.energy(response.along, s2)
    rounding = np.finfo(float).eps * noise * looks.norm
    return Statistic(response, np.maximum((seen + hidden) / kept**2, rounding))


def amf(estimate: Estimate, looks: Looks) -> Statistic:
    """|aᴴR̄⁻¹y|²/(aᴴR̄⁻¹a)."""
    response = Response(estimate.inverse, looks)
    return Statistic(response, response.signal)


@dataclass(frozen=True)
class Detector:
    """``spectrum_only``: it reads nothing of an estimate but the sample spectrum behind it."""

    function: Callable[[Estimate, Looks], Statistic]
    label: str
    spectrum_only: bool = False


DETECTORS: dict[str, Detector] = {
    "lr-anmf": Detector(lr_anmf, "LR-ANMF"),
    "lr-anmf-corrected": Detector(lr_anmf_corrected, "Corrected LR-ANMF", spectrum_only=True),
    "amf": Detector(amf, "AMF"),
}


def select_detectors(detectors: str | Iterable[str] | None) -> tuple[str, ...]:
    """The detectors asked for, checked. None stands for all."""
    if detectors is None:
        return tuple(DETECTORS)
    names = as_list(detectors)
    for name in names:
        if not isinstance(name, str) or name not in DETECTORS:
            raise unknown_name("detector", name, DETECTORS)
    return tuple(dict.fromkeys(names))
