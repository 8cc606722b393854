"""The search over uneven ground, under many jammers, and beside the ridge."""

import re

import numpy as np
import pytest
from recording_files import white

from clutterscope.core import search
from clutterscope.core.estimators.registry import ESTIMATORS
from clutterscope.core.studies.recorded.recording import Recording
from clutterscope.core.studies.recorded.search.ground import Ground

CHANNELS, PULSES, GATES = 4, 8, np.arange(300)
GAINS = {
    "step": np.where(GATES < 220, 1e-3, 1),
    "island": np.where((GATES >= 230) & (GATES < 285), 1, 1e-3),
    "fall": (1 + GATES[::-1] / 60) ** -3.0,
}


def wave(sine, doppler):
    """Half a wavelength apart, so that each element adds π·sin θ."""
    turns = np.add.outer(np.arange(CHANNELS) * sine / 2, np.arange(PULSES) * doppler)
    return np.exp(2j * np.pi * turns).ravel()


# 30 dB over the noise at each element. The ground's Doppler is sin θ/2.
PATCHES = np.column_stack([wave(sine, sine / 2) for sine in np.linspace(-1, 1, 40)]) * 5


def jammers(*sines):
    """40 dB each, and new in every pulse."""
    return 100 * np.hstack([np.kron(wave(s, 0)[::PULSES, None], np.eye(PULSES)) for s in sines])


def scene(gains, targets=(), seed=0, jamming=None, errors=1):
    """A target is (gate, sine, Doppler, dB over what the ideal filter for its gate leaves)."""
    jamming = np.zeros((32, 1)) if jamming is None else jamming
    echoes = PATCHES @ white(40, 300, seed=seed) * np.sqrt(gains)
    for gate, sine, doppler, over_db in targets:
        covariance = gains[gate] * PATCHES @ PATCHES.conj().T + jamming @ jamming.conj().T
        a = wave(sine, doppler)
        gain = np.vdot(a, np.linalg.solve(covariance + np.eye(32), a)).real
        echoes[:, gate] += np.sqrt(10 ** (over_db / 10) / gain) * a
    rest = jamming @ white(jamming.shape[1], 300, seed=seed + 500) + white(32, 300, seed=seed + 900)
    shape = CHANNELS, PULSES, -1
    return echoes.reshape(shape) * np.reshape(errors, (-1, 1)) + rest.reshape(shape)


@pytest.mark.parametrize("jammed", [False, True])
@pytest.mark.parametrize("kind", GAINS)
def test_uneven_ground_gives_few_false_alarms_and_hides_no_target(kind, jammed):
    # With the jammer, total power shows little of the ground.
    targets, jamming = [(60, 0.1, 0.4, 18), (258, -0.2, 0.3, 18)], jammers(0.8) if jammed else None
    lists = [search(scene(GAINS[kind], targets, k, jamming)).gate.values for k in range(6)]
    gates = np.concatenate(lists)
    assert np.count_nonzero(gates == 60) >= 5 and np.count_nonzero(gates == 258) >= 4
    # 0.6 are asked for, and more than 4 come once in 2,500 runs.
    assert np.count_nonzero(~np.isin(gates, [60, 258])) <= 4


@pytest.mark.parametrize("method", ESTIMATORS)
def test_no_method_takes_strong_ground_for_targets_or_censors_it(method):
    found = search(scene(GAINS["step"], [(60, 0.1, 0.4, 25)]), method, false_alarms=0.01)
    assert found.gate.values.tolist() == [60]
    assert found.censored.sum() < 5


def test_weak_ground_keeps_its_own_narrow_notch():
    # On the ridge's flank, a filter that had learnt the strong ground would null it.
    gains = np.where(GATES < 150, 1e-4, 1)
    found = search(scene(gains, [(60, 0, 0.025, 22)]), false_alarms=0.01)
    assert found.gate.values.tolist() == [60]
    assert found.statistic_db.item() > 22 - 3


def test_at_an_edge_no_strong_gate_is_judged_with_the_weak():
    gains = np.where(GATES // 50 % 2, 1, 0.15)
    for seed in range(10):
        zone = Ground.of(Recording.of(scene(gains, seed=seed)), 4).zone
        assert zone[gains == 1].min() > 0 and np.median(zone[gains < 1]) == 0


def test_within_a_zone_the_background_follows_a_fall():
    gains, ratios = GAINS["fall"], []
    for seed in range(10):
        ground = Ground.of(Recording.of(scene(gains, seed=seed)), 4)
        strongest = (ground.zone == ground.zone.max()) & ground.sure
        ratios.append(ground.excess[-3:].mean() * gains[strongest].mean() / gains[-3:].mean())
    assert np.mean(ratios) == pytest.approx(1, abs=4 * np.std(ratios) / np.sqrt(10))


def test_an_island_too_small_to_learn_is_warned_of():
    small = np.where((GATES >= 100) & (GATES < 114), 1, 1e-3)
    assert "too few to learn" in search(scene(small)).warnings
    assert "too few to learn" not in search(scene(GAINS["step"])).warnings


STEEP = (1 + GATES / 6.6) ** -3.0  # 50 dB in all.


@pytest.mark.parametrize("jammed", [False, True])
def test_a_fall_of_50_db_gives_under_one_false_alarm_a_cube(jammed):
    jamming = jammers(0.8) if jammed else None
    found = [search(scene(100 * STEEP, seed=k, jamming=jamming)) for k in range(6)]
    assert sum(each.sizes["detection"] for each in found) < 6


def test_a_jammer_does_not_hide_how_far_the_ground_falls():
    plain, jammed = (
        np.ptp(Ground.of(Recording.of(scene(STEEP, jamming=jamming)), 4).levels)
        for jamming in (None, jammers(0.8, -0.3))
    )
    assert jammed > 0.7 * plain


def test_the_gates_that_lack_as_strong_training_are_named_with_their_loss():
    words = r"may be missed in gates 0:(\d+): too few .* up to (\d+) dB"
    stop, loss_db = map(int, re.search(words, search(scene(STEEP)).warnings).groups())
    # Each of the ridge's 11 directions leaks the first gate's power over that of all its training.
    expected_db = 10 * np.log10(1 + 11 * STEEP[0] / STEEP[6:].sum())
    assert 5 <= stop <= 40 and loss_db == pytest.approx(expected_db, abs=4)
    assert "as strong to learn" not in search(scene(GAINS["step"])).warnings


def test_weak_ground_that_nearly_suffices_takes_no_training_from_far_stronger():
    gains = np.where(GATES < 150, 1e-4, 1)
    ground = Ground.of(Recording.of(scene(gains)), 4)
    assert gains[ground.like(0, GATES, 170)].max() < 1
    assert gains[ground.like(0, GATES, 290)].max() == 1


def test_where_the_median_eigenvalue_is_no_noise_the_default_gives_way_and_a_named_method_warns():
    cube = scene(np.ones(300), [(150, 0.1, 0.4, 24)], jamming=jammers(0.8))
    chosen, named = search(cube, false_alarms=0.01), search(cube, "shrinkage", false_alarms=0.01)
    assert (chosen.gate.values.tolist(), chosen.method) == ([150], "loading")
    assert "The search used loading" in chosen.warnings
    assert named.method == "shrinkage" and "may be missed" in named.warnings
    plain = search(scene(np.ones(300)))
    assert plain.method == "shrinkage" and "unseen" not in plain.warnings


def test_with_few_training_gates_the_default_gives_way_to_runs_of_pulses():
    found = search(scene(np.ones(300), [(150, 0.1, 0.4, 24)]), train=12, false_alarms=0.01)
    assert (found.gate.values.tolist(), found.method) == ([150], "shrinkage-stationary")


@pytest.mark.parametrize("method", ["loading", "staggered"])
def test_a_mast_on_the_ridge_is_marked_and_movers_are_not_even_behind_a_jammer(method):
    targets = [(50, -0.4, -0.2, 30), (150, 0.1, 0.4, 30), (250, 0.75, -0.1, 30)]
    found = search(scene(np.ones(300), targets, jamming=jammers(0.8)), method, false_alarms=0.01)
    marks = dict(zip(found.gate.values.tolist(), found.probably_clutter.values, strict=True))
    assert marks == {50: True, 150: False, 250: False}


def test_two_waves_as_far_apart_as_the_pulses_errors_repeat_are_copies():
    pair = [(100, 0.1, 0.45, 28), (100, 0.1, -0.3, 28)]
    steady = search(scene(np.ones(300), pair), false_alarms=0.01)
    assert steady.probably_clutter.values.tolist() == [False, False]
    errors = 1 + 0.12 * np.cos(2 * np.pi * np.arange(PULSES) / 4)
    swinging = search(scene(np.ones(300), pair, errors=errors), false_alarms=0.01)
    assert swinging.probably_clutter.values.tolist() == [True, True]


def test_a_wave_at_a_masts_own_angle_and_range_is_its_copy():
    waves = [(100, 0.1, 0.05, 30), (100, 0.1, -0.3, 26), (200, 0.1, -0.3, 26)]
    found = search(scene(np.ones(300), waves), false_alarms=0.01).sortby("gate")
    assert found.probably_clutter.values.tolist() == [True, True, False]


def standing_ground(pulses, echoes, seed=0):
    """Ground at Doppler 0 from all sides. An echo is (gate, Doppler, amplitude)."""
    cube = white(6, pulses, 300, seed=seed) + 300 * white(6, 1, 300, seed=seed + 100)
    for gate, doppler, amplitude in echoes:
        cube[..., gate] += amplitude * np.exp(2j * np.pi * doppler * np.arange(pulses))
    return cube


def test_two_pulses_cannot_tell_a_mover_from_a_mast_and_eight_can():
    two, eight = (
        search(standing_ground(pulses, [(100, 0.4, 8)]), false_alarms=0.01) for pulses in (2, 8)
    )
    assert two.gate.values.tolist() == eight.gate.values.tolist() == [100]
    assert "Whether gate 100 is clutter is unsure: with 2 pulses" in two.warnings
    assert "unsure" not in eight.warnings and not eight.probably_clutter.any()


@pytest.mark.parametrize("seed", range(4))
def test_with_few_pulses_an_echo_in_the_notch_is_placed_there(seed):
    found = search(standing_ground(4, [(100, 0.004, 1500)], seed), false_alarms=0.01)
    assert found.doppler.values == pytest.approx([0.004], abs=0.01)  # Either side of its bottom.
    assert found.probably_clutter.all()


@pytest.mark.parametrize("gate", [0, 299])
def test_a_target_in_an_end_gate_is_not_taken_for_stronger_ground(gate):
    cube = scene(np.ones(300))
    cube[..., gate] *= 10
    assert Ground.of(Recording.of(cube), 4).excess[gate] < 2


def test_weak_ground_is_followed_where_only_a_jammer_stands_over_the_floor():
    gains = np.where((GATES >= 150) & (GATES < 230), 10, 0.1)
    jamming = 10 * white(1, 3, 300, seed=1) * np.array([1, 1j])[:, None, None]
    cube = white(2, 3, 300) + white(2, 3, 300, seed=2) * np.sqrt(gains) + jamming
    zone = Ground.of(Recording.of(cube), 4).zone
    assert zone[gains > 1].min() > np.median(zone[gains < 1])
