"""``coverage``: where a site's radar finds a target, and at which speeds."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError
from ...estimators.registry import check_names, lookup
from ...results.datasets import axes, labelled
from ...results.statistics import RunningMean, loss_db
from ...scene.kinematics import doppler_per_speed
from ...simulation.runner import TRIALS, OnProgress, Progress, run_trials
from ...site import geometry
from ...site.fields import RCS
from ...site.notes import on_range_walk
from ...site.radar_equation import point_echo
from ...site.relief import HALF_POWER, surface, trace
from ...site.site import Site
from ...site.views import decibels
from ...specs import Number
from ...units import FloatArray
from . import notes, settings
from .best_training import best_training
from .detection import Outcome, Trials
from .footprint import MOST_TRIALS, Footprint
from .neighbourhood import Neighbourhood, Schedule, doppler_axis

BEST = "best"
TARGET_SPEED = Number("Target speed", "Closing, over the ground.", -1e4, 1e4, "m/s")
DEFAULT_RCS, DEFAULT_SPEED, DEFAULT_RANGES, DEFAULT_TRIALS = 10.0, 10.0, 32, 4
_TUNING_TRIALS, _TUNING_RANGES, _RAYS_ACROSS_THE_BEAM = 2, 6, 15


def coverage(
    site: Site,
    estimators: Iterable[str] | None = None,
    train: int | str = settings.DEFAULT_TRAIN,
    warp: bool = False,
    rcs: float = DEFAULT_RCS,
    range_km: Any = None,
    trials: int = DEFAULT_TRIALS,
    *,
    ranges: int = DEFAULT_RANGES,
    target_speed: float = DEFAULT_SPEED,
    guard: int = settings.DEFAULT_GUARD,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """Train each method on the gates around each range, and hold it against the truth there.

    Parameters
    ----------
    estimators : by default shrinkage and stationary shrinkage. ``optimum`` always comes first.
    train : how many of the nearest gates beyond ``guard`` on each side. With ``"best"``, each
        method takes the number that ``best_training`` finds for it.
    warp : shift each training gate in Doppler, so that its ridge meets the tested gate's.
    rcs, target_speed : the target, in m², and its closing speed over the ground for the map.
    range_km : where to test, each at its nearest gate. By default at ``ranges`` over the swath.
    workers, scheduler, progress : as for ``monte_carlo``. Ranges to come are NaN till then.

    Returns
    -------
    sinr_loss_db, sinr_loss_error_db (estimator, range, doppler) : against noise alone, at the look
        angle. ``speed`` is the Doppler in m/s, and ``ground_speed`` that over the ground there.
    as_set_pd, false_alarm_rate : at the threshold that the radar sets from its training gates.
    equal_pfa_pd : at the threshold that would give just the site's ``pfa`` there.
    pd, pd_error : the lower of those two, so that false alarms never count as detections.
    target_pd (estimator, range) : ``pd`` at ``target_speed``.
    snr_db, visible (range) : the target's SNR. It has none where most of the beam is in shadow.
    map_pd (estimator, map_range, azimuth) : ``pd`` at ``target_speed`` over the main lobe.
    area_km2 (estimator, least_pd), swath_km2 : where it is at least that, and the whole lobe.
    land_km2 (estimator, least_pd) : how much of that area is not ``water``.
    train (estimator) : the number of training gates.

    Example
    -------
    >>> found = coverage(Site.preset("nose"), "shrinkage", range_km=[5, 8], trials=1)
    >>> found.pd.shape
    (2, 2, 65)
    """
    s = settings.checked_site(site)
    warp, trials = settings.WARP.check("warp", warp), TRIALS.check("trials", trials)
    guard, gates = settings.GUARD.check("guard", guard), settings.tested_gates(s, range_km, ranges)
    tally = _Tally(
        s, gates, RCS.check("rcs", rcs), TARGET_SPEED.check("target_speed", target_speed)
    )
    tally.attrs |= {"warp": int(warp), "guard": guard}
    running: dict[str, Any] = {"workers": workers, "scheduler": scheduler}
    asked, tested = settings.named(estimators), [range(gate, gate + 1) for gate in gates]
    if isinstance(train, str) and train != BEST:
        raise InputError(f'train must be a number of gates, or "{BEST}".')
    if not asked:
        tally.plan = []
    elif train == BEST:
        tally.plan = [(name, 0) for name in check_names(asked)]
        tally.aim(Neighbourhood.of(s, tested, 0, guard, warp))
        few = s.range_km[gates[:: -(-len(gates) // _TUNING_RANGES)]]
        waiting = Progress(0, len(gates), partial(tally.dataset, 0))
        tuning: dict[str, Any] = {"progress": progress and (lambda _: progress(waiting))}
        best = best_training(
            s, asked, None, warp, few, _TUNING_TRIALS, guard=guard, **tuning, **running
        )
        tally.plan = list(zip(check_names(asked), best.best_train.values.tolist(), strict=True))
    else:
        count = settings.checked_train(s, train, guard)
        tally.plan = [(name, count) for name in settings.methods_for(s, asked, count)]

    most = max((n for _, n in tally.plan), default=0)
    around = Neighbourhood.of(s, tested, most, guard, warp)
    looks, costly = tally.aim(around), any(lookup(name).costly for name in tally.names)
    schedule = Schedule.of(len(gates), range(trials), s.p * max(most, 1), costly)
    tally.notes += notes.on_training(around, gates, tally.names)
    return run_trials(
        Trials(around, gates, *looks, tally.plan, schedule, thresholds=True),
        schedule.jobs,
        record=lambda job, result: tally.add(schedule[job][0], *result),
        summarise=tally.dataset,
        progress=progress,
        **running,
    )


class _Tally:
    """The means so far. A gate's looks are the Dopplers, the target's speed, and then the map's."""

    def __init__(self, s: Site, gates: np.ndarray, rcs: float, speed: float) -> None:
        self.s, self.gates, self.rcs, self.speed = s, gates, rcs, speed
        self.plan: list[tuple[str, int]] = []
        self.attrs: dict[str, Any] = {"rcs": rcs, "target_speed": speed, "pfa": s.pfa}
        self.dopplers, self.footprint = doppler_axis(s), Footprint(s, rcs)
        self.visible, self.notes = _under_the_beam(s, gates)
        self.notes += on_range_walk(s, speed)
        self.ridges, self.snr = np.zeros((2, len(gates)))
        self._means, self._mapped = [RunningMean() for _ in gates], dict[int, Outcome]()

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self.plan]

    def aim(self, around: Neighbourhood) -> tuple[FloatArray, FloatArray]:
        """The angles and Dopplers (gate, look)."""
        s, clutter, across = self.s, around.echoes.clutter, self.footprint.azimuths
        moving, angles, dopplers = self.speed * doppler_per_speed(s), [], []
        for k, gate in enumerate(self.gates.tolist()):
            row, self.ridges[k] = around.echoes.row(gate), around.ridge(gate)
            azimuth = clutter.on_the_cone(row, s.look_angle)[1]
            echo = point_echo(s, 1e3 * s.range_km[gate], clutter.own_sine(row, azimuth), azimuth)
            self.snr[k] = self.rcs * s.p * echo * self.visible[k]
            levels = clutter.own_level(row, across)
            mapped = np.degrees(np.arcsin(levels * np.sin(np.radians(across))))
            angles.append([*[s.look_angle] * (len(self.dopplers) + 1), *mapped])
            ground = np.append(self.ridges[k], geometry.ground_doppler(s, levels, across))
            dopplers.append([*self.dopplers, *geometry.wrapped(ground + moving)])
        return np.array(angles), np.array(dopplers)

    def add(self, row: int, outcome: Outcome, warnings: list[str]) -> None:
        split, gate, s = len(self.dopplers) + 1, int(self.gates[row]), self.s
        ahead, mapped = outcome.at(slice(split)), outcome.at(slice(split, None))
        rates = [ahead.pd(s, self.snr[row], as_set) for as_set in (True, False)]
        for trial in np.moveaxis(np.array([ahead.gain, *rates, ahead.false_alarms(s)]), -1, 0):
            self._means[row].add(trial)
        parts = zip(self._mapped.get(gate, [x[..., :0] for x in mapped]), mapped, strict=True)
        self._mapped[gate] = Outcome(*(np.concatenate(x, -1)[..., :MOST_TRIALS] for x in parts))
        self.notes += [line for line in dict.fromkeys(warnings) if line not in self.notes]

    def dataset(self, _: int) -> xr.Dataset:
        s, names, per_speed = self.s, self.names, doppler_per_speed(self.s)
        done = np.array([each.count > 0 for each in self._means])
        shape = 2, 4, 1 + len(names), len(self.gates), len(self.dopplers) + 1
        mean, error = np.full(shape, np.nan)
        for row in np.flatnonzero(done):
            mean[:, :, row], error[:, :, row] = self._means[row].mean, self._means[row].error
        gain, as_set, equal, alarms = mean
        pd, pd_error = np.minimum(as_set, equal), np.where(as_set < equal, error[1], error[2])
        loss, loss_error = loss_db(gain, error[0])
        cells = {
            "sinr_loss_db": (loss, "SINR loss", "dB"),
            "sinr_loss_error_db": (loss_error, "Standard error", "dB"),
            "pd": (pd, "Detection probability", "1"),
            "pd_error": (pd_error, "Standard error", "1"),
            "as_set_pd": (as_set, "Detection probability, threshold as set", "1"),
            "false_alarm_rate": (alarms, "Achieved false-alarm rate at that threshold", "1"),
            "equal_pfa_pd": (equal, "Detection probability at the nominal Pfa", "1"),
        }
        variables = {
            name: labelled("estimator range doppler", values[..., :-1], *words)
            for name, (values, *words) in cells.items()
        } | {
            "target_pd": labelled("estimator range", pd[..., -1], "Pd at the target's speed"),
            "snr_db": labelled("range", decibels(self.snr), "Target SNR", "dB"),
            "visible": labelled("range", self.visible, "Most of the beam's ground is in view"),
            "train": labelled("estimator", [0, *(n for _, n in self.plan)], "Training gates"),
        }
        over_ground = geometry.wrapped(self.dopplers - self.ridges[:, None]) / per_speed
        coords = axes(estimator=[settings.OPTIMUM, *names], doppler=self.dopplers) | {
            "range": labelled("range", self.gates, "Range gate"),
            "range_km": labelled("range", s.range_km[self.gates], "Slant range", "km"),
            "speed": labelled("doppler", self.dopplers / per_speed, "Apparent radial speed", "m/s"),
            "ground_speed": labelled(
                "range doppler", over_ground, "Radial speed over the ground", "m/s"
            ),
        }
        said = self.notes + notes.on_losses(gain[:, done], names)
        said += notes.on_false_alarms(alarms[1:, done], s.range_km[self.gates[done]], names, s.pfa)
        trials = min((each.count for each in self._means if each.count), default=0)
        attrs = settings.provenance("coverage", s, said) | self.attrs | {"trials": trials}
        mapped = self.footprint.dataset(self._mapped, 1 + len(names))
        return xr.Dataset(variables | dict(mapped.data_vars), coords | dict(mapped.coords), attrs)


def _under_the_beam(s: Site, gates: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Whether most of the beam's width is in view at each gate, and what to say of its ground."""
    azimuths = np.linspace(*geometry.beam_sector(s, HALF_POWER), _RAYS_ACROSS_THE_BEAM)
    slant, said = 1e3 * s.range_km[gates], []
    cells = trace(s, azimuths, slant.max()).cells(s, slant, s.gate_depth)
    if not (visible := cells.lit.mean(axis=0) >= 0.5).all():
        said.append(
            f"At {(~visible).sum()} of the {len(gates)} ranges most of the beam's ground is out of "
            "view, so a target on it gives no echo."
        )
    if s.elevation and not s.clutter_motion:
        bearings = geometry.bearing_of(s, azimuths[:, None])
        points = geometry.place(s, bearings, geometry.ground_distance(s, slant))
        if surface(s.elevation, *points)[1].any():
            said.append(
                "The sea is taken as still, and without spikes. A real one hides slow targets "
                "better: set clutter_motion for its waves."
            )
    return visible, said
