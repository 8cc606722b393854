"""The page's layout, and the wiring between its controls, its file and its results."""

from functools import partial
from typing import Any
from urllib.parse import parse_qsl

from markupsafe import Markup

from ....core.limits import MAX_UPLOAD_BYTES
from ....core.recordings import remarks
from ....core.studies.recorded.search.study import targets
from ....sample_data import make_cube as sample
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
from . import controls, takeaway
from .opening import Opening
from .results import Results
from .scanning import CALIBRATION, COMPARISON, SCAN, SEARCH, Scanning
from .settings import KEYS, Settings

_SAMPLE_LOOK = {"angle": sample.TARGET_ANGLE, "doppler": sample.TARGET_DOPPLER}


class RecordingsPage:
    def __init__(self, session: Session) -> None:
        self._session, self._visible = session, False
        self._settings = Settings.of(session.state)
        self._opening = Opening(session, self._follow)
        self._scanning = Scanning(session, self._worked)
        self._results = results = Results(session, self._scanning, self._look_at)
        self._downloads = LatestJob(session)
        self._drawn_draft: object = None
        self._aimed_by: object = None
        self._own_look = _SAMPLE_LOOK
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
            "Drop or choose a file",
            self._opening.open_upload,
            hint="MAT, NumPy, HDF5, netCDF, SigMF, WAV, I/Q or CSV, "
            f"to {MAX_UPLOAD_BYTES // 10**6} MB. Several files are one channel each.",
            several=True,
            kind="compact",
        )
        self._grid = grid = Box(
            "grid",
            *(results.before, results.targets, results.after, results.scan),
            *(results.spectrum, results.angle_doppler),
            *(results.detections, results.model_check, results.gains, results.phases),
            *(results.held_out, self._variables),
            Box("repeat wide", self._commands, self._saving),
        )
        self._top = top = Box("toolbar", results.headline, self._scanning.bar)
        content = Box(
            "content", Box("stack recordings", self._attention, self._unopened, top, grid)
        )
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
        if abs(changes.get("angle", 0)) <= 90 and abs(changes.get("doppler", 0)) <= 0.5:
            self._session.set(**{KEYS[name]: value for name, value in changes.items()})

    def _aim_at_the_strongest(self) -> None:
        """In a user's own file, unless the user has chosen where to scan."""
        found, settings = self._scanning.first(SEARCH), self._settings
        if found is None or found is self._aimed_by:
            return
        self._aimed_by, untouched = found, settings.look in (_SAMPLE_LOOK, self._own_look)
        if (
            untouched
            and not (self._opening.is_sample or settings.inject)
            and found.sizes["detection"]
        ):
            self._own_look = settings.look | look_of(targets(found)[0])
            self._look_at(**self._own_look)

    def _state_changed(self) -> None:
        self._opening.follow_link()
        if (settings := Settings.of(self._session.state)) != self._settings:
            self._settings = settings
            self._follow()

    def _save(self, name: str, text: str, final: bool) -> None:
        opened, download = self._opening.opened, partial(self._session.browser.download, name)
        if name == sample.PATH.name:
            download(sample.PATH.read_bytes())
        elif name in takeaway.FILES and opened and opened.recording:
            settings = self._settings.fitted_to(opened.recording)
            results = map(self._scanning.current, (SCAN, SEARCH))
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
        elif self._opening.draft is not self._drawn_draft:
            self._show_draft()
        opened = self._opening.opened
        recording = opened.recording if opened else None
        settings = self._settings.fitted_to(recording) if recording else self._settings
        self._looking.controls = controls.look_controls(settings, recording)
        self._looking.values = controls.look_values(settings)
        if not (opened and opened.contents and recording and self._visible):
            return
        self._scanning.follow(recording, settings)
        self._results.show(recording, settings)
        commands = takeaway.commands(opened, settings, self._scanning.current(COMPARISON))
        lines = Markup("<pre>{}</pre>").format("\n".join(commands))
        self._commands.show(markup.titled("Repeat this from the command line", "", lines))
        files = {
            n: label
            for n, label in takeaway.FILES.items()
            if recording.has_gates or n.startswith("estimate")
        }
        if opened.path == sample.PATH:
            files[sample.PATH.name] = "The sample cube"
        self._saving.controls = [
            button(name, label, f"Save {name}") for name, label in files.items()
        ]

    def _ask_for(self, name: str) -> None:
        """A link holds a recording's name and reading options, but never its samples."""
        self._scanning.rest()
        self._drawn_draft, self._remedies = None, {}
        kept = [LABELS[k] for k, _ in parse_qsl(self._session.state["reading"]) if k in LABELS]
        options = f" It will be read as before, with: {', '.join(kept)}." * bool(kept)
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

    def _show_draft(self) -> None:
        self._drawn_draft = draft = self._opening.draft
        opened = self._opening.opened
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
            ).format(draft.name, for_page(draft.problem), kept)
        else:
            message = for_page(message)
        self._message.show(message)
        self._attention.visible = bool(message)
        is_new = bool(
            draft.problem and draft.contents and not (opened and opened.path == draft.path)
        )
        self._unopened.visible = is_new
        self._unopened.show(variable_table(draft.contents) if is_new and draft.contents else "")
        if draft.contents and draft.recording:
            self._variables.show(variable_table(draft.contents))
