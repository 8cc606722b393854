"""Strong echoes, whose range sidelobes reach the gates that train their own filter."""

import numpy as np
import pytest
from pytest import approx
from recording_files import cluttered, white, with_target

from clutterscope.core import InputError, load_cube, scan, search
from clutterscope.core.estimators.registry import ESTIMATORS
from clutterscope.core.studies.recorded.recording import Recording
from clutterscope.core.studies.recorded.search.sidelobes import _above_sidelobes, _candidates

CELLS = 32  # The chirp's time-bandwidth product.


@pytest.fixture
def recorded(tmp_path):
    def record(echoes, oversampling=1, cells=200, shape=(4, 8)):
        """An echo is (delay in resolution cells, angle, Doppler, SNR in dB)."""
        time = np.arange(round((cells + CELLS) * oversampling)) / oversampling
        samples = cluttered(*shape, len(time), (1e3, 30) if shape == (4, 8) else ())
        for delay, *look in echoes:
            late = time - delay
            sweep = np.exp(1j * np.pi * (late - CELLS / 2) ** 2 / CELLS)
            sweep *= ((late >= 0) & (late < CELLS)) / np.sqrt(CELLS * oversampling)
            samples += with_target(np.zeros((*shape, 1), complex), 0, *look) * sweep
        np.save(tmp_path / "cube.npy", samples)
        chirp = 1e6, CELLS * 1e-6, oversampling * 1e6
        return load_cube(tmp_path / "cube.npy", axes="channel,pulse,range", chirp=chirp)

    return record


@pytest.mark.parametrize("snr_db", [30, 50, 70, 90])
@pytest.mark.parametrize("oversampling", [1, 2.5, 10])
def test_an_echo_is_listed_once_at_its_strength(recorded, oversampling, snr_db):
    found = search(recorded([(80.12, 20, 0.3, snr_db)], oversampling), false_alarms=0.001)
    assert found.gate.values == approx([80.12 * oversampling], abs=max(oversampling / 4, 0.5))
    assert found.statistic_db.item() == approx(snr_db, abs=5)
    assert not found.probably_clutter.any() and "missed" not in found.warnings


@pytest.mark.parametrize("method", ESTIMATORS)
def test_every_method_lists_it_once(recorded, method):
    found = search(recorded([(80.4, 20, 0.3, 90)]), method, false_alarms=0.001)
    assert found.gate.values.tolist() == [80]


@pytest.mark.parametrize("shape", [(1, 1), (8, 1), (1, 8)])
def test_so_does_one_channel_or_one_pulse(recorded, shape):
    found = search(recorded([(80, 20, 0.3, 70)], 2, shape=shape), false_alarms=0.001)
    assert found.gate.values.tolist() == [160]


def test_weak_targets_show_under_its_sidelobes_and_at_its_own_look_beyond_them(recorded):
    echoes = [(80, 20, 0.3, 80), (95, -35, -0.2, 25), (160, 20, 0.3, 22)]
    assert sorted(search(recorded(echoes), false_alarms=0.001).gate.values) == [80, 95, 160]


@pytest.mark.parametrize("doppler", [0.3, 0])
def test_a_follower_with_no_sidelobes_around_it_is_no_sidelobe(doppler):
    cube = with_target(white(4, 8, 200), 80, 20, doppler, 50)
    cube = with_target(with_target(cube, 90, 20, doppler, 26), 150, -40, doppler, 35)
    assert sorted(search(cube, false_alarms=0.001).gate.values) == [80, 90, 150]


@pytest.mark.parametrize("look", [(20, 0.3), (-35, -0.2)])
def test_two_strong_echoes_in_each_others_sidelobes_are_both_listed(recorded, look):
    found = search(recorded([(80, 20, 0.3, 80), (101, *look, 76)]), false_alarms=0.001)
    assert found.gate.values.tolist() == [80, 101]


def test_a_pulse_that_covers_every_gate_leaves_it_listed(recorded):
    found = search(recorded([(25, 20, 0.3, 90)], 4, cells=50, shape=(4, 4)), false_alarms=0.001)
    assert found.gate.values.tolist() == [100]


def test_a_cube_that_was_compressed_elsewhere_shows_its_own_resolution(recorded):
    found = search(recorded([(80, 20, 0.3, 70)], 10).values, false_alarms=0.001)
    assert found.gate.values.tolist() == [800]
    assert found.guard >= 15 and "guard was raised" in found.warnings


def test_the_guard_is_at_least_two_resolution_cells(recorded):
    cube = recorded([], 5, cells=40, shape=(2, 2))
    assert (search(cube).guard, scan(cube, angle=0, doppler=0).guard) == (10, 10)
    assert search(cube, guard=12).guard == 12
    assert search(recorded([], 2, cells=40, shape=(2, 2))).guard == 4


def test_a_strong_gate_that_is_no_plane_wave_is_named():
    cube = white(4, 8, 200)
    cube[..., 70] *= 30
    found = search(cube, false_alarms=0.001)
    assert not found.sizes["detection"] and "from gate 70 than" in found.warnings


def test_a_square_frame_beside_its_transmitters_leakage_gives_its_mover(tmp_path):
    sample, pulse = np.arange(64) / 64, np.arange(64)[:, None]
    frame = 3 * white(64, 64) + 3000 * np.exp(2j * np.pi * 1.3 * sample)
    frame += 2 * np.exp(2j * np.pi * (33 * sample + 0.2 * pulse))
    np.save(tmp_path / "frame.npy", frame)
    cube = load_cube(tmp_path / "frame.npy", axes="pulse,range", range_fft=True)
    found = search(cube, false_alarms=0.01)
    assert (found.gate.values.tolist(), found.doppler.item()) == ([33], approx(0.2, abs=0.005))
    cube[..., 40] = cube[..., 41].values
    with pytest.raises(InputError, match="duplicated"):
        search(cube)


def test_an_echo_is_a_candidate_where_the_ground_swings_by_more_than_its_power():
    cube = white(4, 8, 200) + 3000 * white(1, 1, 200, seed=1)
    cube[..., 98] += 12000
    cube = with_target(cube, 100, 20, 0.3, 60)
    assert 100 in _candidates(Recording.of(cube), 4)


def test_a_peak_of_ground_from_one_direction_is_no_echo():
    ground = 100 * white(1, 200, seed=1)
    ground[0, 40] = 250
    y = with_target((white(32, 200) + ground).reshape(4, 8, -1), 150, 20, 0.3, 80).reshape(32, -1)
    assert _above_sidelobes(lambda x: x, y, np.array([150, 40]), 4).tolist() == [150]
