"""The stories, and the Loss tab."""

import re

import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

from clutterscope.core import Scenario, sinr_loss
from clutterscope.dashboard.state import link
from clutterscope.dashboard.state.stories import STORIES, story_of

pytestmark = pytest.mark.slow


def test_a_story_is_a_choice_a_link_and_no_change_to_its_preset(screen):
    entries, story = screen.open("preset=textbook").history_length, STORIES["few"]
    screen.choose("preset", "story:few")
    assert story_of(link.decode(screen.page.evaluate("location.search"))[0]) == "few"
    expect(screen.page.locator(".lead")).to_contain_text(story.setting)
    expect(screen.control("changes")).to_have_count(0)
    assert screen.history_length == entries + 1
    assert screen.type("n", 40).value("preset") == "ward"
    expect(screen.page.locator(".lead")).to_contain_text("its best rival here")
    assert "estimators" not in screen.choose("preset", "textbook").query


def test_the_notch_tab_shows_the_study_for_methods_with_and_without_eigenvalues(screen):
    s, methods = Scenario.preset("ward").replace(channels=4, pulses=8, n=64), ("shrinkage", "jdl")
    screen.open("preset=ward&channels=4&pulses=8&n=64&estimators=shrinkage,jdl&trials=4&tab=notch")
    study = sinr_loss(s, methods, 4).isel(doppler=slice(-1)).sortby("ground_speed")
    for name, label in (("optimum", "Ideal filter"), ("shrinkage", "Shrinkage")):
        curve = screen.simulated().columns("sinr_against_speed", label)
        assert_allclose(curve["x"], study.ground_speed)
        assert_allclose(curve["y"], study.sinr_loss_db.sel(estimator=name), atol=1e-6)
    rows = screen.page.locator(".standings tbody tr")
    expect(rows).to_have_count(3)
    assert not re.search(r"\b(nan|inf)\b", " ".join(rows.all_inner_texts()), re.IGNORECASE)
