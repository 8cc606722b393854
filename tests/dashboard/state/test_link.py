from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clutterscope.core import Scenario
from clutterscope.dashboard.state import link
from clutterscope.dashboard.state.screen import SPECS, State
from clutterscope.dashboard.state.tabs import TAB_OF, TABS, VIEWS

seeded = settings(derandomize=True, deadline=None, max_examples=150, database=None)


def test_a_version_1_link_opens_whole():
    query = (Path(__file__).parents[2] / "fixtures/v1/link.txt").read_text().strip()
    state, complaints = link.decode(query)
    assert complaints == []
    assert state.scenario == Scenario.preset("ward").replace(
        n=700,
        noise_power=2,
        doppler=-0.31,
        angle=10,
        snr_db=15.5,
        pfa=1e-3,
        seed=7,
        title="Two jammers & a ridge",
        channels=12,
        crab=5,
        jammers=[(-40, 35), (10, 20.5)],
        with_discretes=True,
        spikes=[20, 3],
        loss="F1",
        forward_backward=True,
        swerling=1,
    )
    options = ("tab", "theme", "estimators", "focus", "detector", "trials", "reduction", "spike")
    assert [state[name] for name in options] == [
        "scnr",
        "dark",
        ("shrinkage", "sample", "tyler"),
        "tyler",
        "amf",
        32,
        "average",
        2,
    ]


@seeded
@given(
    preset=st.sampled_from(["coastal", "ward", "textbook", "noise-only"]),
    title=st.text(st.characters(exclude_categories=("Cc", "Cs")), max_size=40),
    noise_power=st.floats(1e-30, 1e30),
    angle=st.floats(-90, 90),
    seed=st.integers(0, 2**32 - 1),
    jammers=st.lists(st.tuples(st.floats(-90, 90), st.floats(-60, 100)), max_size=3),
    spikes=st.lists(st.floats(1, 1e12), max_size=3),
)
def test_a_link_gives_back_exactly_the_state_that_made_it(**changes):
    state = State().changed(**changes)
    assert link.decode(link.encode(state)) == (state, [])


@pytest.mark.parametrize(
    ("stored", "tab", "view"),
    [
        ("scnr", "Loss", "Angle and Doppler"),
        ("notch", "Loss", "Speed and samples"),
        ("sweep", "Loss", "Sweep file"),
        ("leaderboard", "Compare", "Leaderboard"),
        ("cost", "Compare", "Timing"),
    ],
)
def test_a_stored_tab_lands_on_the_view_that_holds_its_figures(stored, tab, view):
    state, complaints = link.decode(f"v=1&tab={stored}")
    home = TAB_OF[state["tab"]]
    assert (TABS[home], VIEWS[home][state["tab"]], complaints) == (tab, view, [])


def test_a_link_always_names_its_page_and_seed():
    assert {"page=explore", "seed=0", "preset=coastal"} <= set(link.encode(State()).split("&"))


@pytest.mark.parametrize(
    ("bad", "named"),
    [
        ("doppler=7", "doppler"),
        ("pfa=nan", "pfa"),
        ("seed=1e400", "seed"),
        ("jammers=1:2:3", "jammers"),
        ("estimators=shrinkag", "Did you mean 'shrinkage'"),
        ("dopler=0.1", "Did you mean 'doppler'"),
        ("trials=1000001", "trials"),
        ("channels=200", "page's limit of 2048"),
        ("gamma=0.5", "gamma"),
    ],
)
def test_one_bad_value_is_named_and_the_rest_apply(bad, named):
    state, complaints = link.decode(f"{bad}&preset=ward&n=700&angle=10")
    assert state.scenario == Scenario.preset("ward").replace(n=700, angle=10)
    assert len(complaints) == 1
    assert named in complaints[0]


def test_values_that_fit_only_together_survive_a_bad_one_beside_them():
    state, complaints = link.decode("channels=64&pulses=8&n=600&gamma=1")
    assert (state["channels"], state["pulses"], state["n"]) == (64, 8, 600)
    assert len(complaints) == 1


def test_gamma_sets_n_for_the_links_own_dimension():
    assert link.decode("gamma=0.25&preset=textbook&pulses=8")[0]["n"] == 256


@seeded
@given(st.dictionaries(st.sampled_from(list(SPECS)), st.text("0123456789.,:-+einaf% ", max_size=9)))
def test_any_link_opens(values):
    state, _ = link.decode("&".join(f"{name}={text}" for name, text in values.items()))
    assert link.decode(link.encode(state)) == (state, [])


def test_estimators_that_need_more_samples_drop_out_and_come_back():
    few = State().changed(n=100)
    assert few.estimators == ("shrinkage",)
    assert few.changed(n=512).estimators == ("shrinkage", "rcml-el")
    assert few.changed(estimators=["sample"], focus="sample").focus == "shrinkage"


def test_a_stored_link_keeps_the_methods_that_it_left_unsaid():
    state, _ = link.decode("v=1&page=brief&preset=ward")
    assert state["brief_estimators"] == ("shrinkage", "rcml-el", "shrinkage-stationary")
    assert state["search_method"] == "shrinkage"
    assert "auto" not in link.encode(state)


@pytest.mark.parametrize("typed", ["", "page=recordings", "preset=ward&n=0"])
def test_a_new_visit_gets_auto_and_its_link_says_so(typed):
    state, _ = link.decode(typed)
    assert "auto" in state["brief_estimators"] and state["search_method"] == "auto"
    assert state["estimators"] == ("shrinkage", "rcml-el")
    assert link.decode(link.encode(state)) == (state, [])
    assert link.decode(f"{typed}&search_method=fml")[0]["search_method"] == "fml"


def test_a_cold_brief_opens_on_the_example_and_a_chosen_scenario_stays():
    first = link.decode("")[0]
    assert first["preset"] != "example"
    assert first.changed(page="brief").scenario == Scenario.preset("example")
    assert link.decode("page=brief")[0].scenario == Scenario.preset("example")
    assert link.decode(link.encode(first))[0].changed(page="brief")["preset"] == "example"
    assert first.changed(n=77).changed(page="brief")["n"] == 77
    for stored in ("v=1&page=brief", "page=brief&preset=ward"):
        assert link.decode(stored)[0]["preset"] != "example"
