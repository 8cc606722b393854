"""What leaves the page: the commands and the script that repeat it, and its files."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import fields

import xarray as xr

from ....core import calibrate_pulses, inject_target, load_cube, scan, search
from ....core.errors import InputError
from ....core.recordings.options import flag, option_text
from ....core.results import export
from ....core.studies.recorded.estimates import fit_recording
from ....core.studies.recorded.recording import Recording
from ....core.studies.recorded.search.study import DETECTION_COLUMNS, targets
from ...figures.html.recording_tables import detection_rows
from ...runtime import calls
from ...runtime.calls import Result, call
from ...state.screen import State
from .opening import Attempt
from .settings import Settings

FILES = {
    "estimate.nc": "Estimate as netCDF",
    "estimate.mat": "Estimate as MAT",
    "estimate.npz": "Estimate as NumPy",
    "targets.csv": "Targets as CSV",
    "detections.csv": "The scan's detections as CSV",
}
_DETECTION_COLUMNS = (
    "estimator", "gate", "range_km", "statistic_db", "over_threshold_db", "threshold_from",
)  # fmt: skip
_DEFAULTS = Settings.of(State())
_TEST_TARGET = ("gate", "snr_db", "angle", "doppler")
# The file travels to the browser in one message.
_MOST_BYTES = 100 * 10**6


def commands(opened: Attempt, settings: Settings, scores: xr.Dataset | None = None) -> list[str]:
    """One ``scan`` for each estimator, the ``search``, and the ``estimate`` that gives the rest."""

    def changed(*names: str) -> list[str]:
        values = {name: getattr(settings, name) for name in names}
        pairs = [(k, value) for k, value in values.items() if value != getattr(_DEFAULTS, k)]
        return [word for k, value in pairs for word in (flag(k), option_text(value))]

    name = [path.name for path in opened.paths]
    reading = opened.options.arguments() + changed("loss", "loading_db", "pulse_window")
    compared = settings.estimators if scores is None else scores["estimator"].values
    methods = [word for method in compared for word in ("--method", method)]
    if not (opened.recording and opened.recording.has_gates):
        return [command_line("estimate", name, [*reading, *methods])]
    # Left without a method, the command may change it, which the page does not.
    searched = ["--method", settings.method, *changed("train", "guard", "false_alarms")]
    searched += ["--no-censor"] * (not settings.censor)
    scanned = changed("train", "guard", "detector", "pfa")
    look = ["--angle", option_text(settings.angle), "--doppler", option_text(settings.doppler)]
    if settings.inject:
        scanned += ["--inject", option_text((settings.gate, settings.snr_db))]
        searched += ["--inject", option_text(tuple(map(settings.test_target.get, _TEST_TARGET)))]
    return [
        *(
            command_line("scan", name, [*reading, *look, "--method", method, *scanned])
            for method in settings.estimators
        ),
        command_line("search", name, [*reading, *searched]),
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
    return calls.script(None, steps)


def file_content(
    name: str,
    recording: Recording,
    settings: Settings,
    scanned: xr.Dataset | None,
    found: xr.Dataset | None,
) -> bytes:
    """One of ``FILES``."""
    if name == "targets.csv":
        if found is None:
            raise InputError("There are no targets to save until the search has finished.")
        return export.encode_table(targets(found), DETECTION_COLUMNS)
    if name == "detections.csv":
        if scanned is None:
            raise InputError("There are no detections to save until a scan has finished.")
        return export.encode_table(detection_rows(scanned), _DETECTION_COLUMNS)
    size = 16 * recording.spectrum.p**2 * (len(settings.estimators) + 1)
    if size > _MOST_BYTES:
        raise InputError(
            f"This estimate takes {size / 1e6:,.0f} MB, too much to send from the page. "
            f"Run the estimate command below with -o {name}."
        )
    look = (settings.angle, settings.doppler) if recording.has_gates else None
    result = fit_recording(
        recording, settings.estimators, matrices=True, look=look, **settings.tuning
    )
    return export.encode(result, name.removeprefix("estimate"))


def command_line(command: str, files: str | Sequence[str], words: Sequence[str]) -> str:
    """A line to paste into a shell. Ordinary names are quoted in a way that Windows takes too."""

    def quoted(word: str) -> str:
        if re.fullmatch(r"[\w.,:=+/-]+", word):
            return word
        return f'"{word}"' if re.fullmatch(r"[\w.,:=+/ (){}<>-]+", word) else shlex.quote(word)

    names = [files] if isinstance(files, str) else files
    names = [f"./{name}" if name.startswith("-") else name for name in names]
    return " ".join(map(quoted, ["clutterscope", command, *names, *words]))
