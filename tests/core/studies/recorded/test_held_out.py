import numpy as np
import pytest
from recording_files import cluttered, white

from clutterscope.core import compare_held_out, estimate, steering
from clutterscope.core.estimators.held_out import split

LOOK = {"angle": 20.0, "doppler": 0.3}


def test_every_gate_is_tested_once_and_never_beside_its_training():
    gates = np.r_[0:50, 53:100]
    folds = split(gates, 10, gap=6)
    assert np.concatenate([test for _, test in folds]).tolist() == list(range(len(gates)))
    assert min(abs(gates[train][:, None] - gates[test]).min() for train, test in folds) == 7


def test_the_gap_reaches_as_far_as_the_correlation():
    noise = white(2, 2, 2007)
    smeared = sum(noise[..., k : k + 2000] for k in range(8))
    assert compare_held_out(smeared, **LOOK, guard=0, estimators=["sample"]).gap >= 6
    assert compare_held_out(noise, **LOOK, guard=0, estimators=["sample"]).gap == 0


def test_the_scores_are_the_literal_formulas():
    cube, a = cluttered(gates=80), steering(4, 8, **LOOK)
    snapshots, scores, outputs = cube.reshape(32, 80), [], []
    for train, test in split(np.arange(80), 10, 4):
        matrix = estimate(snapshots[:, train]).matrix()
        inverse = np.linalg.inv(matrix)
        for y in snapshots[:, test].T:
            scores.append(-np.linalg.slogdet(np.pi * matrix)[1] - (y.conj() @ inverse @ y).real)
            outputs.append(abs(a.conj() @ inverse @ y / (a.conj() @ inverse @ a)) ** 2)
    result = compare_held_out(cube, **LOOK, estimators=["shrinkage"])
    assert result["log_likelihood"].item() == pytest.approx(np.mean(scores) / 32)
    assert result["output_power"].item() == pytest.approx(np.median(outputs))


def test_shrinkage_beats_the_sample_covariance_on_spiked_data():
    result = compare_held_out(cluttered(gates=80), **LOOK)
    sample, shrinkage = result.sel(estimator="sample"), result.sel(estimator="shrinkage")
    assert sample["shortfall"] > shrinkage["shortfall"] + 4 * sample["shortfall_error"]
    assert sample["output_power"] > shrinkage["output_power"]


def test_estimators_that_need_more_gates_are_left_out():
    names = compare_held_out(cluttered(gates=36), **LOOK)["estimator"].values
    assert "shrinkage" in names
    assert "sample" not in names
