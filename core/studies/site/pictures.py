"""Pictures of a site: one gate's eigenvalues and ridge, and range against Doppler."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil

import numpy as np
import xarray as xr

from ...estimators.registry import fit
from ...linalg.threads import one_thread
from ...results.datasets import ANGLES, axes, labelled
from ...scene.kinematics import doppler_per_speed
from ...simulation.runner import OnProgress, run_trials
from ...simulation.sampler import tuning_of
from ...site import geometry
from ...site.site import Site
from ...site.views import decibels
from ...steering_sets import SteeringGrid, SteeringList
from ...units import FloatArray, power
from . import notes, settings
from .detection import detector
from .neighbourhood import Neighbourhood, doppler_axis

_MOST_FITS, _LEAST_BLOCK = 48, 4


def gate_spectrum(
    site: Site,
    range_km: float,
    train: int = settings.DEFAULT_TRAIN,
    warp: bool = False,
    *,
    guard: int = settings.DEFAULT_GUARD,
) -> xr.Dataset:
    """The truth at the gate nearest to this range, beside what its neighbours show of it.

    Returns
    -------
    true_eigenvalue, sample_eigenvalue (index) : over the noise. The samples are the cube's own.
    true_rank, cnr_db : the eigenvalues of clutter and jamming above the noise, and their power.
    interference (angle, doppler) : p/(aᴴR⁻¹a), what the ideal filter must bear, over the noise.
    ridge_doppler (angle) : the Doppler of the gate's own ground in front; NaN where it has none.

    Example
    -------
    >>> int(gate_spectrum(Site.preset("nose"), 5).true_rank)
    23
    """
    s, warp = settings.checked_site(site), settings.WARP.check("warp", warp)
    (gate,) = settings.gates_at(s, settings.FIELDS["near_km"].check("range_km", range_km)).tolist()
    train, tested = settings.checked_train(s, train, guard), range(gate, gate + 1)
    around = Neighbourhood.of(s, [tested], train, guard, warp)
    gates, dopplers = around.gates(tested), doppler_axis(s)
    dopplers = np.linspace(-0.5, 0.5, 3 * len(dopplers) - 2)
    with one_thread():
        truth = around.covariance(gate)
        values = np.maximum(np.linalg.eigvalsh(truth)[::-1], 1)
        best = SteeringGrid(s.aperture, ANGLES, dopplers).quadratic(
            np.linalg.inv(truth).astype(complex)
        )
        training = around.training(around.draw(gates.tolist(), gate, [0])[0], gates, train)
    clutter, row = around.echoes.clutter, around.echoes.row(gate)
    level = np.array([clutter.on_the_cone(row, angle)[0] for angle in ANGLES])
    ridge = geometry.wrapped(geometry.ridge_doppler(s, level, ANGLES))
    ridge[np.abs(np.sin(np.radians(ANGLES))) >= level] = np.nan
    borne = s.p / np.clip(best, s.p / values[0], s.p)
    variables = {
        "true_eigenvalue": labelled("index", values, "True eigenvalue over the noise"),
        "sample_eigenvalue": labelled("index", training.spectrum.values, "Sample eigenvalue"),
        "true_rank": labelled("", np.count_nonzero(values > 2), "Eigenvalues above the noise"),
        "cnr_db": labelled("", decibels(values.mean() - 1), "Interference over noise", "dB"),
        "interference": labelled("angle doppler", borne, "Interference and noise, over the noise"),
        "ridge_doppler": labelled("angle", ridge, "Doppler of the ground", "cycles/pulse"),
    }
    coords = axes(index=np.arange(s.p), angle=ANGLES, doppler=dopplers) | {
        "gate": labelled("", gate, "Range gate"),
        "range_km": labelled("", s.range_km[gate], "Slant range", "km"),
    }
    attrs = settings.provenance("gate_spectrum", s) | {"train": train, "warp": int(warp)}
    return xr.Dataset(variables, coords, attrs)


def range_doppler(
    site: Site,
    estimators: Iterable[str] | None = None,
    train: int = settings.DEFAULT_TRAIN,
    warp: bool = False,
    *,
    near_km: float | None = None,
    far_km: float | None = None,
    guard: int = settings.DEFAULT_GUARD,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """The simulated cube at the look angle, before and after each method's filter.

    A block of gates shares one filter, which learns from the nearest gates outside the block.

    Parameters
    ----------
    near_km, far_km : a part of the swath, which is quicker and has shorter blocks.
    estimators, train, warp, guard, workers, progress : as for ``coverage``.

    Returns
    -------
    before (range, doppler), after (estimator, range, doppler) : power over the filter's noise.
        Before has tapers alone. The coordinates are ``range_km`` and ``speed``.
    statistic (estimator, range, doppler) : the same over all that the filter lets through of the
        training gates, which is what its detector sees.

    Example
    -------
    >>> range_doppler(Site.preset("nose"), "shrinkage", near_km=5, far_km=5.2).after.shape
    (1, 8, 65)
    """
    s, warp = settings.checked_site(site), settings.WARP.check("warp", warp)
    ends = [s.near_km if near_km is None else near_km, s.far_km if far_km is None else far_km]
    first, last = (f(settings.gates_at(s, ends)) for f in (np.min, np.max))
    gates, train = range(first, last + 1), settings.checked_train(s, train, guard)
    size = max(ceil(len(gates) / _MOST_FITS), _LEAST_BLOCK)
    size = min(size, settings.spare_gates(s, guard, 0) - train)
    names = settings.methods_for(s, estimators, train)
    blocks, dopplers = [gates[k : k + size] for k in range(0, len(gates), size)], doppler_axis(s)
    around = Neighbourhood.of(s, blocks, train, guard, warp)
    pictures = np.full((1 + 2 * len(names), len(gates), len(dopplers)), np.nan)
    said = notes.on_training(around, np.array([block[0] for block in blocks]), names)

    def record(job: int, rows: FloatArray) -> None:
        pictures[:, job * size :][:, :size] = rows

    def summarise(_: int) -> xr.Dataset:
        each = "estimator range doppler"
        variables = {
            "before": labelled("range doppler", pictures[0].copy(), "Power over noise, unadapted"),
            "after": labelled(each, pictures[1::2].copy(), "Power over noise"),
            "statistic": labelled(each, pictures[2::2].copy(), "Power over interference and noise"),
        }
        speeds = dopplers / doppler_per_speed(s)
        coords = axes(estimator=list(names), doppler=dopplers) | {
            "range": labelled("range", gates, "Range gate"),
            "range_km": labelled("range", s.range_km[gates], "Slant range", "km"),
            "speed": labelled("doppler", speeds, "Apparent radial speed", "m/s"),
        }
        attrs = {"train": train, "warp": int(warp), "guard": guard, "gates_a_filter": size}
        return xr.Dataset(variables, coords, settings.provenance("range_doppler", s, said) | attrs)

    return run_trials(
        _Filtered(around, blocks, names),
        range(len(blocks)),
        record=record,
        summarise=summarise,
        progress=progress,
        workers=workers,
    )


@dataclass(frozen=True, eq=False)
class _Filtered:
    around: Neighbourhood
    blocks: list[range]
    names: tuple[str, ...]

    def __call__(self, job: int) -> FloatArray:
        """(picture, gate, Doppler): the unadapted, then each method's output and statistic."""
        around, block, s = self.around, self.blocks[job], self.around.s
        middle, gates, dopplers = block[len(block) // 2], around.gates(block), doppler_axis(s)
        learnt = around.training(around.draw(gates.tolist(), middle, [0])[0], gates, len(gates))
        looks = SteeringList.at(s.aperture, s.look_angle, dopplers)
        tested = around.draw(block, middle, [0])[0]
        plain = fit(learnt, "unadapted", tuning_of(s)).response(looks)
        pictures = [power(plain.outputs(tested)).T / plain.white_gain]
        for name in self.names:
            statistic = detector(fit(learnt, name, tuning_of(s)), name, looks)
            output = power(statistic.response.outputs(tested)).T
            pictures += [output / statistic.response.white_gain, output / statistic.scale]
        rows = np.array(pictures)
        if around.warp:  # Each gate goes back to its own Doppler, to the nearest step.
            steps = len(dopplers) - 1
            for k, gate in enumerate(block):
                shift = round((around.ridge(middle) - around.ridge(gate)) * steps)
                rows[:, k] = rows[:, k, (np.arange(steps + 1) + shift) % steps]
        return rows
