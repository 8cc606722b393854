import numpy as np
import pytest
from playwright.sync_api import expect
from pytest import approx

from clutterscope.core import Scenario, stress

pytestmark = pytest.mark.slow

SMALL = Scenario.preset("textbook").replace(channels=4, pulses=8, n=64)
LINK = "tab=stress&preset=textbook&channels=4&pulses=8&n=64&trials=6"


def loss(scnr):
    return -10 * np.log10(scnr.values.ravel())


def test_the_discretes_plotted_are_the_studys_and_follow_the_controls(screen):
    screen.open(LINK).simulated()
    shown = screen.columns("stress_loss", "RCML-EL")
    study = stress.discretes(SMALL, shown["x"], 30, 6, workers=1).sel(estimator="rcml-el")
    assert shown["y"] == approx(loss(study.scnr.sel(place="both")))

    screen.choose("place", "test").choose("detector", "amf")
    rates = study.false_alarm_rate.sel(place="test", detector="amf").values.ravel()
    assert screen.columns("stress_pfa", "RCML-EL")["y"] == approx(rates)

    screen.choose("across", "strength").type("discrete_count", 2).simulated()
    shown = screen.columns("stress_loss", "Shrinkage")
    study = stress.discretes(SMALL, 2, shown["x"], 6, "shrinkage", workers=1)
    assert shown["y"] == approx(loss(study.scnr.sel(place="test")))
    assert {
        "place": "test",
        "across": "strength",
        "discrete_count": "2",
    }.items() <= screen.query.items()


def test_a_study_without_meaning_says_why_and_runs_once_it_has_one(screen):
    screen.open(f"{LINK}&study=clutter_motion")
    why = screen.page.get_by_text("this scenario has none")
    expect(why).to_be_visible()
    expect(screen.page.get_by_role("heading", name="SCNR loss")).to_be_hidden()

    screen.press("More settings").press("Clutter").press("terrain").simulated()
    expect(why).to_be_hidden()
    study = stress.clutter_motion(SMALL.replace(terrain=True), trials=6, workers=1)
    assert screen.columns("stress_rank", "Shrinkage")["y"] == approx(study["rank"].values[0])

    screen.choose("study", "tracking").type("runs", 2).simulated()
    stream = stress.tracking(SMALL.replace(terrain=True), 2, workers=1)
    plotted = screen.columns("loss_over_time", "Tracker")["y"]
    assert plotted == approx(loss(stream.tracker_scnr), abs=0.02)
    assert screen.columns("loss_over_time", "Jammer on")["x"][0] == stream.jammer_on
