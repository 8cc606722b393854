import pickle

import numpy as np
import pytest

from clutterscope.core.terrain import generated_coast

BEACH, INLAND = (32.7627, -117.2524), (32.7668, -117.2334)
BUILDINGS = (32.7665, -117.2305), (32.7901, -117.252)
AT_SEA = (32.793, -117.283), (32.763, -117.283), (32.66, -118.0)


@pytest.mark.parametrize("seed", [0, 1, 2**31])
def test_the_papers_targets_lie_on_beach_land_and_sea(seed):
    coast = generated_coast(seed)
    assert coast.water(*np.transpose(AT_SEA)).all()
    heights, water = coast.sample(*np.transpose([BEACH, INLAND, *BUILDINGS]))
    assert not water.any()
    assert heights[0] < 4 and heights.max() < 15
    assert coast.water(BEACH[0], BEACH[1] - 0.005)


def test_it_has_hills_of_up_to_250_m_and_a_height_everywhere():
    coast = generated_coast(0)
    hills = coast.heights(np.linspace(32.5, 33, 300)[:, None], np.linspace(-117.2, -116.8, 300))
    assert 180 < hills.max() <= 250 and hills.std() > 20
    latitude, longitude = np.random.default_rng(0).uniform(-1, 1, (2, 2000)) * [[90], [400]]
    heights, water = coast.sample(latitude, longitude)
    assert ((heights >= 0) & (heights <= 250)).all() and not heights[water].any()


def test_it_is_known_by_its_seed_and_says_that_it_is_generated():
    coast = generated_coast(1)
    assert pickle.loads(pickle.dumps(coast)) == coast != generated_coast(0)
    assert coast.heights(32.8, -117.1) != generated_coast(0).heights(32.8, -117.1)
    assert "generated" in coast.label and "RFView" in coast.notes[0]
