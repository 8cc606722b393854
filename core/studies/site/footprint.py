"""Where on the ground a target is found: Pd over range and azimuth, and the area that it covers."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import xarray as xr

from ...results.datasets import labelled
from ...site import geometry
from ...site.site import Site
from ...site.views import ground_of
from ...units import from_db
from .detection import Outcome

AZIMUTHS = 32
LEAST_PD = (0.5, 0.9)
# The map needs no finer mean than that of this many trials.
MOST_TRIALS = 8
_ROWS = 128


class Footprint:
    """The main lobe's ground. Each cell has its own echo and shadow, and the filter and the clutter
    of the tested ranges on either side."""

    def __init__(self, site: Site, rcs: float) -> None:
        low, high = geometry.beam_sector(site)
        self.azimuths = low + (high - low) * (np.arange(AZIMUTHS) + 0.5) / AZIMUTHS
        self._site, self._ground = site, ground_of(site, _ROWS, self.azimuths)
        self._snr = rcs * from_db(self._ground.snr_db.values)
        self._kept: dict[tuple[int, int], dict[int, np.ndarray]] = {}

    def dataset(self, outcomes: Mapping[int, Outcome], count: int) -> xr.Dataset:
        """From the outcome at each azimuth, by tested gate, for ``count`` estimators."""
        ground, gates = self._ground, np.array(sorted(outcomes), int)
        pd = np.full((count, *self._snr.shape), np.nan)
        if len(gates):
            place = np.interp(ground.range_km, self._site.range_km[gates], np.arange(len(gates)))
            pd[:] = 0
            for k, gate in enumerate(gates.tolist()):
                share = 1 - np.abs(place - k)
                if rows := np.flatnonzero(share > 0).tolist():
                    own = np.stack(self._rows(gate, outcomes[gate], rows), axis=1)
                    pd[:, rows] += share[rows, None] * own
        lit, area = ground.lit.values, ground.area_km2.values
        cells = np.stack([(pd >= least) * lit * area for least in LEAST_PD], axis=1)
        cells[np.isnan(pd).any(axis=(1, 2))] = np.nan
        found, on_land = (x.sum(axis=(2, 3)) for x in (cells, cells * ~ground.water.values))
        variables = {
            "map_pd": labelled("estimator map_range azimuth", pd * lit, "Pd anywhere in the cell"),
            "area_km2": labelled("estimator least_pd", found, "Area with this Pd or more", "km²"),
            "land_km2": labelled("estimator least_pd", on_land, "Of that area, land", "km²"),
            "swath_km2": labelled("", area.sum(), "Area under the main lobe", "km²"),
        }
        coords = {
            "least_pd": labelled("least_pd", LEAST_PD, "Least detection probability"),
            "map_range_km": labelled("map_range", ground.range_km, "Slant range", "km"),
            "azimuth": ground.azimuth.variable,
            "latitude": labelled("map_range azimuth", ground.latitude, "Latitude", "degree"),
            "longitude": labelled("map_range azimuth", ground.longitude, "Longitude", "degree"),
            "water": labelled("map_range azimuth", ground.water, "Sea"),
            "cell_km2": labelled("map_range azimuth", area, "Area of the cell", "km²"),
        }
        return xr.Dataset(variables, coords)

    def _rows(self, gate: int, outcome: Outcome, rows: list[int]) -> list[np.ndarray]:
        """Pd (estimator, azimuth) for each row. A partial result reuses those of the last."""
        trials = outcome.gain.shape[-1]
        self._kept = {key: x for key, x in self._kept.items() if key[0] != gate or key[1] == trials}
        kept = self._kept.setdefault((gate, trials), {})
        if new := [row for row in rows if row not in kept]:
            snr = self._snr[new][:, None, :, None]
            both = [outcome.pd(self._site, snr, as_set).mean(axis=-1) for as_set in (True, False)]
            kept.update(zip(new, np.minimum(*both), strict=True))
        return [kept[row] for row in rows]
