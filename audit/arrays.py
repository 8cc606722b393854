"""Range, speed and direction on random arrays, and the warning that a wrong setting must bring."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import xarray as xr

from clutterscope.core import InputError, load_cube, search
from clutterscope.core.estimators.registry import ESTIMATORS
from clutterscope.core.studies.recorded.bearings import find_bearings
from clutterscope.core.studies.recorded.search.study import targets

from .array_scenes import KINDS, Capture, Echo, antennas, noise, toward
from .checks import Check
from .search import METHOD_FAILS

ASKED = 0.1
_CHANCE, _FLOOD = 1 - np.exp(-3 * ASKED), 3
_MISFIT, _ALIAS = "no plane wave", "cannot tell"
# A source that leaves this share on the best plane wave must bring the warning.
_CLEAR_MISFIT = 0.06
FAULTS = ("phases", "gains", "order", "shape", "turns", "one channel")


def checks(seed: int) -> Iterator[Check]:
    rng = np.random.default_rng([seed, 2])
    kind = str(rng.choice(KINDS))
    capture = Capture(*antennas(kind, rng), bool(rng.random() < 0.6), int(rng.choice([8, 12, 16])))
    what = f"{kind} of {len(capture.positions)}, {'FMCW' if capture.is_beat else 'pulses'}. "
    for part in (_clean, _wrongly_set, _stream):
        for check in part(kind, capture, rng):
            yield check._replace(detail=what + check.detail)


def _direction(kind: str, rng: np.random.Generator) -> tuple[float, float]:
    """One that the array is said to tell."""
    azimuth = rng.uniform(-180, 180) if kind in ("ring", "volume") else rng.uniform(-60, 60)
    return azimuth, rng.uniform(-30, 30) * (kind in ("L", "plane", "volume", "board"))


def _clean(kind: str, capture: Capture, rng: np.random.Generator) -> Iterator[Check]:
    """Two movers, at any speed that the transmitters can tell, and in half the cases a room."""
    fastest, still = 0.97 * capture.fastest * len(capture.senders), rng.choice([0, 0, 3, 5])
    gates = rng.permutation(np.arange(12, capture.gates - 8, 12)) + rng.uniform(-2, 2)
    speeds = rng.choice([-1, 1], 2) * rng.uniform(4 * capture.fastest / capture.pulses, fastest, 2)
    echoes = [
        Echo(gate, speed, *_direction(kind, rng), rng.uniform(26, 50))
        for gate, speed in zip(gates, [*speeds, *[0] * still], strict=False)
    ]
    cube = _loaded(_recorded(capture, echoes, rng), capture.options)
    method = str(rng.choice([name for name, entry in ESTIMATORS.items() if not entry.costly]))
    try:
        found = search(cube, method) if rng.random() < 0.3 else search(cube)
    except InputError:
        found = search(cube)
    rows = targets(found)
    listed = f"{found.method} listed {_rows(rows)}. {found.warnings}"
    extra, fails = len(rows), METHOD_FAILS in found.warnings
    for echo in echoes:
        own = [row for row in rows if abs(row["gate"] - echo.gate) < 1]
        extra -= bool(own)
        is_right = any(_is_right(capture, echo, row) for row in own)
        named = any(f"{_ALIAS} the echo in gate {row['gate']}," in found.warnings for row in own)
        yield Check(
            f"a {'mover' if echo.speed else 'still echo'} has its range, speed, direction",
            is_right,
            f"{_rounded(echo)}: {listed}",
            named or (bool(own) and "aliases either" in found.warnings) or fails,
        )
    yield Check("a capture has false alarms as asked", extra == 0, listed, fails, _CHANCE)
    yield Check("a capture has no flood of false alarms", extra <= _FLOOD, listed, fails)
    yield Check(
        "a clean capture fits plane waves", _MISFIT not in found.warnings, listed, chance=0.005
    )


def _wrongly_set(kind: str, capture: Capture, rng: np.random.Generator) -> Iterator[Check]:
    echo = Echo(
        60.3, rng.uniform(-1, 1) * capture.fastest, *_direction(kind, rng), rng.uniform(32, 55)
    )
    fault, options = str(rng.choice(FAULTS)), capture.options
    count = len(options["positions"])
    gains = np.ones(count, complex)
    if fault in ("phases", "gains"):
        gains = np.exp(
            rng.uniform(0.3, 2) * (1j + (fault == "gains") / 4) * rng.standard_normal(count)
        )
        gains *= np.exp(0.3 * (fault == "gains") * rng.standard_normal(count))
    elif fault == "one channel":
        gains[rng.integers(count)] = rng.choice([-1, 1j, 0.3])
    elif fault == "order":
        options["positions"] = rng.permutation(options["positions"]).tolist()
    elif fault == "shape":
        options["positions"] = [[k / 2, 0, 0] for k in range(count)]
    else:
        options["transmitters"] = 2 if len(capture.senders) == 1 and count % 2 == 0 else 1
    signal = gains[:, None, None] * capture.samples([echo])
    stated = np.array(options["positions"])
    signature = signal[:, 0, 0 if capture.is_beat else round(echo.gate)]
    doppler = echo.speed / capture.fastest / 2 * (-1 if capture.is_beat else 1)
    if (left := _left(signature, stated, options["transmitters"], doppler)) < _CLEAR_MISFIT:
        return
    found = search(_loaded(signal + noise(rng, *signal.shape), options), false_alarms=1e-3)
    detail = (
        f"Wrong {fault} leaves {left:.0%} of {_rounded(echo)}. Listed: {_rows(targets(found))}."
    )
    yield Check("a wrong setting brings a warning", _MISFIT in found.warnings, detail, chance=0.01)
    yield Check(
        "a wrong setting brings no ghosts", found.sizes["detection"] <= 1, detail, chance=0.1
    )


def _stream(kind: str, capture: Capture, rng: np.random.Generator) -> Iterator[Check]:
    """Sources that send by themselves, heard by all the channels at once."""
    capture = replace(
        capture, senders=np.zeros((1, 3)), receivers=capture.positions, is_beat=False, pulses=1
    )
    count, n = len(capture.positions), 500
    sources = [
        Echo(100, 0, *_direction(kind, rng), rng.uniform(0, 30)) for _ in range(rng.integers(1, 3))
    ]
    waves = [np.exp(-2j * np.pi * capture.frequency * capture.delays(each)) for each in sources]
    if abs(np.vdot(waves[0], waves[-1])) > 0.7 * count:
        sources, waves = sources[:1], waves[:1]
    signal = sum(
        w * 10 ** (s.snr_db / 20) * noise(rng, n) for w, s in zip(waves, sources, strict=True)
    )
    found = find_bearings(_loaded((signal + noise(rng, count, n))[:, None], capture.options))
    said = " ".join(found.warnings)
    detail = f"{[_rounded(each) for each in sources]}: listed {found.sources}. {said}"
    is_right = len(found.sources) == len(sources) and all(
        any(_points_at(capture, each, row, 0.05) for row in found.sources) for each in sources
    )
    yield Check("a stream has its bearings", is_right, detail, _ALIAS in said, chance=0.01)
    yield Check("a clean stream fits plane waves", _MISFIT not in said, detail)

    gains = np.exp(rng.uniform(0.3, 2) * noise(rng, count) * np.exp(0.25j * np.pi)) ** (0.2 + 1j)
    if (left := _left(gains * waves[0][:, 0], capture.positions, 1, 0)) > _CLEAR_MISFIT:
        spoilt = 10 * gains[:, None] * waves[0] * noise(rng, n) + noise(rng, count, n)
        found = find_bearings(_loaded(spoilt[:, None], capture.options))
        detail = f"Channel errors leave {left:.0%}: listed {found.sources}."
        is_warned = _MISFIT in " ".join(found.warnings)
        yield Check("an uncalibrated stream brings a warning", is_warned, detail, chance=0.01)


def _recorded(capture: Capture, echoes: list[Echo], rng: np.random.Generator) -> np.ndarray:
    samples = capture.samples(echoes)
    return samples + noise(rng, *samples.shape)


def _loaded(samples: np.ndarray, options: dict[str, Any]) -> xr.DataArray:
    with TemporaryDirectory() as folder:
        np.save(path := Path(folder) / "capture.npy", samples)
        return load_cube(path, **options)


def _is_right(capture: Capture, echo: Echo, row: dict[str, Any]) -> bool:
    """To five standard errors, after the window's loss."""
    error = 5 * 10 ** ((4 - echo.snr_db) / 20) / np.sqrt(2)
    speed_cell = 2 * capture.fastest / capture.pulses
    metres = echo.gate * capture.gate_length
    return (
        abs(row["speed"] - echo.speed) < (0.03 + error * np.sqrt(3) / np.pi) * speed_cell
        and not (capture.is_beat and abs(1000 * row["range_km"] - metres) > capture.gate_length)
        and _points_at(capture, echo, row, 0.03 + 1.2 * error)
    )


def _points_at(capture: Capture, echo: Echo, row: dict[str, Any], radians: float) -> bool:
    """The paths across the array differ by so little, RMS, and it is on the right side."""
    true, listed = (
        toward(echo.azimuth, echo.elevation),
        toward(row["angle"], row.get("elevation", 0)),
    )
    return 2 * np.pi * np.std(capture.positions @ (listed - true)) < radians and true @ listed > 0.9


def _left(signature: np.ndarray, positions: np.ndarray, transmitters: int, doppler: float) -> float:
    """The share that the best plane wave leaves, from any direction and in any fold."""
    k = np.arange(20_000) + 0.5
    up, turn = 2 * k / len(k) - 1, np.pi * (3 - np.sqrt(5)) * k
    looks = np.array([np.sqrt(1 - up**2) * np.sin(turn), up, np.sqrt(1 - up**2) * np.cos(turn)])
    late = np.arange(len(positions)) // (len(positions) // transmitters) / transmitters
    folds = signature * np.exp(-2j * np.pi * np.outer(doppler + np.arange(transmitters), late))
    best = np.abs(folds @ np.exp(-2j * np.pi * positions @ looks)).max()
    return 1 - best**2 / len(signature) / np.vdot(signature, signature).real


def _rounded(echo: Echo) -> str:
    return "gate {:.1f}, {:.2f} m/s, {:.1f}°, {:.1f}° up, {:.0f} dB".format(*echo)


def _rows(rows: list[dict[str, Any]]) -> str:
    each = (
        Echo(r["gate"], r["speed"], r["angle"], r.get("elevation", 0), r["statistic_db"])
        for r in rows
    )
    return "; ".join(map(_rounded, each)) or "nothing"
