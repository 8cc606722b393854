"""Every method, on every study's path, equals plain NumPy on the physical snapshots."""

import numpy as np
import pytest
from pytest import approx
from support import paper
from support.draws import training_data
from support.methods import EVERY_METHOD, block_toeplitz, own_methods, plain_weights

from clutterscope import core
from clutterscope.core import Scenario
from clutterscope.core.estimators.registry import ESTIMATORS, Kind, why_not
from clutterscope.core.scene.interference import interference_of
from clutterscope.core.simulation.sampler import Sampler
from clutterscope.core.units import from_db

SCENE = Scenario.preset("ward").replace(
    channels=4, pulses=6, transmit_elements=4, cnr_db=25, jammers=[(-40, 20)], n=40
)
SCENE = SCENE.replace(angle=10, doppler=0.3, loss="F1", loading_db=8)
every_method = pytest.mark.parametrize("method", EVERY_METHOD)


@pytest.fixture(autouse=True)
def registered():
    with own_methods():
        yield


def weights(s, method, snapshots, angle, doppler):
    a = paper.steering(s.channels, s.pulses, angle, doppler)
    tuning = {"loss": s.loss, "loading_db": s.loading_db, "forward_backward": s.forward_backward}
    return plain_weights(method, snapshots, s.channels, angle, doppler, a, **tuning), a


def kept(s, method, trial=0, angle=None, doppler=None):
    """The output SCNR over the SNR, and over that of the ideal filter."""
    place = s.angle if angle is None else angle, s.doppler if doppler is None else doppler
    (w, a), truth = weights(s, method, training_data(s, trial), *place), s.covariance()
    scnr = abs(np.vdot(w, a)) ** 2 / np.vdot(w, truth @ w).real
    return scnr * s.noise_power / s.p, scnr / np.vdot(a, np.linalg.solve(truth, a)).real


@every_method
def test_single_draw_studies(method):
    s, names = SCENE, [method]
    (gain, rho), elsewhere = kept(s, method), kept(s, method, 0, -25, -0.1)
    draw = core.explore(s, names)
    assert draw.target_scnr.item() == approx(rho)
    assert draw.scnr.sel(angle=-25, doppler=-0.1).item() == approx(elsewhere[1])
    assert core.scnr_cut(s, "angle", names).scnr.sel(angle=10).item() == approx(rho)
    loss = core.sinr_loss(s, names).sinr_loss_db.sel(estimator=method, doppler=0.3)
    assert from_db(-loss.item()) == approx(gain)
    seen = core.teaching.visibility(s, method, resolved=True).sel(filter="adapted")
    assert seen.target_kept.item() == approx(gain)
    assert seen.kept.sel(angle=-25, doppler=-0.1).item() == approx(elsewhere[0])
    w, a = weights(s, method, training_data(s), 10, 0.3)
    sidelobe = abs(np.vdot(w, paper.steering(4, 6, -25, -0.1)) / np.vdot(w, a)) ** 2
    assert core.beam_pattern(s, names).gain.sel(angle=-25, doppler=-0.1).item() == approx(sidelobe)


@every_method
@pytest.mark.parametrize(
    "changes",
    [{}, {"n": 6}, {"forward_backward": True}, {"heavy_tails": 1, "gate_correlation": 0.7}],
)
def test_monte_carlo_studies(method, changes):
    s, names, options = SCENE.replace(**changes), [method], {"workers": 1}
    if why_not(method, s.p, s.n):
        with pytest.raises(core.InputError, match="needs n ≥ p"):
            core.monte_carlo(s, trials=2, estimators=names)
        return
    gain, rho = np.transpose([kept(s, method, trial) for trial in range(2)])
    runs = core.monte_carlo(s, trials=2, estimators=names, **options)
    assert runs.target_scnr.values.ravel() == approx(rho)
    assert runs.gain.sel(detector="amf").values.ravel() == approx(gain)
    assert from_db(-core.leaderboard(s, 2, names, **options).loss_db.item()) == approx(rho.mean())
    everywhere = core.mean_scnr(s, 2, names, **options).scnr
    assert everywhere.sel(angle=10, doppler=0.3).item() == approx(rho.mean())
    stressed = core.stress.pulse_phase(s, 0, 2, names, **options)
    assert stressed.scnr.item() == approx(rho.mean())
    rates = core.false_alarm_map(s, 2, method, **options).false_alarm_rate
    at_target = runs.false_alarm_rate.sel(pfa=1e-4).values.ravel()
    assert rates.sel(angle=10, doppler=0.3).values == approx(at_target, rel=1e-5)


@every_method
def test_the_other_studies_of_the_target(method):
    s, names = SCENE, [method]
    gain, rho = np.transpose([kept(s, method, trial) for trial in range(2)])
    for result in (
        core.stress.target_leak(s, 0, 2, names, workers=1),
        core.stress.discretes(s, 0, 20, 2, names, workers=1).sel(place="both"),
        core.stress.clutter_motion(s, 0, 2, names, workers=1),
    ):
        assert result.scnr.item() == approx(rho.mean())
    if method != "unadapted":  # The brief may drop its tapers.
        assessed = core.briefing.assess(s, 2, estimators=names, workers=1)
        assert assessed.gain.sel(estimator=method).values[0] == approx(gain)
    answer = core.plan(s, 60, names, trials=2, workers=1)
    at_floor = s.replace(n=int(answer.n_required.item()))
    if answer.basis.item() == "simulation":
        expected = np.mean([kept(at_floor, method, trial)[1] for trial in range(2)])
        assert from_db(-answer.loss_db.item()) == approx(expected, rel=1e-5)


@every_method
def test_a_changing_scene(method):
    s = SCENE.replace(n=24)
    window = interference_of(s).to_radar(Sampler.of(s).snapshots(2, s.n))
    (w, a), truth = weights(s, method, window, s.angle, s.doppler), s.covariance()
    rho = abs(np.vdot(w, a)) ** 2 / np.vdot(w, truth @ w) / np.vdot(a, np.linalg.solve(truth, a))
    tracked = core.stress.tracking(s, 1, [method], jammer_db=None, drift=0, workers=1)
    assert tracked.scnr.values[0, 0] == approx(rho.real)


def test_a_scene_that_the_band_model_would_take_is_drawn_in_full_for_a_structured_method():
    s = Scenario(channels=16, pulses=16, spikes=[300, 80], angle=2, doppler=0.01, n=300)
    assert Sampler.for_target(s, ["shrinkage"])[0].band
    runs = core.monte_carlo(s, trials=1, estimators=["shrinkage", "block-toeplitz"], workers=1)
    estimate = block_toeplitz(training_data(s), 16, 16)
    expected = paper.rho(estimate, s.covariance(), paper.steering(16, 16, 2, 0.01))
    assert runs.target_scnr.sel(estimator="block-toeplitz").item() == approx(expected)


@every_method
def test_no_method_shows_a_number_that_it_cannot_give(method):
    draw, kind = core.explore(SCENE, [method]), ESTIMATORS[method].kind
    assert np.isnan(draw.eigenvalue).all() == (kind is Kind.WEIGHTS)
    assert np.isnan(draw["rank"]).all() == (kind is not Kind.SPECTRAL)
