from clutterscope.core import Site, coverage, load_cube, search
from clutterscope.dashboard.figures.exhibits import (
    Searched,
    recording_section,
    site_section,
    site_words,
)
from clutterscope.dashboard.figures.site.sentences import answer
from clutterscope.sample_data import make_cube


def test_a_site_is_told_apart_from_the_scenario_and_its_title_stays_text():
    site = Site.preset("challenge").replace(channels=2, pulses=8, title="<b>Bay</b>")
    assert "Working out" in site_words(site, None)
    found = coverage(site, ["shrinkage"], ranges=2, trials=1, workers=1)
    section = site_section(site, found)
    assert answer(found) in section.striptags() and "not the scenario" in section
    assert "<b>Bay" not in section and section.count("<img") == 2


def test_a_recording_brings_its_result_and_its_warnings():
    found = search(load_cube(make_cube.PATH, chirp=make_cube.CHIRP), "shrinkage")
    section = recording_section(Searched("<i>.nc", True, found, (3, 0.1), None, ("It clips.",)))
    for text in (f"{found.sizes['detection']} detections", "simulated", "test target", "It clips."):
        assert text in section
    assert "<i>" not in section and section.count("<img") == 2
    assert "no result yet" in recording_section(Searched("a.nc", False, None))
