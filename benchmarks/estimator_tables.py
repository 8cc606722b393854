"""Measure the tables of docs/estimators.md again: ``python -m benchmarks.estimator_tables``."""

import argparse

import xarray as xr

from clutterscope.core import Scenario, leaderboard, monte_carlo, operating_point
from clutterscope.core.estimators.registry import ESTIMATORS
from clutterscope.core.scene.kinematics import ridge_doppler

from .page_tables import markdown, write_tables

SPECTRAL = [name for name, entry in ESTIMATORS.items() if entry.has_spectrum]
STRUCTURED = [
    name for name, entry in ESTIMATORS.items() if not (entry.has_spectrum or entry.costly)
]
FEW = ["auto", "shrinkage", "loading", *STRUCTURED]


def few_sample_cases() -> dict[str, Scenario]:
    ward = Scenario.preset("ward")
    return {f"`ward`, n = {n}": ward.replace(n=n) for n in (8, 16, 64)} | {
        "n = 16, pulse errors of 0.1°": ward.replace(n=16, pulse_phase=0.1),
        "n = 16, pulse errors of 2°": ward.replace(n=16, pulse_phase=2),
        "n = 64, channel errors of 10°": ward.replace(n=64, mismatch=10),
        "`paper`, n = 16": Scenario.preset("paper").replace(n=16),
    }


def cases() -> dict[str, Scenario]:
    ward, textbook = Scenario.preset("ward"), Scenario.preset("textbook")
    ridge = (float(ridge_doppler(ward, ward.look_angle)) + 0.5) % 1 - 0.5
    return {
        "`ward`": ward,
        "Target in the clutter": ward.replace(angle=ward.look_angle, doppler=ridge),
        "n = p/3": ward.replace(gamma=3),
        "Channel errors of 10°": ward.replace(mismatch=10),
        "`textbook`, spiky noise": textbook.replace(heavy_tails=4, tails_cover_noise=True),
    }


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


def pfa_table(trials: int, workers: int | None) -> str:
    def ratios(s: Scenario, draws: int, methods: list[str]) -> list[str]:
        runs = monte_carlo(s, None, draws, methods, detectors="amf", workers=workers)
        rates = operating_point(runs, s.snr_db, 1e-4).false_alarm_rate.values.ravel()
        return [f"{rate / 1e-4:.2f}" for rate in rates]

    rows = []
    for n, draws in ((16, 8 * trials), (64, 2 * trials), (256, trials)):
        # At n = 16 a few rare draws give most of a processor's false alarms.
        s, more = Scenario.preset("ward").replace(n=n), 16 if n == 16 else 1
        cells = ratios(s, draws, STRUCTURED[:1]) + ratios(s, more * draws, STRUCTURED[1:])
        rows.append((str(n), *cells))
    return markdown(("n", *(f"`{name}`" for name in STRUCTURED)), rows)


TABLES = {"few": few_table, "loss": loss_table, "pfa": pfa_table}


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
