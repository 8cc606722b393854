import numpy as np
import pytest
import xarray as xr
from pytest import approx
from support import paper
from support.draws import spiked_snapshots

from clutterscope.core import InputError, estimate, steering
from clutterscope.core.aperture import Aperture
from clutterscope.core.estimators.from_data import training_of
from clutterscope.core.estimators.registry import ESTIMATORS, fit, why_not
from clutterscope.core.steering_sets import SteeringGrid, SteeringList

# Two transmitters that take turns, the second with receivers above and ahead of the line.
BOARD = Aperture(
    ((0, 0, 0), (0.5, 0, 0), (1.3, 0, 0), (0.2, 0.5, 0), (0.9, 0.5, 0.4)),
    tuple(range(6)),
    (0, 0, 0, 0.5, 0.5),
)


def test_phase_advances_with_channel_and_pulse_and_the_pulse_runs_fastest():
    assert steering(2, 2, 30, 0.5) == approx([1, -1, 1j, -1j])
    assert steering(3, 5, -41, 0.17) == approx(paper.steering(3, 5, -41, 0.17))
    assert steering(3, 5, 30, 0.1, spacing=1) == approx(steering(3, 5, 90, 0.1))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0, 4, 0, 0), "channels"),
        ((4, 2.5, 0, 0), "pulses"),
        ((4, 10**9, 0, 0), "pulses"),
        ((4, 4, 91, 0), "-90 to 90"),
        ((4, 4, 0, np.nan), "doppler"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        steering(*arguments)


def test_any_array_steers_as_the_paths_to_a_distant_mover_say():
    """In wavelengths and pulse intervals. The path out and back shortens by 0.21 an interval."""
    azimuth, elevation = np.radians([25, -12])
    level = np.cos(elevation)
    source = 1e7 * np.array([level * np.sin(azimuth), np.sin(elevation), level * np.cos(azimuth)])
    paths = np.linalg.norm(source - np.array(BOARD.positions), axis=1)[:, None]
    paths = paths - 0.21 * np.add.outer(BOARD.offsets, BOARD.times)
    echo = np.exp(-2j * np.pi * (paths - paths[0, 0])).ravel()
    assert BOARD.steering(25, 0.21, -12)[:, 0] == approx(echo, abs=1e-5)


def test_only_channels_on_one_line_are_a_lattice():
    gapped = Aperture.line([0, 1, 4], range(3), 0.37)
    assert (gapped.is_lattice, gapped.elements) == (True, (0, 1, 4))
    assert not BOARD.is_lattice
    assert Aperture.at(np.array(gapped.positions) + 3, range(3)).elements == (0, 1, 4)
    assert "channels on one line" in why_not("jdl", BOARD, 100)


@pytest.mark.parametrize("method", [name for name in ESTIMATORS if not why_not(name, BOARD, 60)])
@pytest.mark.parametrize("paired", [False, True])
def test_off_the_lattice_a_grid_is_what_each_of_its_looks_gives(method, paired):
    snapshots = spiked_snapshots(0, BOARD.p, 60)[0]
    fitted = fit(training_of(snapshots, BOARD), method)
    angles, dopplers = np.array([-40.0, 10.0]), np.array([0.3, -0.1])
    grid = fitted.amf(SteeringGrid(BOARD, angles, dopplers, paired=paired))
    look = fitted.amf(SteeringList.at(BOARD, 10, -0.1))
    assert grid.scale.ravel()[-1] == approx(look.scale[0])
    w = fitted.weights(10, -0.1)
    assert grid.response.signal.ravel()[-1] == approx(abs(w.conj() @ BOARD.steering(10, -0.1))[0])


@pytest.mark.parametrize("times", [range(50), [0, *range(3, 60)], range(0, 100, 2)])
@pytest.mark.parametrize("dopplers", [np.arange(-120, 120) / 120, np.linspace(-0.4, 0.5, 71)])
def test_a_grid_over_many_pulses_is_what_each_of_its_looks_gives(times, dopplers):
    aperture = Aperture(BOARD.positions, tuple(times), BOARD.offsets)
    vectors = spiked_snapshots(0, aperture.p, 2)[0]
    looks = SteeringList.at(aperture, 10, dopplers).vectors
    grid = SteeringGrid(aperture, np.array([-40.0, 10.0]), dopplers)
    assert grid.matched(vectors)[1] == approx(looks.conj().T @ vectors)


@pytest.mark.parametrize("axis", ["channel", "pulse"])
def test_mirror_images_are_refused_unless_the_gaps_are_symmetric(axis):
    cube = spiked_snapshots(0, 25, 60)[0].reshape(5, 5, -1)
    cube = xr.DataArray(cube, {axis: np.arange(5)}, ("channel", "pulse", "range"))
    assert estimate(cube.drop_sel({axis: 2}), forward_backward=True).n == 120
    with pytest.raises(InputError, match="own mirror image"):
        estimate(cube.drop_sel({axis: 1}), forward_backward=True)
