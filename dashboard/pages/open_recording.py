"""What the Recordings page has found in a tab, for the Brief to take in."""

from dataclasses import dataclass

from ..figures.exhibits import Searched
from ..runtime.session import Session


@dataclass
class OpenRecording:
    """Get the tab's own with ``session.shared``."""

    session: Session
    searched: Searched | None = None
