"""The page in Chromium, against a bare Panel page that only pushes the same arrays."""

import pickle
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

from playwright.sync_api import sync_playwright

from clutterscope.core import Scenario, explore, scnr_cut
from clutterscope.dashboard.figures import angle_doppler, detection, scnr, spectrum
from clutterscope.dashboard.figures.backends.bokeh_figure import source_data
from clutterscope.dashboard.figures.chart import Chart
from tests.support import chromium
from tests.support.serving import SERVE, serving

from .ratio import Ratio, versus
from .released import environments

MOVES, LAUNCHES, TABS = 20, 3, 9

_PLOTS = "[...Bokeh.index.all_views()].filter((view) => view.model.renderers && view.frame)"
_PAINTED = f"""() => {{
  const plots = window.Bokeh?.index ? {_PLOTS} : []
  return plots.length === 4 && plots.every((view) => view.has_finished())
}}"""
# From the key press that moves the slider, to the frame after the last changed plot is painted.
STOPWATCH = f"""() => {{
  window.lap = {{waiting: new Set()}}
  const start = () => Object.assign(lap, {{start: performance.now(), end: 0}})
  document.addEventListener("keydown", start, true)
  for (const view of {_PLOTS}) {{
    for (const each of view.model.renderers) {{
      for (const signal of [each.data_source.change, each.data_source.properties.data.change]) {{
        signal.connect(() => lap.waiting.add(view))
      }}
    }}
    view.repainted.connect(() => {{
      const last = lap.waiting.delete(view) && !lap.waiting.size
      if (last) setTimeout(() => (lap.end = performance.now()))
    }})
  }}
}}"""


def _charts(s: Scenario) -> list[Chart]:
    draw = explore(s)
    return [
        spectrum.eigenvalues.chart(draw),
        angle_doppler.interference.chart(draw),
        scnr.scnr_profile.chart(scnr_cut(s)),
        detection.pd_surface.chart(draw),
    ]


def _record(path: Path) -> None:
    """The overview's arrays for each step of the two sliders."""

    def frame(s: Scenario) -> list[list[dict[str, Any]]]:
        return [[source_data(layer) for layer in chart.layers] for chart in _charts(s)]

    s, steps = Scenario.preset(), range(1, MOVES + 1)
    plots = [
        {
            "figure": {
                "x_axis_label": chart.x.label,
                "y_axis_label": chart.y.label,
                "x_axis_type": "log" if chart.x.log else "linear",
                "x_range": chart.limits("x"),
                "y_range": chart.limits("y"),
            },
            "layers": [(type(layer).__name__, layer.style.color) for layer in chart.layers],
        }
        for chart in _charts(s)
    ]
    moved = s.replace(angle=s.angle + MOVES)
    recorded = {
        "plots": plots,
        "start": frame(s),
        "angle": [frame(s.replace(angle=s.angle + step)) for step in steps],
        "n": [frame(moved.replace(n=round(s.n * 10 ** (step / 100)))) for step in steps],
    }
    path.write_bytes(pickle.dumps(recorded))


def _visit(browser: Any, command: list[str], sliders: dict[str, str]) -> dict[str, list[float]]:
    """Launch a server, wait for its plots, and step its sliders, which are given by selector."""
    page = browser.new_context(viewport={"width": 1440, "height": 900}).new_page()
    start = perf_counter()
    with serving(command=command) as server:
        page.goto(f"{server.url}?preset=coastal")
        page.wait_for_function(_PAINTED, polling=20)
        seconds = {"launch": [perf_counter() - start]}
        page.wait_for_timeout(500)
        page.evaluate(STOPWATCH)
        for name, selector in sliders.items():
            page.locator(selector).focus()
            seconds[name] = []
            for _ in range(MOVES):
                page.keyboard.press("ArrowRight")
                page.wait_for_timeout(350)
                page.wait_for_function("lap.end > 0")
                seconds[name].append(page.evaluate("lap.end - lap.start") / 1e3)
        page.context.close()
    return seconds


def _new_tabs(browser: Any) -> list[float]:
    """Ours and the release's, in turn. The first of each warms server and cache, uncounted."""
    context = browser.new_context(viewport={"width": 1440, "height": 900})
    with ExitStack() as stack:
        urls = [stack.enter_context(serving(env=env)).url for env in environments()]
        seconds: dict[str, list[float]] = {url: [] for url in urls}
        for url in urls * (1 + TABS):
            page = context.new_page()
            page.wait_for_timeout(300)
            start = perf_counter()
            page.goto(f"{url}?preset=coastal")
            page.wait_for_function(_PAINTED, polling=20)
            seconds[url].append(perf_counter() - start)
            page.close()
    context.close()
    return [median(each[1:]) for each in seconds.values()]


def measure() -> list[Ratio]:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        frames = Path(folder, "frames")
        _record(frames)
        bare = [sys.executable, str(Path(__file__).with_name("bare_page.py")), str(frames)]
        rivals = [
            (SERVE, {name: f'[data-name="{name}"] [type="range"]' for name in ("angle", "n")}),
            (bare, {"angle": "role=slider >> nth=0", "n": "role=slider >> nth=1"}),
        ]
        browser, times = chromium.launch(playwright), [{}, {}]
        for launch in range(LAUNCHES):
            for taken, (command, sliders) in zip(times, rivals, strict=True):
                for name, seconds in _visit(
                    browser, command, sliders if launch == 1 else {}
                ).items():
                    taken.setdefault(name, []).extend(seconds)
        now, released = _new_tabs(browser)
    tab = "A new tab on a running server, to painted plots, against release 0.1"
    rows = (
        ("angle", "Slider to paint, target move, against the bare page", 1.25, 1.1),
        ("n", "Slider to paint, move of n, against the bare page", 1.8, 1.5),
        ("launch", "Launch to first painted plots, against the bare page", 1.5, 1.2),
    )
    return [Ratio(tab, released / now, 1.5, 3, False, versus(now, released))] + [
        Ratio(work, ours / theirs, must, aim, True, versus(ours, theirs))
        for name, work, must, aim in rows
        for ours, theirs in [[median(taken[name]) for taken in times]]
    ]
