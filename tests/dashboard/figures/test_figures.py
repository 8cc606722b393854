"""What every figure of the Explore page must do, on ordinary and on extreme scenarios."""

import csv
import io
from xml.etree import ElementTree

import holoviews as hv
import numpy as np
import pytest
from markupsafe import Markup

from clutterscope import core
from clutterscope.core import Scenario
from clutterscope.dashboard.figures import angle_doppler, cost, detection, export, scnr, spectrum
from clutterscope.dashboard.figures.backends import bokeh_figure, holoviews_overlay
from clutterscope.dashboard.figures.chart import Axis, Chart, Image, Line
from clutterscope.dashboard.figures.common import words
from clutterscope.dashboard.figures.common.style import estimator_style
from clutterscope.dashboard.figures.html import markup, overview
from clutterscope.dashboard.widgets.plot import Plot

SMALL = Scenario.preset("textbook").replace(channels=4, pulses=8, n=64)
SCENARIOS = {
    "small": SMALL,
    "no clutter": SMALL.replace(spikes=[]),
    "few samples": SMALL.replace(n=12),
    "n = p": SMALL.replace(n=32),
    "one dimension": SMALL.replace(channels=1, pulses=1, n=4, spikes=[]),
    "on a 90 dB ridge": SMALL.replace(terrain=True, cnr_db=90, angle=0, doppler=0),
}
FIGURES = [
    (spectrum.eigenvalues, "draw details"),
    (spectrum.bulk, "details"),
    (spectrum.shrinkage_curve, "details"),
    (spectrum.spike_distribution, "law"),
    (angle_doppler.interference, "draw"),
    (angle_doppler.scnr_map, "draw mean"),
    (angle_doppler.beam, "beam"),
    (angle_doppler.false_alarms, "rates"),
    (scnr.scnr_profile, "cut mean"),
    (scnr.scnr_against_n, "theory summary"),
    (scnr.scnr_bounds, "theory summary"),
    (scnr.gap_against_n, "summary"),
    (scnr.gap_against_doppler, "mean"),
    (scnr.mvdr_against_n, "summary"),
    (detection.pd_surface, "draw"),
    (detection.pd_against_snr, "draw curves"),
    (detection.achieved_pfa, "draw curves"),
    (detection.pd_at_equal_pfa, "fair"),
    (detection.pd_against_n, "runs"),
    (cost.times_against_n, "times"),
]


def studies(s):
    runs = core.monte_carlo(s, [s.n, 2 * s.n], 4, bounds=True, workers=1)
    return {
        "draw": core.explore(s),
        "details": core.spectrum_details(s),
        "law": core.spike_law(s, 4, workers=1),
        "mean": core.mean_scnr(s, 2, workers=1),
        "beam": core.beam_pattern(s),
        "rates": core.false_alarm_map(s, 2, workers=1),
        "cut": core.scnr_cut(s, "angle"),
        "theory": core.predict_scnr(s, [s.n, 2 * s.n], runs.estimator.values.tolist()),
        "runs": runs,
        "summary": core.summarise_trials(runs),
        "curves": core.detection_curves(runs, "shrinkage"),
        "fair": core.at_equal_false_alarms(runs, s.pfa),
        "times": core.timing(s, trials=1),
    }


def charts(results):
    return [figure.chart(*map(results.get, names.split())) for figure, names in FIGURES]


@pytest.fixture(scope="module")
def results():
    return studies(SMALL)


@pytest.mark.parametrize("name", SCENARIOS)
def test_every_figure_has_words_and_finite_axes(name):
    for chart in charts(studies(SCENARIOS[name])):
        assert chart.title and chart.basis and chart.formula
        assert chart.caption
        for axis in "xy":
            low, high = chart.limits(axis)
            assert -np.inf < low < high < np.inf, chart.title
        for layer in chart.layers:
            assert not any(np.isinf(layer.extent(axis)).any() for axis in "xy"), chart.title


def test_the_page_draws_what_holoviews_would(results):
    for chart in charts(results):
        drawn = hv.render(holoviews_overlay.to_holoviews(chart), backend="bokeh")
        ours = bokeh_figure.to_bokeh(chart)
        assert type(ours.x_scale) is type(drawn.x_scale), chart.title
        assert type(ours.y_scale) is type(drawn.y_scale), chart.title
        for mine, renderer in zip(ours.renderers, drawn.renderers, strict=True):
            assert type(mine.glyph) is type(renderer.glyph), chart.title
            looks = {"line_color", "line_width", "line_dash", "marker", "size", "text_align"}
            for name in looks & mine.glyph.properties():
                assert getattr(mine.glyph, name) == getattr(renderer.glyph, name), name
            pushed = mine.data_source.data
            assert set(renderer.data_source.data) == set(pushed), chart.title
            for name in pushed.keys() - {"text"}:
                own = renderer.data_source.data[name]
                np.testing.assert_allclose(own, pushed[name], rtol=1e-6, atol=1e-9)


def test_a_figure_is_a_holoviews_object(results):
    overlay = spectrum.eigenvalues(results["draw"])
    assert isinstance(overlay, hv.Overlay)
    expected = 10 * np.log10(results["draw"].eigenvalue.sel(estimator="shrinkage"))
    np.testing.assert_allclose(overlay.Curve.Shrinkage["y"], expected)
    assert hv.render(overlay, backend="bokeh").legend


def test_a_profile_follows_the_axis_of_its_cut(results):
    assert "Angle" in scnr.scnr_profile.chart(results["cut"], results["mean"]).x.label


def test_a_figure_keeps_its_layers_while_trials_arrive(results):
    for figure, first, second in (
        (scnr.scnr_profile, "cut", "mean"),
        (scnr.scnr_against_n, "theory", "summary"),
        (detection.pd_against_snr, "draw", "curves"),
        (detection.achieved_pfa, "draw", "curves"),
    ):
        before = figure.chart(results[first], None)
        assert before.structure == figure.chart(results[first], results[second]).structure
        assert "Monte Carlo" not in before.basis


def line_to(top):
    return Chart(Axis("x"), Axis("y"), [Line("=1+1", [0, 1], [0, top])])


def test_a_push_moves_the_axes_unless_the_user_has_zoomed():
    plot = Plot(line_to(1))
    plot.push(line_to(10))
    assert plot.figure.y_range.end >= 10
    plot.figure.y_range.update(start=2, end=3)
    plot.push(line_to(100))
    assert (plot.figure.y_range.start, plot.figure.y_range.end) == (2, 3)
    assert plot.figure.y_range.reset_end >= 100


def test_smoothing_keeps_each_value_at_its_place():
    z = np.random.default_rng(0).random((4, 5))
    image = Image("z", np.arange(5), np.arange(4), z=z, limits=(0, 1), smooth=True)
    np.testing.assert_allclose(image.pixels()[1::3, 1::3], z)


def test_exports_hold_the_figure(results):
    chart = detection.pd_surface.chart(results["draw"])
    assert export.to_picture(chart, "png").startswith(b"\x89PNG")
    svg = export.to_picture(chart, "svg")
    assert ElementTree.fromstring(svg).tag.endswith("svg")
    assert b"Target SNR (dB)" in svg
    rows = list(csv.reader(io.StringIO(export.to_csv(chart).decode("utf-8-sig"))))
    values = [float(row[3]) for row in rows if row[0] == "Detection probability"]
    np.testing.assert_array_equal(values, results["draw"].draw_pd.values.T.ravel())


def test_text_stays_text():
    assert b"'=1+1" in export.to_csv(line_to(1))
    html = markup.table("<i>", ["<i>"], [["<i>", Markup("<b>ours</b>")]]) + markup.headline("<i>")
    assert "<i>" not in html
    assert "<b>ours</b>" in html


def test_no_two_estimators_look_alike():
    styles = [estimator_style(name) for name in core.estimators.registry.ESTIMATORS]
    assert len({style.color for style in styles}) == len(styles)


def test_the_sentence_names_a_winner_only_where_there_is_one():
    s = Scenario.preset("ward")
    assert "about the same" in overview.sentence(core.explore(s))
    beside_sample = overview.sentence(core.explore(s, ["sample", "shrinkage"]))
    assert beside_sample.index("Shrinkage loses") < beside_sample.index("Sample covariance")
    assert "69 of 324" in beside_sample


def test_numbers_read_well():
    assert [words.rate(x) for x in (1e-4, 3.21e-4, 9.99e-5, 0.1)] == [
        "10⁻⁴",
        "3.2×10⁻⁴",
        "10⁻⁴",
        "0.1",
    ]
    assert [words.number(x) for x in (-0.001, -1.5)] == ["0.00", "−1.50"]
    assert [words.duration(x) for x in (2.5, 0.0123, 4e-7)] == ["2.5 s", "12 ms", "0.4 µs"]


def test_a_plot_keeps_its_place_for_a_layer_that_will_come_back():
    def chart(*names):
        return Chart(Axis("x"), Axis("y"), [Line(name, [0, 1], ord(name)) for name in names])

    def drawn():
        return [list(each.data_source.data["y"]) for each in plot.figure.renderers]

    plot = Plot(chart(*"abc"))
    assert plot.holds(chart(*"ac")) and not plot.holds(chart(*"ca"))
    plot.push(chart(*"ac"))
    assert drawn() == [[97, 97], [], [99, 99]]
    plot.push(chart(*"abc"))
    assert drawn() == [[97, 97], [98, 98], [99, 99]]
