"""How long each method takes from the sample covariance to a filter, by its quickest road."""

import os
from functools import partial
from time import perf_counter, thread_time

import numpy as np
from scipy.linalg import lapack

from ..arrays import ComplexArray
from ..estimators.eigensolvers import Dense
from ..estimators.registry import ESTIMATORS, fit
from ..estimators.result import Tuning
from ..estimators.spectrum import Spectrum

# Processor time is not disturbed by other work, but Windows counts it in steps of 16 ms.
_clock = perf_counter if os.name == "nt" else thread_time


def seconds_to_filter(
    drawn: Spectrum, names: tuple[str, ...], tuning: Tuning, target: ComplexArray
) -> list[float]:
    """The sample covariance needs only a Cholesky solve; loading that, and the eigenvalues."""
    matrix = drawn.matrix()
    source = None
    if drawn.snapshots and any(ESTIMATORS[name].needs_snapshots for name in names):
        source = partial(np.asarray, drawn.snapshots())  # Drawing them is not the method's time.
    scratch = matrix.copy(order="F")
    start = _clock()
    solver = Dense(scratch)
    eigenvalues, seconds = _clock() - start, []
    for name in names:
        # A spectrum each, so that none finds its eigenvectors ready.
        spectrum = Spectrum(solver, drawn.n, real=drawn.real, snapshots=source)
        start = _clock()
        if name == "sample":
            lapack.zposv(matrix, target, lower=1)
        elif name == "loading":
            load = fit(spectrum, name, tuning).eigenvalues[-1] - spectrum.values[-1]
            lapack.zposv(matrix + load * np.eye(drawn.p), target, lower=1, overwrite_a=1)
        else:
            fit(spectrum, name, tuning).solve(target)
        seconds.append(_clock() - start + (0 if name in ("sample", "tyler") else eigenvalues))
    return seconds
