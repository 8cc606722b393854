"""How long each method takes from the sample covariance to a filter, by its quickest road."""

import os
from collections.abc import Iterator
from functools import partial
from time import perf_counter, thread_time

import numpy as np
from scipy.linalg import lapack

from ..estimators.fitted import Fit
from ..estimators.registry import all_spectral, fit, fit_spectrum, lookup
from ..estimators.result import Tuning
from ..estimators.spectrum import Spectrum, is_thin
from ..estimators.training import Training
from ..linalg.eigensolvers import Dense
from ..steering_sets import SteeringList

# Processor time is not disturbed by other work, but Windows counts it in steps of 16 ms.
clock = perf_counter if os.name == "nt" else thread_time


def seconds_to_filter(
    training: Training, names: tuple[str, ...], tuning: Tuning, target: SteeringList
) -> tuple[list[float], dict[str, Fit]]:
    """Also the fits that took the usual road, which a trial then need not make again.

    The sample covariance needs only a Cholesky solve; loading that, and the eigenvalues.
    """
    fits = {}
    spectral = [name for name in names if all_spectral([name])]
    seconds = dict(
        _spectral_seconds(training.spectrum, spectral, tuning, target) if spectral else ()
    )
    for name in [name for name in names if name not in spectral]:
        # Drawing the training data is not the method's time.
        training.factor()
        if lookup(name).needs_snapshots:
            training.snapshots()
        start = clock()
        fits[name] = fit(training, name, tuning)
        fits[name].unit_weights(target)
        seconds[name] = clock() - start
    return [seconds[name] for name in names], fits


def _spectral_seconds(
    drawn: Spectrum, names: list[str], tuning: Tuning, target: SteeringList
) -> Iterator[tuple[str, float]]:
    matrix, vector = drawn.matrix(), target.vectors[:, 0]
    source = None
    if drawn.snapshots and any(lookup(name).needs_snapshots for name in names):
        source = partial(np.asarray, drawn.snapshots())  # Drawing them is not the method's time.
    thin = is_thin(drawn.p, drawn.n)
    scratch = (
        drawn.vectors(drawn.n) * np.sqrt(drawn.n * drawn.nonzero) if thin else matrix.copy("F")
    )
    start = clock()
    solver = None if thin else Dense(scratch)
    shared = Spectrum.of_thin_factor(scratch, source) if thin else drawn
    eigenvalues = clock() - start
    for name in names:
        # A spectrum each, so that none finds its eigenvectors ready.
        spectrum = (
            Spectrum(solver, drawn.n, real=drawn.real, snapshots=source) if solver else shared
        )
        start = clock()
        estimate = fit_spectrum(spectrum, name, tuning)
        if (load := estimate.inverse.load) is None or thin:
            estimate.solve(vector)
        else:
            loaded = matrix.copy("F")
            loaded[np.diag_indices(drawn.p)] += load
            lapack.zposv(loaded, vector, lower=1, overwrite_a=1)
        # S itself needs no eigenvalues, and nor does a method that finds its own.
        uses_them = estimate.spectrum is spectrum and load != 0
        yield name, clock() - start + eigenvalues * uses_them
