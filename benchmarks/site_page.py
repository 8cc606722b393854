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


# A study of the place before may paint in the meantime, so a lap also waits for the beam to move.
_BEAM = """() => {
  const beam = (view) => view.model.renderers?.find((each) => each.name === "Main lobe")
  const view = [...Bokeh.index.all_views()].find(beam)
  const source = beam(view).data_source
  let moved = false
  document.addEventListener("keydown", () => ((lap.beam = 0), (moved = false)), true)
  for (const signal of [source.change, source.properties.data.change]) {
    signal.connect(() => (moved = true))
  }
  view.repainted.connect(() => moved && setTimeout(() => (lap.beam ||= performance.now())))
}"""


def _delay(screen: Screen, control: Any, key: str, on_map: bool = False) -> float:
    """Median seconds from a step of a held key, which is a drag, to the last plot's paint."""
    screen.page.evaluate(STOPWATCH)
    screen.page.evaluate(_BEAM if on_map else "lap.beam = 1")
    control.focus()
    seconds = []
    for _ in range(MOVES + 1):
        screen.page.keyboard.down(key)
        screen.page.wait_for_function("lap.end > 0 && lap.beam > 0", polling=10)
        seconds.append(screen.page.evaluate("Math.max(lap.end, lap.beam) - lap.start") / 1e3)
    screen.page.keyboard.up(key)
    return median(seconds[1:])


def _slider(screen: Screen) -> float:
    screen.open("v=1&preset=coastal")
    return _delay(screen, screen.page.get_by_role("slider").first, "ArrowRight")


def measure() -> list[Ratio]:
    """The slider is timed before and after, and the quicker counts."""
    with serving() as server, sync_playwright() as playwright:
        screen = Screen(chromium.launch(playwright), server.url)
        before = _slider(screen)
        screen.open("page=site").simulated()
        drag = _delay(screen, screen.control("aircraft"), "ArrowUp", on_map=True)
        slider = min(before, _slider(screen))
    work = "Drag of the aircraft to painted maps, against Explore's n slider"
    return [Ratio(work, drag / slider, 3, 1.5, True, versus(drag, slider))]
