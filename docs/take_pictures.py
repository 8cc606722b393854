"""Follow the manual's walk-throughs in Chromium, and take their pictures again.

From the top of a checkout: ``python -m docs.take_pictures``, or name some of them.
"""

import argparse
import io
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect, sync_playwright

from tests.support import chromium
from tests.support.screen import Screen
from tests.support.serving import serving

FOLDER = Path(__file__).parent / "pictures"
PATIENCE_MS = 900_000


def site(screen: Screen) -> None:
    screen.choose("page", "site")


def radar(screen: Screen) -> None:
    screen.press("try")
    entered = {"channels": 8, "transmit_elements": 8, "pulses": 16, "n": 48, "snr_db": 15}
    for name, value in (entered | {"speed": 50, "pulse_phase": 1}).items():
        screen.type(name, value)


def recording(screen: Screen) -> None:
    screen.choose("page", "recordings")


def brief(screen: Screen) -> None:
    screen.choose("page", "brief")


WALKS = {walk.__name__: walk for walk in (site, radar, recording, brief)}


def finished(screen: Screen) -> bytes:
    """The window, once nothing is left to compute."""
    page = screen.page
    for _ in range(2):  # Auto starts only after the other methods are done.
        page.wait_for_timeout(2000)
        expect(page.get_by_text("Auto is still computing").locator("visible=true")).to_have_count(0)
        expect(page.get_by_role("button", name="Cancel", disabled=False)).to_have_count(0)
        screen.settle()
    page.mouse.move(0, 0)
    page.evaluate("document.activeElement.blur()")
    assert not screen.problems, screen.problems
    return page.screenshot()


def main() -> None:
    parser = argparse.ArgumentParser("python -m docs.take_pictures", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(WALKS)} (default: all)")
    names = parser.parse_args().names or list(WALKS)
    if unknown := set(names) - set(WALKS):
        parser.error(f"There is no picture {min(unknown)}. Choose from {', '.join(WALKS)}.")
    expect.set_options(timeout=PATIENCE_MS)
    with serving() as server, sync_playwright() as playwright:
        browser = chromium.launch(playwright)
        for name in names:
            screen = Screen(browser, server.url, (1366, 768))
            screen.page.set_default_timeout(PATIENCE_MS)
            WALKS[name](screen.open())
            picture = Image.open(io.BytesIO(finished(screen))).convert("RGB")
            # A palette makes the file a third of the size.
            small = picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2)
            small.save(FOLDER / f"{name}.png", optimize=True)
            print(FOLDER / f"{name}.png", flush=True)
            screen.close()


if __name__ == "__main__":
    main()
