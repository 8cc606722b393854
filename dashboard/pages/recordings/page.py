"""The page's layout, and the wiring between its controls, its file and its results."""

from functools import partial
from typing import Any
from urllib.parse import parse_qsl

from markupsafe import Markup

from ....core.limits import MAX_UPLOAD_BYTES
from ....core.recordings import remarks
from ....core.studies.recorded.search.study import targets
from ....sample_data import make_cube as sample
from ...figures.common import words
from ...figures.exhibits import Searched
from ...figures.html import markup
from ...figures.html.recording_tables import variable_table
from ...figures.html.recording_words import LABELS, for_page
from ...figures.html.targets import look_of
from ...runtime.components import Box, Text
from ...runtime.jobs import LatestJob
from ...runtime.session import Session
from ...state.screen import parse
from ...widgets.controls import button
from ...widgets.form import Form
from ...widgets.upload import Upload
from ..open_recording import OpenRecording
from . import controls, takeaway
from .attempt import Attempt
from .drops import is_capture
from .held import Held
from .history import History
from .opening import Opening
from .results import Results
from .scanning import CALIBRATION, COMPARISON, SCAN, SEARCH, Scanning
from .settings import KEYS, Settings

_SAMPLE_LOOK = {"angle": sample.TARGET_ANGLE, "doppler": sample.TARGET_DOPPLER, "elevation": 0.0}


class RecordingsPage:
    def __init__(self, session: Session) -> None:
        self._session, self._visible = session, False
        self._settings = Settings.of(session.state)
        self._opening = Opening(session, self._follow)
        self._scanning = Scanning(session, self._worked)
        self._results = results = Results(session, self._scanning, self._clicked)
        self._history = History(session, self._open_frame)
        self._downloads = LatestJob(session, waits=True)
        self._drawn_draft: object = None
        self._aimed_by: object = None
        self._own_look = _SAMPLE_LOOK
        self._clicked_look: tuple[object, dict[str, float]] = None, {}
        self._remedies: dict[str, dict[str, Any]] = {}

        self._reading = Form(session, [], self._read, "stack reading")
        self._looking = Form(session, [], self._look)
        self._fixes = Form(session, [], self._fix, "row")
        self._saving = Form(session, [], self._save, "row")
        self._message, self._commands = Text(kind="prose"), Text()
        self._variables, self._unopened = Text(kind="panel short"), Text(kind="panel short")
        self._attention = Box("attention", self._message, self._fixes)
        drop = Upload(
            session,
            controls.DROP,
            self._opening.open_upload,
            hint="MAT, NumPy, HDF5, netCDF, SigMF, WAV, I/Q or CSV, "
            f"to {MAX_UPLOAD_BYTES // 10**6} MB. Also one file a channel, or a TI .bin and .cfg.",
            several=True,
            kind="compact",
            in_use=self._opening.files_in_use,
            on_chosen=self._opening.open_companion,
        )
        self._grid = grid = Box(
            "grid",
            *(results.before, results.targets, results.after, results.scan),
            *(results.true_targets, results.directions),
            *(results.spectrum, results.angle_doppler),
            *(results.detections, results.model_check, results.gains, results.phases),
            *(results.held_out, self._variables),
            Box("repeat wide", self._commands, self._saving),
        )
        self._top = top = Box("toolbar", results.headline, self._scanning.bar)
        parts = self._attention, self._unopened, self._history.layout, top, grid
        content = Box("content", Box("stack recordings", *parts))
        self.layout = Box("split", Box("sidebar", drop, self._reading, self._looking), content)
        session.watch(self._state_changed)
        self._opening.follow_link()

    def set_visible(self, visible: bool) -> None:
        self._visible = visible
        if visible:
            self._follow()
        else:
            self._results.flow.set_visible(False)
            self._scanning.rest()
            self._history.rest()

    def script(self) -> str:
        opened = self._opening.opened
        if not (opened and opened.recording):
            return ""
        calibrated = self._scanning.current(CALIBRATION) is not None
        return takeaway.script(opened, self._settings.fitted_to(opened.recording), calibrated)

    def _read(self, name: str, text: str, final: bool) -> None:
        if name == "sample":
            self._look_at(**_SAMPLE_LOOK)
            self._opening.open_sample()
        elif name.startswith("axis-"):
            self._opening.name_axis(int(name.removeprefix("axis-")), text)
        else:
            self._opening.change(**controls.reading_change(name, text))

    def _look(self, name: str, text: str, final: bool) -> None:
        self._session.set(final=final, **{KEYS[name]: parse(KEYS[name], text)})

    def _look_at(self, **changes: Any) -> None:
        self._session.set(**{KEYS[name]: value for name, value in changes.items()})

    def _clicked(self, **changes: Any) -> None:
        self._look_at(**changes)
        self._clicked_look = self._opening.draft.path, self._settings.aim

    def _open_frame(self, frame: int, look: dict[str, float]) -> None:
        if look:
            self._clicked(**look)
        if frame != (self._opening.draft.options.frame or 0):
            self._opening.change(frame=frame)

    def _aim_at_the_strongest(self) -> None:
        """In a user's own file, unless the user has chosen where to scan. A click on one file's
        picture says nothing of the next."""
        found, settings = self._scanning.first(SEARCH), self._settings
        if found is None or found is self._aimed_by:
            return
        clicked_in, clicked = self._clicked_look
        stale = [clicked] * (clicked_in != self._opening.draft.path)
        self._aimed_by, untouched = found, settings.aim in (_SAMPLE_LOOK, self._own_look, *stale)
        if (
            untouched
            and not (self._opening.is_sample or settings.inject)
            and found.sizes["detection"]
        ):
            self._own_look = settings.aim | look_of(targets(found)[0])
            self._look_at(**self._own_look)

    def _state_changed(self) -> None:
        self._opening.follow_link()
        if (settings := Settings.of(self._session.state)) != self._settings:
            self._settings = settings
            self._follow()

    def _save(self, name: str, text: str, final: bool) -> None:
        opened, download = self._opening.opened, partial(self._session.browser.download, name)
        if opened and name == opened.name and (opened.maker or opened.path == sample.PATH):
            self._downloads.run(partial(takeaway.simulated_file, opened.path), download)
        elif name in takeaway.FILES and opened and opened.recording:
            settings = self._settings.fitted_to(opened.recording)
            results = *map(self._scanning.current, (SCAN, SEARCH)), self._history.shown
            self._downloads.run(
                partial(takeaway.file_content, name, opened.recording, settings, *results), download
            )

    def _worked(self) -> None:
        self._follow()
        self._aim_at_the_strongest()

    def _follow(self) -> None:
        """Bring everything on screen up to date."""
        awaited = self._opening.awaited
        self._grid.visible = self._top.visible = self._opening.opened is not None or not (
            awaited or self._opening.draft.problem
        )
        self._looking.visible = self._grid.visible or bool(awaited)
        if awaited:
            self._ask_for(awaited)
        elif (self._opening.draft, self._opening.early) != self._drawn_draft:
            self._show_draft()
        opened = self._opening.opened
        recording = opened.recording if opened else None
        settings = self._settings.fitted_to(recording) if recording else self._settings
        self._looking.controls = controls.look_controls(settings, recording)
        self._looking.values = controls.look_values(settings)
        if not (opened and opened.contents and recording):
            self._session.shared(OpenRecording).searched = None
            return
        if not self._visible:
            return
        self._scanning.follow(recording, settings)
        self._offer_to_the_brief(opened, recording, settings)
        self._results.show(recording, settings)
        self._history.follow(opened, settings, self._scanning.has_searched())
        commands = takeaway.commands(opened, settings, self._scanning.current(COMPARISON))
        lines = Markup("<pre>{}</pre>").format("\n".join(commands))
        self._commands.show(markup.titled("Repeat this from the command line", "", lines))
        files = {
            n: label
            for n, label in takeaway.FILES.items()
            if (recording.has_gates or n.startswith("estimate"))
            and (recording.frames > 1 or n != "frames.csv")
        }
        if opened.maker or opened.path == sample.PATH:
            files[opened.name] = f"The {'simulated' if opened.maker else 'sample'} cube"
        self._saving.controls = [
            button(name, label, f"Save {name}") for name, label in files.items()
        ]

    def _offer_to_the_brief(self, opened: Attempt, recording: Held, settings: Settings) -> None:
        frame = f"frame {recording.frame} of " * (recording.frames > 1)
        searched = Searched(
            frame + opened.name,
            bool(opened.maker or opened.path == sample.PATH),
            self._scanning.first(SEARCH),
            (settings.gate, settings.doppler) if settings.inject else None,
            recording.speed_per_doppler,
            tuple(remarks(recording.data, "warnings")),
        )
        self._session.shared(OpenRecording).searched = searched if recording.has_gates else None

    def _ask_for(self, name: str) -> None:
        """A link holds a recording's name and reading options, but never its samples."""
        self._scanning.rest()
        self._history.rest()
        self._history.layout.visible = False
        self._drawn_draft, self._remedies = None, {}
        kept = [LABELS[k] for k, _ in parse_qsl(self._session.state["reading"]) if k in LABELS]
        options = f" It will be read as before, with: {', '.join(kept)}." * bool(kept)
        if missing := list(self._opening.missing.values()):
            options += f" It also needs {words.listed(missing)}."
        self._message.show(
            Markup(
                '<p role="alert"><b>This link is for {}.</b> A link holds no samples, so drop or '
                "choose that file.{}</p>"
            ).format(name, options)
        )
        self._reading.controls = []
        self._fixes.controls = [button("sample", "Show the sample cube instead")]
        self._attention.visible = self._fixes.visible = True
        self._unopened.visible = False

    def _fix(self, name: str, text: str, final: bool) -> None:
        if name in self._remedies:
            self._opening.change(**self._remedies[name])
        elif name == "sample":
            self._read(name, text, final)

    def _problem_words(self) -> str:
        draft, missing = self._opening.draft, list(self._opening.missing.values())
        if missing:
            return f"It is read with {words.listed(missing)}, so drop or choose that too."
        is_bare = is_capture(draft.path) and not (draft.options.config or draft.options.dtype)
        hint = "If it is a TI capture, drop its .cfg profile too. " * is_bare
        return hint + for_page(draft.problem)

    def _show_draft(self) -> None:
        draft, opened, early = self._opening.draft, self._opening.opened, self._opening.early
        self._drawn_draft = draft, dict(early)
        back = [] if self._opening.is_sample else [button("sample", "Back to the sample cube")]
        self._reading.controls = [*back, *controls.reading_controls(draft)]
        self._reading.values = controls.reading_values(draft)
        warnings = remarks(draft.recording.data, "warnings") if draft.recording else []
        message = draft.problem or " ".join(warnings)
        self._remedies = controls.remedies(message, draft.options)
        self._fixes.controls = controls.remedy_buttons(self._remedies)
        self._fixes.visible = bool(self._remedies)
        if draft.problem:
            kept = f"The figures still show {opened.name} as it last opened." if opened else ""
            message = Markup(
                '<p role="alert"><b>{} did not open.</b> {}</p><p class="notes">{}</p>'
            ).format(draft.name, self._problem_words(), kept)
        else:
            message = for_page(message)
        if early:
            message = Markup('<p role="status"><b>Got {}.</b> Now drop the recording.</p>').format(
                words.listed(early.values())
            )
        self._message.show(message)
        self._attention.visible = bool(message)
        is_new = bool(
            draft.problem and draft.contents and not (opened and opened.path == draft.path)
        )
        self._unopened.visible = is_new
        self._unopened.show(variable_table(draft.contents) if is_new and draft.contents else "")
        if draft.contents and draft.recording:
            self._variables.show(variable_table(draft.contents))
