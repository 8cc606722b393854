"""A drop zone that sends files in chunks to a private folder, which is deleted with the tab."""

import base64
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import param

from ...core.errors import InputError
from ...core.limits import MAX_UPLOAD_BYTES
from ..runtime.components import Component, renderer
from ..runtime.session import Session

MAX_FILES = 520  # 256 channels of SigMF, two files each, and their collection.


class Upload(Component):
    """``on_files(paths)`` gets the files of one drop, under safe forms of their own names.

    A drop replaces the one before it unless ``on_files`` raises. The limit counts the bytes that
    really arrive, whatever the browser announced. ``held`` says that the page goes on needing the
    files, so that the user is told when a lost connection takes them away.

    Older drops stay while ``in_use()`` names one of their files. ``on_chosen(name, paths)`` gets
    what was chosen in a form's control of the kind ``file``, whose ``through`` is this ``label``.
    """

    label = param.String()
    hint = param.String()
    several = param.Boolean(False)
    held = param.Boolean(True)
    _esm = renderer("upload")

    def __init__(
        self,
        session: Session,
        label: str,
        on_files: Callable[[list[Path]], None],
        *,
        hint: str = "",
        limit: int = MAX_UPLOAD_BYTES,
        several: bool = False,
        held: bool = True,
        kind: str = "",
        in_use: Callable[[], Iterable[Path]] = tuple,
        on_chosen: Callable[[str, list[Path]], None] | None = None,
    ) -> None:
        super().__init__(f"upload {kind}", label=label, hint=hint, several=several, held=held)
        self._session, self._on_files, self._limit = session, on_files, limit
        self._in_use, self._on_chosen, self._control = in_use, on_chosen, ""
        self._folders: list[Path] = []
        self._arriving: list[Path] = []
        self._received = 0
        self.on_message = partial(session.act, self._hear)
        session.on_close(lambda: self._remove(self._folders))

    def _hear(self, message: dict[str, Any]) -> None:
        try:
            self._take(message)
        except Exception:
            self._discard()
            self._send_msg({"accepted": False})
            raise
        self._send_msg({"accepted": True})

    def _take(self, message: dict[str, Any]) -> None:
        if "names" in message:
            self._discard()
            self._start([str(name) for name in message["names"]], int(message["size"]))
            self._control = str(message.get("control", ""))
        elif "chunk" in message:
            chunk = base64.b64decode(message["chunk"])
            self._received += len(chunk)
            self._check(self._received)
            with self._arriving[int(message["file"])].open("ab") as file:
                file.write(chunk)
        elif self._arriving:
            if self._control and self._on_chosen:
                self._on_chosen(self._control, self._arriving)
            else:
                self._on_files(self._arriving)
            self._arriving = []
            # The drop before stays too: a thread may yet find this one unreadable.
            needed = {path.parent for path in self._in_use()}
            self._remove([folder for folder in self._folders[:-2] if folder not in needed])

    def _start(self, names: list[str], size: int) -> None:
        if not 1 <= len(names) <= (MAX_FILES if self.several else 1):
            raise InputError(f"{len(names)} files were dropped. Drop one recording at a time.")
        if len({safe_name(name).lower() for name in names}) < len(names):
            raise InputError(
                "Two of the files have the same name. Rename one, and drop them again."
            )
        self._check(size)
        folder = Path(tempfile.mkdtemp(prefix="clutterscope-"))
        self._folders.append(folder)
        self._arriving, self._received = [folder / safe_name(name) for name in names], 0
        for path in self._arriving:
            path.touch()

    def _check(self, size: int) -> None:
        if size > self._limit:
            raise InputError(
                f"The upload is {size / 1e6:,.0f} MB; the limit is {self._limit / 1e6:,.0f} MB. "
                "Open larger files from the command line or from Python."
            )

    def _discard(self) -> None:
        if self._arriving:
            shutil.rmtree(self._folders.pop(), ignore_errors=True)
            self._arriving = []

    def _remove(self, folders: list[Path]) -> None:
        self._folders = [folder for folder in self._folders if folder not in folders]
        for folder in folders:
            shutil.rmtree(folder, ignore_errors=True)


def safe_name(name: str) -> str:
    """The name with nothing that could leave the folder, on any system."""
    name = re.sub(r'[\x00-\x1f\ud800-\udfff<>:"/\\|?*]', "_", name)
    name = name.encode()[-200:].decode(errors="ignore").strip(" .") or "upload"
    device = re.match(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", name, re.IGNORECASE)
    return f"_{name}" if device else name
