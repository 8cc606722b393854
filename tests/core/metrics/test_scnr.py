from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from support import paper
from support.draws import SMALL, white
from support.methods import SPECTRAL

from clutterscope.core import Scenario
from clutterscope.core.estimators.registry import fit_spectrum
from clutterscope.core.metrics import scnr
from clutterscope.core.simulation.sampler import Sampler
from clutterscope.core.steering_sets import SteeringGrid, SteeringList
from clutterscope.core.theory.scnr import kantorovich

SAMPLER = Sampler.of(SMALL)
TRUTH, R = SAMPLER.truth, np.diag(SAMPLER.truth.eigenvalues)


@pytest.mark.parametrize("method", SPECTRAL)
def test_low_rank_algebra_equals_the_dense_formulas_and_keeps_the_bound(method):
    a = white(np.random.default_rng(0), 24, 200)
    looks = SteeringList.of(a := a / np.linalg.norm(a, axis=0))
    for trial in range(3):
        e = fit_spectrum(SAMPLER.spectrum(trial, 40), method)
        adapted = e.inverse.response(looks)
        rho = scnr.normalised_scnr(adapted, TRUTH, scnr.optimum(TRUTH, looks))
        bound = kantorovich(scnr.condition_number(e, TRUTH))
        assert rho == approx(paper.rho(e.matrix(), R, a), rel=1e-10)
        assert 1 / scnr.mvdr_variance(e, adapted) == approx(
            paper.form(a, np.linalg.inv(e.matrix()), a)
        )
        assert bound == approx(paper.kantorovich(e.matrix(), R))
        assert bound <= rho.min()


def test_the_worst_steering_vector_reaches_the_kantorovich_bound():
    e = fit_spectrum(SAMPLER.spectrum(0, 40), "shrinkage")
    whiten = np.diag(TRUTH.eigenvalues**-0.5)
    values, vectors = np.linalg.eigh(whiten @ e.matrix() @ whiten)
    worst = np.sqrt(R) @ vectors[:, [0, -1]] @ np.sqrt(values[[0, -1]])
    assert paper.rho(e.matrix(), R, worst) == approx(kantorovich(scnr.condition_number(e, TRUTH)))


def test_a_response_holds_when_its_spectrum_is_asked_for_more_vectors():
    e = fit_spectrum(Sampler.of(SMALL.replace(pulses=16)).spectrum(0, 128), "shrinkage")
    truth = Sampler.of(SMALL.replace(pulses=16)).truth
    adapted = e.inverse.response(SteeringList.of(white(np.random.default_rng(0), 64)))
    before = adapted.output(truth)
    scnr.oracle_eigenvalues(e, truth)
    assert adapted.output(truth) == approx(before)


@pytest.mark.parametrize("cnr_db", [0, 15, 60])
@pytest.mark.parametrize("method", ["shrinkage", "loading"])
def test_a_grid_equals_the_dense_formula_for_weak_and_strong_clutter(method, cnr_db):
    s = Scenario.preset("coastal").replace(channels=4, pulses=24, n=40, cnr_db=cnr_db)
    sampler, angles, dopplers = Sampler.of(s), np.linspace(-80, 80, 19), np.arange(-6, 6) / 12
    truth, grid = sampler.truth, SteeringGrid(s.aperture, angles, dopplers, sampler.basis)
    a = SteeringList.at(s.aperture, angles[:, None], dopplers, sampler.basis).vectors
    for trial in range(2):
        e = fit_spectrum(sampler.spectrum(trial, s.n), method)
        dense = paper.rho(e.matrix(), np.diag(truth.eigenvalues), a)
        assert scnr.scnr_of([e], truth, grid).ravel() == approx(dense, rel=1e-5)


@pytest.mark.parametrize("n", [12, 40])
def test_loading_solves_with_no_eigenvector_and_an_altered_copy_does_not_follow_it(n):
    e, b = fit_spectrum(SAMPLER.spectrum(0, n), "loading"), white(np.random.default_rng(0), 24, 2)
    size, solved = e.spectrum.nbytes, e.solve(b)
    assert e.spectrum.nbytes == size
    assert solved == approx(np.linalg.solve(e.matrix(), b), rel=1e-9)
    other = replace(e, eigenvalues=e.eigenvalues * np.linspace(2, 1, 24))
    assert other.solve(b) == approx(np.linalg.solve(other.matrix(), b), rel=1e-9)
