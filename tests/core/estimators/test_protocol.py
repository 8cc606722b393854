"""A new kind of method is one class and one line of the registry."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pytest import approx
from support import paper
from support.draws import SMALL, training_data
from support.methods import own_methods

from clutterscope import core
from clutterscope.core.estimators.eigenfilter import Filter
from clutterscope.core.estimators.fitted import Fit
from clutterscope.core.estimators.registry import BUILT_IN, ESTIMATORS, Estimator, Kind

ROOT = Path(__file__).parents[3]


@dataclass(frozen=True, eq=False)
class Canceller(Fit):
    """It nulls the strongest direction, and has no covariance, spectrum or rank."""

    def response(self, steering):
        return Filter(self.learnt_from.spectrum, np.zeros(1), 1.0).response(steering)


def test_a_fit_that_only_gives_its_response_joins_the_studies():
    snapshots, a = training_data(SMALL), paper.steering(4, 6, SMALL.angle, SMALL.doppler)
    top = np.linalg.svd(snapshots)[0][:, 0]
    w, truth = a - top * np.vdot(top, a), SMALL.covariance()
    rho = abs(np.vdot(w, a)) ** 2 / np.vdot(w, truth @ w) / np.vdot(a, np.linalg.solve(truth, a))
    with own_methods():
        ESTIMATORS["canceller"] = Estimator(lambda *_: Canceller(), "", "", kind=Kind.WEIGHTS)
        fitted = core.estimate(snapshots, "canceller", channels=4)
        assert fitted.weights(SMALL.angle, SMALL.doppler) == approx(w)
        assert core.explore(SMALL, "canceller").target_scnr.item() == approx(rho.real)
        runs = core.monte_carlo(SMALL, None, 40, "canceller", detectors="amf", workers=1)
    assert 0.5 < runs.false_alarm_rate.sel(pfa=1e-2).item() / 1e-2 < 2


def test_nothing_outside_the_estimators_tests_a_methods_kind_or_name():
    names = "|".join(BUILT_IN)
    test = re.compile(
        rf"isinstance\(.*Estimate|\bKind\.|(method|estimator|lead) [=!]= \"({names})\""
    )
    assert test.search('if method == "jdl":')
    paths = [path for top in ("core", "dashboard") for path in (ROOT / top).rglob("*.py")]
    outside = [path for path in paths if "estimators" not in path.parts]
    assert [path.name for path in outside if test.search(path.read_text(encoding="utf-8"))] == []
