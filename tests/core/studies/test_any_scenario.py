"""Over the whole range of every field, a study gives finite numbers or a clear error."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.draws import SMALL
from support.methods import assert_finite_where_given

from clutterscope.core import InputError, Scenario, explore, monte_carlo, specs
from clutterscope.core.estimators.registry import ESTIMATORS, why_not
from clutterscope.core.scene.fields import FIELDS
from clutterscope.core.studies.planning.prediction import predict_scnr
from clutterscope.core.studies.single_draw.cuts import beam_pattern, scnr_cut
from clutterscope.core.studies.single_draw.spectrum_details import spectrum_details
from clutterscope.core.studies.trials.maps import false_alarm_map
from clutterscope.core.studies.trials.spike_law import spike_law

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def values_of(spec):
    match spec:
        case specs.Number(whole=True):
            return st.integers(spec.low, spec.high)
        case specs.Number():
            return st.floats(spec.low, spec.high)
        case specs.Switch():
            return st.booleans()
        case specs.Choice():
            return st.sampled_from(list(spec.options))
        case specs.Numbers():
            return st.lists(values_of(spec.item), max_size=3)
        case specs.Record():
            return st.tuples(*map(values_of, spec.columns.values()))
    return st.text(max_size=10)


@st.composite
def changes(draw):
    """The sizes are kept small, and the noise mostly near its reference, so that most cases run."""
    sizes = {"channels": st.integers(1, 5), "pulses": st.integers(1, 6), "n": st.integers(2, 70)}
    others = {name: values_of(spec) for name, spec in FIELDS.items() if name not in sizes}
    chosen = draw(
        st.fixed_dictionaries(sizes | {"terrain": others.pop("terrain")}, optional=others)
    )
    if draw(st.integers(0, 9)):
        level = chosen.setdefault("reference_noise", 1.0) * 10 ** draw(st.floats(-3, 3))
        chosen["noise_power"] = np.clip(level, 1e-40, 1e40)
    return chosen


def check_every_study(s, names):
    one = explore(s, names)
    many = monte_carlo(s, trials=2, estimators=names, bounds=True, workers=1)
    results = [one, many, scnr_cut(s, "angle", names), beam_pattern(s, names)]
    results += [spectrum_details(s, names), spike_law(s, 2, workers=1)]
    results += [false_alarm_map(s, 1, names[0]), predict_scnr(s, [s.n], "shrinkage")]
    for result in results:
        assert_finite_where_given(result)
    for ratio in (one.scnr, one.pd, one.target_pd, many.pd, many.false_alarm_rate):
        assert 0 <= ratio.values.min() <= ratio.values.max() <= 1, ratio.name
    assert not (many.scnr_bound > many.target_scnr * 1.01).any()


def test_any_scenario_gives_finite_numbers_or_a_clear_error_and_most_run():
    ran, refused = [], []

    @settings(max_examples=100, derandomize=True, deadline=None, database=None)
    @given(changes(), st.sampled_from(list(ESTIMATORS)))
    def run(fields, method):
        try:
            s = Scenario(**fields)
            assert Scenario.from_toml(s.to_toml()) == s
            check_every_study(s, [method])
            ran.append(method)
        except InputError as error:
            assert str(error).endswith(".")
            refused.append(str(error))

    run()
    assert len(ran) > len(refused), refused
    assert len(set(ran)) > len(ESTIMATORS) / 2


CORNERS = {
    "one channel": {"channels": 1},
    "one pulse": {"pulses": 1},
    "one dimension": {"channels": 1, "pulses": 1},
    "n = p": {"n": 24},
    "two snapshots": {"n": 2},
    "a million snapshots": {"n": 10**6},
    "no clutter": {"terrain": False, "spikes": (), "with_discretes": False},
    "90 dB of clutter": {"cnr_db": 90},
    "on the ridge": {"angle": 0, "doppler": 0},
    "on a 90 dB ridge": {"cnr_db": 90, "angle": 0, "doppler": 0},
    "on a 120 dB spike": {"terrain": False, "spikes": [1e12], "angle": 0, "doppler": 0},
    "clutter everywhere": {"patches": 181, "scene_width": 360, "clutter_motion": 50},
}


@pytest.mark.parametrize("corner", CORNERS)
def test_corner_cases_give_finite_numbers(corner):
    s = SMALL.replace(**CORNERS[corner])
    names = [name for name in ESTIMATORS if not why_not(name, s.p, s.n)]
    check_every_study(s, [n for n in names if s.n < 10**4 or not ESTIMATORS[n].needs_snapshots])
