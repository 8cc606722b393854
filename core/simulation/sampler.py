"""Random training data for a scenario, in scene coordinates."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..aperture import Basis, with_mirror_image
from ..errors import InputError
from ..estimators.registry import all_spectral, lookup, why_not
from ..estimators.result import Tuning
from ..estimators.spectrum import Spectrum, is_thin, scatter
from ..estimators.training import Training
from ..limits import MAX_DRAWN_VALUES, MAX_SAMPLES
from ..linalg import lapack
from ..linalg.eigensolvers import Banded, Dense
from ..scene import wishart
from ..scene.interference import Truth, interference_of, truth_of
from ..scene.parameters import RadarParameters
from ..scene.scenario import Scenario
from ..steering_sets import SteeringList
from ..units import ComplexArray
from .steering import target_of


def tuning_of(s: RadarParameters) -> Tuning:
    return Tuning(s.loss, s.loading_db, s.window)


def most_samples(s: Scenario, method: str) -> int:
    """The largest n at which the method can be simulated: less where every snapshot is drawn."""
    drawn = lookup(method).needs_snapshots or s.heavy_tails or s.gate_correlation
    return min(MAX_SAMPLES, MAX_DRAWN_VALUES // s.p) if drawn else MAX_SAMPLES


def why_not_simulated(s: Scenario, method: str) -> str:
    """For a study that leaves out what it cannot run; empty if the method runs here."""
    if lookup(method).needs_snapshots and s.n > (most := most_samples(s, method)):
        return f"{method} needs every snapshot drawn, which at p = {s.p} allows n up to {most}."
    return why_not(method, s.aperture, s.effective_n)


@dataclass(frozen=True, eq=False)
class Sampler:
    """Draws trial after trial. A draw depends on the seed, the trial's number and n alone.

    Attributes
    ----------
    basis : the scene's. Without it, as in the band model, only spectral methods can train.
    band : if not 0, draws use the band model of this width, and serve one target only.
    """

    scenario: Scenario
    truth: Truth
    basis: Basis | None = None
    band: int = 0

    @classmethod
    def of(cls, s: Scenario) -> "Sampler":
        """A sampler whose draws serve every steering vector and every method."""
        return cls(s, truth_of(s), interference_of(s))

    @classmethod
    def for_target(cls, s: Scenario, methods: Iterable[str]) -> tuple["Sampler", SteeringList]:
        """The fastest sampler for these methods at the target, and that in its coordinates."""
        sampler, target = cls.of(s), target_of(s)
        b = len(sampler.truth.excess)
        if not (all_spectral(methods) and sampler.gaussian) or s.forward_backward:
            return sampler, target
        if s.p < max(256, 12 * (b + 1)):
            return cls(s, sampler.truth), target  # The basis would only travel to every worker.
        # The noise is the same in every direction, so turn the target's leftover onto axis b.
        turned = np.zeros_like(target.vectors)
        turned[:b], turned[b] = target.vectors[:b], np.linalg.norm(target.vectors[b:])
        return cls(s, sampler.truth, band=b + 1), SteeringList(turned)

    @property
    def gaussian(self) -> bool:
        """The snapshots are independent and Gaussian, so S can be drawn without them."""
        return not (self.scenario.heavy_tails or self.scenario.gate_correlation)

    def rng(self, trial: int, stream: int = 0) -> np.random.Generator:
        return np.random.default_rng(
            np.random.SeedSequence(self.scenario.seed, spawn_key=(trial, stream))
        )

    def training(self, trial: int, n: int, *, null_space: bool = False) -> Training:
        """``null_space``: the eigenvectors of the zero eigenvalues will be asked for too."""
        s = self.scenario
        if not self.gaussian:
            return self.training_of(self.snapshots(trial, n))
        snapshots = partial(self._with_mirror_image, trial, n)

        def factor() -> ComplexArray:
            if n >= s.p:
                return self._mirrored(self._factor(trial, n))
            white = wishart.thin_bartlett(self.rng(trial), s.p, n)
            return self._mirrored(white * np.sqrt(self.truth.eigenvalues)[:, None])

        def spectrum() -> Spectrum:
            if is_thin(s.p, n) and not (s.forward_backward or null_space):
                return Spectrum.of_thin_factor(factor(), snapshots)
            return self.spectrum(trial, n)

        return Training(
            s.p,
            2 * n if s.forward_backward else n,
            spectrum,
            s.aperture,
            self.basis,
            real=s.forward_backward,
            snapshots=snapshots,
            factor=factor,
            independent=True,
        )

    def training_of(self, snapshots: ComplexArray) -> Training:
        """From snapshots in scene coordinates, averaged as the scenario asks."""
        s = self.scenario
        both = self._mirrored(snapshots)
        return Training.of_snapshots(both, s.aperture, self.basis, real=s.forward_backward)

    def spectrum(self, trial: int, n: int) -> Spectrum:
        p = self.truth.p
        if not self.gaussian:
            return self.training(trial, n).spectrum
        source = partial(self._with_mirror_image, trial, n)
        if self.band and n >= p:
            product = wishart.band_product(self._band_factor(trial, n)) / n
            return Spectrum(Banded(product), n, snapshots=source)
        factor = self._factor(trial, n)
        if self.scenario.forward_backward:
            both = self._mirrored(factor[:, :n])
            return Spectrum(Dense(scatter(both, 0.5 / n)), 2 * n, real=True, snapshots=source)
        # zlauum forms UUᴴ at a third of the cost of a general product; U is L with both axes
        # reversed. Reversing the result back turns its upper triangle into the lower one.
        upper = np.multiply(factor[::-1, ::-1], 1 / np.sqrt(n), order="F")
        lapack.call("zlauum", "U", p, upper, p)
        factor[...] = upper[::-1, ::-1]
        return Spectrum(Dense(factor), n, snapshots=source)

    def snapshots(self, trial: int, n: int) -> ComplexArray:
        """The snapshots (p, n) behind ``spectrum(trial, n)``."""
        s, truth = self.scenario, self.truth
        if truth.p * n > MAX_DRAWN_VALUES:
            raise InputError(
                "Heavy tails, correlated gates and methods such as Tyler's need every snapshot "
                f"drawn, which at p = {truth.p} allows n up to {MAX_DRAWN_VALUES // truth.p}. "
                "Lower n."
            )
        rng = self.rng(trial, stream=1)
        if self.gaussian:
            return wishart.snapshots_behind(rng, self._factor(trial, n), n)
        white = wishart.complex_normal(rng, n, truth.p)
        if rho := s.gate_correlation:
            for gate in range(1, n):
                white[gate] = rho * white[gate - 1] + np.sqrt(1 - rho**2) * white[gate]
        # Below 1e-12 the texture is 1 to six digits, and its shape 1/variance would overflow.
        variance = max(s.heavy_tails, 1e-12)
        texture = rng.gamma(1 / variance, variance, (n, 1))
        if s.tails_cover_noise:
            return (white * np.sqrt(np.maximum(texture, 1e-6) * truth.eigenvalues)).T
        clutter = truth.eigenvalues - truth.noise_power
        return (white * np.sqrt(texture * clutter + truth.noise_power)).T

    def _factor(self, trial: int, n: int) -> ComplexArray:
        """A lower-triangular L with LLᴴ = nS."""
        if self.band and n >= self.truth.p:
            return wishart.band_to_dense(self._band_factor(trial, n))
        factor = wishart.bartlett(self.rng(trial), self.truth.p, n)
        factor *= np.sqrt(self.truth.eigenvalues)[:, None]
        return factor

    def _band_factor(self, trial: int, n: int) -> ComplexArray:
        p = self.truth.p
        row = np.minimum(np.arange(self.band + 1)[:, None] + np.arange(p), p - 1)
        band = wishart.banded(self.rng(trial), p, n, self.band)
        return band * np.sqrt(self.truth.eigenvalues)[row]

    def _with_mirror_image(self, trial: int, n: int) -> ComplexArray:
        return self._mirrored(self.snapshots(trial, n))

    def _mirrored(self, columns: ComplexArray) -> ComplexArray:
        if not self.scenario.forward_backward:
            return columns
        assert self.basis is not None
        return with_mirror_image(columns, self.basis)
