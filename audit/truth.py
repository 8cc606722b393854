"""The truth in plain NumPy, on physical snapshots.

Of the product it uses the scene's covariance, and each method's weights at the level that its
detector gives them: the statistic is |wᴴy|².
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, signal, stats

from clutterscope.core import Scenario, estimate
from clutterscope.core.metrics.detectors import amf
from clutterscope.core.steering_sets import SteeringList

Array = NDArray[np.float64]
# The filter w = a, which the Brief takes for "no adaptation" where tapers would do worse.
UNTAPERED = "untapered"
_RESAMPLES = 12


class Measured(NamedTuple):
    value: float
    error: float


class Radar:
    def __init__(self, s: Scenario) -> None:
        self.s, self.rng = s, np.random.default_rng([s.seed, 1])
        self.covariance = s.covariance()
        powers, vectors = np.linalg.eigh(self.covariance - s.noise_power * np.eye(s.p))
        kept = powers > 1e-6 * s.noise_power
        self.clutter = vectors[:, kept] * np.sqrt(powers[kept])
        self.target = self.steering(s.doppler)
        self.best = np.vdot(self.target, np.linalg.solve(self.covariance, self.target)).real
        self._draws: dict[tuple[str, int, bool], list[tuple[float, ...]]] = {}

    def steering(self, doppler: float) -> NDArray[np.complex128]:
        s = self.s
        paths = s.spacing * np.arange(s.channels) * np.sin(np.radians(s.angle))
        return np.exp(2j * np.pi * np.add.outer(paths, doppler * np.arange(s.pulses))).ravel()

    def ideal_loss_db(self, doppler: float) -> float:
        """What the clutter costs a filter that knows it."""
        a = self.steering(doppler)
        gain = np.vdot(a, np.linalg.solve(self.covariance, a)).real
        return float(-10 * np.log10(gain * self.s.noise_power / self.s.p))

    def snapshots(self, n: int) -> NDArray[np.complex128]:
        s = self.s

        def speckle(rows: int) -> NDArray[np.complex128]:
            white = self.rng.standard_normal((rows, 2 * n)).view(complex) / np.sqrt(2)
            if rho := s.gate_correlation:
                white[:, 1:] *= np.sqrt(1 - rho**2)
                return signal.lfilter([1], [1, -rho], white)
            return white

        clutter = self.clutter @ speckle(self.clutter.shape[1])
        noise = np.sqrt(s.noise_power) * speckle(s.p)
        if not s.heavy_tails:
            return clutter + noise
        level = np.sqrt(np.maximum(self.rng.gamma(1 / s.heavy_tails, s.heavy_tails, n), 1e-6))
        return level * (clutter + noise) if s.tails_cover_noise else level * clutter + noise

    def outputs(self, method: str, n: int, draws: int, detector: bool) -> Array:
        """Rows of |wᴴa|², wᴴCw, σ²‖w‖² and the variance of the detector's level, for each draw."""
        if (method, n, True) in self._draws:
            detector = True
        known = self._draws.setdefault((method, n, detector), [])
        while len(known) < draws:
            w, variance = self._weights(method, self.snapshots(n), detector)
            clutter = np.sum(np.abs(w.conj() @ self.clutter) ** 2)
            noise = self.s.noise_power * np.vdot(w, w).real
            known.append((abs(np.vdot(w, self.target)) ** 2, clutter, noise, variance))
        return np.transpose(known)

    def _weights(
        self, method: str, snapshots: NDArray[np.complex128], detector: bool
    ) -> tuple[NDArray[np.complex128], float]:
        s, a = self.s, self.target
        if method == UNTAPERED:
            return a / np.sqrt(np.mean(np.abs(a.conj() @ snapshots) ** 2)), 1 / snapshots.shape[1]
        options = {"forward_backward": s.forward_backward, "loading_db": s.loading_db}
        fitted = estimate(snapshots, method, channels=s.channels, loss=s.loss, **options)
        # ``estimate`` takes plain snapshots for half a wavelength apart.
        sine = (2 * s.spacing * np.sin(np.radians(s.angle)) + 1) % 2 - 1
        angle = float(np.degrees(np.arcsin(sine)))
        w = fitted.weights(angle, s.doppler)
        if not detector:
            return w, 0.0
        look = SteeringList(a[:, None], np.array([angle]), np.array([s.doppler]))
        trained = amf(fitted, look)
        return w / np.sqrt(trained.scale[0]), float(np.ravel(trained.scale_variance)[0])

    def loss_db(self, method: str, draws: int, n: int = 0) -> Measured:
        gain, clutter, noise, _ = self.outputs(method, n or self.s.n, draws, False)
        kept = gain / (clutter + noise) / self.best
        return Measured(-10 * np.log10(kept.mean()), 4.343 * stats.sem(kept) / kept.mean())

    def paired(self, methods: list[str], draws: int) -> Array:
        """The share of the ideal SCNR that each keeps (method, draw), on the same draws."""
        kept = np.empty((len(methods), draws))
        for draw in range(draws):
            snapshots = self.snapshots(self.s.n)
            for row, method in enumerate(methods):
                w = self._weights(method, snapshots, False)[0]
                kept[row, draw] = (
                    abs(np.vdot(w, self.target)) ** 2 / np.vdot(w, self.covariance @ w).real
                )
        return kept / self.best

    def as_set(self, method: str, draws: int) -> tuple[Measured, Measured]:
        """Pd and Pfa with the threshold at its nominal value, that of a cell-averaging detector."""
        rows = self.outputs(method, self.s.n, draws, True)
        variance = np.maximum(rows[3], 1e-12)[:, None]
        threshold = np.expm1(-np.log(self.s.pfa) * variance) / variance
        background, chances = self._background(rows)
        found = self._found(rows[0], background, threshold) @ chances
        alarms = np.exp(-threshold / background) @ chances
        return Measured(found.mean(), stats.sem(found)), Measured(alarms.mean(), stats.sem(alarms))

    def at_true_pfa(self, method: str, draws: int) -> Measured:
        """Pd with the one threshold that gives the scenario's Pfa over all draws."""
        rows = self.outputs(method, self.s.n, draws, True)
        background, chances = self._background(rows)

        def threshold(cells: Array) -> float:
            def excess(log_level: float) -> float:
                return float((np.exp(-np.exp(log_level) / cells) @ chances).mean() - self.s.pfa)

            ends = np.log([cells.min() / 100, cells.max() * 100])
            return float(np.exp(optimize.brentq(excess, *ends, xtol=1e-3)))

        found = self._found(rows[0], background, threshold(background)) @ chances
        picks = self.rng.integers(len(background), size=(_RESAMPLES, len(background)))
        higher = threshold(background) * np.exp(
            np.std([np.log(threshold(background[each])) for each in picks], ddof=1)
        )
        moved = found.mean() - (self._found(rows[0], background, higher) @ chances).mean()
        return Measured(found.mean(), float(np.hypot(stats.sem(found), moved)))

    def _background(self, rows: Array) -> tuple[Array, Array]:
        """The test cell's power at the output (draw, level), and the chance of each level."""
        s, clutter, noise = self.s, rows[1][:, None], rows[2][:, None]
        if not s.heavy_tails:
            return clutter + noise, np.ones(1)
        above = np.append(np.linspace(1, 0.2, 20, endpoint=False), np.geomspace(0.2, 1e-10, 60))
        middle = np.sqrt(above[1:] * above[:-1])
        level = np.maximum(stats.gamma.isf(middle, 1 / s.heavy_tails, scale=s.heavy_tails), 1e-6)
        cells = level * (clutter + noise) if s.tails_cover_noise else level * clutter + noise
        return cells, -np.diff(above)

    def _found(self, gain: Array, background: Array, threshold: Array | float) -> Array:
        s = self.s
        echo = gain[:, None] * 10 ** (s.snr_db / 10) * s.noise_power / s.p
        if s.swerling:
            return np.exp(-threshold / (background + echo))
        level, strength = np.broadcast_arrays(2 * threshold / background, 2 * echo / background)
        # Far above the background, the amplitude is normal.
        found, near = stats.norm.sf(np.sqrt(level) - np.sqrt(strength + 1)), strength < 400
        found[near] = stats.ncx2.sf(np.minimum(level[near], 1e4), 2, strength[near])
        return found
