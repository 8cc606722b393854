import numpy as np
import pytest
from pytest import approx

from clutterscope.core import Scenario
from clutterscope.core.limits import MAX_DRAWN_VALUES
from clutterscope.core.studies.briefing.assessment import assess
from clutterscope.core.studies.briefing.sample_ladder import ladder, other_counts, worth_running
from clutterscope.core.studies.briefing.verdicts import judge

WARD = Scenario.preset("ward").replace(channels=4, pulses=4, n=40, jammers=())


@pytest.mark.parametrize("seed", range(20))
def test_nine_other_counts_reach_from_a_few_samples_to_plenty(seed):
    rng = np.random.default_rng(seed)
    s = WARD.replace(pulses=int(rng.integers(1, 20)), n=int(10 ** rng.uniform(0.4, 6)))
    counts = other_counts(s, ["shrinkage"])
    assert len(counts) == len({*counts} - {s.n}) == 9
    assert min(*counts, s.n) <= 6 and max(*counts, s.n) >= 2.5 * s.p


def test_no_count_is_beyond_what_a_method_can_draw():
    s = WARD.replace(n=MAX_DRAWN_VALUES // 256, pulses=64)
    assert max(other_counts(s, ["tyler"])) <= s.n


def test_each_rung_is_the_brief_at_that_count_under_the_same_requirements():
    def brief(s):
        return judge(assess(s, 2, estimators=["sample"], workers=1), s.snr_db, s.pfa, 0.6, 2.5)

    heard = []
    rungs = ladder(WARD, brief(WARD), workers=1, progress=lambda p: heard.append(p.done / p.total))
    for s, picture, verdict in (rungs[0], rungs[-1]):
        assert verdict.drop_vars("seconds").equals(brief(s).drop_vars("seconds"))
        assert picture.estimator.item() == verdict.attrs["lead"]
    assert heard == approx(np.arange(1, 19) / 18)


def test_a_costly_method_climbs_the_ladder_only_where_it_may_matter():
    def running(s, *quick):
        runs = assess(s, 6, estimators=["auto", *quick], workers=1)
        return worth_running(s, judge(runs, s.snr_db, s.pfa))

    ample = WARD.replace(n=4000)
    assert running(ample, "shrinkage") == ["shrinkage"]
    assert running(ample) == ["auto"]
    assert running(ample.replace(pulse_phase=1), "shrinkage") == ["auto", "shrinkage"]
    assert running(WARD.replace(n=8), "shrinkage", "sample") == ["auto", "shrinkage", "sample"]
