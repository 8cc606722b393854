"""From a click on each view to its first picture in Chromium, against a click on "New draw".

Each view is opened for the first time in its browser tab, from the opening screen, with a seed
that the server has not seen. The first round warms the server, and does not count.
"""

from collections import defaultdict
from itertools import count
from statistics import median
from typing import Any

from playwright.sync_api import sync_playwright

from tests.support import chromium
from tests.support.screen import Screen
from tests.support.serving import serving

from .ratio import Ratio, versus

ROUNDS = 3
# The view that is open before, and the button that leads on from it.
VIEWS = {
    "Spectrum": ("overview", "spectrum"),
    "Loss": ("overview", "loss"),
    "Loss: angle and Doppler": ("loss", "scnr"),
    "Detection": ("overview", "detection"),
    "Stress": ("overview", "stress"),
    "Compare": ("overview", "compare"),
    "Compare: timing": ("compare", "cost"),
    "Compare: your radar": ("compare", "radar"),
    **{page.capitalize(): ("overview", page) for page in ("site", "learn", "brief")},
}

# From a click to the frame after a plot in view has painted numbers that it did not show before.
# “Your radar” has no plot, so there its answer counts.
_STOPWATCH = """(inWords) => {
  const plots = () => [...Bokeh.index.all_views()].filter((v) => v.model.renderers && v.frame)
  const columns = (view) =>
    view.model.renderers.flatMap((each) => Object.values(each.data_source?.data ?? {}))
  const old = new Set(plots().flatMap(columns))
  const isNew = (column) => !old.has(column) && column.length > 0
  const drawn = (v) => v.el.checkVisibility() && columns(v).some(isNew) && v.has_finished()
  const stop = () => setTimeout(() => (lap.end = performance.now()))
  const answered = () => [...Bokeh.index.all_views()].some((v) =>
    v.model.css_classes?.includes("summary") && v.model.data.html && v.el.checkVisibility())
  const shown = () => (inWords ? answered() : plots().some(drawn))
  const look = () => (shown() ? stop() : setTimeout(look, 15))
  const start = () => ((lap.start = performance.now()), look())
  window.lap = {end: 0}
  document.addEventListener("click", start, {capture: true, once: true})
}"""


def _timed(screen: Screen, button: Any, in_words: bool = False) -> float:
    screen.page.evaluate(_STOPWATCH, in_words)
    button.click()
    screen.page.wait_for_function("lap.end > 0", polling=50)
    return screen.page.evaluate("lap.end - lap.start") / 1e3


def measure() -> list[Ratio]:
    seconds, draws, seeds = defaultdict(list), defaultdict(list), count(1000, 10)
    with serving() as server, sync_playwright() as playwright:
        screen = Screen(chromium.launch(playwright), server.url)
        for name, (before, view) in [*VIEWS.items()] * (1 + ROUNDS):
            screen.open(f"preset=paper&seed={next(seeds)}")
            draws[name].append(_timed(screen, screen.settle().control("draw")))
            screen.settle().choose("tab", before)
            button = screen.page.locator(f'button[value="{view}"]').locator("visible=true").first
            seconds[name].append(_timed(screen, button, view == "radar"))
    draw = median(each for taken in draws.values() for each in taken[1:])
    waits = {name: median(taken[1:]) for name, taken in seconds.items()}

    def ratio(name: str, wait: float, minor: bool) -> Ratio:
        work = f"{name} to its first picture, against a new draw"
        return Ratio(work, wait / draw, 3, None, True, versus(wait, draw), minor)

    each = [ratio(name, wait, minor=True) for name, wait in waits.items()]
    return [*each, ratio("The slowest view", max(waits.values()), minor=False)]
