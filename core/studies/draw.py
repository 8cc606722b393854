"""The scenario's one draw, cached: every single-draw study looks at the same training data."""

from collections.abc import Hashable
from dataclasses import dataclass
from time import perf_counter

from ..cache import CACHE
from ..estimators.registry import fit
from ..estimators.result import Estimate
from ..estimators.spectrum import Spectrum
from ..metrics.looks import Looks
from ..scene.interference import Truth, interference_of
from ..scene.scenario import Scenario
from ..scene.steering import spatial, temporal
from .labels import ANGLES, DOPPLERS
from .sampler import Sampler, tuning_of


@dataclass(frozen=True, eq=False)
class Draw:
    """Trial 0 of a scenario, with the estimates made from it so far and what each took."""

    truth: Truth
    spectrum: Spectrum
    seconds: float
    fits: dict[Hashable, tuple[Estimate, float]]

    @property
    def nbytes(self) -> int:
        spectra = {self.spectrum, *(estimate.spectrum for estimate, _ in list(self.fits.values()))}
        return sum(spectrum.nbytes for spectrum in spectra)

    def timed_estimate(self, s: Scenario, method: str) -> tuple[Estimate, float]:
        """The estimate, and the seconds that it took after the shared eigenvalues."""
        key = method, tuning_of(s)
        if key not in self.fits:
            start = perf_counter()
            estimate = fit(self.spectrum, *key)
            self.fits[key] = estimate, perf_counter() - start
        return self.fits[key]

    def estimate(self, s: Scenario, method: str) -> Estimate:
        return self.timed_estimate(s, method)[0]


def draw_key(s: Scenario) -> Hashable:
    """All that the training data depends on: not the target, SNR or Pfa."""
    return s.values("radar", "clutter", "training"), s.n, s.noise_power, s.seed, s.forward_backward


def draw_of(s: Scenario) -> Draw:
    def make() -> Draw:
        sampler = Sampler.of(s)
        start = perf_counter()
        spectrum = sampler.spectrum(0, s.n)
        return Draw(sampler.truth, spectrum, perf_counter() - start, {})

    return CACHE.get(("draw", draw_key(s)), make)


def grid_of(s: Scenario) -> Looks:
    """The angle-Doppler grid in scene coordinates."""

    def make() -> Looks:
        across, along = spatial(s.channels, ANGLES, s.spacing), temporal(s.pulses, DOPPLERS)
        return Looks.grid(across, along, interference_of(s).to_scene)

    return CACHE.get(("grid", s.values("radar", "clutter")), make)
