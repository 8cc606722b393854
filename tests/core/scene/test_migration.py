from urllib.parse import parse_qs

import pytest
from pytest import approx

from clutterscope.core import Scenario
from clutterscope.core.scene.interference import truth_of
from clutterscope.dashboard.state import link
from clutterscope.dashboard.state.screen import State

COASTAL = Scenario.preset("coastal")
RETUNED = COASTAL.replace(frequency=COASTAL.frequency + 1)


def test_one_hertz_changes_nothing():
    assert truth_of(RETUNED).rank == 25
    assert truth_of(RETUNED).eigenvalues == approx(truth_of(COASTAL).eigenvalues, rel=1e-4, abs=0)


@pytest.mark.parametrize(("s", "rank"), [(COASTAL, 25), (RETUNED, 27)])
def test_what_was_stored_without_the_field_keeps_its_ground(s, rank):
    lines = [line for line in s.to_toml().splitlines() if "point_patches" not in line]
    assert truth_of(Scenario.from_toml("\n".join(lines))).rank == rank
    assert (
        truth_of(link.decode(f"v=1&preset=coastal&frequency={s.frequency}")[0].scenario).rank
        == rank
    )


@pytest.mark.parametrize("start", [COASTAL, RETUNED, Scenario.preset("ward")])
@pytest.mark.parametrize("points", [False, True])
def test_files_and_links_keep_the_field(start, points):
    s = start.replace(point_patches=points)
    assert Scenario.from_toml(s.to_toml()) == s
    assert link.decode(link.encode(State(s)))[0].scenario == s


def test_a_link_to_a_preset_needs_no_word_of_it():
    assert "point_patches" not in parse_qs(link.encode(State()))
