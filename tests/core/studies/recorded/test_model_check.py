"""Sound data raises no warning, and each departure from the model raises its own."""

import numpy as np
import pytest
from recording_files import cluttered, white

from clutterscope.core import InputError, check_model


def failed(cube):
    result = check_model(cube)
    assert result.warnings.splitlines() == result["finding"][~result["holds"]].values.tolist()
    return set(result["check"][~result["holds"]].values)


@pytest.mark.parametrize(
    "shape", [(1, 1, 50), (2, 1, 12), (4, 1, 2000), (2, 4, 8), (4, 8, 40), (4, 8, 300), (8, 8, 128)]
)
def test_white_noise_raises_no_warning(shape):
    assert [seed for seed in range(25) if failed(white(*shape, seed=seed))] == []


@pytest.mark.parametrize("spikes", [(1e6,), (1e4, 300, 20)])
def test_the_papers_model_raises_no_warning_even_with_a_target(spikes):
    for seed in range(25):
        cube = cluttered(8, 8, 200, spikes, seed)
        cube[..., 50] += 3
        assert failed(cube) == set()


def test_correlated_gates_are_worth_fewer_independent_ones():
    noise = white(4, 4, 2001)
    result = check_model(noise[..., 1:] + noise[..., :-1]).sel(check="independent gates")
    # Neighbours correlate at 1/2, so n_eff = n/(1 + 2/4), and d ln n_eff/dρ = −4/3.
    assert result["value"] == pytest.approx(2000 / 1.5, rel=4 * (4 / 3) / np.sqrt(16 * 2000))
    assert "Correlated gates" in result.warnings


def test_a_sloping_floor():
    levels_db = np.linspace(-4, 4, 32)
    cube = white(4, 8, 1000) * 10 ** (levels_db / 20).reshape(4, 8, 1)
    assert "flat noise floor" in failed(cube)


def test_high_rank():
    assert failed(cluttered(gates=400, spikes=[100] * 8)) == {"low rank"}


def test_power_that_falls_with_range():
    assert failed(white(4, 4, 800) * np.logspace(0.5, 0, 800)) - {"low rank"} == {"even power"}


@pytest.mark.parametrize("clutter_only", [False, True])
def test_heavy_tails(clutter_only):
    texture = np.sqrt(np.random.default_rng(0).gamma(0.5, size=800))
    noise = white(8, 8, 800, seed=5)
    cube = cluttered(8, 8, 800, [1e3] * 5) * texture + clutter_only * noise
    assert "Gaussian tails" in failed(cube)


def test_few_snapshots_and_real_samples():
    assert failed(white(4, 8, 20)) == {"enough snapshots"}
    assert failed(white(4, 8, 200).real) == {"complex samples"}


@pytest.mark.parametrize(
    ("where", "copy_of", "message"),
    [
        (np.s_[2], None, "Channel 2 is dead.*--channels 0:2,3"),
        (np.s_[3], np.s_[1], "Channel 3 duplicates channel 1.*--channels 0:3"),
        (np.s_[:, 0], None, "Pulse 0 is dead.*--pulses 1:8"),
    ],
)
def test_a_dead_or_duplicated_channel_is_named_with_a_selection_that_avoids_it(
    where, copy_of, message
):
    cube = cluttered()
    cube[where] = 0 if copy_of is None else 2j * cube[copy_of]
    with pytest.raises(InputError, match=message):
        check_model(cube)
