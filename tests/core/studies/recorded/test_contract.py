"""Every method, on each study of a recording, equals plain NumPy on the physical snapshots."""

import numpy as np
import pytest
from pytest import approx
from recording_files import cluttered, with_target
from support.methods import EVERY_METHOD, own_methods, plain_weights

from clutterscope.core import compare_held_out, estimate, fit_recording, scan, search, steering
from clutterscope.core.estimators.held_out import split
from clutterscope.core.estimators.registry import ESTIMATORS

CUBE = with_target(cluttered(4, 5, 64), 30, 20, 0.3, 30)
SNAPSHOTS, GATES, A = CUBE.reshape(20, 64), np.arange(64), steering(4, 5, 20, 0.3)
LOOK, TUNING = {"angle": 20, "doppler": 0.3}, {"loss": "F1", "loading_db": 9}

pytestmark = pytest.mark.parametrize("method", EVERY_METHOD)


@pytest.fixture(autouse=True)
def registered():
    with own_methods():
        yield


def unit_weights(method, columns):
    w = plain_weights(method, SNAPSHOTS[:, columns], 4, 20, 0.3, A, **TUNING).ravel()
    return w / np.vdot(w, A).conj()


def expected_output(method, columns):
    """What the method expects of that filter without a target, by a dense solve."""
    matrix = estimate(SNAPSHOTS[:, columns], method, channels=4, **TUNING).matrix()
    return 1 / np.vdot(A, np.linalg.solve(matrix, A)).real


@pytest.mark.parametrize("train", [None, 24])
def test_scan(method, train):
    if ESTIMATORS[method].costly:  # It keeps its choices over many gates, so no one fit is its own.
        found = scan(CUBE, **LOOK, method=method, train=train)
        assert found.statistic.idxmax() == 30 and "Auto uses" in found.notes
        return
    found = scan(CUBE, **LOOK, method=method, train=train, **TUNING).statistic
    for gate in (20, 30):
        distance = np.where(abs(GATES - gate) > 4, abs(GATES - gate), np.inf)
        columns = np.sort(np.argsort(distance, kind="stable")[: train or 55])
        w = unit_weights(method, columns)
        output = abs(np.vdot(w, SNAPSHOTS[:, gate])) ** 2
        if ESTIMATORS[method].kind == "spectral":
            assert found[gate] == approx(output / expected_output(method, columns), rel=1e-6)
        else:
            # Its scale comes from held-out outputs, and so does not depend on the tested gate.
            other = CUBE.copy()
            other[..., gate] = CUBE[..., 0]
            again = scan(other, **LOOK, method=method, train=train, **TUNING).statistic[gate]
            assert found[gate] / again == approx(output / abs(np.vdot(w, SNAPSHOTS[:, 0])) ** 2)


def test_fit_and_held_out_output(method):
    fitted = fit_recording(CUBE, method, look=(20, 0.3), **TUNING)
    assert fitted.weights.values[0] == approx(unit_weights(method, GATES), rel=1e-6, abs=1e-12)
    scores = compare_held_out(CUBE, **LOOK, estimators=method, **TUNING)
    outputs = [
        abs(unit_weights(method, training).conj() @ SNAPSHOTS[:, test]) ** 2
        for training, test in split(GATES, 10, scores.gap)
    ]
    assert scores.output_power.item() == approx(np.median(np.concatenate(outputs)), rel=1e-6)


def test_search(method):
    found = search(with_target(CUBE, 30, 20, 0.3, 55), method, **TUNING).isel(detection=0)
    assert (found.gate, found.doppler) == (30, approx(0.3, abs=0.01))
    assert method == "first-channel" or found.angle == approx(20, abs=1)
