"""Nothing that was set up is lost: Back and Forward, the preset's changes, and pinning."""

import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

from clutterscope.core import Scenario

pytestmark = pytest.mark.slow


def go(screen, *moves):
    for move in moves:
        screen.page.evaluate(
            "(move) => new Promise((done) => {"
            "addEventListener('popstate', () => done(), {once: true}); history.go(move)})",
            move,
        )
    return screen.settle()


def test_back_and_forward_take_one_step_for_each_finished_action(screen):
    page, seen = screen.open("preset=textbook&trials=4").page, []

    def note():
        seen.append((screen.settle().query, screen.value("n"), screen.value("preset")))

    note()
    first, entries = screen.columns("eigenvalues", "Shrinkage")["y"], screen.history_length
    box = screen.control("n").get_by_role("slider").bounding_box()
    page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 9)
    page.mouse.down()
    for share in (0.7, 0.8, 0.9):
        page.mouse.move(box["x"] + share * box["width"], box["y"] + 9)
        screen.settle()
    page.mouse.up()
    note()
    screen.type("angle", "far left")  # Refused, and so no step.
    for action in (
        ("type", "n", 300),
        ("choose", "preset", "noise-only"),
        ("choose", "tab", "spectrum"),
    ):
        getattr(screen, action[0])(*action[1:])
        note()
    assert screen.history_length == entries + 4
    for expected in seen[3::-1]:
        assert (go(screen, -1).query, screen.value("n"), screen.value("preset")) == expected
    assert_allclose(screen.columns("eigenvalues", "Shrinkage")["y"], first)
    assert go(screen, 1, 1).query == seen[2][0]  # Faster than the server answers.
    assert go(screen, 1).query == seen[3][0]


def test_back_returns_to_a_lesson_and_its_settings(screen):
    screen.open("preset=noise-only").choose("page", "learn").press("next")
    field = screen.page.locator('.lesson-knobs input[type="text"]').locator("visible=true").first
    start = field.input_value()
    screen.page.locator(".lesson-knobs").get_by_role("slider").first.press("End")
    moved = screen.settle().query
    assert field.input_value() != start
    go(screen, -1)
    expect(field).to_have_value(start)
    assert go(screen, 1).query == moved
    assert go(screen, -3).query["page"] == "explore"
    assert screen.choose("page", "learn").query["lesson"]


def test_the_preset_box_lists_and_resets_changes_and_files_say_so(screen):
    screen.open("preset=textbook")
    expect(screen.control("changes")).to_have_count(0)
    screen.type("n", 300).type("angle", -12)
    expect(screen.control("preset").locator(":checked")).to_have_text("Textbook (changed)")
    _, saved = screen.press("Share").download(screen.control("save"))
    assert Scenario.from_toml(saved).title == "Textbook (changed)"
    expect(screen.press("changes").control("changes")).to_contain_text("256 → 300")
    screen.page.get_by_label("Reset Training samples n").click()
    assert (screen.settle().value("n"), screen.value("angle")) == ("256", "-12")
    screen.press("changes").page.get_by_role("button", name="Reset all").click()
    expect(screen.control("changes")).to_have_count(0)
    assert go(screen.settle(), -1).value("angle") == "-12"


def test_pinned_curves_stay_while_the_controls_move(screen):
    before = screen.open("preset=textbook&trials=4").columns("scnr_profile", "Shrinkage")["y"]
    screen.press("More settings").press("pin").type("n", 900)
    assert_allclose(screen.columns("scnr_profile", "Shrinkage (pinned)")["y"], before)
    assert screen.columns("scnr_profile", "Shrinkage")["y"].mean() < before.mean()
    expect(screen.control("Pinned scenario")).to_contain_text("256")
    screen.choose("tab", "loss").simulated()
    faint, now = (screen.columns("sinr_against_speed", f"Shrinkage{k}") for k in (" (pinned)", ""))
    assert faint["y"].mean() > now["y"].mean()
    screen.press("pin")
    expect(screen.page.get_by_text("Pinned (faint)").locator("visible=true")).to_have_count(0)
