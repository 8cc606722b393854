import numpy as np
import pytest
from pytest import approx
from support import paper

from clutterscope.core import InputError, shrinker
from clutterscope.core.theory.losses import LOSSES

AT_SIXTEEN = {
    "stein": 7.46410,
    "F2": 7.46410,
    "entropy": 13.92820,
    "F1": 13.92820,
    "O1": 14.92820,
    "O2": 14.92820,
    "O6": 7.96410,
    "F6": 4.23205,
    "divergence": 10.19615,
    "frechet": 13.38169,
    "F7": 9.81893,
    "N7": 6.96410,
}


@pytest.mark.parametrize("loss", AT_SIXTEEN)
def test_shrinker_has_its_tabulated_value(loss):
    assert shrinker(loss, 1)(16) == approx(AT_SIXTEEN[loss], abs=6e-6)


def test_there_are_26_losses():
    assert len(LOSSES) == 26


@pytest.mark.parametrize("loss", LOSSES)
def test_no_value_has_a_lower_matrix_loss_than_the_shrinker(loss):
    for gamma in (0.05, 0.5, 1, 3):
        for sample in (1 + gamma**0.5) ** 2 * np.array([1.02, 1.5, 5, 200]):
            spike, eta = paper.true_spike(sample, gamma), shrinker(loss, gamma)(sample)
            near = np.maximum(eta * (1 + np.array([-1e-2, -1e-4, 1e-4, 1e-2])), 1)
            rivals = np.append(np.geomspace(1, 100 * spike, 150), near)
            least = paper.matrix_loss(loss, spike, rivals, gamma).min()
            assert paper.matrix_loss(loss, spike, eta, gamma) <= least * (1 + 1e-9), (gamma, sample)


@pytest.mark.parametrize("loss", LOSSES)
@pytest.mark.parametrize("gamma", [1e-4, 0.5, 4])
def test_shrinker_flattens_the_bulk_and_settles_to_a_slope_for_strong_spikes(loss, gamma):
    shrink, edge = shrinker(loss, gamma), (1 + gamma**0.5) ** 2
    assert (shrink([0, 1, edge]) == 1).all()
    assert 1 <= shrink(np.nextafter(edge, np.inf)) < shrink(1e13) + edge < 1e14
    strong = np.array([1e8, 1e9])
    slopes = shrink(strong) / strong
    assert slopes[1] == approx(slopes[0], abs=2e-3, rel=2e-3)


@pytest.mark.parametrize(
    ("loss", "gamma", "value", "message"),
    [
        ("stien", 1, 5, "Did you mean 'stein'"),
        ("f1", 1, 5, "Did you mean 'F1'"),
        ("stein", 0, 5, "positive"),
        ("stein", np.nan, 5, "positive"),
        ("stein", 1, np.nan, "NaN"),
    ],
)
def test_bad_input_is_named(loss, gamma, value, message):
    with pytest.raises(InputError, match=message):
        shrinker(loss, gamma)(value)
