"""A small slice of ``make audit``, and proof that the audit can fail."""

import pytest
from support.methods import own_methods
from support.radars import FOLDED, ONE_CHANNEL

from audit import brief
from audit.checks import Check
from audit.radars import random_radar
from audit.run import audit, link_to, tally, wrong
from audit.truth import Radar
from clutterscope.core.cache import CACHE
from clutterscope.core.estimators import classical, shrinkage
from clutterscope.core.scene.interference import Truth
from clutterscope.dashboard.state import link


@pytest.fixture(autouse=True)
def left_as_found():
    with own_methods():
        yield
    CACHE.clear()


@pytest.mark.slow
@pytest.mark.parametrize("number", range(6))
def test_no_wrong_statement_goes_without_a_warning(number):
    checks = audit(random_radar(0, number))
    assert len(checks) > 40
    assert wrong(checks) == []


@pytest.mark.parametrize(
    ("seed", "number", "part"),
    [
        pytest.param(471209, 56, "captures", id="a still echo behind a stronger one"),
        pytest.param(471209, 61, "search", id="a rank that is missed in one block"),
        pytest.param(471209, 69, "search", id="a mast at the bottom of a deep notch"),
        pytest.param(471209, 139, "search", id="spiky ground before a still radar"),
        pytest.param(830541, 30, "search", id="a mast on a broad ridge"),
        pytest.param(830541, 125, "captures", id="a main lobe that hides its own gates"),
        pytest.param(295077, 157, "search", id="a peak beside a notch, on two channels"),
    ],
)
def test_hard_radars_get_a_right_answer_or_a_warning(seed, number, part):
    assert wrong(audit(random_radar(seed, number), [part])) == []


@pytest.mark.slow
def test_it_catches_a_test_cell_without_tails(monkeypatch):
    monkeypatch.setattr(Truth, "textured", lambda truth, output, white_gain: 0 * output)
    spiky = ONE_CHANNEL.replace(heavy_tails=4, n=48, doppler=0.09, snr_db=24)
    unmet = {"Brief Pd", "Brief grade"}
    for check in brief.checks(Radar(spiky), brief.findings(spiky)):
        unmet -= {each.claim for each in wrong([check])}
        if not unmet:  # Each further fault would take thousands of draws to confirm.
            break
    assert not unmet


def test_it_catches_a_baseline_that_is_weaker_than_it_need_be(monkeypatch):
    monkeypatch.setattr(classical, "floor_fit", shrinkage.median_fit)
    monkeypatch.setattr("clutterscope.core.studies.notes._HIDES_THE_NOISE", 2)
    claims = [check.claim for check in wrong(audit(FOLDED, ["methods"]))]
    assert claims == ["loading is as good as it can be"]


def test_intervals_are_judged_together():
    def faults(misses):
        return tally([Check("interval", k >= misses, "", chance=0.05) for k in range(200)])[1]

    assert (faults(12), faults(40)) == (0, 1)


def test_a_failing_radar_opens_from_its_link():
    s = random_radar(0, 3)
    assert link.decode(link_to(s).partition("?")[2])[0].scenario == s
