"""Echoes that do not belong in the training data: discretes, and the target itself."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import xarray as xr

from ...results.datasets import labelled
from ...scene.scenario import Scenario
from ...scene.wishart import complex_normal
from ...simulation.runner import OnProgress
from ...simulation.sampler import Sampler
from ...simulation.steering import steering_at, target_of
from ...specs import Number
from ...units import ComplexArray, from_db, power
from .cases import Comparison, Scores, checked_levels, score
from .cell import Cell

PLACES = {"training": "Training data", "test": "Test cell", "both": "Both"}
COUNT = Number("Discretes", "How many point reflectors are added.", 0, 64, whole=True)
POWER = Number("Strength", "Over the noise, after coherent integration.", -30, 80, "dB")
_SHARE = Number("Share", "Part of the training gates that hold each discrete.", 0, 1)

# The sampler's own streams are 0 and 1.
_STREAM = 2
_MAIN_LOBE = 0.1


def discretes(
    s: Scenario,
    counts: int | Iterable[int] = (0, 1, 4, 16),
    powers_db: float | Iterable[float] = (10, 20, 30, 40),
    trials: int = 64,
    estimators: Iterable[str] | None = None,
    *,
    share: float = 1.0,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """Point reflectors added to the scene, over ``place``, their ``discretes`` and ``power_db``.

    ``place`` is ``training``, ``test`` or ``both``. Each trial scatters them afresh over angle and
    Doppler, outside the target's main lobe, and their echoes fluctuate. SCNR is normalised by the
    best filter for the test cell, with whatever discretes that holds.

    Parameters
    ----------
    powers_db : of each discrete, over the noise after coherent integration.
    share : the part of the training gates that holds each discrete.

    Returns
    -------
    ``scnr``, ``rank``, ``pd`` and the rest that ``help(stress)`` lists, along ``discretes``,
    ``power_db`` and ``place``.

    Example
    -------
    >>> discretes(Scenario.preset("textbook"), [0, 4], 30, trials=2).scnr.shape
    (2, 2, 1, 3)
    """
    comparison = Comparison.of(s, estimators)
    numbers = checked_levels("counts", counts, COUNT)
    powers = checked_levels("powers_db", powers_db, POWER)
    cases = {
        "discretes": labelled("discretes", numbers, "Number of discretes"),
        "power_db": labelled("power_db", powers, "Strength of each discrete", "dB"),
        "place": labelled("place", list(PLACES), "Where the discretes are"),
    }
    job = partial(_discretes_trial, comparison, numbers, powers, _SHARE.check("share", share))
    return comparison.run("discretes", job, cases, trials, workers, progress).assign_attrs(
        share=share
    )


def target_leak(
    s: Scenario,
    gates: int | Iterable[int] | None = None,
    trials: int = 64,
    estimators: Iterable[str] | None = None,
    *,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """The target, at the scenario's SNR, also present in this many training ``gates``.

    By default the counts run from none to all n.

    Returns
    -------
    ``scnr``, ``rank``, ``pd`` and the rest that ``help(stress)`` lists, along ``gates``.

    Example
    -------
    >>> scnr = target_leak(Scenario.preset("textbook"), [0, 128], trials=2).scnr[0]
    >>> bool(scnr[1] < scnr[0])
    True
    """
    comparison = Comparison.of(s, estimators)
    asked = [0, *np.geomspace(1, s.n, 6).round()] if gates is None else gates
    counts = checked_levels("gates", asked, Number("Gates", "", 0, s.n, whole=True))
    cases = {"gates": labelled("gates", counts, "Training gates that hold the target")}
    job = partial(_leak_trial, comparison, counts)
    return comparison.run("target_leak", job, cases, trials, workers, progress)


def _discretes_trial(
    comparison: Comparison, counts: list[int], powers_db: list[float], share: float, trial: int
) -> list[Scores]:
    s = comparison.scenario
    sampler, target = Sampler.of(s), target_of(s)
    clean, rng = sampler.snapshots(trial, s.n), sampler.rng(trial, _STREAM)
    directions = _scattered(s, target.vectors[:, 0], rng)
    # One at a time, so that a discrete's echoes do not depend on how many others are asked for.
    echoes = np.reshape(
        [complex_normal(rng, s.n) * (rng.random(s.n) < share) for _ in range(max(counts))],
        (-1, s.n),
    )
    unaware = comparison.fit(sampler.training_of(clean))
    empty = Cell(sampler.truth, target)
    scores = []
    for count, power_db in product(counts, powers_db):
        factor = directions[:, :count] * np.sqrt(from_db(power_db) * s.noise_power / s.p)
        aware, held = unaware, empty
        if count:
            aware = comparison.fit(sampler.training_of(clean + factor @ echoes[:count]))
            held = replace(empty, discretes=factor)
        scores += [score(aware, empty), score(unaware, held), score(aware, held)]
    return scores


def _scattered(s: Scenario, target: ComplexArray, rng: np.random.Generator) -> ComplexArray:
    """Random steering vectors in scene coordinates. Those in the target's main lobe come last."""
    sines, dopplers = rng.uniform(-1, 1, (2, 2 * int(COUNT.high)))
    vectors = steering_at(s, np.degrees(np.arcsin(sines)), dopplers / 2).vectors
    too_near = power(target.conj() @ vectors) > _MAIN_LOBE * s.p**2
    return vectors[:, np.argsort(too_near, kind="stable")]


def _leak_trial(comparison: Comparison, counts: list[int], trial: int) -> list[Scores]:
    s = comparison.scenario
    sampler, target = Sampler.of(s), target_of(s)
    clean = sampler.snapshots(trial, s.n)
    echoes = complex_normal(sampler.rng(trial, _STREAM), s.n)
    if s.swerling == 0:
        echoes /= np.abs(echoes)
    echoes *= np.sqrt(from_db(s.snr_db) * s.noise_power / s.p)
    cell = Cell(sampler.truth, target)
    leaked = (
        clean + np.outer(target.vectors, echoes * (np.arange(s.n) < count)) for count in counts
    )
    return [score(comparison.fit(sampler.training_of(snapshots)), cell) for snapshots in leaked]
