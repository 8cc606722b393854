import re

import numpy as np
import pytest
import xarray as xr
from pytest import approx

from clutterscope.core import Scenario, leaderboard, stress
from clutterscope.core.results.netcdf import netcdf_bytes
from clutterscope.dashboard.figures import leaderboard as standings
from clutterscope.dashboard.figures import stress as figures
from clutterscope.dashboard.figures import tracking
from clutterscope.dashboard.figures.chart import Line
from clutterscope.dashboard.figures.export import to_picture
from clutterscope.dashboard.state.options import STUDIES

SMALL = Scenario(channels=4, pulses=6, n=48, terrain=True, cnr_db=20, scene_width=30, patches=21)
SWEEPS = [name for name in stress.__all__ if name != "tracking"]
FIGURES = (
    figures.stress_loss,
    figures.stress_gap,
    figures.stress_pd,
    figures.stress_pfa,
    figures.stress_rank,
)


def curves(chart):
    return {layer.name: layer.columns() for layer in chart.layers if isinstance(layer, Line)}


def has_finite_limits(chart):
    return all(np.isfinite(low) and low < high < np.inf for low, high in map(chart.limits, "xy"))


def test_the_tab_offers_every_study():
    assert set(STUDIES) == set(stress.__all__)


@pytest.mark.parametrize("name", SWEEPS)
@pytest.mark.parametrize(
    ("trials", "estimators"), [(1, ["loading"]), (3, ["shrinkage", "loading"])]
)
def test_every_sweep_can_be_shown_from_its_first_trial(name, trials, estimators):
    result = getattr(stress, name)(SMALL, trials=trials, estimators=estimators, workers=1)
    assert all(has_finite_limits(figure.chart(result)) for figure in FIGURES)
    rank = figures.stress_rank.chart(result)
    assert "Diagonal loading" not in curves(rank) and bool(rank.message) == (trials == 1)
    losses = [curve["y"] for curve in curves(figures.stress_loss.chart(result)).values()]
    said = figures.stress_sentence(result)
    hurt = next(y for y in losses if f"loses {y[-1]:.2f} dB" in said)
    assert hurt[-1] - hurt[0] >= max(y[-1] - y[0] for y in losses) - 0.05
    assert f"→ {hurt[-1]:.2f}" in figures.ends_table(result)


def test_the_sentence_calls_a_gap_inside_its_error_a_tie():
    result = stress.heavy_tails(SMALL, [0, 2], 8, ["shrinkage", "sample"], workers=1)
    assert re.search("dB (better|worse)", figures.stress_sentence(result))
    assert "ties with it" in figures.stress_sentence(result.assign(gap_error=abs(result.gap)))


def test_every_result_and_figure_can_be_downloaded(tmp_path):
    for result, figure in (
        (stress.discretes(SMALL, trials=2, workers=1), figures.stress_pfa),
        (stress.tracking(SMALL, 1, workers=1), tracking.loss_over_time),
        (leaderboard(SMALL.replace(n=12), 2, workers=1), standings.loss_intervals),
    ):
        (tmp_path / "result.nc").write_bytes(netcdf_bytes(result))
        assert xr.load_dataset(tmp_path / "result.nc", engine="h5netcdf").equals(result)
        assert b"<svg" in to_picture(figure.chart(result), "svg")


def test_tracking_marks_only_the_changes_that_happen():
    def marks(**changes):
        result = stress.tracking(SMALL, 1, workers=1, **changes)
        chart = tracking.loss_over_time.chart(result)
        assert curves(chart)["Tracker"]["y"] == approx(-10 * np.log10(result.tracker_scnr.values))
        assert has_finite_limits(chart) and has_finite_limits(tracking.gap_over_time.chart(result))
        return {layer.name for layer in chart.layers} & {"Jammer on", "Ridge drifts"}

    assert marks() == {"Jammer on", "Ridge drifts"}
    assert marks(jammer_db=None, drift=0) == set()


@pytest.mark.parametrize("s", [SMALL, SMALL.replace(terrain=False), SMALL.replace(n=2)])
@pytest.mark.parametrize("trials", [1, 2, 8])
def test_the_leaderboard_shows_only_numbers_that_exist(s, trials):
    board = leaderboard(s, trials, workers=1)
    table, sentence = standings.standings(board), standings.verdict(board)
    assert not any(word in table + sentence for word in ("nan", "inf"))
    assert table.count("needs at least") == (board.reason != "").sum()
    assert ("tie for first" in sentence) == (trials > 1 and (board.place == 1).sum() > 1)
    assert has_finite_limits(standings.loss_intervals.chart(board))
    assert has_finite_limits(standings.loss_against_time.chart(board))
