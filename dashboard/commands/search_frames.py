"""``search --frames``: one list of the targets in many frames."""

import argparse
import json
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from ...core.recordings import remarks
from ...core.studies.recorded import frames
from ...core.studies.recorded.direction_words import bearing_words
from ...core.studies.recorded.search.study import steady_sources
from ...core.units import to_db
from . import recording_arguments as shared
from .method_arguments import tuning


def add_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--frames",
        metavar="START:STOP",
        help="search each of these frames, such as 0:50 or all; --false-alarms is then for each",
    )


def run(args: argparse.Namespace, print_table: Callable[[list[dict[str, Any]]], None]) -> int:
    shared.check_output(args)
    keywords = {name: getattr(args, name) for name in ("method", "train", "guard", "false_alarms")}
    keywords |= {"censor": not args.no_censor} | tuning(args)
    job = frames.FrameSearch.of(
        shared.paths(args), shared.reading_options(args), keywords, args.inject
    )
    with shared.progress_bar("frame") as bar:
        result = job.run(args.frames, progress=lambda now: bar(now.done, now.total))
    found, attrs = frames.frame_targets(result), result.attrs
    shared.write(args, result, frames.frame_table(result))
    each = [_frame(result.isel(searched=k)) for k in range(result.sizes["searched"])]
    if args.json:
        summary = {"detections": found, "frames": each, "method": attrs["method"]}
        summary["expected_false_alarms"] = result["expected_false_alarms"].item()
        print(json.dumps(summary | {kind: remarks(result, kind) for kind in ("warnings", "notes")}))
        return 0
    shape = "{channels}x{pulses}x{gates} (channel, pulse, range)".format(**attrs)
    searched = sum(frame["problem"] is None for frame in each)
    print(shared.printable(f"{attrs['source']}: {searched} of {attrs['frames']} frames of {shape}"))
    print(f"Detections with {attrs['method']}: {len(found)}. {frames.false_alarm_words(result)}\n")
    if found:
        print_table(found)
    for frame in each:
        for source in _steady(result, frame["frame"]):
            print(f"Frame {frame['frame']}: steady source at {bearing_words(source)}")
    shared.print_remarks(result)
    return 0


def _frame(one: xr.Dataset) -> dict[str, Any]:
    number, time, problem = (one[k].item() for k in ("searched", "searched_time", "problem"))
    threshold = {
        "level_db": float(to_db(one["threshold"].item())),
        "source": "data" if one["threshold_from_data"] else "theory",
    }
    steady = _steady(one, number)
    raised = (
        {"bearing_elevations": [source["elevation"] for source in steady]}
        if "elevation" in one
        else {}
    )
    return {
        "frame": number,
        "time": None if np.isnan(time) else time,
        "problem": problem or None,
        "method": one["method_used"].item() or None,
        "threshold": None if problem else threshold,
        "bearings": [source["angle"] for source in steady],
    } | raised


def _steady(result: xr.Dataset, frame: int) -> list[dict[str, Any]]:
    return steady_sources(result.isel(source=result["bearing_frame"].values == frame))
