"""The file that is being opened, beside the last recording that opened well."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ....core.errors import InputError
from ....core.limits import MAX_PAGE_DIMENSION
from ....core.recordings import ReadingOptions
from ....core.recordings.channel_files import channel_files
from ....core.recordings.formats import RAW
from ....core.recordings.options import FILE_OPTIONS
from ...figures.html.recording_words import LABELS, for_page
from ...runtime.jobs import LatestJob
from ...runtime.session import Session
from ...runtime.workers import Worker
from .attempt import SAMPLE, Attempt, attempt
from .drops import is_capture, named_files, sorted_out
from .hand_over import handed_over

_BUSY = "recording"
# The list of variables depends on these, and for bare samples on all options.
_CHANGE_THE_LIST = {"dtype", "offset", "config", "board", "bits", "join"}


class Opening:
    """Options can be wrong on the way to being right, so ``draft`` keeps them while ``opened``
    stays on screen.

    Attributes
    ----------
    awaited : the name of a link's file, until it is dropped.
    early : the name of each option's file that came before any recording that it could be for.
    """

    def __init__(self, session: Session, on_change: Callable[[], None]) -> None:
        self._session, self._on_change = session, on_change
        self._job = LatestJob(session, waits=True)
        self.draft = self._asked = SAMPLE
        self.opened: Attempt | None = None
        self.awaited, self.early = "", dict[str, str]()
        self._uploads: dict[str, Attempt] = {}
        self._companions: dict[str, Path] = {}
        self._handed: Attempt | None = None
        self._linked: tuple[str, str] | None = None

    def follow_link(self) -> None:
        """Open what the state names. A file that is not at hand is ``awaited``."""
        if (handed := handed_over(self._session)) and handed is not self._handed:
            self._handed = self._uploads[handed.name] = handed
            self._linked = None
        name, _ = linked = self._session.state["recording"], self._session.state["reading"]
        if linked == self._linked:
            return
        self._linked = linked
        held = self._uploads.get(name) if name else SAMPLE
        if held and (held.maker or held.path.exists()):
            self._try(replace(held, options=self._linked_options(held.options)))
        else:
            self.awaited, self.opened = name, None
            self._session.browser.mark_busy(_BUSY, False)
            self._on_change()

    def _linked_options(self, start: ReadingOptions) -> ReadingOptions:
        try:
            return start.with_query(self._session.state["reading"])
        except InputError as error:
            self._session.tell(f"The link's reading options were ignored: {for_page(str(error))}")
            return start

    @property
    def is_sample(self) -> bool:
        return self.draft.path == SAMPLE.path and not self.awaited

    @property
    def missing(self) -> dict[str, str]:
        """The files that the options name, and that have not been dropped."""
        options = self._linked_options(ReadingOptions()) if self.awaited else self.draft.options
        return {k: name for k, name in named_files(options).items() if not self._companion(name)}

    def files_in_use(self) -> list[Path]:
        attempts = [each for each in (self.draft, self.opened) if each]
        early = filter(None, map(self._companion, self.early.values()))
        return [*early, *(path for each in attempts for path in (each.path, *each.companions))]

    def _companion(self, name: str) -> Path | None:
        path = self._companions.get(name)
        return path if path and path.exists() else None

    def open_sample(self) -> None:
        self.early = {}
        self._try(SAMPLE)

    def open_upload(self, paths: list[Path]) -> None:
        """A recording, the files that say how to read it, or both."""
        try:
            samples, found = sorted_out(paths, self.missing)
        except InputError as error:
            raise InputError(for_page(str(error))) from None
        # A collection alone keeps the order in which it lists its recordings.
        collections = [path for path in samples if path.suffix.lower() == ".sigmf-collection"]
        files = collections or (channel_files(samples)[0] if samples else [])
        self._companions |= {path.name: path for path in found.values()}
        names = {option: path.name for option, path in found.items()}
        if files:
            self._open(Attempt(files[0], ReadingOptions(), more=tuple(files[1:])), names)
        elif self._fit_the_draft(names):
            self.change(**names)
            self._announce(names)
        else:
            self.early |= names
            self._on_change()

    def _fit_the_draft(self, names: dict[str, str]) -> bool:
        if self.awaited or names.items() <= named_files(self.draft.options).items():
            return not self.awaited
        return not self.is_sample and ("config" not in names or is_capture(self.draft.path))

    def open_companion(self, option: str, paths: list[Path]) -> None:
        """The file that was chosen for a reading option. SigMF comes as a pair."""
        chosen = [path for path in paths if path.suffix.lower() != ".sigmf-data"]
        if option not in FILE_OPTIONS or len(chosen) != 1:
            raise InputError("Choose one file, or both files of a SigMF recording.")
        self._companions[chosen[0].name] = chosen[0]
        self.change(**{option: chosen[0].name})

    def _open(self, upload: Attempt, names: dict[str, str]) -> None:
        self._uploads[upload.name] = upload
        is_linked, before = upload.name == self.awaited, self.draft.options
        options, chosen = upload.options, dict[str, Any](self.early | names)
        if is_linked:
            options = self._linked_options(options)
        elif self.awaited:
            note = f"The link was for {self.awaited}, so its reading options were not applied."
            self._session.tell(note, "note")
        elif is_capture(upload.path) and before.config:  # The next capture of the same board.
            chosen = {"config": before.config, "board": before.board} | chosen
        if not (is_capture(upload.path) or "config" in names):
            chosen.pop("config", None)
        self.early = {}
        self._try(replace(upload, options=replace(options, **chosen)), is_new=not is_linked)
        self._announce({k: name for k, name in chosen.items() if name and not is_linked})

    def _announce(self, names: dict[str, str]) -> None:
        if names:
            said = (f"“{LABELS[option]}” is {name}" for option, name in names.items())
            self._session.tell(f"{'; '.join(said)}.", "note")

    def change(self, **options: Any) -> None:
        if "variable" in options:
            options |= dict.fromkeys(("shape", "axes", "frame"))
        elif "shape" in options:
            options = dict.fromkeys(("axes", "frame")) | options
        if options.get("range_fft") is False:
            options["window"] = None
        if "config" in options and not options["config"]:
            options["board"] = None
        listed, listing = self.draft.contents, self.draft.listing
        if _CHANGE_THE_LIST & set(options) or (listed and listed.format in (RAW, "SigMF", "WAV")):
            listing = None
        try:
            changed = replace(self.draft.options, **options)
        except InputError as error:
            raise InputError(for_page(str(error))) from None
        axes = changed.axes if changed.axes and len(changed.axes) == len(self.draft.shape) else None
        draft = replace(self.draft, options=changed, listing=listing, axes=axes or self.draft.axes)
        self._try(draft, is_new=bool(options.get("config")))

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

    def _try(self, draft: Attempt, is_new: bool = False) -> None:
        self._link(draft)
        companions = tuple(filter(None, map(self._companion, named_files(draft.options).values())))
        self.draft = self._asked = replace(draft, recording=None, companions=companions)
        self.awaited = ""
        self._session.browser.mark_busy(_BUSY, True)
        work = partial(attempt, self.draft, Worker.of(self._session), is_new)
        self._job.run(work, partial(self._finished, self.draft))
        self._on_change()

    def _link(self, draft: Attempt) -> None:
        """The link holds every option, the page's own choices too, so it keeps its meaning."""
        is_sample = draft.path == SAMPLE.path
        reading = draft.options.query(SAMPLE.options if is_sample else ReadingOptions())
        before, self._linked = self._linked, ("" if is_sample else draft.name, reading)
        try:
            self._session.set(recording=self._linked[0], reading=reading)
        except InputError:
            self._linked = before
            raise InputError("That is too long for a link. Give it as a file.") from None

    def _finished(self, asked: Attempt, result: Attempt) -> None:
        if asked is self._asked and not self.awaited:
            self._link(result)
            if result.options.chirp != asked.options.chirp:
                self._session.tell("Compressed with the chirp that the file names.", "note")
            if result.options.pulses != asked.options.pulses:
                note = f"The page takes p up to {MAX_PAGE_DIMENSION}, so “{LABELS['pulses']}” is"
                self._session.tell(f"{note} {result.options.pulses}.", "note")
            self.draft = result
            self.opened = result if result.recording else self.opened
            self._on_change()
            self._session.browser.mark_busy(_BUSY, False)
