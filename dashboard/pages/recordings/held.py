"""A recording that stays in the tab's worker, and the little that the page knows of it."""

from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
import xarray as xr

from ....core.aperture import Aperture
from ....core.recordings import Contents, Variable
from ....core.studies.recorded.recording import Recording
from ...runtime.workers import Kept


@dataclass(frozen=True, eq=False)
class Held:
    """``kept.run(study, ...)`` calls a study on the ``Recording``.

    Attributes
    ----------
    data : the cube's shape, coordinates and attributes, with NaN for its samples.
    p, count, window_reach, speed_per_doppler : as the recording has them.
    """

    kept: Kept
    data: xr.DataArray
    p: int
    count: int
    window_reach: int
    speed_per_doppler: float | None
    _aperture: Aperture | None
    frame: int = 0

    @classmethod
    def of(cls, kept: Kept, frame: int = 0) -> "Held":
        """It waits for the recording to be read."""
        (shape, coords, dims, attrs), (p, count, reach, speed, aperture) = kept.run(_outline)
        data = xr.DataArray(np.broadcast_to(np.nan, shape), coords, dims, attrs=attrs)
        return cls(kept, data, p, count, reach, speed, aperture, frame)

    @property
    def has_gates(self) -> bool:
        return self._aperture is not None

    @property
    def aperture(self) -> Aperture:
        assert self._aperture is not None
        return self._aperture

    @property
    def gates(self) -> np.ndarray:
        return self.data["range"].values

    @property
    def widest(self) -> dict[str, float]:
        """How far from zero each part of a look can go before it repeats another."""
        aperture = self.aperture
        return {
            "angle": 180 if aperture.sees_behind else 90,
            "elevation": 90 if aperture.has_height else 0,
            "doppler": max(aperture.doppler_period, 1) / 2,
        }

    @property
    def frames(self) -> int:
        return int(self.data.attrs.get("frames", 1))


def _outline(recording: Recording) -> tuple[Any, Any]:
    data, aperture = recording.data, recording.aperture if recording.has_gates else None
    labels = data.shape, dict(data.coords.variables), data.dims, data.attrs
    sizes = recording.spectrum.p, recording.count, recording.window_reach
    return labels, (*sizes, recording.speed_per_doppler, aperture)


def variable_list(contents: Contents) -> Contents:
    """The variables' names, shapes and types alone, which can leave the worker."""
    variables = (
        Variable(v.name, v.shape, v.kind, _in_the_worker if v.read else None, v.dims)
        for v in contents.variables
    )
    return Contents(contents.name, contents.format, tuple(variables))


def _in_the_worker() -> NoReturn:
    raise RuntimeError("Only the worker reads a recording.")
