"""One form, one answer, and tables that download."""

import csv
import io
import re

import pytest
from playwright.sync_api import expect
from pytest import approx

from clutterscope.core import Scenario

pytestmark = pytest.mark.slow

LINK = (
    "preset=ward&channels=4&pulses=6&transmit_elements=4&cnr_db=25&n=40&snr_db=18&jammers="
    "&trials=6&brief_estimators=shrinkage-stationary"
)


def rows_of(screen, button):
    return list(csv.reader(io.StringIO(screen.download(button)[1].decode("utf-8-sig"))))


def test_a_radar_goes_in_as_rows_and_its_answer_is_the_briefs(screen):
    page = screen.open(LINK).press("try").page
    jammers = screen.control("jammers")
    for angle in ("50", "-32,5 °"):
        jammers.get_by_role("button", name="Add a jammer").click()
        page.keyboard.type(angle)
        page.keyboard.press("Enter")
        screen.settle()
    jammers.get_by_label("Remove jammer 1").click()
    assert screen.settle().query["jammers"] == "-32.5:30"
    jammers.get_by_label("Jammer 1 power").fill("20:5")
    page.keyboard.press("Enter")
    expect(screen.notice).to_contain_text("must be a number")
    expect(jammers.get_by_label("Jammer 1 power")).to_have_value("30")

    # Ward's radar has a wavelength of 2/3 m and 300 pulses a second, so speeds wrap at ±50 m/s.
    assert float(screen.type("target_speed", 70).query["doppler"]) == approx(-0.3, abs=0.001)
    expect(screen.notice).to_contain_text("sees 70 m/s as −29.9")
    assert screen.type("target_speed", "108 km/h").type("angle", 30).value("target_speed") != "30"
    assert float(screen.type("target_speed", 10).query["doppler"]) == approx(0.35, abs=0.001)

    name, saved = screen.download(screen.control("answer"))
    method, gates, slowest = screen.simulated().page.locator(".three b").all_inner_texts()
    assert name == "answer.html" and f"<b>{slowest}</b>" in saved.decode()
    text = re.search(r"<pre>(.*)</pre>", saved.decode(), re.DOTALL)[1].replace("&#34;", '"')
    assert Scenario.from_toml(text).jammers == ((-32.5, 30),)
    table = {row[0]: row for row in rows_of(screen, page.get_by_label("Download as CSV"))}
    assert table[method][3:] == [slowest.removesuffix(" m/s"), gates]

    screen.press("brief").simulated()
    tile = page.locator("section", has=page.get_by_role("heading", name="Slowest target"))
    expect(tile.locator("visible=true")).to_contain_text(slowest)

    cells = ["=1+1", " @x", "-1+cmd", 'a,"b"', "−1,024.5", "+5.6%", "4.3×10⁻¹²"]
    line = page.evaluate("(cells) => cells.map(csvCell).join()", cells)
    read = ["'=1+1", "'@x", "'-1+cmd", 'a,"b"', "-1024.5", "5.6%", "4.3e-12"]
    assert next(csv.reader([line])) == read
