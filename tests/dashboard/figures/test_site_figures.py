"""The maps put each value where the ground is, and the words say what the data say."""

import re

import holoviews as hv
import numpy as np
import pytest
from pytest import approx

from clutterscope.core import Site, coverage
from clutterscope.dashboard.cli import main
from clutterscope.dashboard.figures.chart import Image
from clutterscope.dashboard.figures.export import to_csv
from clutterscope.dashboard.figures.site import maps, sentences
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
