"""Small sites, and ground whose shape is a formula."""

import numpy as np

from clutterscope.core import Site
from clutterscope.core.terrain import Terrain

NOSE = Site.preset("nose")
# Twenty gates of level land, looking to the side.
SMALL = Site(
    channels=4,
    pulses=6,
    transmit_elements=4,
    look_angle=10,
    near_km=12,
    far_km=12.58,
    peak_power=1e3,
    pulse_length=1e-6,
)
# At the equator, where the aircraft of ``over`` is.
M_A_DEGREE = 110_574.3, 111_319.5


class Formula(Terrain):
    """``heights`` takes metres east and north of 0° N, 0° E. What is not above 0 may be sea."""

    def __init__(self, heights, wet=False):
        self._heights, self._wet = heights, wet
        self.label, self.digest = "formula.hgt", f"{id(self)}-{np.random.default_rng().random()}"

    def sample(self, latitude, longitude):
        north, east = np.broadcast_arrays(latitude, longitude)
        heights = self._heights(east * M_A_DEGREE[1], north * M_A_DEGREE[0]) + 0.0 * east
        return heights, (heights <= 0) & self._wet


def over(site, heights, wet=False):
    return site.replace(latitude=0, longitude=0, terrain=Formula(heights, wet))


def cnr_db(site, range_km):
    return 10 * np.log10(site.covariance(range_km).trace().real / site.p - 1)
