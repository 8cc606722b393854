"""The Site page, on a radar small enough to be quick."""

import numpy as np
import pytest
from playwright.sync_api import expect
from pytest import approx
from support.elevation import island, write_hgt

from clutterscope.core import Site

SMALL = "page=site&preset=nose&terrain=coast&channels=2&pulses=4&far_km=10&site_rival=loading"


def middle_of(locator):
    box = locator.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def beams_apex(screen):
    return screen.page.evaluate(
        """() => ["xs", "ys"].map((name) => [...Bokeh.index.all_views()].map((view) => view.model)
             .find((model) => model.name === "Main lobe").data_source.data[name][0][0][0][0])"""
    )


def test_the_aircraft_is_dragged_a_gate_is_clicked_and_back_undoes_both(screen):
    screen.open(SMALL).simulated()
    expect(screen.page.locator(".site-answer")).to_contain_text("km²")
    expect(screen.card("How strongly")).to_contain_text("Generated coast, not RFView's data")
    start, mouse = beams_apex(screen), screen.page.mouse
    goal = start[0] - 0.01, start[1] + 0.02
    mouse.move(*middle_of(screen.control("aircraft")))
    mouse.down()
    mouse.move(*screen.place_of("site_map", *goal), steps=3)
    screen.until(lambda: beams_apex(screen) == approx(goal, abs=1e-3))
    screen.page.wait_for_timeout(1000)
    expect(screen.page.locator(".site-answer")).to_contain_text("Working out")
    assert "site.latitude" not in screen.query
    mouse.up()
    screen.until(lambda: "site.latitude" in screen.query)
    assert float(screen.query["site.latitude"]) == approx(goal[1], abs=1e-3)

    mouse.click(*screen.settle().place_of("site_map", goal[0] + 0.07, goal[1]))
    screen.until(lambda: "site_range" in screen.query)
    assert float(screen.query["site_range"]) == approx(np.hypot(0.07 * 93.6, 3), abs=0.1)
    assert len(screen.simulated().columns("gate_eigenvalues", "True")["y"]) == 8
    screen.page.go_back()
    screen.page.go_back()
    screen.until(lambda: beams_apex(screen) == approx(start))


@pytest.mark.slow
def test_a_dropped_tile_is_flown_over_and_its_link_asks_for_it_again(screen, tmp_path):
    tile = write_hgt(tmp_path / "N10E020.hgt", island, 10, 20)
    screen.open(SMALL).page.get_by_label("Drop an elevation file").set_input_files(tile)
    expect(screen.notice).to_contain_text("moved to look at it")
    screen.until(lambda: screen.query.get("site.terrain") == tile.name)
    screen.press("Aircraft").type("site.latitude", 12)
    expect(screen.notice).to_contain_text("leaves the tile N10E020.hgt")
    screen.until(lambda: float(screen.query["site.latitude"]) < 11)
    _, saved = screen.press("Share").download(screen.control("save"))
    (tmp_path / "site.toml").write_bytes(saved)
    assert Site.load(tmp_path / "site.toml").elevation.label == tile.name

    screen.page.reload()
    expect(screen.loaded().page.locator(".site-missing")).to_contain_text(tile.name)
    screen.page.get_by_label("Drop an elevation file").set_input_files(tile)
    expect(screen.page.locator(".site-answer")).to_contain_text("km²")
    name, report = screen.download(screen.control("report"))
    assert name == "coverage.html" and tile.name.encode() in report


@pytest.mark.slow
def test_coverage_streams_in_is_cancelled_and_a_file_may_be_dropped_on_the_map(screen, tmp_path):
    answer = screen.open(f"{SMALL}&site_trials=1000").page.locator(".site-answer")
    expect(answer).to_contain_text("km²")
    screen.page.get_by_role("button", name="Cancel").click()
    expect(screen.control("progress")).to_contain_text("Stopped")
    expect(answer).to_contain_text("km²")
    assert len(screen.columns("pd_against_range", "Shrinkage")["y"])

    tile = write_hgt(tmp_path / "N10E020.hgt", island, 10, 20, side=121)
    files = screen.page.evaluate_handle(
        """([name, bytes]) => { const dragged = new DataTransfer()
          dragged.items.add(new File([Uint8Array.from(bytes)], name)); return dragged }""",
        [tile.name, list(tile.read_bytes())],
    )
    screen.page.locator(".site-scene .canvas").dispatch_event("drop", {"dataTransfer": files})
    screen.until(lambda: screen.query.get("site.terrain") == tile.name)


@pytest.mark.slow
def test_the_best_training_is_taken_up_and_the_cube_opens_in_recordings(screen):
    target = "targets=32.775:-117.27:1000:20:270:0"
    screen.open(f"{SMALL}&{target}&site_view=training&site_train=3").simulated()
    losses = screen.columns("loss_against_training", "Shrinkage")
    screen.press("use_best")
    assert screen.value("site_train") == f"{losses['x'][losses['y'].argmin()]:.0f}"
    screen.choose("site_method", "rcml-el").type("site_train", 4)
    expect(screen.card("RCML-EL")).to_contain_text("needs at least 8 training gates")
    expect(screen.page.locator(".site-answer")).to_contain_text("km²")
    screen.press("cube")
    expect(screen.page.get_by_role("heading", name="In site.nc")).to_be_visible()
    expect(screen.page.get_by_text("True targets found").first).to_be_visible()


@pytest.mark.slow
def test_a_finger_drags_the_aircraft_and_so_do_the_arrow_keys(phone):
    phone.open(SMALL).simulated()
    start, place = beams_apex(phone), middle_of(phone.control("aircraft"))
    phone.swipe(place, np.add(place, (0, 40))).until(lambda: "site.latitude" in phone.query)
    assert float(phone.query["site.latitude"]) < start[1] - 0.01
    phone.control("aircraft").press("Shift+ArrowRight")
    phone.until(lambda: beams_apex(phone)[0] > start[0] + 0.01)
