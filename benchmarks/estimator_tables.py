"""Measure the tables of docs/estimators.md again: ``python -m benchmarks.estimator_tables``."""

import argparse

import numpy as np
import xarray as xr

from clutterscope.core import Scenario, leaderboard, monte_carlo, operating_point, stress
from clutterscope.core.estimators.registry import ESTIMATORS
from clutterscope.core.scene.kinematics import ridge_doppler
from clutterscope.core.units import to_db

from .page_tables import markdown, write_tables

CLUTTERED = ("coastal", "ward", "textbook")
SPECTRAL = [name for name, entry in ESTIMATORS.items() if entry.has_spectrum]
STRUCTURED = [
    name for name, entry in ESTIMATORS.items() if not (entry.has_spectrum or entry.costly)
]
FEW = ["shrinkage", "shrinkage-debiased", "loading", *STRUCTURED]


def few_sample_cases() -> dict[str, Scenario]:
    ward, textbook = Scenario.preset("ward"), Scenario.preset("textbook")
    coastal = Scenario.preset("coastal").replace(angle=9.17)
    found = {f"`ward`, n = {n}": ward.replace(n=n) for n in (8, 16, 64, ward.n)}
    found |= {f"`coastal`, in the beam, n = {n}": coastal.replace(n=n) for n in (16, 64, 1024)}
    found |= {f"`textbook`, n = {n}": textbook.replace(n=n) for n in (16, 256)}
    ward = ward.replace(n=64)
    return found | {
        "`ward`, n = 64, target at 3 m/s": ward.replace(doppler=0.03),
        "`ward`, n = 64, wind of 0.5 m/s": ward.replace(clutter_motion=0.5),
        "`ward`, n = 64, 10° mismatch": ward.replace(mismatch=10),
        "`ward`, n = 64, heavy tails": ward.replace(heavy_tails=4),
        "`ward`, n = 64, gates correlated 0.8": ward.replace(gate_correlation=0.8),
    }


def cases() -> dict[str, Scenario]:
    presets = {
        name: Scenario.preset(name) for name in ("coastal", "ward", "textbook", "noise-only")
    }
    found = {f"`{name}`": s for name, s in presets.items()}
    for name in CLUTTERED:
        s = presets[name]
        ridge = (float(ridge_doppler(s, s.look_angle)) + 0.5) % 1 - 0.5
        found[f"`{name}`, n = p/2"] = s.replace(gamma=2)
        found[f"`{name}`, target in the clutter"] = s.replace(angle=s.look_angle, doppler=ridge)
        found[f"`{name}`, heavy tails"] = s.replace(heavy_tails=4)
    ward, textbook = presets["ward"], presets["textbook"]
    return found | {
        "`ward`, n = p/3": ward.replace(gamma=3),
        "`ward`, 10° mismatch": ward.replace(mismatch=10),
        "`textbook`, tails on the noise too": textbook.replace(
            heavy_tails=4, tails_cover_noise=True
        ),
        "`textbook`, gates correlated 0.8": textbook.replace(gate_correlation=0.8),
    }


def registry_table(trials: int, workers: int | None) -> str:
    rows = [
        (
            f"`{name}`",
            entry.summary,
            entry.kind,
            "p" if entry.singular_reason else str(entry.fewest_samples),
            "yes" if entry.finds_rank else "no",
        )
        for name, entry in ESTIMATORS.items()
    ]
    return markdown(("Name", "What it is", "Kind", "Fewest samples", "Finds a rank"), rows)


def _loss_table(
    scenarios: dict[str, Scenario], names: list[str], trials: int, workers: int | None
) -> str:
    def entry(row: xr.Dataset) -> str:
        if row.reason.item():
            return "–"
        return f"**{row.loss_db:.2f}**" if row.place == 1 else f"{row.loss_db:.2f}"

    rows = []
    for case, s in scenarios.items():
        print(case, flush=True)
        board = leaderboard(s, trials, names, workers=workers)
        margin = (board.loss_high_db - board.loss_low_db)[0] / 2
        rows.append((case, *(entry(board.sel(estimator=n)) for n in names), f"{margin:.3f}"))
    return markdown(("Scenario", *(f"`{name}`" for name in names), "±"), rows)


def loss_table(trials: int, workers: int | None) -> str:
    return _loss_table(cases(), SPECTRAL, trials, workers)


def few_table(trials: int, workers: int | None) -> str:
    return _loss_table(few_sample_cases(), FEW, trials, workers)


def phase_table(trials: int, workers: int | None) -> str:
    names, levels = (
        ["auto", "shrinkage-stationary", "staggered", "shrinkage-debiased"],
        [0, 0.1, 0.5, 2],
    )
    rows = []
    for n in (16, 256):
        s = Scenario.preset("ward").replace(n=n)
        loss = -to_db(stress.pulse_phase(s, levels, trials, names, workers=workers).scnr.values)
        for name, row in zip(names, loss, strict=True):
            rows.append((f"n = {n}, `{name}`", *(f"{each:.1f}" for each in row)))
    return markdown(("RMS phase error on `ward`", *(f"{level}°" for level in levels)), rows)


def pfa_table(trials: int, workers: int | None) -> str:
    def ratios(s: Scenario, draws: int, methods: list[str]) -> list[str]:
        runs = monte_carlo(s, None, draws, methods, detectors="amf", workers=workers)
        rates = operating_point(runs, s.snr_db, 1e-4).false_alarm_rate.values.ravel()
        return [f"{rate / 1e-4:.2f}" for rate in rates]

    rows = []
    for name in CLUTTERED:
        for n, draws in ((16, 8 * trials), (64, 2 * trials), (256, trials)):
            s, more = Scenario.preset(name).replace(n=n), 16 if n == 16 else 1
            cells = ratios(s, draws, STRUCTURED[:1]) + ratios(s, more * draws, STRUCTURED[1:])
            rows.append((f"`{name}`, n = {n}", *cells))
    return markdown(("Scenario", *(f"`{name}`" for name in STRUCTURED)), rows)


def detail_table(trials: int, workers: int | None) -> str:
    def entry(row: xr.Dataset) -> str:
        found = f"{row['rank']:.1f}, {row.noise_error:+.1%}, " if row.finds_rank else ""
        return f"{found}{1e3 * row.seconds:.0f} ms"

    shown = [leaderboard(Scenario.preset(name), trials, workers=workers) for name in CLUTTERED]
    header = [f"`{n}`, rank {b.true_rank.item()}" for n, b in zip(CLUTTERED, shown, strict=True)]
    rows = [(f"`{name}`", *(entry(b.sel(estimator=name)) for b in shown)) for name in ESTIMATORS]
    return markdown(("Estimator", *header), rows)


def tracker_table(trials: int, workers: int | None) -> str:
    rows = []
    for name in CLUTTERED:
        s = Scenario.preset(name)
        result = stress.tracking(
            s, max(trials // 12, 1), "shrinkage", jammer_db=None, drift=0, workers=workers
        )
        losses = -to_db(np.array([result.tracker_scnr.mean(), result.scnr.mean()]))
        rows.append((f"`{name}`", *(f"{loss:.3f}" for loss in losses)))
    return markdown(("Stationary scene", "Tracker", "`shrinkage` on the last n"), rows)


TABLES = {
    "registry": registry_table,
    "few": few_table,
    "phase": phase_table,
    "pfa": pfa_table,
    "loss": loss_table,
    "detail": detail_table,
    "tracker": tracker_table,
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.estimator_tables", description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"of {', '.join(TABLES)} (default: all)")
    parser.add_argument("--trials", type=int, default=48)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    for name in options.tables or TABLES:
        write_tables("estimators.md", {name: TABLES[name](options.trials, options.workers)})


if __name__ == "__main__":
    main()
