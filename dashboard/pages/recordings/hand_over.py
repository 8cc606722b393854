"""A cube that another page simulates, opened here as an upload is."""

import shutil
import tempfile
from functools import partial
from pathlib import Path
from weakref import WeakKeyDictionary

from ....core.recordings import ReadingOptions
from ...runtime.calls import Call
from ...runtime.session import Session
from ...runtime.workers import Worker
from .attempt import Attempt

_LAST: WeakKeyDictionary[Session, Attempt] = WeakKeyDictionary()


def open_in_recordings(session: Session, cube: Call, name: str, made_by: str = "") -> None:
    """Go to Recordings, where the worker makes the cube and saves it as ``name`` in netCDF.

    ``made_by`` is the command that writes the same file.
    """
    if before := _LAST.get(session):
        shutil.rmtree(before.path.parent, ignore_errors=True)
    path = Path(tempfile.mkdtemp(prefix="clutterscope-"), name)
    session.on_close(partial(shutil.rmtree, path.parent, ignore_errors=True))
    maker = Worker.of(session).keep(_save, cube, path)
    _LAST[session] = Attempt(path, ReadingOptions(), maker=maker, made_by=made_by)
    session.set(page="recordings", recording=name, reading="")


def handed_over(session: Session) -> Attempt | None:
    return _LAST.get(session)


def _save(cube: Call, path: Path) -> None:
    cube.run({}).to_netcdf(path, engine="h5netcdf")
