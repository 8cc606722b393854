"""What leaves the page: the commands and the script that repeat it, and its files."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import xarray as xr

from ....core import calibrate_pulses, inject_target, load_cube, scan, search, search_frames
from ....core.errors import InputError
from ....core.recordings.options import flag, option_text
from ....core.results import export
from ....core.studies.recorded.estimates import fit_recording
from ....core.studies.recorded.frames import frame_table
from ....core.studies.recorded.recording import Recording
from ....core.studies.recorded.search.study import detection_columns, targets
from ...figures.html.recording_tables import detection_rows
from ...runtime import calls
from ...runtime.calls import Result, call
from ...state.screen import State
from .attempt import Attempt
from .held import Held
from .settings import Settings

FILES = {
    "estimate.nc": "Estimate as netCDF",
    "estimate.mat": "Estimate as MAT",
    "estimate.npz": "Estimate as NumPy",
    "targets.csv": "Targets as CSV",
    "frames.csv": "All frames' targets as CSV",
    "detections.csv": "The scan's detections as CSV",
}
_DETECTION_COLUMNS = (
    "estimator", "gate", "range_km", "statistic_db", "over_threshold_db", "threshold_from",
)  # fmt: skip
_DEFAULTS = Settings.of(State())
# The file travels to the browser in one message.
_MOST_BYTES = 100 * 10**6


def commands(opened: Attempt, settings: Settings, scores: xr.Dataset | None = None) -> list[str]:
    """One ``scan`` for each estimator, the ``search``, and the ``estimate`` that gives the rest."""

    def changed(*names: str) -> list[str]:
        values = {name: getattr(settings, name) for name in names}
        pairs = [(k, value) for k, value in values.items() if value != getattr(_DEFAULTS, k)]
        return [word for k, value in pairs for word in (flag(k), option_text(value))]

    name = [path.name for path in opened.paths]
    tuning = changed("loss", "loading_db", "pulse_window")
    reading = opened.options.arguments() + tuning
    compared = settings.estimators if scores is None else scores["estimator"].values
    methods = [word for method in compared for word in ("--method", method)]
    if not (opened.recording and opened.recording.has_gates):
        return [command_line("estimate", name, [*reading, *methods])]
    # Left without a method, the command may change it, which the page does not.
    searched = ["--method", settings.method, *changed("train", "guard", "false_alarms")]
    searched += ["--no-censor"] * (not settings.censor)
    every = [*replace(opened.options, frame=None).arguments(), *tuning, *searched]
    every += ["--frames", settings.frames.strip() or "all"]
    scanned = changed("train", "guard", "detector", "pfa")
    look = [word for k, value in settings.look.items() for word in (flag(k), option_text(value))]
    if settings.inject:
        scanned += ["--inject", option_text((settings.gate, settings.snr_db))]
        target = settings.gate, settings.snr_db, *settings.look.values()
        searched += ["--inject", option_text(target)]
    return [
        *filter(None, [opened.made_by]),
        *(
            command_line("scan", name, [*reading, *look, "--method", method, *scanned])
            for method in settings.scanned
        ),
        command_line("search", name, [*reading, *searched]),
        *[command_line("search", name, every)] * (opened.recording.frames > 1),
        command_line("estimate", name, [*reading, *look, *methods, "--compare", *changed("guard")]),
    ]


def script(opened: Attempt, settings: Settings, calibrated: bool = False) -> str:
    """``calibrated`` says that the recording's pulses can be."""
    given = {f.name: getattr(opened.options, f.name) for f in fields(opened.options)}
    changed = {f.name: given[f.name] for f in fields(opened.options) if given[f.name] != f.default}
    source = [path.name for path in opened.paths] if opened.more else opened.path.name
    cube = Result("cube")
    steps = {
        "cube": call(load_cube, source, **changed),
        "fits": call(fit_recording, cube, settings.estimators, **settings.tuning),
    }
    if opened.recording and opened.recording.has_gates:
        if calibrated:
            steps["pulses"] = call(calibrate_pulses, cube)
        if settings.inject:
            steps["tested"] = call(inject_target, cube, **settings.test_target)
            cube = Result("tested")
        steps["found"] = call(search, cube, **settings.searching)
        steps["scanned"] = call(scan, cube, **settings.scanning)
        if opened.recording.frames > 1:
            keywords = settings.searching | {"pulse_window": settings.pulse_window}
            del keywords["window"]
            changed.pop("frame", None)
            steps["frames"] = call(search_frames, source, settings.frames, **keywords, **changed)
    return calls.script(None, steps)


def file_content(
    name: str,
    recording: Held,
    settings: Settings,
    scanned: xr.Dataset | None,
    found: xr.Dataset | None,
    frames: xr.Dataset | None = None,
) -> bytes:
    """One of ``FILES``."""
    if name == "targets.csv":
        if found is None:
            raise InputError("There are no targets to save until the search has finished.")
        return export.encode_table(targets(found), detection_columns(found))
    if name == "frames.csv":
        if frames is None:
            raise InputError("There are no targets to save until a frame has been searched.")
        return export.encode_table(*frame_table(frames))
    if name == "detections.csv":
        if scanned is None:
            raise InputError("There are no detections to save until a scan has finished.")
        return export.encode_table(detection_rows(scanned), _DETECTION_COLUMNS)
    size = 16 * recording.p**2 * (len(settings.estimators) + 1)
    if size > _MOST_BYTES:
        raise InputError(
            f"This estimate takes {size / 1e6:,.0f} MB, too much to send from the page. "
            f"Run the estimate command below with -o {name}."
        )
    return recording.kept.run(_estimate, settings, name.removeprefix("estimate"))


def _estimate(recording: Recording, settings: Settings, suffix: str) -> bytes:
    look: Any = tuple(settings.look.values()) if recording.has_gates else None
    result = fit_recording(
        recording, settings.estimators, matrices=True, look=look, **settings.tuning
    )
    return export.encode(result, suffix)


def simulated_file(path: Path) -> bytes:
    if (size := path.stat().st_size) > _MOST_BYTES:
        raise InputError(
            f"This cube takes {size / 1e6:,.0f} MB, too much to send from the page. "
            "Run the first command below."
        )
    return path.read_bytes()


def command_line(command: str, files: str | Sequence[str], words: Sequence[str]) -> str:
    """A line to paste into a shell. Ordinary names are quoted in a way that Windows takes too."""

    def quoted(word: str) -> str:
        if re.fullmatch(r"[\w.,:=+/-]+", word):
            return word
        return f'"{word}"' if re.fullmatch(r"[\w.,:=+/ (){}<>;-]+", word) else shlex.quote(word)

    names = [files] if isinstance(files, str) else files
    names = [f"./{name}" if name.startswith("-") else name for name in names]
    return " ".join(map(quoted, ["clutterscope", command, *names, *words]))
