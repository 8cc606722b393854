import numpy as np
import pytest
from pytest import approx

from clutterscope.core import Scenario, sinr_loss
from clutterscope.core.results.statistics import errors_for_95
from clutterscope.core.studies.trials.sinr_loss import notch_widths
from clutterscope.core.units import from_db

WARD = Scenario.preset("ward")


@pytest.mark.parametrize(
    ("motion", "loss", "mdv", "usable"),
    [
        (0, 0.11, (2.7, 1.1), (0.945, 0.977)),
        (0.1, 0.21, (6.7, 4.1), (0.867, 0.918)),
        (0.5, 0.38, (9.6, 6.8), (0.809, 0.865)),
    ],
)
def test_the_ideal_filters_notch_on_ward(motion, loss, mdv, usable):
    ideal = sinr_loss(WARD.replace(clutter_motion=motion), ["optimum"]).sel(estimator="optimum")
    assert ideal.sinr_loss_db.sel(doppler=0.33) == approx(loss, abs=0.02)
    assert ideal.target_loss_db == approx(loss, abs=0.02)
    assert ideal.mdv.values == approx(mdv, abs=0.15)  # Those were counted in bins of 0.2 m/s.
    assert ideal.usable_doppler.values == approx(usable, abs=0.003)
    assert ideal.speed.sel(doppler=0.5) == approx(WARD.speed)


def test_the_notch_follows_the_ground_and_keeps_its_width_where_it_wraps():
    still = WARD.replace(channels=6, transmit_elements=6, jammers=(), speed=2 * WARD.speed)
    for angle in (0, 10, 30):
        ideal = sinr_loss(still.replace(angle=angle, look_angle=angle), "fml").isel(estimator=0)
        assert abs(ideal.ground_speed[ideal.sinr_loss_db.argmax("doppler")]) < 0.3
        assert ideal.mdv.values == approx((1 - ideal.usable_doppler.values) * WARD.speed, rel=1e-3)


def test_a_second_notch_costs_usable_doppler_but_not_the_slowest_target():
    doppler = np.linspace(-0.5, 0.5, 401)
    amplitude = np.minimum(10 * np.abs(doppler - 0.1), 20 * np.abs(doppler + 0.3)).clip(max=1)
    half = np.sqrt(from_db(-5))
    assert notch_widths(amplitude**2, 0.1, 5) == approx((half / 5, half / 5 + half / 10))
    assert notch_widths(np.ones(401), 0.1, 5) == (0, 0)
    assert notch_widths(np.zeros(401), 0.1, 5) == (1, 1)


def test_no_method_beats_the_ideal_filter_and_noise_alone_has_no_notch():
    result = sinr_loss(Scenario.preset("noise-only"), trials=3, workers=1)
    assert result.estimator.values.tolist() == ["optimum", "shrinkage", "rcml-el"]
    assert (result.sinr_loss_db >= result.sinr_loss_db[0]).all()
    assert not result.mdv.any()
    assert (result.seconds[1:] > 0).all()


def test_each_method_stops_when_it_is_precise_at_every_speed(monkeypatch):
    monkeypatch.setattr("clutterscope.core.studies.trials.precision._COSTLY_P", 24)
    s = WARD.replace(channels=4, pulses=6, transmit_elements=4, jammers=(), n=200)
    result = sinr_loss(s, ["sample", "unadapted"], None, workers=1)
    _, slow, fixed = result.trials.values
    assert result.attrs["trials"] == fixed == 12 < slow < 128
    plain = sinr_loss(s, "sample", slow, workers=1).isel(estimator=1)
    assert result.sinr_loss_db[1].values == approx(plain.sinr_loss_db.values)
    reach = errors_for_95(slow) * plain.sinr_loss_error_db
    assert (reach <= np.maximum(0.02, 0.05 * plain.sinr_loss_db)).all()


def test_fewer_filters_keep_the_target_exact_and_the_curve_within_its_precision():
    s = WARD.replace(channels=6, transmit_elements=6, n=64)
    names = ["staggered", "jdl", "shrinkage-stationary"]
    full, sparse = (sinr_loss(s, names, 12, sparse=each, workers=1) for each in (False, True))
    assert sparse.target_loss_db.values == approx(full.target_loss_db.values)
    assert sparse.sinr_loss_db[-1].values == approx(full.sinr_loss_db[-1].values)
    apart = abs(sparse.sinr_loss_db - full.sinr_loss_db)
    assert apart.max() > 1e-6 and (apart <= np.maximum(0.02, 0.05 * full.sinr_loss_db)).all()
    assert sparse.mdv.values == approx(full.mdv.values, rel=0.02)
