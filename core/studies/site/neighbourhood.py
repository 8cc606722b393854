"""The gates that really neighbour a tested one, and the truth that their filter meets."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, cholesky, solve_triangular

from ...aperture import phasors, with_mirror_image
from ...errors import InputError
from ...estimators.spectrum import Spectrum
from ...estimators.training import Training
from ...limits import MAX_DRAWN_VALUES
from ...scene.sources import pulse_gains
from ...site.clutter import check_work
from ...site.covariance import covariance_of
from ...site.echoes import Echoes
from ...site.parameters import SiteParameters
from ...steering_sets import SteeringList
from ...units import ComplexArray, FloatArray, power


def nearest_gates(s: SiteParameters, tested: range, guard: int, train: int) -> np.ndarray:
    """The ``train`` nearest beyond the guards, nearest first."""
    steps = guard + 1 + np.arange(train)[:, None]
    gates = np.hstack([tested[0] - steps, tested[-1] + steps]).ravel()
    return gates[(gates >= 0) & (gates < s.gates)][:train]


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """Draws the training gates of some tested ones. It is what a worker is sent."""

    echoes: Echoes
    train: int
    guard: int
    warp: bool

    @classmethod
    def of(
        cls, s: SiteParameters, tested: Sequence[range], train: int, guard: int, warp: bool
    ) -> "Neighbourhood":
        if train * s.p > MAX_DRAWN_VALUES:
            raise InputError(
                f"At p = {s.p}, a site can train on {MAX_DRAWN_VALUES // s.p:,} gates at most."
            )
        check_work(s, len(tested) * train)
        needed = np.zeros(s.gates, bool)
        for run in tested:
            needed[run] = needed[nearest_gates(s, run, guard, train)] = True
        return cls(Echoes.of(s, np.flatnonzero(needed)), train, guard, warp)

    @property
    def s(self) -> SiteParameters:
        return self.echoes.clutter.s

    def ridge(self, gate: int) -> float:
        """The ground's Doppler at the look angle."""
        return self.echoes.clutter.ridge(self.echoes.row(gate), self.s.look_angle)

    def gates(self, tested: range) -> np.ndarray:
        return nearest_gates(self.s, tested, self.guard, self.train)

    def draw(self, gates: Sequence[int], towards: int, trials: Sequence[int]) -> ComplexArray:
        """Snapshots (trial, p, gate). Warping moves each one's ridge to that of ``towards``."""
        snapshots = np.empty((len(trials), self.s.p, len(gates)), complex)
        for column, gate in enumerate(gates):
            drawn = self.echoes.draw(gate, trials)
            if self.warp:
                shift = self.ridge(towards) - self.ridge(gate)
                drawn *= phasors(np.arange(self.s.pulses), shift)[:, 0]
            snapshots[..., column] = drawn.reshape(len(trials), -1)
        return snapshots

    def training(self, snapshots: ComplexArray, gates: np.ndarray, train: int) -> Training:
        """On the first ``train`` of these snapshots (p, gate), put in the order of range."""
        chosen = snapshots[:, np.argsort(gates[:train])]
        mirrored = self.s.forward_backward
        return Training.of_snapshots(
            with_mirror_image(chosen) if mirrored else chosen,
            self.s.aperture,
            real=mirrored,
            decompose=Spectrum.of_columns,
        )

    def covariance(self, gate: int) -> ComplexArray:
        return covariance_of(self.s, self.echoes.clutter.nodes(self.echoes.row(gate)))


class GateTruth:
    """A gate's true covariance R, and targets at some looks, whose echoes have the pulse errors."""

    def __init__(self, around: Neighbourhood, gate: int, looks: SteeringList) -> None:
        # The transpose of R is its conjugate, and is in the order that LAPACK works in.
        self._root = cholesky(around.covariance(gate).T, overwrite_a=True, check_finite=False)
        self._echoes = pulse_gains(around.s)[:, None] * looks.vectors

    @property
    def best_gain(self) -> FloatArray:
        """Output SINR over SNR for the ideal filter, aᴴR⁻¹a/p."""
        white = solve_triangular(self._root, self._echoes.conj(), trans="C", check_finite=False)
        return power(white).mean(axis=0)

    def meets(self, weights: ComplexArray) -> tuple[FloatArray, FloatArray]:
        """wᴴRw, and the output SINR over SNR, for weights (p, look)."""
        output = power(blas.ztrmm(1, self._root, weights.conj())).sum(axis=0)
        return output, power(np.vecdot(weights.T, self._echoes.T)) / (len(weights) * output)


def doppler_axis(s: SiteParameters) -> FloatArray:
    """A point a Doppler bin, and no fewer than 64 steps from −0.5 to 0.5."""
    half = min(max((s.pulses + 1) // 2, 32), 256)
    return np.arange(-half, half + 1) / (2 * half)


@dataclass(frozen=True)
class Schedule:
    """Numbers the jobs of a study: every tested gate, coarse to fine, for each round of trials."""

    order: tuple[int, ...]
    trials: range
    a_round: int

    @classmethod
    def of(cls, count: int, trials: range, values_a_trial: int, costly: bool) -> "Schedule":
        """A round shares the truth and the steering vectors, yet is short enough to cancel."""
        turned = sorted(range(count), key=lambda k: f"{k:016b}"[::-1])
        order = tuple((k + count // 2) % count for k in turned)
        return cls(order, trials, int(np.clip(2**17 // values_a_trial, 1, 2 if costly else 8)))

    @property
    def jobs(self) -> range:
        return range(len(self.order) * len(self.trials[:: self.a_round]))

    def __getitem__(self, job: int) -> tuple[int, range]:
        """Which of the tested gates, and its trials."""
        turn, place = divmod(job, len(self.order))
        return self.order[place], self.trials[turn * self.a_round :][: self.a_round]
