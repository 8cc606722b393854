"""Scan a recording over range for a target at one angle and Doppler."""

import argparse
import json
from typing import Any

from ...core.metrics.detectors import DETECTORS
from ...core.recordings import remarks
from ...core.studies.recorded import scan as study
from ...core.studies.recorded.injection import inject_target
from ...core.studies.recorded.recording import Recording
from ...core.studies.recorded.true_targets import true_target_rows
from ...core.units import to_db
from ..figures.html.recording_tables import place_of
from . import recording_arguments as shared
from .method_arguments import add_training_arguments, add_tuning_arguments, tuning
from .true_targets import print_true_targets


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, default = parser.add_argument, "(default: %(default)s)"
    add("--angle", type=float, metavar="DEG", help="degrees from broadside; not for one channel")
    add("--elevation", type=float, default=0.0, metavar="DEG", help=f"above the level {default}")
    add(
        "--doppler",
        type=float,
        metavar="F",
        help="cycles per pulse, -0.5 to 0.5; not for one pulse",
    )
    add_training_arguments(parser)
    add(
        "--detector",
        default=study.DEFAULT_DETECTOR,
        metavar="D",
        help=f"{', '.join(DETECTORS)} {default}",
    )
    add("--pfa", type=float, default=study.DEFAULT_PFA, help=f"{study.PFA.help} {default}")
    add(
        "--inject",
        type=_test_target,
        metavar="GATE,SNR_DB",
        help="add a test target at this angle and Doppler",
    )
    add_tuning_arguments(parser)
    shared.add_recording_arguments(parser)


def _test_target(text: str) -> dict[str, Any]:
    try:
        gate, snr_db = text.split(",")
        return {"gate": int(gate), "snr_db": float(snr_db)}
    except ValueError:
        raise argparse.ArgumentTypeError("give a gate and an SNR in dB, such as 100,20") from None


def run(args: argparse.Namespace) -> int:
    recording = Recording.of(shared.read(args))
    angle, doppler = recording.aim(args.angle, args.doppler)
    look: dict[str, Any] = {"angle": angle, "doppler": doppler, "elevation": args.elevation}
    cube = inject_target(recording, **look, **args.inject) if args.inject else recording
    with shared.progress_bar("gate") as progress:
        result = study.scan(
            cube,
            **look,
            method=args.method,
            guard=args.guard,
            detector=args.detector,
            pfa=args.pfa,
            train=args.train,
            progress=progress,
            **tuning(args),
        )
    shared.write(args, result, ["statistic", "unadapted", "threshold", "detected"])
    from_data = bool(result["threshold_from_data"])
    summary: dict[str, Any] = {
        "peak": study.peak(result),
        "unadapted_peak": study.peak(result, "unadapted"),
        "method": args.method,
        "detector": args.detector,
        "threshold": {
            "level_db": float(to_db(result["threshold"].item())),
            "source": "data" if from_data else "theory",
        },
        "detections": study.detections(result),
        "warnings": remarks(result, "warnings"),
        "notes": remarks(result, "notes"),
    }
    if true := true_target_rows(result):
        summary["true_targets"] = true
    if args.json:
        print(json.dumps(summary))
        return 0
    print(shared.headline(recording.data))
    print(f"Peak with {args.method} and {args.detector}: {_peak(summary['peak'])}")
    print(f"Peak without adaptation: {_peak(summary['unadapted_peak'])}")
    level = "{level_db:.1f} dB, set from {source}".format(**summary["threshold"])
    print(f"\nDetections over a threshold of {level}: {len(summary['detections'])}")
    for row in summary["detections"]:
        print(f"  {place_of(row)}: {row['statistic_db']:.1f} dB")
    print()
    print_true_targets(true)
    shared.print_remarks(result)
    return 0


def _peak(row: dict[str, Any]) -> str:
    return place_of(row) + (
        "" if row["margin_db"] is None else f", margin {row['margin_db']:.1f} dB"
    )
