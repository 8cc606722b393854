"""The maps put each value where the ground is, and the words say what the data say."""

import re

import holoviews as hv
import numpy as np
import pytest
from pytest import approx
from support.elevation import island, write_hgt

from clutterscope.core import Site, coverage, range_doppler
from clutterscope.dashboard.cli import main
from clutterscope.dashboard.figures.chart import Image
from clutterscope.dashboard.figures.export import to_csv
from clutterscope.dashboard.figures.site import maps, profiles, sentences
from clutterscope.dashboard.figures.site.frames import KM_A_DEGREE, close_up
from clutterscope.dashboard.figures.site.relief import draped, shaded_relief
from clutterscope.dashboard.widgets.map_card import MapPlot

SMALL = Site.preset("nose").replace(channels=4, pulses=8, terrain="coast", peak_power=2e4)


@pytest.fixture(scope="module")
def found():
    return coverage(SMALL, "shrinkage", target_speed=-25, ranges=6, trials=1, workers=1)


@pytest.mark.parametrize("place", [{}, {"heading": 200, "latitude": -60, "longitude": 179.98}])
def test_a_value_is_laid_where_its_cell_lies(place):
    site = SMALL.replace(near_km=6, **place)
    ground = site.ground(60, 60, 100)
    for name, axis in (("latitude", 1), ("longitude", 0)):
        *grid, laid = draped(site, ground[name], ground.range_km.values, close_up(site), 4000)
        assert np.isfinite(laid).mean() > 0.3
        error_km = KM_A_DEGREE * np.abs(laid - np.meshgrid(*grid)[axis])
        assert np.nanquantile(error_km, 0.9) < 0.1


def test_the_relief_is_blue_at_sea():
    relief = shaded_relief(SMALL, close_up(SMALL), 20_000)
    water = SMALL.elevation.water(relief.y[:, None], relief.x)
    blue = relief.rgba[..., 2] > relief.rgba[..., 1]
    assert 0.05 < water.mean() < 0.95 and (blue == water).mean() > 0.97


def test_the_sentence_gives_the_area_that_the_map_shows(found):
    chart = maps.coverage_map.chart(SMALL, found, "shrinkage")
    (image,) = (layer for layer in chart.layers if isinstance(layer, Image))
    pixel = np.diff(image.x)[0] * np.diff(image.y)[0] * KM_A_DEGREE**2 * chart.squeeze
    said = float(re.search(r"about ([\d.]+) km²", sentences.answer(found))[1])
    assert said == approx(found.area_km2.sel(estimator="shrinkage", least_pd=0.9).item(), rel=0.05)
    assert (image.z >= 0.9).sum() * pixel == approx(said, rel=0.25)


def test_the_outline_encloses_that_area_and_the_land_in_it_is_counted(found):
    chart = maps.coverage_map.chart(SMALL, found, "shrinkage")
    (edge,) = (layer for layer in chart.layers if layer.name == "Found")
    x, y = KM_A_DEGREE * chart.squeeze * (edge.x - SMALL.longitude), KM_A_DEGREE * edge.y
    one = found.sel(estimator="shrinkage", least_pd=0.9)
    enclosed = abs(np.nansum((x[1:] + x[:-1]) / 2 * np.diff(y)))
    assert enclosed == approx(one.area_km2.item(), rel=0.25)
    counted = (one.map_pd >= 0.9).values
    dry = ~SMALL.elevation.water(one.latitude.values[counted], one.longitude.values[counted])
    assert 0 < dry.mean() < 1 and "km² on land" in sentences.answer(found)
    assert one.land_km2.item() == approx(one.cell_km2.values[counted][dry].sum(), rel=0.1)


def test_the_sentence_leads_with_a_filter_that_finds_the_target(found):
    blind = found.assign(area_km2=found.area_km2.where(found.estimator != "shrinkage", 0))
    assert re.search(r"the ideal filter finds .* km²; shrinkage nowhere\.", sentences.answer(blind))


def test_a_speed_that_the_radar_takes_for_another_is_named(found):
    assert "repeat" not in " ".join(sentences.notes(found))
    # At 10 GHz and 8 kHz, 119.9 m/s is one whole cycle a pulse.
    assert "receding at 19.9 m/s" in sentences.notes(found.assign_attrs(target_speed=100))[-1]


@pytest.mark.parametrize(("train", "is_clean"), [(4, False), (64, True)])
def test_the_picture_after_is_level_and_owns_up_to_the_clutter_that_is_left(train, is_clean):
    site = Site.preset("smooth-earth").replace(channels=6, pulses=6)
    pictures = range_doppler(site, "shrinkage", train, near_km=130, far_km=131, workers=1)
    # Noise of unit power has a median of ln 2. Four gates measure it only roughly.
    assert pictures.before.median() > 100
    assert pictures.statistic.median() == approx(np.log(2), rel=0.5)
    assert ("is left" not in profiles.echoes_after.chart(pictures).caption) == is_clean


def test_a_swath_off_its_tile_is_refused_with_a_place_that_fits(tmp_path, capsys):
    tile = write_hgt(tmp_path / "N10E020.hgt", island, 10, 20, side=121)
    command = ["coverage", "nose", "--set", f"terrain={tile}", "-o", str(tmp_path / "a.nc")]
    assert main(command) == 2
    said = capsys.readouterr().err
    assert "leaves the tile N10E020.hgt" in said
    quick = ["--set", "pulses=2", "--ranges", "2", "--trials", "1", "--workers", "1"]
    assert main([*command, *quick, *said.split("fit with")[1].strip(" .\n").split()]) == 0


def test_a_target_that_is_never_found_is_said_to_be():
    faint = coverage(SMALL, "shrinkage", rcs=1e-6, ranges=2, trials=1, workers=1)
    assert re.match("Nowhere .* too weak", sentences.answer(faint))


def test_one_holoviews_plot_takes_every_layer(found):
    ground = SMALL.ground(30, 20, 120)
    first, *others = (
        maps.site_map.chart(SMALL, ground, found, layer=layer, rough=True)
        for layer in ("clutter", "shadow", "found")
    )
    plot = MapPlot(first, None, None, None)
    for chart in others:
        assert chart.structure == plot.structure and to_csv(chart)
        plot.push(chart)
    assert np.nanmax(plot.figure.select_one({"name": "Pd"}).data_source.data["image"]) > 0.9
    assert isinstance(maps.site_map(SMALL, ground, rough=True), hv.Overlay)


def test_the_report_stands_alone_and_keeps_a_title_as_text(tmp_path):
    SMALL.replace(title="<b>Bay</b>").save(tmp_path / "s.toml")
    quick = ["--ranges", "3", "--trials", "1", "--workers", "1", "--method", "shrinkage"]
    assert main(["coverage", str(tmp_path / "s.toml"), *quick, "-o", str(tmp_path / "a.html")]) == 0
    page = (tmp_path / "a.html").read_text("utf-8")
    assert page.count("<img") == 6 and "km²" in page and "RFView" in page
    assert not re.search(r"<script|<b>Bay|(src|href)=\"(?!data:)", page)
