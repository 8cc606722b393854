"""Make the paper's figures and timing table, and check each of its claims, on two scenes."""

import argparse
from pathlib import Path
from tempfile import TemporaryFile

import xarray as xr

from ...core.errors import InputError
from ...core.results.export import as_table, encode_table
from ...core.results.netcdf import netcdf_bytes
from ...core.scene.scenario import Scenario
from ...core.simulation.runner import TRIALS
from ...core.site.site import Site
from ...core.studies.reproduction.challenge import CUBES, claims_on_the_cube, on_the_cube
from ...core.studies.reproduction.claims import claims
from ...core.studies.reproduction.runs import Runs, run_the_paper
from ...core.studies.reproduction.verdicts import Claim
from ..figures.export import to_picture
from ..figures.reproduction import page, paper_charts, tally
from .simulation_arguments import add_trial_arguments, trial_bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="DIR", help="a new or empty folder"
    )
    add_trial_arguments(parser)
    parser.add_argument(
        "--force", action="store_true", help="use a folder that has files, and overwrite namesakes"
    )


def run(args: argparse.Namespace) -> int:
    folder, trials = args.output, TRIALS.check("trials", args.trials)
    _prepare(folder, args.force)
    with trial_bar(trials) as progress:
        runs = run_the_paper(
            Scenario.preset("coastal"), trials, progress=progress, workers=args.workers
        )
    with trial_bar(cubes := min(trials, CUBES)) as progress:
        own = on_the_cube(Site.preset("challenge"), cubes, progress=progress, workers=args.workers)
    found = claims(runs) + claims_on_the_cube(own)
    try:
        _write(folder, runs, own, found)
    except OSError as error:
        raise _unwritable(folder, error) from None
    for claim in found:
        print(f"{claim.verdict:<10}{claim.claim}")
    print(f"\n{tally(found)}\nBoth scenes are a simulated stand-in for the paper's RFView data.")
    print(f"Open {folder / 'index.html'}")
    return 0


def _prepare(folder: Path, force: bool) -> None:
    """Fail now, not after minutes of work."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
        used = any(folder.iterdir())
    except OSError as error:
        raise _unwritable(folder, error) from None
    if used and not force:
        raise InputError(f"{folder} is not empty. Choose another folder, or give --force.")


def _write(folder: Path, runs: Runs, own: xr.Dataset, found: list[Claim]) -> None:
    for name, result in runs._asdict().items():
        (folder / f"{name}.nc").write_bytes(netcdf_bytes(result))
    (folder / "claims.csv").write_bytes(encode_table([c._asdict() for c in found], Claim._fields))
    (folder / "timing.csv").write_bytes(encode_table(*as_table(runs.timing, ["seconds"])))
    (folder / "challenge.csv").write_bytes(encode_table(*as_table(own, ["scnr"])))
    sections = paper_charts(runs)
    for charts in sections.values():
        for name, chart in charts.items():
            (folder / f"{name}.svg").write_bytes(to_picture(chart, "svg"))
    (folder / "index.html").write_text(page(runs, own, found, sections), encoding="utf-8")


def _unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(f"Cannot write into the folder {folder}: {error.strerror}. Choose another.")
