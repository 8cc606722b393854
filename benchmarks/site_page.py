"""The Site page's map under a drag, against Explore's n slider, in one Chromium and one server."""

from statistics import median
from typing import Any

from playwright.sync_api import sync_playwright

from tests.support import chromium
from tests.support.screen import Screen
from tests.support.serving import serving

from .page import STOPWATCH
from .ratio import Ratio, versus

MOVES = 12


def _delay(screen: Screen, control: Any, key: str) -> float:
    """Median seconds from a step of a held key, which is a drag, to the last plot's paint."""
    screen.page.evaluate(STOPWATCH)
    control.focus()
    seconds = []
    for _ in range(MOVES + 1):
        screen.page.keyboard.down(key)
        screen.page.wait_for_function("lap.end > 0", polling=10)
        seconds.append(screen.page.evaluate("lap.end - lap.start") / 1e3)
    screen.page.keyboard.up(key)
    return median(seconds[1:])


def measure() -> list[Ratio]:
    with serving() as server, sync_playwright() as playwright:
        screen = Screen(chromium.launch(playwright), server.url)
        screen.open("preset=coastal")
        slider = _delay(screen, screen.page.get_by_role("slider").first, "ArrowRight")
        screen.open("page=site").simulated()
        drag = _delay(screen, screen.control("aircraft"), "ArrowUp")
    work = "Drag of the aircraft to painted maps, against Explore's n slider"
    return [Ratio(work, drag / slider, 3, 1.5, True, versus(drag, slider))]
