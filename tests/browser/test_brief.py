from itertools import cycle

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from clutterscope.core import Scenario
from clutterscope.core.estimators.registry import BUILT_IN
from clutterscope.dashboard.cli import main

RADAR = "preset=ward&channels=6&pulses=8&transmit_elements=6&n=32&snr_db=15&jammers="
LINK = f"v=1&page=brief&trials=32&brief_site=false&{RADAR}"
OURS = "Stationary shrinkage"


def shown(screen, text):
    return screen.page.get_by_text(text).locator("visible=true")


def row(page, method):
    heading = page.get_by_role("rowheader", name=method)
    return page.get_by_role("row").filter(has=heading)


def finished(screen):
    screen.simulated()
    expect(shown(screen, "Average of 32 simulated runs")).to_be_visible()


def pages(page):
    return [page.pdf(format=paper).count(b"/Type /Page\n") for paper in ("A4", "Letter")]


def test_a_manager_reads_pins_and_presents(screen):
    screen.page.set_viewport_size({"width": 1366, "height": 768})
    page = screen.open(LINK).page
    finished(screen)
    expect(shown(screen, "With 32 training samples, stationary shrinkage meets")).to_be_visible()
    expect(shown(screen, "Before: the target is buried in clutter")).to_be_visible()
    expect(shown(screen, "After: the target stands clear")).to_be_visible()
    for text in ("Simulated radar: 6 channels × 8 pulses", "By the fourth-root law"):
        expect(shown(screen, text)).to_be_in_viewport(ratio=1)
    loudest = [np.max(screen.columns(name, "Echo (dB)")["image"]) for name in ("before", "after")]
    assert loudest[0] > 30 > loudest[1]
    expect(row(page, "RCML-EL")).to_contain_text("Too few samples")

    screen.type("required_loss_db", 0.9).press("pin").type("n", 4)
    finished(screen)
    expect(shown(screen, "Changed: training samples 32 to 4")).to_be_visible()
    expect(row(page, "Pinned").get_by_role("cell").first).to_have_text("Meets")

    screen.press("Share").press("python")
    script = {}
    exec(page.locator("#copy textarea").input_value(), script)
    page.get_by_role("button", name="Close").click()
    pd = script["verdict"].pd.sel(estimator="shrinkage-stationary").item()
    expect(row(page, OURS)).to_contain_text(f"{pd:.{int(pd > 0.95)}%}")

    # A clicker's keys work wherever the last click left the focus.
    screen.choose("page", "brief")
    story = ["Best rival", "Before: the", "A training sample", "After: the", "Where it breaks"]
    story += ["Computing time", "With 4 training"]
    keys = cycle(["PageDown", "Space", "ArrowRight"])
    for step, (text, key) in enumerate(zip(story, keys, strict=False), 1):
        expect(shown(screen, text)).to_have_count(int(step == 1))
        page.keyboard.press(key)
        expect(shown(screen, f"{step} of 7")).to_be_visible()
        expect(shown(screen, text)).to_be_in_viewport()
        expect(shown(screen, "Simulated radar")).to_be_in_viewport(ratio=1)
    for step, key in ((6, "PageUp"), (5, "ArrowLeft"), (4, "Shift+Space")):
        page.keyboard.press(key)
        expect(shown(screen, f"{step} of 7")).to_be_visible()

    # The link brings back the step, the pin and the requirement.
    screen.settle().page.reload()
    screen.loaded()
    expect(shown(screen, "4 of 7")).to_be_visible()
    page.keyboard.press("Escape")
    expect(row(page, "Pinned")).to_be_visible()
    assert screen.value("required_loss_db") == "0.9"


@pytest.mark.slow
def test_a_new_visit_has_a_verdict_first_and_then_auto_leads(screen):
    page = screen.open(f"page=brief&trials=6&{RADAR}&channels=3&pulses=6").page
    expect(page.locator("#awaited")).to_have_text("Auto is still computing")
    expect(row(page, OURS)).to_be_visible()
    screen.simulated()
    expect(shown(screen, "With 32 training samples, Auto")).to_be_visible()
    expect(page.locator("#awaited")).to_be_empty()
    assert "auto" in screen.query["brief_estimators"]


@pytest.mark.slow
def test_the_talk_and_the_report_take_in_the_site_and_the_open_recording(screen):
    small = "site.channels=2&site.pulses=16&site_trials=1&channels=3&pulses=4"
    page = screen.open(f"v=1&page=recordings&trials=6&{RADAR}&{small}").simulated().page
    screen.choose("page", "brief").simulated()
    for _ in range(7):
        page.keyboard.press("PageDown")
        screen.settle()
    expect(shown(screen, "7 of 9: Where a radar finds")).to_be_visible()
    expect(shown(screen, "km²")).to_be_in_viewport(timeout=60_000)
    expect(shown(screen, "Simulated radar:")).to_have_count(0)
    page.keyboard.press("PageDown")
    expect(shown(screen, "finds 3 detections")).to_be_in_viewport()
    page.keyboard.press("Escape")
    report = screen.download(screen.control("report"))[1].decode()
    assert "km²" in report and "finds 3 detections" in report


@pytest.mark.slow
def test_the_saved_report_follows_its_reader_with_scripts_off(screen, browser, tmp_path):
    # Asked for while the simulation runs, the report waits for it.
    screen.open(LINK).type("apparent_speed", 25)
    name, content = screen.download(screen.control("report"))
    finished(screen)
    (tmp_path / name).write_bytes(content)
    with browser.new_context(java_script_enabled=False) as context:
        page, asked = context.new_page(), []
        page.on("request", lambda request: asked.append(request.url))
        page.goto((tmp_path / name).as_uri())
        assert row(page, OURS).text_content() == row(screen.page, OURS).text_content()
        seen = set()
        for choice in page.get_by_role("radio").all():
            choice.check()
            expect(page.locator(".lead:visible")).to_contain_text(f"With {choice.input_value()} ")
            expect(page.locator("img:visible")).to_have_count(3)
            seen.add(page.locator("img:visible").last.get_attribute("src"))
        assert len(seen) == 10 and pages(page) == [2, 2]
        assert [url for url in asked if not url.startswith("data:")] == [page.url]


@pytest.mark.slow
def test_the_fullest_report_prints_on_two_pages_and_fits_a_phone(screen, tmp_path):
    s = Scenario.preset("ward").replace(channels=4, pulses=4, n=64, title="A long title, " * 5)
    s.save(tmp_path / "s.toml")
    words = [tmp_path / "s.toml", "-o", tmp_path / "a.html", "--trials=2", "--pinned=textbook"]
    assert main(["report", *map(str, words), *(f"--method={name}" for name in BUILT_IN)]) == 0
    page = screen.page
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto((tmp_path / "a.html").as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    found = Axe().run(page).response["violations"]
    assert [each["id"] for each in found if each["impact"] in ("serious", "critical")] == []
    assert pages(page) == [2, 2]


@pytest.mark.slow
def test_a_phone_shows_the_brief_and_its_slides_in_one_column(phone):
    story = phone.open(LINK).page.locator(".story")
    headline, button = shown(phone, "stationary shrinkage meets"), phone.control("next")
    assert headline.bounding_box()["width"] > 320 and headline.bounding_box()["height"] < 120
    for step in range(1, 8):
        assert story.evaluate("(e) => e.scrollWidth <= e.clientWidth")
        button.tap()
        expect(shown(phone, f"{step} of 7")).to_be_in_viewport(ratio=1)
