"""Estimate a recording's covariance, and check that the model fits it."""

import argparse
import json
from collections.abc import Callable
from typing import Any

import xarray as xr

from ...core.estimators.registry import ESTIMATORS
from ...core.recordings import open_recording, remarks
from ...core.recordings.contents import shape_text
from ...core.studies.recorded.bearings import find_bearings
from ...core.studies.recorded.direction_words import bearing_words
from ...core.studies.recorded.estimates import fit_recording
from ...core.studies.recorded.held_out import compare_held_out
from ...core.studies.recorded.pictures import range_doppler, strongest_mover
from ...core.studies.recorded.recording import Recording
from ...core.studies.recorded.training import DEFAULT_GUARD
from ...core.units import to_db
from . import recording_arguments as shared
from .method_arguments import add_tuning_arguments, tuning


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--method",
        action="append",
        metavar="M",
        help=f"one of {', '.join(ESTIMATORS)}; may be repeated (default: shrinkage and rcml-el)",
    )
    parser.add_argument("--list", action="store_true", help="only list the file's variables")
    parser.add_argument(
        "--compare", action="store_true", help="also score the estimators on held-out gates"
    )
    look = "for the saved weights and --compare (default: %(default)s)"
    parser.add_argument("--angle", type=float, default=0.0, metavar="DEG", help=f"degrees, {look}")
    parser.add_argument(
        "--elevation", type=float, default=0.0, metavar="DEG", help=f"degrees, {look}"
    )
    parser.add_argument(
        "--doppler", type=float, default=0.25, metavar="F", help=f"cycles per pulse, {look}"
    )
    parser.add_argument(
        "--guard", type=int, default=DEFAULT_GUARD, help="the least gap in gates for --compare"
    )
    add_tuning_arguments(parser)
    shared.add_recording_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if args.list:
        _list_variables(args)
        return 0
    recording = Recording.of(shared.read(args))
    whole = args.output is not None and args.output.suffix.lower() != ".csv"
    look = (args.angle, args.doppler, args.elevation) if whole and recording.has_gates else None
    result = fit_recording(recording, args.method, matrices=whole, look=look, **tuning(args))
    if found := recording.has_gates and find_bearings(recording):
        for kind, lines in (("warnings", found.warnings), ("notes", found.notes)):
            result.attrs[kind] = "\n".join(remarks(result, kind) + lines)
    summary = _summary(result)
    if found:
        summary["strongest_mover"] = mover = strongest_mover(range_doppler(recording))
        if mover and (scale := recording.speed_per_doppler):
            mover["speed"] = mover["doppler"] * scale
        summary["bearings"] = found.sources
    if args.compare:
        summary["held_out"] = _held_out(recording, args)
    shared.write(args, result, ["sample_eigenvalue", "eigenvalue", "rank", "noise_power"])
    if args.json:
        print(json.dumps(summary))
    else:
        print(shared.headline(recording.data))
        _print(summary)
        shared.print_remarks(result)
    return 0


def _list_variables(args: argparse.Namespace) -> None:
    contents = open_recording(shared.paths(args), shared.reading_options(args))
    if args.json:
        rows = [{"name": v.name, "shape": v.shape, "type": v.kind} for v in contents.variables]
        print(json.dumps({"format": contents.format, "variables": rows}))
        return
    print(shared.printable(f"{contents.name}: {contents.format}"))
    for v in contents.variables:
        print(shared.printable(f"  {v.name:<30} {shape_text(v.shape):<16} {v.kind}"))


def _given(value: xr.DataArray, convert: Callable[[Any], Any] = float) -> Any:
    """None for what a method cannot give, since JSON has no NaN."""
    return None if value.isnull().any() else convert(value)


def _cell(value: float | None, width: int) -> str:
    return ("-" if value is None else f"{value:.6g}").rjust(width)


def _summary(result: xr.Dataset) -> dict[str, Any]:
    p, n = result.sizes["index"], int(result["n"])
    uses = result["summary"].values.tolist() if "summary" in result else []
    return {
        "p": p,
        "n": n,
        "gamma": p / n,
        "effective_n": int(result.get("effective_n", n)),
        "estimators": {
            str(name): {
                "rank": _given(result["rank"][row], int),
                "noise_power": _given(result["noise_power"][row]),
                "eigenvalues": _given(result["eigenvalue"][row], lambda v: v.values.tolist()),
                **({"uses": uses[row]} if uses and uses[row] else {}),
            }
            for row, name in enumerate(result["estimator"].values)
        },
        "warnings": remarks(result, "warnings"),
        "notes": remarks(result, "notes"),
    }


def _held_out(recording: Recording, args: argparse.Namespace) -> dict[str, dict[str, Any]]:
    with shared.progress_bar("fit") as progress:
        scores = compare_held_out(
            recording,
            angle=args.angle,
            doppler=args.doppler,
            elevation=args.elevation,
            estimators=args.method,
            guard=args.guard,
            progress=progress,
            **tuning(args),
        )
    return {
        str(name): {str(key): _given(values[row]) for key, values in scores.data_vars.items()}
        for row, name in enumerate(scores["estimator"].values)
    }


def _print(summary: dict[str, Any]) -> None:
    worth = f", effective n = {summary['effective_n']}" * (summary["effective_n"] < summary["n"])
    print(f"p = {summary['p']}, n = {summary['n']}, gamma = {summary['gamma']:.3g}{worth}\n")
    print(f"{'estimator':<22}{'rank':>6}{'noise power':>14}{'largest eigenvalue':>20}")
    for name, row in summary["estimators"].items():
        cells = row["rank"], row["noise_power"], row["eigenvalues"] and max(row["eigenvalues"])
        print(f"{name:<22}" + "".join(map(_cell, cells, (6, 14, 20))))
    for name, row in summary["estimators"].items():
        if "uses" in row:
            print(f"\n{name} uses {row['uses']}.")
    if "held_out" in summary:
        print(f"\n{'on held-out gates':<22}{'likelihood below the best':>28}{'output power':>16}")
        for name, row in summary["held_out"].items():
            shortfall = "-"
            if row["shortfall"] is not None:
                shortfall = f"{row['shortfall']:.3g} +- {row['shortfall_error']:.2g}"
            print(f"{name:<22}{shortfall:>28}{to_db(row['output_power']):>13.2f} dB")
    print()
    for source in summary.get("bearings", ()):
        mark = ", but no plane wave" * (not source["plane_wave"])
        print(f"Source at {bearing_words(source)}, SNR {source['snr_db']:.1f} dB{mark}")
    if mover := summary.get("strongest_mover"):
        print(
            f"Strongest mover before adaptation: gate {mover['gate']}, "
            f"Doppler {mover['doppler']:+.4g} (bin {mover['doppler_bin']:+d})"
            + (f", {mover['speed']:+.3g} m/s" if "speed" in mover else "")
        )
