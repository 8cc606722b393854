"""The scenario's one draw, cached: every single-draw study looks at the same training data."""

from collections.abc import Hashable
from dataclasses import dataclass

from ..cache import CACHE
from ..estimators.fitted import Fit
from ..estimators.registry import BUILT_IN, fit, lookup
from ..estimators.spectrum import Spectrum
from ..estimators.training import Training
from ..scene.interference import Truth, scene_key
from ..scene.scenario import Scenario
from .sampler import Sampler, tuning_of
from .stopwatch import clock

# The methods that have run in this process. A first run also pays for imports and tables.
_warm: set[Hashable] = set()


@dataclass(frozen=True, eq=False)
class Draw:
    """Trial 0 of a scenario, with the estimates made from it so far and what each took."""

    truth: Truth
    training: Training
    seconds: float
    fits: dict[Hashable, tuple[Fit, float]]

    @property
    def spectrum(self) -> Spectrum:
        return self.training.spectrum

    @property
    def nbytes(self) -> int:
        return self.training.nbytes + sum(each.nbytes for each, _ in list(self.fits.values()))

    def timed_estimate(self, s: Scenario, method: str) -> tuple[Fit, float]:
        """The estimate, and the seconds that it took after the shared eigenvalues."""
        key = lookup(method), tuning_of(s)
        if key not in self.fits:
            if method in BUILT_IN and method not in _warm:
                fit(self.training, method, tuning_of(s))
                _warm.add(method)
            start = clock()
            estimate = fit(self.training, method, tuning_of(s))
            self.fits[key] = estimate, clock() - start
        return self.fits[key]

    def estimate(self, s: Scenario, method: str) -> Fit:
        return self.timed_estimate(s, method)[0]


def draw_key(s: Scenario) -> Hashable:
    """All that the training data depends on: not the target, SNR or Pfa."""
    return scene_key(s), s.values("training"), s.n, s.noise_power, s.seed, s.forward_backward


def draw_of(s: Scenario) -> Draw:
    def make() -> Draw:
        sampler = Sampler.of(s)
        start = clock()
        training = sampler.training(0, s.n, null_space=True)
        training.spectrum  # noqa: B018  Decomposed here, so that no method's time includes it.
        return Draw(sampler.truth, training, clock() - start, {})

    return CACHE.get(("draw", draw_key(s)), make)
