import dataclasses

import numpy as np
import pytest
from support.draws import SMALL

from clutterscope.core import InputError, Scenario
from clutterscope.core.scene.fields import FIELDS


def test_every_field_has_one_spec_and_survives_as_text():
    assert sorted(field.name for field in dataclasses.fields(Scenario)) == sorted(FIELDS)
    for s in (Scenario.preset("ward"), Scenario.preset("coastal"), SMALL):
        for name, spec in FIELDS.items():
            assert spec.parse(name, spec.format(getattr(s, name))) == getattr(s, name)


def test_a_scenario_is_frozen_and_equal_values_make_one_key():
    with pytest.raises(dataclasses.FrozenInstanceError):
        SMALL.n = 3
    same = SMALL.replace(
        n=np.float64(60), spikes=np.array([6]), discretes=np.array([[-30, 0.3, 20]])
    )
    assert {SMALL: "found"}[same] == "found"
    assert type(same.n) is int


def test_gamma_sets_n_for_the_new_dimension():
    assert SMALL.replace(gamma=0.25, pulses=8).n == 128
    assert SMALL.replace(gamma=2).n == 12


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"n": 1}, "n must be a whole number from 2 to 1000000"),
        ({"n": 10**6 + 1}, "n must be"),
        ({"n": 10**5000}, "n must be"),
        ({"n": 2.5}, "whole number"),
        ({"n": "700"}, "whole number"),
        ({"seed": True}, "seed"),
        ({"angle": np.nan}, "angle must be a number from -90 to 90"),
        ({"noise_power": 0}, "noise_power"),
        ({"pfa": 1}, "pfa"),
        ({"channels": 65, "pulses": 64}, "limit of 4096"),
        ({"spikes": 25 * [3]}, "25 spikes do not fit"),
        ({"spikes": [0.5]}, "Each of spikes"),
        ({"spikes": 5}, "must be a list"),
        ({"spikes": np.array(5.0)}, "must be a list"),
        ({"spikes": range(1, 10**12)}, "limit is 512"),
        ({"jammers": [(10,)]}, "angle:power_db"),
        ({"jammers": [{"angle": 1, "power": 3}]}, "Did you mean 'power_db'"),
        ({"terrain": 1}, "true or false"),
        ({"title": "two\nlines"}, "one line"),
        ({"loss": "stien"}, "Did you mean 'stein'"),
        ({"dopler": 0.1}, "Did you mean 'doppler'"),
        ({"n": 100, "gamma": 0.5}, "either n or gamma"),
        ({"gamma": 0}, "gamma"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_value_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        SMALL.replace(**changes)


def test_a_mistyped_preset_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'coastal'"):
        Scenario.preset("costal")
