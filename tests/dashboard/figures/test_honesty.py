"""No number stands under another method's name, and theory shows only where it applies."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import ncx2

from clutterscope import core
from clutterscope.core import Scenario
from clutterscope.core.units import from_db, to_db
from clutterscope.dashboard.figures import angle_doppler, detection, scnr, spectrum, stress
from clutterscope.dashboard.figures.html import overview
from clutterscope.dashboard.figures.html.radar_facts import radar_facts, scene_warning

WARD = Scenario.preset("ward")
SMALL = WARD.replace(channels=4, pulses=8, transmit_elements=4, jammers=(), n=36)
CROWDED = SMALL.replace(frequency=1e10, prf=2000, speed=150, cnr_db=35, n=64)
PAIR = ["shrinkage", "sample"]


def drawn(chart):
    return {k.name for k in chart.layers if np.isfinite(k.columns()["y"]).any()}


def test_each_pd_on_the_overview_follows_from_that_methods_own_scnr():
    draw = core.explore(SMALL, [*PAIR, "rcml-el"])
    output = from_db(SMALL.snr_db) * draw.target_optimum * draw.target_scnr
    assert draw.equal_pfa_pd.values == approx(ncx2.sf(-2 * np.log(SMALL.pfa), 2, 2 * output))
    assert draw.equal_pfa_pd[0] - draw.equal_pfa_pd[1] > 0.3
    tiles = overview.tiles(draw)
    assert "Pd at Pfa" in tiles
    assert all(f"{pd:.1%}" in tiles for pd in draw.equal_pfa_pd.values)


def test_a_method_without_a_subspace_borrows_no_low_rank_detector():
    runs = core.monte_carlo(SMALL, trials=6, estimators=PAIR, workers=1)
    own = runs.gain.sel(estimator="sample")
    assert (own == own.sel(detector="amf")).all()
    assert "sample can have no LR-ANMF" in runs.attrs["notes"]
    table = detection.operating_table(core.operating_point(runs, 12, 1e-4)).striptags()
    assert table.count("Sample covariance") == table.count("Sample covarianceAMF") == 1
    assert table.count("Corrected") == 1


def test_the_stress_tab_compares_at_equal_false_alarms():
    result = core.stress.correlated_gates(SMALL, [0, 0.5], 4, [*PAIR, "rcml-el"], workers=1)
    chart = stress.stress_pd.chart(result)
    assert {"Shrinkage", "RCML-EL", "Sample covariance (AMF)"} <= drawn(chart)
    pd = result.equal_pfa_pd.sel(detector="lr-anmf")
    assert (pd.sel(estimator="shrinkage") > pd.sel(estimator="sample") + 0.3).all()
    assert f"{float(pd[1, 0]):.0%} → {float(pd[1, 1]):.0%}" in stress.ends_table(result)
    assert "RCML-EL" not in drawn(stress.stress_pd.chart(result, detector="lr-anmf-corrected"))


@pytest.mark.parametrize(
    ("s", "reason"),
    [
        (SMALL, ""),
        (CROWDED, "clutter fills 32 of 32"),
        (SMALL.replace(n=12), "twice as many samples"),
        (SMALL.replace(heavy_tails=2), "Gaussian"),
    ],
)
def test_theory_is_drawn_only_where_it_applies_and_says_why_not(s, reason):
    draw, details = core.explore(s), core.spectrum_details(s)
    for chart, layer in (
        (scnr.scnr_against_n.chart(core.predict_scnr(s, [s.n])), "Shrinkage, theory"),
        (spectrum.bulk.chart(details), "Marchenko–Pastur, theory"),
        (spectrum.spike_distribution.chart(core.spike_law(s, 3, workers=1)), "Theorem 1"),
        (detection.achieved_pfa.chart(draw), "LR-ANMF, theory"),
        (detection.pd_against_snr.chart(draw), "Pfa 10⁻⁴"),
    ):
        assert (layer in drawn(chart)) == (not reason), chart.title
        assert reason in chart.caption
    assert (detection.pd_surface.chart(draw, theory=True).basis == "Theory") == (not reason)
    assert details.bulk_histogram.sum() > 0
    assert bool(scene_warning(s)) == (s == CROWDED)


def test_the_dashed_edge_is_the_one_that_shrinkage_counts_by():
    draw = core.explore(CROWDED)
    edge, sample = (k.columns()["y"] for k in spectrum.eigenvalues.chart(draw).layers[:2])
    assert np.sum(sample > edge[0]) == draw["rank"].sel(estimator="shrinkage")
    assert "×" in overview.tiles(draw)


@pytest.mark.parametrize("s", [WARD, WARD.replace(speed=140, spacing=1, crab=10)])
def test_a_strong_ridge_is_drawn_unbroken(s):
    image = angle_doppler.interference.chart(core.explore(s.replace(jammers=()))).layers[0]
    within_the_beam = np.abs(image.x) < 5
    assert (image.z[:, within_the_beam].max(axis=0) > image.limits[1]).all()


def test_a_resolved_picture_has_three_points_a_cell_and_holds_the_published_grid():
    s = Scenario.preset("textbook").replace(channels=2, pulses=64)
    coarse, fine = (core.mean_scnr(s, 1, resolved=resolved).scnr for resolved in (False, True))
    assert fine.sizes["doppler"] > 3 * s.pulses
    assert fine.sel(doppler=coarse.doppler).values == approx(coarse.values)
    cut = core.scnr_cut(s, resolved=True)
    assert to_db(cut.scnr).values == approx(to_db(fine.sel(angle=s.angle)).values, abs=1e-9)


def test_what_follows_from_the_radar():
    assert dict(radar_facts(CROWDED)) == {
        "Pulse errors smear": "nothing",
        "Wavelength": "3 cm",
        "Ridge slope β": "10",
        "Brennan's rank": "32 of 32",
        "Unambiguous speed": "±15 m/s",
        "Clutter wraps": "yes, 10 × PRF wide",
    }
    assert dict(radar_facts(WARD))["Clutter wraps"] == "no"
    # Half a degree is 0.0087 radians, as is 0.076 dB in nepers.
    for error in ({"pulse_phase": 0.5}, {"pulse_gain_db": 0.076}):
        assert dict(radar_facts(WARD.replace(**error)))["Pulse errors smear"].startswith("−41 dB")
