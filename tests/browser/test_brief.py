import numpy as np
from playwright.sync_api import expect

LINK = "page=brief&preset=ward&channels=6&pulses=8&transmit_elements=6&n=192&snr_db=15&jammers="


def shown(screen, text):
    return screen.page.get_by_text(text).locator("visible=true")


def row(screen, method):
    heading = screen.page.get_by_role("rowheader", name=method, exact=True)
    return screen.page.get_by_role("row").filter(has=heading)


def finished(screen):
    screen.simulated()
    expect(shown(screen, "Average of 32 simulated runs")).to_be_visible()


def test_a_manager_reads_pins_presents_and_takes_the_brief_away(screen, tmp_path):
    page = screen.open(LINK).page
    finished(screen)
    expect(shown(screen, "With 192 training samples, shrinkage meets")).to_be_visible()
    expect(shown(screen, "Before: the target is buried in clutter")).to_be_visible()
    expect(shown(screen, "After: the target stands clear")).to_be_visible()
    expect(shown(screen, "By the fourth-root law")).to_be_in_viewport(ratio=1)
    loudest = [np.max(screen.columns(name, "Echo (dB)")["image"]) for name in ("before", "after")]
    assert loudest[0] > 47 > 16 > loudest[1]

    screen.type("required_loss_db", 0.6)
    expect(row(screen, "Conventional").get_by_role("cell").first).to_have_text("Fails")
    screen.press("pin").type("n", 32)
    finished(screen)
    expect(shown(screen, "Changed: training samples 192 to 32")).to_be_visible()
    expect(row(screen, "RCML-EL")).to_contain_text("Too few samples to run")
    expect(row(screen, "Pinned").get_by_role("cell").first).to_have_text("Meets")
    expect(shown(screen, "By the fourth-root law")).to_be_in_viewport(ratio=1)

    screen.press("Share").press("python")
    script = {}
    exec(page.locator("#copy textarea").input_value(), script)
    page.get_by_role("button", name="Close").click()
    expect(row(screen, "Shrinkage")).to_contain_text(f"{float(script['verdict'].pd[0]):.0%}")
    expect(row(screen, "Pinned")).to_contain_text(str(int(script["pinned_needs"].n_required[0])))

    screen.control("next").focus()
    story = ["Before: the", "After: the", "Finds the target", "Computing time", "With 32 training"]
    for step, text in enumerate(story, 1):
        expect(shown(screen, text)).to_have_count(int(step == 1))
        page.keyboard.press("ArrowRight")
        expect(shown(screen, f"{step} of 5")).to_be_visible()
        expect(shown(screen, text)).to_be_in_viewport()
    page.keyboard.press("ArrowLeft")
    expect(shown(screen, "4 of 5")).to_be_visible()

    # The link brings back the step, the pin and the requirement.
    screen.settle().page.reload()
    screen.loaded()
    expect(shown(screen, "4 of 5")).to_be_visible()
    page.keyboard.press("Escape")
    expect(row(screen, "Pinned")).to_be_visible()
    assert screen.value("required_loss_db") == "0.6"

    # Asked for while the simulation runs, the report waits for it.
    screen.type("apparent_speed", 25)
    name, content = screen.download(screen.control("report"))
    assert abs(float(screen.query["doppler"]) - 0.25) < 0.001
    finished(screen)
    on_screen = row(screen, "Shrinkage").text_content()
    (tmp_path / name).write_bytes(content)
    page.goto((tmp_path / name).as_uri())
    assert row(screen, "Shrinkage").text_content() == on_screen
    assert page.evaluate("[...document.images].map((i) => i.naturalWidth > 0)") == [True, True]
    assert page.pdf().count(b"/Type /Page\n") == 2
