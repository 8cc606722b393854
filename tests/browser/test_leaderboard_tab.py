import pytest
from playwright.sync_api import expect
from pytest import approx

from clutterscope.core import Scenario, leaderboard
from clutterscope.core.estimators.registry import ESTIMATORS

pytestmark = pytest.mark.slow

SMALL = Scenario.preset("textbook").replace(channels=4, pulses=8, n=64)


def test_the_table_is_the_leaderboard_and_names_what_does_not_hold(screen):
    screen.open("tab=leaderboard&preset=textbook&channels=4&pulses=8&n=64&trials=6").simulated()
    board, table = leaderboard(SMALL, 6, workers=1), screen.card("Leaderboard at the target")
    labels = [ESTIMATORS[name].label for name in board.estimator.values]
    expect(table.locator("tbody th")).to_have_text(labels)
    losses = [f"{loss:.3f}" for loss in board.loss_db.values]
    expect(table.locator("tbody td:nth-child(3)")).to_have_text(losses)
    plotted = screen.columns("loss_intervals", labels[0])["x"]
    assert plotted == approx(board.loss_db.values[:1])

    screen.choose("entrants", "chosen").type("n", 16).simulated()
    expect(table.locator("tbody th")).to_have_text(["Shrinkage", "RCML-EL"])
    expect(table.locator("tbody tr").last).to_contain_text("needs at least 32 samples")
    assert screen.query["entrants"] == "chosen"
