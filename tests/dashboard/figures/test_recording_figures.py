import numpy as np
import pytest
import xarray as xr
from recording_files import white, with_target

from clutterscope.core import check_model, compare_held_out, fit_recording, load_cube, scan, search
from clutterscope.core.studies.recorded.pictures import angle_doppler, range_doppler
from clutterscope.dashboard.figures import recording as figures
from clutterscope.dashboard.figures.html import recording_tables as tables
from clutterscope.dashboard.figures.html.targets import target_table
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
