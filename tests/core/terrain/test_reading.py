import gzip
import pickle
import struct
import tarfile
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
SLOPE = 300 + 900 * (LATITUDE - 10) + 400 * (LONGITUDE - 20)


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


@pytest.mark.parametrize("side", [121, 601])
def test_srtm_may_be_coarser(side, tmp_path):
    tile = read_terrain(write_hgt(tmp_path / "N10E020.hgt", island, 10, 20, side))
    assert tile.heights([10.55, 10.6], 20.4) == approx([800, 600], abs=1)


def test_the_heights_are_found_in_a_download_that_holds_other_files(tmp_path):
    path = write_geotiff(tmp_path / "a.tif", ISLAND)
    counts = write_geotiff(tmp_path / "b.tif", ISLAND + 7)
    with zipfile.ZipFile(tmp_path / "aster.zip", "w") as archive:
        archive.write(counts, "ASTGTMV003_N10E020_num.tif")
        archive.write(path, "ASTGTMV003_N10E020_dem.tif")
    for name, mode in (("a.tar", "w"), ("a.tar.gz", "w:gz")):
        with tarfile.open(tmp_path / name, mode) as bundle:
            bundle.add(path, "rasters/output.tif")
    packed = {read_terrain(tmp_path / name) for name in ("aster.zip", "a.tar", "a.tar.gz")}
    assert packed == {read_terrain(path)}


def test_a_tile_past_the_limit_is_read_from_its_own_coarser_copy(tmp_path, monkeypatch):
    monkeypatch.setattr("clutterscope.core.terrain.geotiff.MAX_TERRAIN_POSTS", 3000)
    with tifffile.TiffWriter(tmp_path / "a.tif") as file:
        file.write(SLOPE, extratags=geotiff_tags(20, 11, 0.01), metadata=None)
        for k in (2, 4):
            coarse = SLOPE.reshape(-1, k, 100 // k, k).mean(axis=(1, 3))
            file.write(coarse, subfiletype=1, metadata=None)
    tile = read_terrain(tmp_path / "a.tif")
    assert tile.heights(LATITUDE[1:-1], LONGITUDE[1:-1]) == approx(SLOPE[1:-1, 1:-1], abs=1e-3)
    assert "copy of 50 × 50" in tile.notes[0]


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
    "centimetres": lambda path: write_geotiff(
        path,
        np.rint(ISLAND * 100).astype("i4"),
        tags=[*geotiff_tags(20, 11, 0.01), (42112, "s", 0, '<Item name="UNITTYPE">cm</Item>')],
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


def with_mask(path, values, void):
    with tifffile.TiffWriter(path) as file:
        file.write(values * ~void, extratags=geotiff_tags(20, 11, 0.01), metadata=None)
        file.write(~void, subfiletype=4, photometric="mask", metadata=None)


def with_alpha(path, values, void):
    bands = np.dstack([values * ~void, 255 * ~void])
    write_geotiff(path, bands, photometric="minisblack", extrasamples=["unassalpha"])


def marked(mark, nodata=None):
    return lambda path, z, void: tagged(np.where(void, mark, z), 20, 11, nodata=nodata)(path)


VOIDS = {
    "declared": marked(1234, "1234"),
    "undeclared": marked(-32768),
    "as deep as a sea": marked(-999),
    "blended by resampling": marked(np.where(np.arange(100) == 40, -3000 - SLOPE, -32768)),
    "mask": with_mask,
    "alpha": with_alpha,
}


@pytest.mark.parametrize("form", VOIDS)
def test_a_void_is_filled_with_the_slope_around_it_and_reported(form, tmp_path):
    void = np.zeros(SLOPE.shape, bool)
    void[30:55, 40:60] = void[70, 70] = True
    VOIDS[form](tmp_path / "a.tif", SLOPE, void)
    tile = read_terrain(tmp_path / "a.tif")
    assert tile.heights(LATITUDE, LONGITUDE) == approx(SLOPE, abs=5)
    assert len(tile.notes) == 1 and "501 voids" in tile.notes[0]


@pytest.mark.parametrize(
    ("ground", "doubt"),
    [
        (np.maximum(SLOPE, 600), "level at 600 m, as a lake"),
        (np.maximum(SLOPE - 1000, -430), "level at −430 m, as a lake"),
        (np.where(LATITUDE > 10.9, 0, SLOPE + 1000), "If they are gaps"),
        ((SLOPE / 8).astype("u1"), "8 bits"),
    ],
)
def test_ground_that_may_be_something_else_keeps_its_heights_and_is_doubted(
    ground, doubt, tmp_path
):
    tile = read_terrain(write_geotiff(tmp_path / "a.tif", ground))
    assert tile.heights(LATITUDE, LONGITUDE) == approx(ground, abs=1e-3)
    assert doubt in tile.notes[-1]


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
    "Greenwich": tagged(ISLAND, 20, 11, keys={2048: 4806}),
    "cannot be metres": tagged(ISLAND * 100, 20, 11),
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
