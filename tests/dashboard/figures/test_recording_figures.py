import re

import numpy as np
import pytest
import xarray as xr
from recording_files import cluttered, white, with_target

from clutterscope.core import (
    check_model,
    compare_held_out,
    fit_recording,
    load_cube,
    scan,
    search,
    search_frames,
)
from clutterscope.core.studies.recorded.pictures import angle_doppler, range_doppler
from clutterscope.core.units import to_db
from clutterscope.dashboard.figures import history
from clutterscope.dashboard.figures import recording as figures
from clutterscope.dashboard.figures.common.layers import Tags
from clutterscope.dashboard.figures.common.style import estimator_label
from clutterscope.dashboard.figures.export import to_picture
from clutterscope.dashboard.figures.html import recording_tables as tables
from clutterscope.dashboard.figures.html.targets import frames_sentence, target_table
from clutterscope.dashboard.figures.search import search_after, search_before
from clutterscope.sample_data import make_cube as sample

LOOK = {"angle": 0, "doppler": 0.25}


def cube_of(shape, gates=None):
    gates = np.arange(shape[2]) if gates is None else gates
    dims, attrs = ("channel", "pulse", "range"), {"source": "<b>x</b>"}
    return xr.DataArray(white(*shape), {"range": gates}, dims, attrs=attrs)


@pytest.mark.parametrize("shape", [(1, 1, 30), (1, 8, 30), (8, 1, 30), (4, 8, 14)])
def test_every_figure_and_table_takes_a_degenerate_cube(shape):
    cube = cube_of(shape)
    picture, scanned = range_doppler(cube), scan(cube, **LOOK, method=["shrinkage"])
    fits, check, found = fit_recording(cube), check_model(cube), search(cube, false_alarms=5)
    for chart in (
        figures.range_doppler_map.chart(picture),
        figures.angle_doppler_map.chart(angle_doppler(cube)),
        figures.recorded_spectrum.chart(fits),
        figures.range_scan.chart(picture, scanned),
        search_before.chart(found),
        search_after.chart(picture, found),
    ):
        for axis in "xy":
            low, high = chart.limits(axis)
            assert -np.inf < low < high < np.inf
    html = (
        tables.sentence(cube, check, scanned, found)
        + target_table(found, (0, 0))
        + tables.detection_table(scanned)
        + tables.model_check(check, fits)
        + tables.held_out_table(compare_held_out(cube, **LOOK, estimators=["shrinkage"]))
    )
    assert "&lt;b&gt;x" in html
    assert "nan" not in html


def test_gates_that_were_left_out_are_gaps_in_the_picture():
    image = figures.range_doppler_map.chart(
        range_doppler(cube_of((2, 4, 6), [2, 4, 6, 12, 14, 16]))
    )
    columns = image.layers[0].columns()
    assert columns["x"].tolist() == list(range(2, 17, 2))
    assert columns["x"][np.isnan(columns["z"][0])].tolist() == [8, 10]


def test_a_long_record_is_thinned_without_losing_its_peak():
    cube = cube_of((1, 2, 20_000))
    cube[..., 12_345] = 1000
    columns = figures.range_doppler_map.chart(range_doppler(cube)).layers[0].columns()
    assert len(columns["x"]) <= 2500
    assert abs(12_345 - columns["x"][columns["z"].max(axis=0).argmax()]) < 4


def test_the_sample_shows_nothing_before_and_its_targets_after_on_one_scale():
    found = search(load_cube(sample.PATH, chirp=sample.CHIRP))
    before, after = search_before.chart(found), search_after.chart(found)
    assert before.layers[0].limits == after.layers[0].limits
    assert after.layers[1].columns()["x"].tolist() == [250, 120, 330]
    assert "3 detections" in after.caption
    for gate, doppler in zip(found.gate, found.doppler, strict=True):
        row = found.sel(map_doppler=doppler, method="nearest")
        assert row.after.idxmax() == gate
        assert (row.before > row.before.sel(range=gate)).sum() > 5


def tags(chart):
    layers = (layer for layer in chart.layers if isinstance(layer, Tags))
    return {text: x for layer in layers for text, x in zip(layer.text, layer.x, strict=True)}


def test_a_ring_has_its_rows_number_and_rings_that_touch_share_a_tag():
    cube = with_target(white(8, 8, 200), 60, 30, 0.2, 34)
    cube = with_target(with_target(cube, 195, 0, -0.3, 30), 60, -30, 0.2, 26)
    found = search(cube, false_alarms=0.01)
    chart = search_after.chart(found)
    assert found.gate.values.tolist() == [60, 195, 60]
    assert tags(chart) == tags(search_before.chart(found)) == {"1, 3": 60, "2": 195}
    assert re.findall(r'number">(\d)<.*?>(\d+)</button', target_table(found, (0, 0))) == [
        ("1", "60"),
        ("2", "195"),
        ("3", "60"),
    ]
    assert b"1, 3" in to_picture(chart, "svg") and search_after(found) is not None


def test_a_target_has_one_strength_where_the_statistic_is_far_from_theory():
    cube = with_target(cluttered(8, 8, 130), 60, 30, 0.2, 30)
    found = search(cube, "sample")
    scanned = scan(
        cube, angle=found.angle[0].item(), doppler=found.doppler[0].item(), method=["sample"]
    )
    chart = figures.range_scan.chart(range_doppler(cube), scanned)
    (line,) = (layer for layer in chart.layers if layer.name == estimator_label("sample"))
    strength = found.statistic_db[0].item()
    assert to_db(scanned.statistic.max()) > strength + 6
    assert line.y.max() == pytest.approx(strength, abs=3)
    assert chart.y.label == search_after.chart(found).layers[0].name == "Strength (dB)"


@pytest.mark.parametrize("shape", [(1, 1, 40), (4, 1, 40), (2, 8, 40)])
@pytest.mark.parametrize("snr_db", [-30, 30])
def test_the_figures_of_frames_take_any_cube_and_an_empty_list(tmp_path, shape, snr_db):
    frames = [with_target(white(*shape, seed=k), 20 + k, 0, 0.2, snr_db) for k in range(2)]
    np.save(tmp_path / "a.npy", frames)
    found = search_frames(tmp_path / "a.npy", axes="frame,channel,pulse,range", false_alarms=0.01)
    for figure in (history.range_history, history.speed_history):
        chart = figure.chart(found, frame=1)
        assert np.isfinite([chart.limits("x"), chart.limits("y")]).all()
        assert bool(chart.message) == (snr_db < 0)
    assert "all 2 frames" in frames_sentence(found)
    clicked = history.nearest(found, found.gate.values, 0.9, 21, (0, 1))
    assert clicked == (1, 1 if snr_db > 0 else None)


def test_the_table_of_targets_says_what_it_may_lack():
    cube = white(4, 8, 200)
    assert "Warning" not in target_table(search(cube), (0, 0))
    cube[..., 70] *= 30
    assert "may be missed" in target_table(search(cube), (0, 0))


def test_the_table_of_targets_marks_clutter_only_where_there_is_some():
    still = white(4, 8, 200) + 30 * white(4, 1, 200, seed=1)
    mover = with_target(still, 50, 20, 0.3, 30)
    assert "Remark" not in target_table(search(mover, false_alarms=0.01), (0, 0))
    html = target_table(search(with_target(mover, 120, 0, 0, 70), false_alarms=0.01), (0, 0))
    assert [">120<" in row for row in html.split("<tr") if "Probably clutter" in row] == [True]
