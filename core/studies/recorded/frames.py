"""``search_frames``: the search of each frame of a recording in turn."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ...errors import InputError
from ...estimators.registry import lookup
from ...estimators.result import Tuning
from ...recordings import Contents, ReadingOptions, open_recording, read_recording
from ...recordings.channel_files import Paths
from ...recordings.options import FILE_OPTIONS
from ...recordings.read_once import read_once
from ...recordings.samples import plan_files
from ...recordings.selection import describe_indices, selected_indices, selection_text
from ...results.datasets import labelled
from ...simulation.runner import OnProgress, run_trials, workers_for
from .injection import inject_target
from .search.study import (
    DEFAULT_FALSE_ALARMS,
    DEFAULT_METHOD,
    FALSE_ALARMS,
    detection_columns,
    search,
    targets,
)
from .training import DEFAULT_GUARD

# What differs between two frames' wordings of one remark: numbers, and lists of them.
_NUMBERS = re.compile(r"[-+]?\d(?:[-+\d.,:e ]|and )*")
_BEARINGS = ("bearing", "bearing_elevation")
_OF_THE_CUBE = ("frame_time", "frame_period", "phase_sign")


def search_frames(
    path: Paths,
    frames: Any = ":",
    method: str = DEFAULT_METHOD,
    *,
    train: int | None = None,
    guard: int = DEFAULT_GUARD,
    false_alarms: float = DEFAULT_FALSE_ALARMS,
    censor: bool = True,
    loss: str = Tuning.loss,
    loading_db: float = Tuning.loading_db,
    pulse_window: int | None = None,
    inject: Mapping[str, Any] | None = None,
    workers: int | None = None,
    progress: OnProgress | None = None,
    **options: Any,
) -> xr.Dataset:
    """Search each frame of a file by itself, with one frame at a time in each core's memory.

    Parameters
    ----------
    path, options : as for ``load_cube``, without ``frame``.
    frames : a slice, a list of frame numbers, or text such as ``"0:50"``. All by default.
    method, train, guard, censor, loss, loading_db : as for ``search``.
    false_alarms : how many to expect in each frame.
    pulse_window : the ``window`` of ``search``. Here ``window`` is the range FFT's.
    inject : the keywords of ``inject_target``, for a test target in every frame.
    workers, progress : as for ``monte_carlo``.

    Returns
    -------
    frame, time, and all that ``search`` gives (detection) : by frame, and then strongest first.
        ``time`` is in seconds from frame 0, and NaN where it is unknown.
    threshold, threshold_from_data, method_used, problem (searched) : ``problem`` says why a frame
        could not be searched, and is empty for the others.
    bearing, bearing_frame (source) : with one pulse, each frame's steady sources.
    expected_false_alarms : in all the frames together.

    Example
    -------
    >>> np.save("frames.npy", [cube.values, cube.values])
    >>> found = search_frames("frames.npy", "0:2", axes="frame,channel,pulse,range")
    >>> found.frame.values.tolist(), found.gate.values.tolist()
    ([0, 0, 0, 1, 1, 1], [250, 120, 330, 250, 120, 330])
    """
    reading = ReadingOptions.from_keywords(options).with_paths()
    keywords = {"method": method, "train": train, "guard": guard, "false_alarms": false_alarms}
    keywords |= {"censor": censor, "loss": loss, "loading_db": loading_db, "window": pulse_window}
    paths = [path] if isinstance(path, str | PathLike) else list(path)
    return FrameSearch.of(paths, reading, keywords, inject).run(frames, workers, progress)


class _Frame(NamedTuple):
    """What is kept of one frame's search, which leaves out its maps. Or else the ``problem``."""

    number: int
    problem: str = ""
    variables: Mapping[str, tuple[np.ndarray, dict[str, str]]] = {}
    attrs: Mapping[str, Any] = {}


@dataclass(frozen=True)
class FrameSearch:
    """Which files to read and how to search them. It is small, and so can go to any process.

    Attributes
    ----------
    keywords, inject : of ``search``, and of ``inject_target``.
    """

    paths: tuple[Path, ...]
    options: ReadingOptions
    keywords: Mapping[str, Any]
    inject: Mapping[str, Any] | None = None

    @classmethod
    def of(
        cls,
        paths: Iterable[Any],
        options: ReadingOptions,
        keywords: Mapping[str, Any],
        inject: Mapping[str, Any] | None = None,
    ) -> FrameSearch:
        """With whole paths, because a worker may have started in another folder."""
        if options.frame is not None:
            raise InputError("--frame takes one frame, and --frames several. Give one of them.")
        lookup(keywords["method"])
        FALSE_ALARMS.check("false_alarms", keywords["false_alarms"])
        named = {name: getattr(options, name) for name in FILE_OPTIONS}
        whole: Any = {k: path.absolute() for k, path in named.items() if isinstance(path, Path)}
        files = tuple(Path(path).absolute() for path in paths)
        return cls(files, replace(options, **whole), keywords, inject)

    def run(
        self,
        frames: Any,
        workers: int | None = None,
        progress: OnProgress | None = None,
        count: int | None = None,
    ) -> xr.Dataset:
        """``count`` is how many frames the file has, where the caller knows."""
        with ExitStack() as stack:
            scratch = TemporaryDirectory(prefix="clutterscope-", ignore_cleanup_errors=True)
            listed = partial(_listing, self.paths, self.options, stack.enter_context(scratch))
            stack.callback(_listing.cache_clear)
            count = count or plan_files(listed(), self.options)[0].layout.length("frame")
            numbers, done = chosen_frames(frames, count), list[_Frame]()
            job = partial(self._search, listed, numbers)
            # The first good frame's time tells whether other processes are worth their start.
            while workers is None and len(done) < len(numbers):
                start = perf_counter()
                done.append(job(len(done)))
                if not done[-1].problem:
                    workers = workers_for((perf_counter() - start) * (len(numbers) - len(done)))
            return run_trials(
                job,
                range(len(done), len(numbers)),
                record=lambda _, frame: done.append(frame),
                summarise=lambda k: self._together(done[:k], count, k == len(numbers)),
                progress=progress,
                workers=workers,
            )

    def _search(self, listed: Callable[[], Contents], numbers: np.ndarray, position: int) -> _Frame:
        number = int(numbers[position])
        try:
            cube = read_recording(listed(), replace(self.options, frame=number))
            tested = inject_target(cube, **self.inject) if self.inject else cube
            found = search(tested, **self.keywords)
        except (InputError, np.linalg.LinAlgError) as error:
            return _Frame(number, str(error))
        variables = {
            str(name): (variable.values, variable.attrs)
            for name, variable in found.data_vars.items()
            if "range" not in variable.dims
        }
        columns = [str(name) for name, each in found.data_vars.items() if "detection" in each.dims]
        about = {name: cube.attrs[name] for name in _OF_THE_CUBE if name in cube.attrs}
        about |= dict(zip(("channels", "pulses", "gates"), cube.shape, strict=True))
        return _Frame(number, "", variables, found.attrs | about | {"columns": columns})

    def _together(self, frames: list[_Frame], count: int, is_last: bool) -> xr.Dataset:
        good = [frame for frame in frames if not frame.problem]
        if not good:
            if is_last:
                raise InputError(f"No frame could be searched. {_problems(frames)[0]}")
            return xr.Dataset()
        attrs = dict(good[0].attrs)
        columns, period = attrs.pop("columns"), attrs.get("frame_period", np.nan)
        attrs.pop("frame_time", None)

        def joined(name: str, dim: str) -> xr.Variable:
            values = np.concatenate([frame.variables[name][0] for frame in good])
            return xr.Variable(dim, values, good[0].variables[name][1])

        def frame_of(name: str) -> np.ndarray:
            return np.repeat([f.number for f in good], [len(f.variables[name][0]) for f in good])

        def each(name: str, missing: Any) -> xr.Variable:
            values = [missing if f.problem else f.variables[name][0].item() for f in frames]
            return xr.Variable("searched", values, good[0].variables[name][1])

        numbers, methods = np.array([f.number for f in frames]), [f.attrs["method"] for f in good]
        times = np.array([f.attrs.get("frame_time", period * f.number) for f in frames])
        expected = len(good) * attrs["false_alarms"]
        variables = {
            "frame": labelled("detection", frame_of("gate"), "Frame"),
            "time": labelled(
                "detection", times[np.searchsorted(numbers, frame_of("gate"))], "Time", "s"
            ),
            **{name: joined(name, "detection") for name in columns},
            **{name: joined(name, "source") for name in _BEARINGS if name in good[0].variables},
            "bearing_frame": labelled("source", frame_of("bearing"), "Frame"),
            "threshold": each("threshold", np.nan),
            "threshold_from_data": each("threshold_from_data", False),
            "method_used": labelled(
                "searched", [f.attrs.get("method", "") for f in frames], "The method that ran"
            ),
            "problem": labelled("searched", [f.problem for f in frames], "Why it was left out"),
            "expected_false_alarms": labelled("", expected, "False alarms to expect in all"),
        }
        coords = {
            "searched": labelled("searched", numbers, "Frame"),
            "searched_time": labelled("searched", times, "Time", "s"),
        }
        notes, warnings = (
            _merged({f.number: f.attrs[kind].splitlines() for f in good})
            for kind in ("notes", "warnings")
        )
        if count == 1:
            warnings.append(
                "The recording has one frame. If it has more, name that axis in --axes."
            )
        attrs |= {
            "study": "search_frames",
            "method": max(dict.fromkeys(methods), key=methods.count),
        }
        attrs["frames"] = count
        attrs |= {"notes": "\n".join(notes), "warnings": "\n".join(_problems(frames) + warnings)}
        return xr.Dataset(variables, coords, attrs)


@lru_cache(maxsize=1)
def _listing(paths: tuple[Path, ...], options: ReadingOptions, scratch: str) -> Contents:
    """Once a run in each process."""
    return read_once(open_recording(paths, options), Path(scratch))


def chosen_frames(frames: Any, count: int) -> np.ndarray:
    try:
        is_all = isinstance(frames, str) and frames.strip().lower() in ("", "all")
        text = None if is_all else selection_text(frames)
    except (ValueError, TypeError):
        raise InputError(
            f"--frames takes START:STOP or all, not '{str(frames)[:60]}'. Frames count from 0: "
            "0:50, ::10 or 0:3,7."
        ) from None
    return selected_indices(text, count, "frames")


def _named(frames: list[int]) -> str:
    return f"frame{'s' * (len(frames) > 1)} {describe_indices(frames, most_runs=8)}"


def _alike(said: Mapping[int, list[str]]) -> list[dict[int, list[str]]]:
    """For each kind of remark, the lines of it that each frame has."""
    kinds: dict[str, dict[int, list[str]]] = {}
    for frame, lines in said.items():
        for line in lines:
            kinds.setdefault(_NUMBERS.sub("#", line), {}).setdefault(frame, []).append(line)
    return list(kinds.values())


def _merged(said: Mapping[int, list[str]]) -> list[str]:
    """Each kind of remark once, with its frames unless all say the same."""
    merged = []
    for kind in _alike(said):
        frames, lines = list(kind), next(iter(kind.values()))
        if any(other != lines for other in kind.values()):
            where = f"In {_named(frames)}, with the figures of frame {frames[0]}: "
        else:
            where = f"In {_named(frames)}: " * (len(frames) < len(said))
        merged += [where + line for line in lines]
    return merged


def _problems(frames: list[_Frame]) -> list[str]:
    lines = []
    for kind in _alike({frame.number: [frame.problem] for frame in frames if frame.problem}):
        first, (cause,) = next(iter(kind.items()))
        which = f". In frame {first}" * (len(kind) > 1)
        lines.append(f"{_named(list(kind)).capitalize()} could not be searched{which}: {cause}")
    return lines


def frame_targets(result: xr.Dataset) -> list[dict[str, Any]]:
    """The detections as table rows, each with its frame and time."""
    stamps = zip(result["frame"].values.tolist(), result["time"].values.tolist(), strict=True)
    return [
        {"frame": frame, "time": None if np.isnan(time) else time} | row
        for (frame, time), row in zip(stamps, targets(result), strict=True)
    ]


def frame_table(result: xr.Dataset) -> tuple[list[dict[str, Any]], list[str]]:
    """The rows and columns of a CSV file."""
    return frame_targets(result), ["frame", "time", *detection_columns(result)]


def false_alarm_words(result: xr.Dataset) -> str:
    expected, each = result["expected_false_alarms"].item(), result.attrs["false_alarms"]
    return f"False alarms to expect in all: {expected:.3g}, at {each:g} a frame."
