"""The cell under test, and how an estimate fares in it."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import gammaincc, gammainccinv

from ...estimators.fitted import Fit
from ...estimators.response import Response, Statistic
from ...metrics.scnr import optimum
from ...scene.interference import Truth
from ...scene.scenario import Scenario
from ...steering_sets import SteeringList
from ...theory.detection import Law, detection_rate, threshold_for
from ...units import ComplexArray, FloatArray, from_db, power


@dataclass(frozen=True, eq=False)
class Cell:
    """The scene's covariance R plus DDᴴ, for ``discretes`` D (p, k), in scene coordinates."""

    scenario: Scenario
    truth: Truth
    target: SteeringList
    discretes: ComplexArray | None = None

    @cached_property
    def best(self) -> float:
        """aᴴ(R + DDᴴ)⁻¹a."""
        if self.discretes is None:
            return float(optimum(self.truth, self.target)[0])
        root = np.sqrt(self.truth.eigenvalues)[:, None]
        target = self.target.vectors / root
        vectors, singular, _ = np.linalg.svd(self.discretes / root, full_matrices=False)
        along = vectors.conj().T @ target
        inside = power(along[:, 0]) / (1 + singular**2)
        return float(power(target - vectors @ along).sum() + inside.sum())

    def scnr(self, estimate: Fit) -> float:
        response = estimate.response(self.target)
        output = response.output(self.truth)[0] + self._from_discretes(response)
        return min(float(response.signal[0] ** 2 / (output * self.best)), 1)

    def rates(self, statistic: Statistic) -> tuple[float, float, float]:
        """Pd and achieved Pfa at the nominal threshold, and Pd at the one that achieves the Pfa.

        They are exact given the estimate. Heavy tails reach this cell too, so each is averaged
        over its texture.
        """
        s, response, snr = self.scenario, statistic.response, from_db(self.scenario.snr_db)
        scene = response.output(self.truth)[0]
        steady = 0 if s.tails_cover_noise else s.noise_power * response.white_gain[0]
        texture, chance = texture_law(s.heavy_tails)
        output = steady + texture * (scene - steady) + self._from_discretes(response)
        gain = s.noise_power * response.signal[0] ** 2 / (self.target.norm * output)
        law = Law(output / statistic.scale[0], gain, statistic.scale_variance)
        exact = law.kappa * -np.log(s.pfa) / threshold_for(law.kappa, s.pfa, chance)
        return (
            float(chance @ law.detection_rate(snr, s.pfa, s.swerling)),
            float(chance @ law.false_alarm_rate(s.pfa)),
            float(chance @ detection_rate(exact, gain, snr, s.pfa, s.swerling)),
        )

    def _from_discretes(self, response: Response) -> float:
        if self.discretes is None:
            return 0.0
        return float(response.passed(self.discretes, np.ones(self.discretes.shape[1]))[0])


@lru_cache(maxsize=64)
def texture_law(variance: float) -> tuple[FloatArray, FloatArray]:
    """The gamma law of unit mean as values and their chances, fine in the tail that sets Pfa."""
    if variance < 1e-6:
        return np.ones(1), np.ones(1)
    shape = 1 / variance
    above = np.concatenate([np.linspace(1, 0.2, 48, endpoint=False), np.geomspace(0.2, 1e-15, 160)])
    chance = -np.diff(above, append=0)
    # Each slice of the law stands at its own mean.
    mass = -np.diff(gammaincc(shape + 1, gammainccinv(shape, above)), append=0)
    return np.maximum(mass / chance, 1e-6), chance
