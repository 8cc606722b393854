"""Both roads to the Doppler filters' covariance give TᴴST."""

import numpy as np
import pytest
from pytest import approx
from support.draws import white

from clutterscope.core.aperture import Aperture
from clutterscope.core.estimators.filtered_covariance import Bank
from clutterscope.core.estimators.training import Training


@pytest.mark.parametrize("by_lags", [False, True])
@pytest.mark.parametrize("in_beams", [False, True])
@pytest.mark.parametrize("kept", [None, np.arange(5, 20), np.arange(20)])
@pytest.mark.parametrize("step", [1, 2])
def test_it_is_the_covariance_of_the_filters_outputs(by_lags, in_beams, kept, step, monkeypatch):
    monkeypatch.setattr(Bank, "lags_pay", lambda *_: by_lags)
    rng, times, dopplers = np.random.default_rng(0), step * np.arange(7), [-0.31, 0, 0.2]
    snapshots, taps, beams = white(rng, 28, 20), white(rng, 7, 3), white(rng, 3, 3, 4)
    aperture = Aperture((0, 1, 2, 3), tuple(times))
    training = Training.of_snapshots(snapshots, aperture)
    if kept is not None:
        training, snapshots = training.subset(kept), snapshots[:, kept]
    found = Bank(aperture, taps, np.array(dopplers)).covariance(
        training, beams if in_beams else None
    )
    for k, doppler in enumerate(dopplers):
        filters = np.exp(2j * np.pi * doppler * times)[:, None] * taps
        outputs = np.kron(beams[k] if in_beams else np.eye(4), filters.conj().T) @ snapshots
        assert found[k] == approx(outputs @ outputs.conj().T / snapshots.shape[1])


def test_unevenly_spaced_pulses_have_no_common_lags():
    rng, dopplers = np.random.default_rng(0), np.linspace(-0.5, 0.5, 400)
    for times, by_lags in (range(8), True), ((0, 1, 2, 3, 5, 6, 7, 8), False):
        aperture = Aperture((0, 1, 2, 3), tuple(times))
        training = Training.of_snapshots(white(rng, 32, 200), aperture)
        assert Bank(aperture, white(rng, 8, 3), dopplers).lags_pay(training, None) == by_lags
