import os
from importlib.resources import files

import numpy as np
import pytest
from playwright.sync_api import expect
from pytest import approx
from support.screen import Screen
from support.serving import serving

from clutterscope.core import Scenario
from clutterscope.dashboard.pages.learn.course import FOLDER_VARIABLE, read_course

COURSE = read_course()
# Each lesson's layer that the answer moves, and its column.
MOVED = {
    "ridge": ("Signal-to-noise lost to clutter (dB)", "image"),
    "noise": ("The last draw", "x"),
    "threshold": ("Eigenvalues", "x"),
    "overshoot": ("One draw", "x"),
    "shrinking": ("Shrinkage", "y"),
    "wobble": ("Theorem 1", "y"),
    "samples": ("Sample covariance, theory", "y"),
    "two-roads": ("Rank by RCML-EL", "x"),
    "detection": ("Threshold", "x"),
    "limits": ("Shrinkage", "y"),
    "wall": ("Stationary shrinkage", "y"),
    "notch": ("Ideal filter", "y"),
    "transmitter": ("Stationary shrinkage", "y"),
    "neighbours": ("Shrinkage", "y"),
}


def part(screen, name):
    return screen.page.locator(f".lesson-{name} > div").locator("visible=true")


def plotted(screen, name):
    layer, column = MOVED[name]
    try:
        return screen.columns(COURSE[name].demo.figure.name, layer)[column]
    except AssertionError:  # The answer may bring the layer.
        return np.empty(0)


def finished(screen):
    return screen.simulated() if screen.settle().control("progress").count() else screen


@pytest.mark.slow
def test_every_lesson_asks_before_it_answers_and_then_shows_the_answer(screen):
    screen.page.set_viewport_size({"width": 1366, "height": 768})
    screen.open("page=learn")
    for name, lesson in COURSE.items():
        expect(screen.page.get_by_role("heading", name=lesson.title)).to_be_visible()
        assert screen.query["lesson"] == name
        before = plotted(finished(screen), name)
        expect(part(screen, "reading")).not_to_contain_text("…")
        expect(part(screen, "answer")).to_have_count(0)
        screen.choose("guess", lesson.correct)
        expect(part(screen, "verdict")).to_contain_text("Right")
        expect(part(screen, "answer")).to_be_in_viewport(ratio=1)

        def moved(name=name, before=before):
            after = plotted(screen, name)
            return len(after) and not np.array_equal(after, before, equal_nan=True)

        screen.until(moved)
        part(screen, "formula").get_by_text("Show the formula").click()
        expect(part(screen, "formula").locator("p").first).to_be_visible()
        screen.press("next")
    expect(screen.notice).to_be_empty()


def test_draws_pile_up_from_the_keyboard_and_the_link_and_the_script_repeat_them(screen):
    def pile():
        return screen.columns("pile_of_draws", "All draws so far")["top"]

    screen.open("page=learn&lesson=ridge").page.keyboard.press("ArrowRight")
    screen.settle().control("draw_once").focus()
    first = pile()
    # On the way to the slider lie the three symbols of its label, and its box.
    for key in ("Enter", "Tab", "Space", *["Tab"] * 5, "End"):
        screen.page.keyboard.press(key)
        screen.settle()
    expect(part(screen, "reading")).to_contain_text("102 draws")
    assert screen.query["lesson_settings"] == "draws:102,gamma:1"
    piled, made = pile(), {}

    screen.press("lesson_python")
    exec(screen.page.locator("#copy textarea").input_value(), made)
    assert made["pile"].histogram.values == approx(piled)

    screen.page.reload()
    assert screen.loaded().value("gamma") == "1" and pile() == approx(piled)
    screen.press("next").press("previous").choose("guess", 1)
    expect(part(screen, "verdict")).to_contain_text("The answer is “Nearly 3”")
    expect(part(screen, "verdict")).to_contain_text("The figure now shows it")
    screen.type("gamma", 0.25)
    expect(part(screen, "verdict")).not_to_contain_text("The figure now shows it")
    saved = Scenario.from_toml(screen.download(screen.press("Share").control("save"))[1].decode())
    assert (saved.origin, saved.p, saved.n) == ("noise-only", 64, 256)
    screen.press("again")
    assert pile() == approx(first) and "lesson_settings" not in screen.query
    expect(part(screen, "answer")).to_have_count(0)
    expect(screen.control("play")).to_be_disabled()  # It would show the answer.


@pytest.mark.slow
def test_play_moves_the_figure_as_one_step_for_back_and_only_steps_with_reduced_motion(screen):
    def top():
        return screen.columns("spike_and_bulk", "The top one")["x"][0]

    screen.open("page=learn&lesson=threshold").simulated()
    play, first, steps, seen = screen.control("play"), top(), screen.history_length, set()
    play.click()
    screen.until(lambda: seen.add(top()) or len(seen) > 4)
    play.click()
    expect(play).to_have_text("Play")
    assert 1 < float(screen.settle().value("strength")) < 4
    assert screen.query["lesson_settings"] == f"strength:{screen.value('strength')}"
    assert screen.history_length == steps + 1
    screen.page.go_back()
    screen.until(lambda: top() == first)

    play.click()
    screen.press("next").press("previous")
    expect(play).to_have_text("Play")

    screen.page.emulate_media(reduced_motion="reduce")
    for number in range(1, 6):
        expect(play).to_have_text(f"Step {number} of 5")
        screen.press("play")
    assert screen.value("strength") == "4" and top() > 4


@pytest.mark.slow
def test_an_engineers_scenario_survives_lessons_their_failures_and_open_in_explore(screen):
    own = {"preset": "textbook", "n": "300", "angle": "10"}
    screen.open(
        "page=learn&lesson=two-roads&lesson_settings=seed:2,n:0&preset=textbook&n=300&angle=10"
    )
    expect(screen.notice).to_contain_text("The link's n was ignored")
    screen.type("noise_power", 20).type("gamma", 4)
    expect(screen.notice).to_contain_text("needs n ≥ p")
    assert screen.value("gamma") == "0.5"
    assert screen.query["lesson_settings"] == "seed:2,noise_power:20"
    assert own.items() <= screen.query.items()

    screen.notice.get_by_role("button").click()
    screen.control("explore").click()
    expect(screen.notice).to_contain_text("Your own scenario is kept")
    screen.settle()
    assert {"page": "explore", "noise_power": "20", "seed": "2"}.items() <= screen.query.items()
    assert screen.columns("eigenvalues", "True")["y"][0] == approx(10 * np.log10(1 + 399 / 20))
    screen.choose("page", "learn").press("explore").choose("page", "learn").press("restore")
    assert (own | {"page": "explore", "seed": "0"}).items() <= screen.query.items()


@pytest.mark.slow
def test_a_teachers_broken_file_is_explained_beside_a_good_one(browser, tmp_path):
    good = files("clutterscope.assets").joinpath("lessons/03-threshold.md").read_text("utf-8")
    (tmp_path / "11-mine.md").write_text(good + "<img src=gone.png> ![a](gone.png)", "utf-8")
    (tmp_path / "12-typo.md").write_text(good.replace("spike_and_bulk", "<b>map"), "utf-8")
    with serving(env=os.environ | {FOLDER_VARIABLE: str(tmp_path)}) as server:
        screen = Screen(browser, server.url).open("page=learn&lesson=typo")
        expect(part(screen, "broken")).to_contain_text("12-typo.md: Unknown figure '<b>map'")
        screen.press("previous")
        expect(part(screen, "body")).to_contain_text("<img src=gone.png>")
        screen.page.mouse.click(*screen.place_of("threshold_map", 0.25, 3))
        expect(part(screen, "reading")).to_contain_text("is above the threshold of 1.5")
        screen.close()
        assert not screen.problems and "Traceback" not in server.log


@pytest.mark.slow
def test_on_a_phone_the_figure_comes_before_the_question_and_beside_its_controls(phone):
    card = phone.open("page=learn&lesson=notch").card("SINR loss")
    expect(phone.control("lesson").get_by_text("12. Notch")).to_be_in_viewport(ratio=0.9)
    slider, figure, guess = (
        each.bounding_box() for each in (phone.control("pulses"), card, phone.control("guess"))
    )
    assert slider["y"] < figure["y"] < guess["y"] and figure["width"] > 330
    assert figure["y"] + figure["height"] - slider["y"] < 600
    phone.control("guess").get_by_text("More than 10").tap()
    expect(part(phone, "verdict")).to_contain_text("Right The figure now shows it")
    assert phone.page.locator(".lesson:visible").evaluate("(e) => e.scrollWidth <= e.clientWidth")
