"""A site as a value and as a file, its terrain, and its limits."""

import dataclasses
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from support.elevation import island, write_hgt
from support.sites import NOSE, SMALL, cnr_db

from clutterscope.core import InputError, Scenario, Site, coverage, simulate
from clutterscope.core.scene import fields as scenario_fields
from clutterscope.core.site.fields import FIELDS, PRESETS
from clutterscope.core.site.site import MissingTerrain
from clutterscope.core.terrain import read_terrain

STORED = Path(__file__).parents[2] / "fixtures" / "site-1"
MEASURED = Path(__file__).parents[4] / "shared" / "data" / "n00_e006_3arc_v2.dt1"
ISLAND = SMALL.replace(latitude=10.5, longitude=20.25)


@pytest.fixture(scope="module")
def tile(tmp_path_factory):
    return write_hgt(tmp_path_factory.mktemp("tiles") / "N10E020.hgt", island, 10, 20)


def test_every_field_has_one_spec_and_those_of_a_scenario_keep_their_bounds():
    assert {field.name for field in dataclasses.fields(Site)} == {*FIELDS, "tile"}
    for name in FIELDS.keys() & scenario_fields.FIELDS.keys() - {"origin", "terrain"}:
        theirs = scenario_fields.FIELDS[name]
        assert dataclasses.replace(FIELDS[name], help=theirs.help) == theirs


@pytest.mark.parametrize("name", PRESETS)
def test_a_site_survives_its_file_and_its_link(name, tmp_path):
    site = Site.preset(name).replace(title='a "b" # é', jammers=[(3, 20)], seed=5)
    site.save(tmp_path / "mine.toml")
    assert Site.load(tmp_path / "mine.toml") == site
    texts = {key: spec.format(getattr(site, key)) for key, spec in FIELDS.items()}
    again = Site.from_values({key: FIELDS[key].parse(key, text) for key, text in texts.items()})
    assert (again, hash(again)) == (site, hash(site))
    with pytest.raises(dataclasses.FrozenInstanceError):
        site.seed = 1


def test_a_target_that_stands_still_needs_only_its_place_and_size():
    whole = NOSE.replace(targets=[(1, 2, 3, 0, 0, 0)])
    for short in ([(1, 2, 3)], FIELDS["targets"].parse("targets", "1:2:3")):
        assert NOSE.replace(targets=short) == whole


def test_stored_files_of_format_1_keep_their_meaning():
    whole, short = Site.load(STORED / "site.toml"), Site.load(STORED / "by-hand.toml")
    assert (whole.title, whole.crab, whole.targets[0].heading) == ("Harbour", 20, 270)
    assert (short.frequency, short.pulses, short.targets[0].speed) == (9.4e9, 32, 0)
    assert [cnr_db(whole, 6), cnr_db(short, 6)] == approx([12.32, 8.62], abs=0.01)


OTHER = {
    "latitude": 32.8,
    "longitude": -117.35,
    "altitude": 2500,
    "heading": 10,
    "seed": 1,
    "channels": 3,
    "pulses": 5,
    "frequency": 2e9,
    "prf": 900,
    "speed": 60,
    "spacing": 0.4,
    "crab": 9,
    "look_angle": 0,
    "transmit_elements": 6,
    "mismatch": 3,
    "pulse_phase": 2,
    "pulse_gain_db": 1,
    "near_km": 11.9,
    "far_km": 12.7,
    "peak_power": 9,
    "bandwidth": 6e6,
    "pulse_length": 2e-6,
    "transmit_gain_db": 9,
    "receive_gain_db": 9,
    "noise_figure_db": 9,
    "system_loss_db": 9,
    "vertical_elements": 3,
    "tilt": 9,
    "polarization": "vertical",
    "terrain": "smooth",
    "terrain_seed": 1,
    "land_db": -9,
    "sea_state": 1,
    "swerling": 1,
    "clutter_motion": 1,
    "jammers": [(0, 9)],
    "targets": [],
}
OF_THE_PROCESSOR = {"pfa": 0.1, "loss": "F1", "forward_backward": True, "loading_db": 20}


def test_every_field_acts():
    assert FIELDS.keys() == {*OTHER, *OF_THE_PROCESSOR, "window", "title", "origin"}
    shore = {"latitude": 32.775, "longitude": -117.382, "terrain": "coast", "vertical_elements": 2}
    site = SMALL.replace(**shore, altitude=300, targets=[(32.775, -117.251, 1e3, 0, 0, 20)])
    cube = simulate(site).values
    for name, value in OTHER.items():
        assert not np.array_equal(simulate(site.replace(**{name: value})).values, cube), name

    def pd(site):
        methods = "shrinkage", "loading", "shrinkage-stationary"
        return coverage(site, methods, 12, range_km=12.3, trials=1, workers=1).pd.values

    plain = pd(SMALL)
    for name, value in (OF_THE_PROCESSOR | {"window": 6, "swerling": 1}).items():
        assert not np.array_equal(pd(SMALL.replace(**{name: value})), plain), name


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"altitude": -1}, "altitude must be"),
        ({"cnr_db": 30}, "Unknown site field 'cnr_db'"),
        ({"near_km": 50}, "short of near_km"),
        ({"pulse_length": 1e-3}, "no time to listen"),
        ({"bandwidth": 5e9}, "gates, and the limit is 65,536"),
        ({"prf": 1.5e5}, "range ambiguities fold into each gate"),
        ({"channels": 200}, "above the limit"),
        ({"terrain": "caost"}, "Did you mean 'coast'"),
        ({"terrain": True}, "terrain must be text"),
        ({"terrain": "N00E000.hgt"}, "N00E000.hgt"),
        ({"targets": [(1, 2)]}, "needs latitude:longitude:rcs"),
        ({"targets": [{"latitude": 1, "rcs": 2}]}, "needs latitude:longitude:rcs"),
    ],
)
def test_a_bad_value_is_refused_by_name(changes, message):
    with pytest.raises(InputError, match=message):
        NOSE.replace(**changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"frequency": 1e12, "speed": 9000}, "points to sum"),
        ({"frequency": 2e11, "bandwidth": 6e8}, "points of ground are above the limit"),
        ({"peak_power": 1e9, "transmit_gain_db": 80}, "double precision"),
        ({"terrain": "coast", "longitude": -117.1, "altitude": 2}, "under the aircraft"),
    ],
)
def test_what_cannot_be_simulated_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        simulate(NOSE.replace(**changes))


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (Site.from_toml, Scenario.preset("ward").to_toml(), "a scenario file, not a site file"),
        (Site.from_toml, "n = 40", "a scenario file, not a site file"),
        (Scenario.from_toml, NOSE.to_toml(), "a site file, not a scenario file"),
        (Scenario.from_toml, 'preset = "nose"', "a site file, not a scenario file"),
        (Scenario.from_toml, "[platform]\naltitude = 9", "a site file, not a scenario file"),
        (Scenario.preset, "nose", "is a site, not a scenario"),
        (Site.preset, "ward", "is a scenario, not a site"),
        (Site.from_toml, 'format = 2\nkind = "site"', "Upgrade"),
        (Site.from_toml, "altitdue = 9", "Did you mean 'altitude'"),
        (Site.from_toml, 'tile = "x"', "Unknown key"),
        (Site.from_toml, "", 'such as preset = "challenge"'),
    ],
)
def test_a_wrong_file_is_named_for_what_it_is(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_file_names_its_terrain_from_its_own_folder(tile, tmp_path, monkeypatch):
    (tmp_path / "here" / "maps").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "here" / "maps")
    site = ISLAND.replace(terrain=Path(shutil.copy(tile, ".")))
    site.save("../island.toml")
    assert Site.load("../island.toml") == site
    monkeypatch.chdir(tmp_path)
    Path("here").rename("there")
    assert 'terrain = "maps/N10E020.hgt"' in Path("there/island.toml").read_text("utf-8")
    assert Site.load("there/island.toml").covariance(12) == approx(site.covariance(12))
    assert str(tmp_path) not in site.to_toml()


def test_a_site_follows_its_tiles_contents_and_needs_the_file_no_more(tmp_path):
    path = write_hgt(tmp_path / "N10E020.hgt", island, 10, 20)
    first = ISLAND.replace(terrain=path)
    before = first.covariance(12)
    write_hgt(path, lambda north, east: 2 * island(north, east), 10, 20)
    second = ISLAND.replace(terrain=path)
    path.unlink()
    assert first != second
    assert not np.allclose(second.covariance(12), before, rtol=0.05)
    assert pickle.loads(pickle.dumps(first)).replace(seed=3).covariance(12) == approx(before)
    assert first.replace(terrain="smooth") == ISLAND


def test_text_from_anyone_opens_no_path(tile):
    text = f"preset = 'nose'\nterrain = '{tile}'"
    for read in (lambda: Site.from_toml(text), lambda: Site.from_values({"terrain": str(tile)})):
        with pytest.raises(MissingTerrain) as refusal:
            read()
        assert refusal.value.name == "N10E020.hgt"
    uploads = {"N10E020.hgt": read_terrain(tile)}
    site = Site.from_toml(text, find_terrain=uploads.get)
    assert (site.terrain, site.elevation) == ("N10E020.hgt", uploads["N10E020.hgt"])


def test_the_beam_must_stay_on_the_tile_and_its_sidelobes_need_not(tile):
    site = ISLAND.replace(terrain=tile)
    assert "Sidelobes and range ambiguities reach beyond" in "".join(site.notes)
    assert np.isfinite(site.replace(longitude=19.95).covariance(12)).all()
    for use in (lambda s: s.covariance(12), Site.ground, simulate):
        with pytest.raises(InputError, match=r"leaves the tile N10E020\.hgt"):
            use(site.replace(longitude=20.95))


@pytest.mark.skipif(not MEASURED.exists(), reason="needs the measured tile")
def test_a_measured_island_has_sea_peaks_and_shadows():
    place = {"latitude": 0.25, "longitude": 6.3, "near_km": 12, "far_km": 55, "bandwidth": 1e6}
    ground = SMALL.replace(terrain=MEASURED, look_angle=0, **place).ground(azimuths=40, width=40)
    assert 1500 < ground.height.max() < 2030
    assert ground.visible[0].all() and ground.water[0].all()
    over_the_peak = ground.sel(azimuth=ground.height.max("range").idxmax())
    assert not over_the_peak.visible[-1] and over_the_peak.water[-1]
