"""Recordings: from a file to an estimate, a model check and detections."""

from ...session import Session
from ...views import View
from .page import RecordingsPage


def view(session: Session) -> View:
    page = RecordingsPage(session)
    return View(page.layout, page.set_visible, page.script)
