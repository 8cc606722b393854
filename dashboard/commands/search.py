"""Search a recording over range, angle and Doppler, and list its targets."""

import argparse
import json
from typing import Any

from ...core.recordings import remarks
from ...core.studies.recorded.direction_words import bearing_words
from ...core.studies.recorded.injection import inject_target
from ...core.studies.recorded.recording import Recording
from ...core.studies.recorded.search import study
from ...core.studies.recorded.true_targets import true_target_rows
from ...core.units import to_db
from . import recording_arguments as shared
from . import search_frames
from .method_arguments import DEFAULT, add_training_arguments, add_tuning_arguments, tuning
from .true_targets import print_true_targets

# Each column's heading and format.
_COLUMNS = {
    "frame": ("frame", "d"),
    "time": ("time (s)", ".3f"),
    "gate": ("gate", "d"),
    "range_km": ("range (km)", ".4f"),
    "range_m": ("range (m)", ".2f"),
    "angle": ("angle (deg)", "+z.1f"),
    "elevation": ("elevation (deg)", "+z.1f"),
    "doppler": ("Doppler", "+z.3f"),
    "speed": ("closing (m/s)", "+z.2f"),
    "statistic_db": ("strength (dB)", ".1f"),
    "coherence": ("coherence", ".2f"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_training_arguments(parser, study.DEFAULT_METHOD)
    parser.add_argument(
        "--false-alarms",
        type=float,
        default=study.DEFAULT_FALSE_ALARMS,
        metavar="X",
        help=f"{study.FALSE_ALARMS.help} {DEFAULT}",
    )
    parser.add_argument(
        "--no-censor", action="store_true", help="also train on the gates that stand out"
    )
    parser.add_argument(
        "--inject",
        type=_test_target,
        metavar="GATE,SNR_DB,DEG,F[,EL]",
        help="add a test target, at an elevation if one is given",
    )
    search_frames.add_argument(parser)
    add_tuning_arguments(parser)
    shared.add_recording_arguments(parser)


def _test_target(text: str) -> dict[str, Any]:
    try:
        gate, *rest = text.split(",")
        names = ("snr_db", "angle", "doppler", "elevation")[: max(len(rest), 3)]
        return {"gate": int(gate)} | dict(zip(names, map(float, rest), strict=True))
    except ValueError:
        advice = "give a gate, an SNR in dB, an angle and a Doppler, such as 100,20,5,0.2"
        raise argparse.ArgumentTypeError(advice) from None


def run(args: argparse.Namespace) -> int:
    if args.frames is not None:
        return search_frames.run(args, _print_table)
    recording = Recording.of(shared.read(args))
    with shared.progress_bar("step") as progress:
        result = study.search(
            inject_target(recording, **args.inject) if args.inject else recording,
            args.method,
            train=args.train,
            guard=args.guard,
            false_alarms=args.false_alarms,
            censor=not args.no_censor,
            progress=progress,
            **tuning(args),
        )
    found, steady = study.targets(result), study.steady_sources(result)
    shared.write(args, result, (found, study.detection_columns(result)))
    summary: dict[str, Any] = {
        "detections": found,
        "bearings": [source["angle"] for source in steady],
        **(
            {"bearing_elevations": [source["elevation"] for source in steady]}
            if "elevation" in result
            else {}
        ),
        "method": result.attrs["method"],
        "threshold": {
            "level_db": float(to_db(result["threshold"].item())),
            "source": "data" if result["threshold_from_data"] else "theory",
        },
        "censored": recording.gates[result["censored"].values].tolist(),
        "warnings": remarks(result, "warnings"),
        "notes": remarks(result, "notes"),
    }
    if true := true_target_rows(result):
        summary["true_targets"] = true
    if args.json:
        print(json.dumps(summary))
        return 0
    print(shared.headline(recording.data))
    level = "{level_db:.1f} dB, set from {source}".format(**summary["threshold"])
    print(f"Detections with {summary['method']}, over a threshold of {level}: {len(found)}\n")
    if found:
        _print_table(found)
    for source in steady:
        print(f"Steady source at {bearing_words(source)}")
    print_true_targets(true)
    shared.print_remarks(result)
    return 0


def _print_table(found: list[dict[str, Any]]) -> None:
    if all(row["range_km"] is not None and row["range_km"] < 1 for row in found):
        found = [row | {"range_km": None, "range_m": 1000 * row["range_km"]} for row in found]
    known = {name: column for name, column in _COLUMNS.items() if found[0].get(name) is not None}
    print("".join(f"{title:>{len(title) + 3}}" for title, _ in known.values()))
    for row in found:
        cells = (format(row[k], f).rjust(len(title) + 3) for k, (title, f) in known.items())
        marks = "   probably clutter" * row["probably_clutter"]
        print("".join(cells) + marks + "   no plane wave" * (not row["plane_wave"]))
    print()
