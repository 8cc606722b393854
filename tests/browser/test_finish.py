"""Every page and tab, at a small window: accessible, unclipped, and free of raw names."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe

from clutterscope.dashboard.state.options import PAGES
from clutterscope.dashboard.state.tabs import TAB_OF

pytestmark = pytest.mark.slow

_SPILLING = """() => {
  const all = (root) => [...root.querySelectorAll("*")]
    .flatMap((e) => [e, ...(e.shadowRoot ? all(e.shadowRoot) : [])])
  const boxes = "h1, h2, h3, p, li, dt, dd, label, button, summary, main, .tabs, .content, .sidebar"
  return all(document)
    .filter((e) => e.matches(boxes) && e.checkVisibility())
    .filter((e) => !e.matches(".notes:not([open]) > summary")) // Its “More” shows the rest.
    .filter((e) => e.clientWidth > 1 && e.scrollWidth > e.clientWidth + 1)
    .map((e) => e.outerHTML.slice(0, 120))
}"""


def faults(screen):
    found = Axe().run(screen.page, options={"resultTypes": ["violations"]}).response["violations"]
    serious = [
        f"{violation['id']}: {node['html'][:120]}"
        for violation in found
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]
    words = screen.page.locator("h2, thead th, label, .caption, .legend li").locator("visible=true")
    raw = re.findall(r"\b[a-z]+_[a-z]+\b|\bnan\b|\bNone\b", " ".join(words.all_inner_texts()))
    return serious + raw + screen.page.evaluate(_SPILLING)


@pytest.mark.parametrize(
    ("theme", "option", "names"),
    [
        ("light", "tab", [view for view in TAB_OF if view != "sweep"]),
        ("light", "page", PAGES),
        ("dark", "page", PAGES),
    ],
)
def test_no_view_has_a_serious_fault(screen, theme, option, names):
    screen.page.set_viewport_size({"width": 1024, "height": 768})
    screen.open(f"preset=textbook&pulses=8&n=128&trials=4&theme={theme}")
    found = {}
    for name in names:
        screen.choose(option, TAB_OF[name] if option == "tab" else name)
        if option == "tab" and TAB_OF[name] != name:
            screen.choose("view", name)
        if option == "tab" and screen.control("progress").count():
            screen.simulated()
        found[name] = faults(screen)
    if option == "tab":
        screen.choose("tab", "overview")
        for fold in (
            "Methods",
            "More settings",
            "Radar",
            "Clutter",
            "Training data",
            "Title and seed",
        ):
            screen.press(fold)
        found["folds"] = faults(screen)
    assert not any(found.values()), found


def test_the_keyboard_reaches_the_controls_and_the_tabs(screen):
    keyboard, reached = screen.open("preset=textbook").page.keyboard, set()
    focused = """() => {
      let element = document.activeElement
      while (element.shadowRoot?.activeElement) element = element.shadowRoot.activeElement
      return element.value === "compare" ? "compare" : element.closest("[data-name]")?.dataset.name
    }"""
    for _ in range(70):
        keyboard.press("Tab")
        reached.add(screen.page.evaluate(focused))
        if "compare" in reached:
            break
    main = {"n", "gamma", "noise_power", "doppler", "angle", "snr_db", "pfa"}
    assert main | {"page", "Share", "theme", "preset", "draw", "Methods", "try"} <= reached
    keyboard.press("Enter")
    assert screen.settle().query["tab"] == "compare"
