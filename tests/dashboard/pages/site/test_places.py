"""A site in the link, among the uploads, and over a tile."""

from pathlib import Path

import numpy as np
import pytest
from support.elevation import island, write_geotiff

from clutterscope.core import InputError, Site
from clutterscope.core.site.placing import placed_over
from clutterscope.core.terrain import read_terrain
from clutterscope.dashboard.pages.site.places import Places
from clutterscope.dashboard.pages.site.studies import SiteFlow
from clutterscope.dashboard.runtime.session import Session
from clutterscope.dashboard.state import link

STORED = (Path(__file__).parents[3] / "fixtures/site-1/link.txt").read_text().strip()


def opened(query):
    state, complaints = link.decode(query)
    session = Session(lambda callback: callback(), state)
    return session, Places(session), complaints


def tile_file(path, west=20.0, degrees=1.0, lift=0):
    shares = (np.arange(60) + 0.5) / 60
    heights = lift + island(11 - shares[:, None], 20 + shares)
    return write_geotiff(path, heights, west, 11, degrees / 60)


def test_a_stored_link_opens_whole_and_is_written_as_it_was():
    session, places, complaints = opened(STORED)
    assert not complaints and link.encode(session.state) == STORED
    assert places.current == Site.preset("nose").replace(
        title="Bay & hills",
        seed=4,
        latitude=32.8,
        altitude=2500,
        pulses=16,
        terrain="coast",
        jammers=[(-40, 35)],
        targets=[(32.8, -117.25, 20, 10, 270, 0)],
    )


def test_a_typed_address_needs_no_prefix_and_a_bad_value_is_named():
    _, places, complaints = opened("page=site&preset=nose&altitude=2000&heading=up&site.hight=1")
    assert places.current == Site.preset("nose").replace(altitude=2000)
    assert len(complaints) == 2 and all(word in str(complaints) for word in ("heading", "hight"))


def test_neither_a_link_nor_a_site_file_opens_a_path(tmp_path):
    path = tile_file(tmp_path / "bay.tif")
    Site.preset("nose").replace(terrain=path, latitude=10.5, longitude=20.3).save(
        tmp_path / "s.toml"
    )
    session, places, _ = opened(f"v=1&page=site&site.terrain={path}")
    assert places.site(session.state) is None and places.missing(session.state) == "bay.tif"
    places.open_file(tmp_path / "s.toml")
    assert places.site(session.state) is None and "site.terrain=bay.tif" in session.browser.query
    places.add(read_terrain(path))
    assert places.current.to_toml() == Site.load(tmp_path / "s.toml").to_toml()


def test_a_change_that_spoils_the_site_changes_nothing():
    session, places, _ = opened("page=site")
    before = session.state
    with pytest.raises(InputError, match="near_km"):
        places.change(far_km=1.0)
    assert session.state == before


@pytest.mark.parametrize("preset", ["challenge", "nose", "smooth-earth"])
@pytest.mark.parametrize(("west", "degrees", "lift"), [(20, 1, 0), (179.9, 0.3, 5000)])
def test_the_aircraft_is_helped_to_a_place_over_any_tile(preset, west, degrees, lift, tmp_path):
    tile = read_terrain(tile_file(tmp_path / "a.tif", west, degrees, lift))
    site, said = placed_over(Site.preset(preset), tile)
    assert "moved" in said and site.altitude > lift + 800
    beam = site.ground(8, 2, 0.1)
    assert tile.covers(beam.latitude.values, beam.longitude.values).mean() > 0.7
    assert not beam.water.all()
    assert placed_over(site, tile) == (site, "")


def test_the_script_repeats_the_pages_numbers(monkeypatch):
    monkeypatch.setattr("clutterscope.core.simulation.pool.core_count", lambda: 1)
    session, places, _ = opened(f"{STORED}&site.pulses=4&site.channels=2&site_trials=1")
    made = {"print": lambda result: None}
    exec(SiteFlow(session, places).script(), made)
    assert made["s"] == places.current
    assert made["found"].attrs["rcs"] == 3 and made["found"].train.values.tolist() == [0, 32, 32]
    assert made["gate"].range_km == pytest.approx(6.5, abs=0.03)
