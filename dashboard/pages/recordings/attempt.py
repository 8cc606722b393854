"""A file with its reading options, and the worker's attempt to open it."""

import re
from dataclasses import dataclass, replace
from math import prod
from pathlib import Path

from ....core.limits import MAX_PAGE_DIMENSION
from ....core.recordings import Contents, ReadingOptions, open_recording, read_recording
from ....core.recordings.loading import stored_axes
from ....core.studies.recorded.recording import Recording
from ....sample_data import make_cube as sample
from ...runtime.session import explain
from ...runtime.workers import Kept, Worker
from .held import Held, variable_list

_OWN_CHIRP = re.compile(r"not pulse-compressed\. Give --chirp (\S+)\.")


@dataclass(frozen=True, eq=False)
class Attempt:
    """A file with reading options, and how far that got.

    Attributes
    ----------
    options : a file in them is a mere name. Only one among ``companions`` is ever opened.
    shape, axes : of the chosen array as it is stored. A name is empty while it is unknown.
    more : the files after ``path``, where there is one a channel or the capture was split.
    listing : the worker's own ``contents``, which a change of options can often keep.
    maker, made_by : what writes a simulated file, and the command that does the same.
    """

    path: Path
    options: ReadingOptions
    contents: Contents | None = None
    shape: tuple[int, ...] = ()
    axes: tuple[str, ...] = ()
    recording: Held | None = None
    problem: str = ""
    more: tuple[Path, ...] = ()
    companions: tuple[Path, ...] = ()
    listing: Kept | None = None
    maker: Kept | None = None
    made_by: str = ""

    @property
    def paths(self) -> list[Path]:
        return [self.path, *self.more]

    @property
    def name(self) -> str:
        return self.path.name + (f" to {self.more[-1].name}" if self.more else "")

    @property
    def located(self) -> ReadingOptions:
        """The options with the uploads in the place of their names."""
        return self.options.with_files(self.companions)


SAMPLE = Attempt(sample.PATH, ReadingOptions(chirp=sample.CHIRP))


def attempt(draft: Attempt, worker: Worker, is_new: bool = False) -> Attempt:
    """Open it, and wait. A file that ``is_new`` gets the options that it is known to need."""
    options = draft.located
    listing = draft.listing or worker.keep(_listed, draft.paths, options, draft.maker)
    result = replace(draft, contents=None, shape=(), axes=(), recording=None, problem="")
    try:
        result = replace(result, contents=listing.run(variable_list), listing=listing)
        shape, axes = listing.run(stored_axes, options)
        result = replace(result, shape=shape, axes=axes)
        if is_new and (pulses := _pulses_that_fit(result)):
            return attempt(replace(result, options=replace(draft.options, pulses=pulses)), worker)
        kept = worker.keep(_read, listing, options, draft.path == sample.PATH)
        recording = Held.of(kept, options.frame or 0)
    except Exception as error:
        return replace(result, problem=explain(error))
    if is_new and (named := _OWN_CHIRP.search(recording.data.attrs["warnings"])):
        del recording, kept
        chirped = replace(draft.options, chirp=named[1])  # type: ignore[arg-type]
        return attempt(replace(result, options=chirped), worker)
    return replace(result, recording=recording)


def _pulses_that_fit(listed: Attempt) -> str:
    """The first pulses of a TI frame, where the page has no room for all."""
    channels, pulses = (
        prod(length for length, axis in zip(listed.shape, listed.axes, strict=True) if axis == name)
        for name in ("channel", "pulse")
    )
    most, options = MAX_PAGE_DIMENSION // channels, listed.options
    is_open = options.config and not (options.pulses or options.channels)
    return f"0:{most}" if is_open and 0 < most < pulses else ""


def _listed(paths: list[Path], options: ReadingOptions, made: object) -> Contents:
    """``made`` is there so that the worker writes a simulated file first."""
    return open_recording(paths, options)


def _read(contents: Contents, options: ReadingOptions, is_sample: bool) -> Recording:
    data = read_recording(contents, options)
    if is_sample:
        data.attrs["source"] = "the simulated sample cube"
    return Recording.of(data, MAX_PAGE_DIMENSION)
