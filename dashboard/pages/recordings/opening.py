"""The file that is being opened, beside the last recording that opened well."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from ....core.errors import InputError
from ....core.limits import MAX_PAGE_DIMENSION
from ....core.recordings import Contents, ReadingOptions, open_recording, read_recording
from ....core.recordings.channel_files import channel_files
from ....core.recordings.formats import RAW
from ....core.recordings.loading import stored_axes
from ....core.studies.recorded.recording import Recording
from ....sample_data import make_cube as sample
from ...figures.html.recording_words import for_page
from ...runtime.jobs import LatestJob
from ...runtime.session import Session, explain

_BUSY = "recording"


@dataclass(frozen=True, eq=False)
class Attempt:
    """A file with reading options, and how far that got.

    Attributes
    ----------
    shape, axes : of the chosen array as it is stored. A name is empty while it is unknown.
    more : the files after ``path``, where there is one a channel.
    """

    path: Path
    options: ReadingOptions
    contents: Contents | None = None
    shape: tuple[int, ...] = ()
    axes: tuple[str, ...] = ()
    recording: Recording | None = None
    problem: str = ""
    more: tuple[Path, ...] = ()

    @property
    def paths(self) -> list[Path]:
        return [self.path, *self.more]

    @property
    def name(self) -> str:
        return self.path.name + (f" to {self.more[-1].name}" if self.more else "")


_SAMPLE = Attempt(sample.PATH, ReadingOptions(chirp=sample.CHIRP))


class Opening:
    """Options can be wrong on the way to being right, so ``draft`` keeps them while ``opened``
    stays on screen."""

    def __init__(self, session: Session, on_change: Callable[[], None]) -> None:
        self._session, self._on_change, self._job = session, on_change, LatestJob(session)
        self.draft = _SAMPLE
        self.opened: Attempt | None = None
        self.awaited = ""
        self._uploads: dict[str, Attempt] = {}
        self._linked: tuple[str, str] | None = None

    def follow_link(self) -> None:
        """Open what the state names. A file that is not at hand is ``awaited``."""
        name, reading = linked = self._session.state["recording"], self._session.state["reading"]
        if linked == self._linked:
            return
        self._linked = linked
        held = self._uploads.get(name) if name else _SAMPLE
        if held and held.path.exists():
            self._try(replace(held, options=self._linked_options(reading, held.options)))
        else:
            self.awaited, self.opened = name, None
            self._session.browser.mark_busy(_BUSY, False)
            self._on_change()

    def _linked_options(self, reading: str, start: ReadingOptions) -> ReadingOptions:
        try:
            return start.with_query(reading)
        except InputError as error:
            self._session.tell(f"The link's reading options were ignored: {for_page(str(error))}")
            return start

    @property
    def is_sample(self) -> bool:
        return self.draft.path == sample.PATH and not self.awaited

    def open_sample(self) -> None:
        self._try(_SAMPLE)

    def open_upload(self, paths: list[Path]) -> None:
        # A collection alone keeps the order in which it lists its recordings.
        collections = [path for path in paths if path.suffix.lower() == ".sigmf-collection"]
        first, *more = collections or channel_files(paths)[0]
        upload = Attempt(first, ReadingOptions(), more=tuple(more))
        self._uploads[upload.name] = upload
        if upload.name == self.awaited:
            reading = self._session.state["reading"]
            upload = replace(upload, options=self._linked_options(reading, upload.options))
        elif self.awaited:
            note = f"The link was for {self.awaited}, so its reading options were not applied."
            self._session.tell(note, "note")
        self._try(upload)

    def change(self, **options: Any) -> None:
        if "variable" in options:
            options |= dict.fromkeys(("shape", "axes", "frame"))
        elif "shape" in options:
            options = dict.fromkeys(("axes", "frame")) | options
        if options.get("range_fft") is False:
            options["window"] = None
        # The list depends on the type and offset, and for bare samples on how they are unpacked.
        listed = self.draft.contents
        if {"dtype", "offset"} & set(options) or (
            listed and listed.format in (RAW, "SigMF", "WAV")
        ):
            listed = None
        try:
            changed = replace(self.draft.options, **options)
        except InputError as error:
            raise InputError(for_page(str(error))) from None
        axes = changed.axes if changed.axes and len(changed.axes) == len(self.draft.shape) else None
        self._try(
            replace(self.draft, options=changed, contents=listed, axes=axes or self.draft.axes)
        )

    def name_axis(self, axis: int, name: str) -> None:
        """Among three axes or fewer, one that had this name takes the other's old one."""
        names = list(self.draft.axes)
        if name and name in names and len(names) <= 3:
            names[names.index(name)] = names[axis]
        names[axis] = name
        if not name or all(names):
            self.change(axes=names if name else None)
        else:
            self.draft = replace(self.draft, axes=tuple(names))
            self._on_change()

    def _try(self, draft: Attempt) -> None:
        self.draft, self.awaited = replace(draft, recording=None), ""
        start = _SAMPLE if self.is_sample else self._uploads[draft.name]
        self._linked = "" if self.is_sample else draft.name, draft.options.query(start.options)
        self._session.set(recording=self._linked[0], reading=self._linked[1])
        self._session.browser.mark_busy(_BUSY, True)
        self._job.run(partial(_attempt, self.draft), self._finished)
        self._on_change()

    def _finished(self, result: Attempt) -> None:
        wanted = (result.path, result.options) == (self.draft.path, self.draft.options)
        if wanted and not self.awaited:
            self.draft = result
            self.opened = result if result.recording else self.opened
            self._on_change()
            self._session.browser.mark_busy(_BUSY, False)


def _attempt(draft: Attempt) -> Attempt:
    result = Attempt(draft.path, draft.options, more=draft.more)
    try:
        contents = draft.contents or open_recording(draft.paths, draft.options)
        result = replace(result, contents=contents)
        shape, axes = stored_axes(contents, draft.options)
        result = replace(result, shape=shape, axes=axes)
        data = read_recording(contents, draft.options)
        if draft.path == sample.PATH:
            data.attrs["source"] = "the simulated sample cube"
        return replace(result, recording=Recording.of(data, MAX_PAGE_DIMENSION))
    except Exception as error:
        return replace(result, problem=explain(error))
