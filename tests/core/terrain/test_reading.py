import gzip
import pickle
import struct
import zipfile
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image
from pytest import approx
from support.elevation import geotiff_tags, island, write_geotiff, write_hgt

from clutterscope.core import InputError
from clutterscope.core.terrain import read_terrain

MEASURED = Path(__file__).parents[3].parent / "shared" / "data" / "n00_e006_3arc_v2.dt1"
measured = pytest.mark.skipif(not MEASURED.exists(), reason="../shared/data is absent")

# The centres of 100 × 100 pixels, from the north-west.
LATITUDE, LONGITUDE = 10.995 - 0.01 * np.arange(100)[:, None], 20.005 + 0.01 * np.arange(100)
ISLAND = island(LATITUDE, LONGITUDE).astype(np.float32)


def test_srtm_is_placed_by_its_name_and_may_be_packed(tmp_path):
    def heights(latitude, longitude):
        return island(latitude, longitude, (-10.5, -20.5))

    path = write_hgt(tmp_path / "s11w021.hgt", heights, -11, -21)
    tile = read_terrain(path)
    points = np.random.default_rng(0).uniform((-11, -21), (-10, -20), (2000, 2)).T
    assert tile.heights(*points) == approx(heights(*points), abs=2)
    assert (tile.water(*points) == (heights(*points) == 0)).mean() > 0.995
    assert tile.heights(-10.45, 360 - 20.6) == approx(800)
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        archive.write(path, "tiles/S11W021.SRTMGL3.hgt")
        archive.writestr("__MACOSX/._S11W021.hgt", "")
    (tmp_path / "S11W021.hgt.gz").write_bytes(gzip.compress(path.read_bytes(), 1))
    others = [read_terrain(tmp_path / name) for name in ("download.zip", "S11W021.hgt.gz")]
    assert {tile, pickle.loads(pickle.dumps(tile)), *others} == {tile}
    assert read_terrain(path, "S11W022.hgt") != tile
    with pytest.raises(InputError, match="south-west corner"):
        read_terrain(path, "home.hgt")
    with pytest.raises(InputError, match=r"leaves the tile s11w021\.hgt, .* 11° S to 10° S"):
        tile.heights([-10.5, -9.9], -20.5)


@pytest.mark.slow
def test_srtm_of_one_arc_second(tmp_path):
    tile = read_terrain(write_hgt(tmp_path / "N10E020.hgt", island, 10, 20, side=3601))
    assert tile.heights([10.55, 10.6], 20.4) == approx([800, 600], abs=1)


@measured
def test_the_measured_tile_has_its_peak_its_sea_and_its_voids_filled():
    tile = read_terrain(MEASURED)
    assert tile.heights(323 / 1200, 6 + 650 / 1200) == approx(1979)
    heights, water = tile.sample(np.linspace(0, 1, 1201)[:, None], np.linspace(6, 7, 1201))
    assert heights.min() > -10 and heights.max() == approx(1979)
    assert water.mean() == approx(0.93, abs=0.005)
    assert "4,072 voids" in tile.notes[0]


@measured
def test_a_truncated_or_damaged_dted_is_named(tmp_path):
    content = MEASURED.read_bytes()
    for broken, cause in (
        (content[:-9], "truncated"),
        (content[:5000] + b"\7" + content[5001:], "sum"),
    ):
        (tmp_path / "a.dt1").write_bytes(broken)
        with pytest.raises(InputError, match=rf"a\.dt1 .*{cause}"):
            read_terrain(tmp_path / "a.dt1")


def with_pillow(path, values, compression, predictor):
    """libtiff writes these, so the reader is checked against another program."""
    tags = {code: tuple(value) for code, _, _, value in geotiff_tags(20.0, 11.0, 0.01)}
    tags = {code: v if code == 34735 else tuple(map(float, v)) for code, v in tags.items()}
    Image.fromarray(values).save(path, compression=compression, tiffinfo=tags | {317: predictor})


def tagged(values, *where, **more):
    return lambda path: write_geotiff(path, values, tags=geotiff_tags(*where, 0.01, **more))


FORMS = {
    "big-endian": lambda path: write_geotiff(path, ISLAND.astype(float), byteorder=">"),
    "tiled": lambda path: write_geotiff(path, ISLAND, tile=(48, 32), compression="zlib"),
    "bigtiff": lambda path: write_geotiff(path, ISLAND, bigtiff=True),
    "point": tagged(ISLAND, 20.005, 10.995, keys={1025: 2}),
    "south-up": tagged(ISLAND[::-1], 20, 10, down=0.01),
    "feet": tagged(ISLAND / 0.3048, 20, 11, keys={4099: 9002}),
    "sea left void": tagged(
        np.where(ISLAND, ISLAND, -3.4028235e38), 20, 11, nodata="-3.4028235e38"
    ),
    "scaled": lambda path: write_geotiff(
        path,
        np.rint(ISLAND * 50).astype("u2"),
        tags=[
            *geotiff_tags(20, 11, 0.01),
            (42112, "s", 0, '<GDALMetadata><Item name="SCALE" role="scale">0.02</Item>'),
        ],
    ),
    "lzw": lambda path: with_pillow(path, ISLAND, "tiff_lzw", 1),
    "lzw of differences": lambda path: with_pillow(path, ISLAND, "tiff_lzw", 2),
    "float predictor": lambda path: with_pillow(path, ISLAND, "tiff_adobe_deflate", 3),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_geotiff_gives_the_same_ground(form, tmp_path):
    FORMS[form](tmp_path / "a.tif")
    heights, water = read_terrain(tmp_path / "a.tif").sample(LATITUDE, LONGITUDE)
    assert heights == approx(ISLAND, abs=0.011)
    assert water[ISLAND == 0].all() and not water[ISLAND > 0.011].any()


def test_a_void_is_filled_with_the_slope_around_it_and_reported(tmp_path):
    slope = (300 + 900 * (LATITUDE - 10) + 400 * (LONGITUDE - 20)).astype("i2")
    holed = slope.copy()
    holed[30:55, 40:60], holed[70, 70] = -32768, 1234
    tagged(holed, 20, 11, nodata="1234")(tmp_path / "a.tif")
    tile = read_terrain(tmp_path / "a.tif")
    assert tile.heights(LATITUDE, LONGITUDE) == approx(slope, abs=5)
    assert f"{np.isin(holed, (-32768, 1234)).sum()} voids" in tile.notes[0]


def test_sea_floor_is_water_and_a_dry_basin_is_land(tmp_path):
    ground = 900 * (LONGITUDE - 20.3) + 0 * LATITUDE
    ground[40:50, 70:80] = -60
    tile = read_terrain(write_geotiff(tmp_path / "a.tif", ground))
    heights, water = tile.sample(10.55, [20.1, 20.5, 20.75])
    assert heights == approx([0, 180, -60]) and water.tolist() == [True, False, False]
    assert "sea floor" in tile.notes[0] and "kept as land" in tile.notes[1]


def patched(path, tag, value):
    write_geotiff(path, ISLAND, metadata=None, compression="zlib")
    with tifffile.TiffFile(path) as file:
        offset = file.pages[0].tags[tag].valueoffset
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(struct.pack("<I", value))


REFUSED = {
    "UTM zone 11N, EPSG:32611": tagged(ISLAND, 4e5, 36e5, keys={1024: 1, 3072: 32611}),
    "not degrees": tagged(ISLAND, 4e5, 36e5),
    "does not say where": lambda path: tifffile.imwrite(path, ISLAND),
    "picture": lambda path: write_geotiff(path, np.zeros((9, 9, 3), "u1")),
    "LERC compression": lambda path: patched(path, 259, 34887),
    "past the limit": lambda path: patched(path, 256, 10**8),
    "truncated": lambda path: path.write_bytes(write_geotiff(path, ISLAND).read_bytes()[:9000]),
    "every post is a void": lambda path: write_geotiff(path, ISLAND * np.nan),
    "damaged": lambda path: path.write_text("no heights here"),
    "No such file": lambda path: None,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_file_that_cannot_be_used_is_refused_by_name(cause, tmp_path):
    REFUSED[cause](tmp_path / "a.tif")
    with pytest.raises(InputError, match=cause) as refusal:
        read_terrain(tmp_path / "a.tif")
    assert "a.tif" in str(refusal.value)
