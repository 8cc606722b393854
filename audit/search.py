"""The search's false alarms, misses and marks, on cubes whose content is known."""

import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import xarray as xr

from clutterscope.core import InputError, Scenario, load_cube, search
from clutterscope.core.estimators.registry import ESTIMATORS

from .checks import Check
from .search_cubes import Radar, Target, chirp_echo, uneven_ground

ASKED = 0.1
# The manual promises the count within a factor of 3; a cube with more than this is past chance.
_CHANCE, _FLOOD = 1 - np.exp(-3 * ASKED), 3
# The ideal filter needs about 12 dB. A method may lose a few, and the noise moves the rest.
_WELL_ABOVE_DB, _ABOVE_DB, _MISSED_BY_CHANCE = 24, 18, 0.05
# Only a warning about the very weakness excuses it.
_FALSE_ALARM_WARNINGS = ("Heavy tails",)
_MISS_WARNING, _MARK_WARNING = "may be missed", "is clutter is unsure"
# Said only of a method that was named, and that fails on the recording's unseen gates.
METHOD_FAILS = "so targets may be missed, and clutter listed"
_GATES_NAMED = re.compile(r"gates? \(?(\d+(?:(?:[:,]|, | and )\d+)*)")


def checks(s: Scenario) -> Iterator[Check]:
    radar, rng = Radar(s), np.random.default_rng([s.seed, 1])
    count = max(300, 3 * s.p)
    yield from _even_ground(radar, rng, count)
    # Each further claim is about one departure, so its ground is Gaussian and independent.
    radar = Radar(s.replace(heavy_tails=0, gate_correlation=0))
    yield from _uneven_ground(radar, rng, count)
    yield from _strong_echo(radar, rng)
    yield from _marks(radar, rng, count)


def _even_ground(radar: Radar, rng: np.random.Generator, count: int) -> Iterator[Check]:
    """With no method given."""
    gates = (count // 6, count // 2, 5 * count // 6)
    targets = [radar.target(gate, *radar.clear_look(rng), _WELL_ABOVE_DB) for gate in gates]
    cube = _labelled(radar, radar.background(rng, np.ones(count)), targets)
    found = search(cube)
    yield from _false_alarms("search", found, radar, targets)
    yield _finds("search finds strong targets, once", found, radar, targets)
    if found.method != "shrinkage":
        named = search(cube, "shrinkage")
        yield Check(
            "search says that it changed the method, and obeys a named one with a warning",
            f"used {found.method}" in found.warnings
            and named.method == "shrinkage"
            and METHOD_FAILS in named.warnings,
            f"It ran {found.method}, and {named.method} when shrinkage was named.",
        )


def _uneven_ground(radar: Radar, rng: np.random.Generator, count: int) -> Iterator[Check]:
    kind = str(rng.choice(["step", "island", "fall"]))
    gains = uneven_ground(kind, rng, count)
    middles = [int(np.median(np.flatnonzero(gains > gains.max() / 2)))]
    weak = np.flatnonzero(np.convolve(gains > 2 * gains.min(), np.ones(21), "same") == 0)
    middles.append(int(rng.choice(weak)))
    targets = [radar.target(g, *radar.clear_look(rng), _ABOVE_DB, gains[g]) for g in middles]
    found = _search(_labelled(radar, radar.background(rng, gains), targets), rng)
    what = f"A {kind} of {-10 * np.log10(gains.min()):.0f} dB. "
    for check in (
        *_false_alarms("search on uneven ground", found, radar, targets),
        *(
            _finds(f"search finds 18 dB on the {side} ground", found, radar, [target])._replace(
                chance=_MISSED_BY_CHANCE
            )
            for side, target in zip(("stronger", "weaker"), targets, strict=True)
        ),
    ):
        yield check._replace(detail=what + check.detail)


def _strong_echo(radar: Radar, rng: np.random.Generator) -> Iterator[Check]:
    oversampling = float(rng.choice([1, 1.25, 2, 4, 10] if radar.s.p <= 32 else [1, 1.25, 2, 3]))
    length = round(oversampling * rng.integers(16, 65))
    count = round(oversampling * max(200, 3 * radar.s.p))
    delay, look = rng.uniform(0.1, 0.9) * count, radar.clear_look(rng)
    # Its strength is over the noise, and so it is no weaker than a target that must be found.
    loss_db = 10 * np.log10(radar.loss(*look))
    over_db = max(rng.uniform(30, 90) - loss_db, _WELL_ABOVE_DB + 4)
    target = radar.target(round(delay), *look, over_db)
    samples = radar.background(rng, np.ones(count + length - 1))
    samples += np.outer(target.echo, chirp_echo(delay, length, oversampling, samples.shape[1]))
    with TemporaryDirectory() as folder:
        np.save(path := Path(folder) / "cube.npy", radar.cube(samples, []))
        chirp = (1e6 / oversampling, length * 1e-6, 1e6)
        cube = load_cube(path, axes="channel,pulse,range", chirp=chirp, spacing=radar.s.spacing)
    found = _search(cube, rng, false_alarms=1e-3)
    listed = _matches(found, radar, target, oversampling)
    yield Check(
        "search lists a strong echo once",
        listed.tolist() == [True],
        f"{found.method}: an echo {over_db:.0f} dB over its background at gate {delay:.1f}, of "
        f"{length} samples, {oversampling:g} to a resolution cell. Listed: {_rows(found)}.",
        warned=not listed.any() and _warns_at(found, _MISS_WARNING, target, oversampling),
        chance=0.01,
    )


def _marks(radar: Radar, rng: np.random.Generator, count: int) -> Iterator[Check]:
    """A mast that stands on the ground, and a mover. Either needs a place that is clearly so."""
    s = radar.s
    looks = [(s.look_angle, radar.ridge(s.look_angle)), radar.clear_look(rng)]
    targets = [radar.target(k * count // 3, *look, 30) for k, look in enumerate(looks, 1)]
    found = search(_labelled(radar, radar.background(rng, np.ones(count)), targets))
    marked = np.asarray(found.get("probably_clutter", np.zeros(found.sizes["detection"])), bool)
    for target, is_ground in zip(targets, (True, False), strict=True):
        least = min(radar.loss(target.angle, f) for f in np.linspace(-0.5, 0.5, 2 * s.pulses + 1))
        notch_db = 10 * np.log10(radar.loss(target.angle, target.doppler) / least)
        rows = _matches(found, radar, target)
        if rows.any() and (notch_db > 10 if is_ground else notch_db < 1.5):
            yield Check(
                "search marks the ground" if is_ground else "search does not mark a mover",
                bool(marked[rows][0]) == is_ground,
                f"At gate {target.gate}, in a notch of {notch_db:.1f} dB. Listed: {_rows(found)}.",
                _warns_at(found, _MARK_WARNING, target),
            )


def _labelled(radar: Radar, snapshots: np.ndarray, targets: list[Target]) -> xr.DataArray:
    axes, attrs = ("channel", "pulse", "range"), {"element_spacing": radar.s.spacing}
    return xr.DataArray(radar.cube(snapshots, targets), dims=axes, attrs=attrs)


def _search(cube: xr.DataArray, rng: np.random.Generator, **options: Any) -> xr.Dataset:
    """By any method, or with none given: for a third of the radars, and where it is refused."""
    method, named = str(rng.choice(list(ESTIMATORS))), rng.random() < 2 / 3
    try:
        return search(cube, method, **options) if named else search(cube, **options)
    except InputError:
        return search(cube, **options)


def _matches(found: xr.Dataset, radar: Radar, target: Target, gates: float = 1) -> np.ndarray:
    """Which detections are this target, to so many gates."""
    rows = zip(found.gate.values, found.angle.values, found.doppler.values, strict=True)
    return np.array(
        [abs(gate - target.gate) <= gates and radar.is_at(target, *look) for gate, *look in rows],
        bool,
    )


def _false_alarms(
    claim: str, found: xr.Dataset, radar: Radar, targets: list[Target]
) -> Iterator[Check]:
    count = found.sizes["detection"] - sum(_matches(found, radar, t).any() for t in targets)
    detail = f"{found.method}: {count} false alarms for {ASKED} asked. Listed: {_rows(found)}."
    warned = _warns(found, _FALSE_ALARM_WARNINGS) and bool(radar.s.heavy_tails)
    warned |= METHOD_FAILS in found.warnings
    yield Check(f"{claim} has false alarms as asked", count == 0, detail, warned, _CHANCE)
    yield Check(f"{claim} has no flood of false alarms", count <= _FLOOD, detail, warned)


def _finds(claim: str, found: xr.Dataset, radar: Radar, targets: list[Target]) -> Check:
    wrong = [t for t in targets if _matches(found, radar, t).sum() != 1]
    missed = [(t.gate, round(float(t.angle), 1), round(float(t.doppler), 3)) for t in wrong]
    detail = f"{found.method}: not listed once: {missed}. Listed: {_rows(found)}."
    # A spike in its own gate can also hide it, or pull it aside.
    in_tails = bool(radar.s.heavy_tails) and _warns(found, ("and misses in those gates",))
    # A warning of misses does not excuse a target that is listed twice.
    excused = (
        not _matches(found, radar, t).any() and (in_tails or _warns_at(found, _MISS_WARNING, t))
        for t in wrong
    )
    return Check(claim, not wrong, detail, all(excused))


def _warns(found: xr.Dataset, phrases: tuple[str, ...]) -> bool:
    return any(phrase in found.warnings for phrase in phrases)


def _warns_at(found: xr.Dataset, phrase: str, target: Target, within: float = 1) -> bool:
    """A warning that names gates speaks of those alone."""
    for line in found.warnings.splitlines():
        if phrase not in line:
            continue
        if not (named := _GATES_NAMED.search(line)):
            return True
        for run in re.split(",| and ", named[1]):
            first, _, stop = run.partition(":")
            last = int(stop) - 1 if stop else int(first)
            if int(first) - within <= target.gate <= last + within:
                return True
    return False


def _rows(found: xr.Dataset) -> str:
    names = ("gate", "angle", "doppler", "statistic_db")
    rows = list(zip(*(found[name].values for name in names), strict=True))
    words = ["gate {} at {:.1f}°, {:.3f}, {:.0f} dB".format(*row) for row in rows[:5]]
    return "; ".join(words + [f"{len(rows) - 5} more"] * (len(rows) > 5)) or "nothing"
